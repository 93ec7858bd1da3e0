"""Comparing buildings, runs and costs of energy, and ranking by weighted criteria."""
