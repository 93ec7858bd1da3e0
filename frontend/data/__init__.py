"""The Data section: buildings, meters, projects, uploads, runs and history."""
