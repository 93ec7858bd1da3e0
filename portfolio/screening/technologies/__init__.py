"""The kinds of project."""
