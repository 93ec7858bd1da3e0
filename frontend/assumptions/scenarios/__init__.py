"""The pages for scenarios."""
