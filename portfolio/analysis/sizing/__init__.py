"""The best size of a building's solar array, and the variant that holds it."""
