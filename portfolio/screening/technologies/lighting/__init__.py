"""Stand-alone solar lighting."""
