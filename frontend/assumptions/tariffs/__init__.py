"""The pages for tariffs."""
