"""The tabs that show one building's result."""
