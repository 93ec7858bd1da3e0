"""Formatting and geography, which every layer may use."""
