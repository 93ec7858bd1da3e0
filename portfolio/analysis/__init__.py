"""Analyses that start from screened projects."""
