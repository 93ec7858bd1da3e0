"""A building's Confidence and What if tabs."""
