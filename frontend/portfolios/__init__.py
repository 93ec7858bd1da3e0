"""Choosing, creating, editing and deleting a portfolio."""
