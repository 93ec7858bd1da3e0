"""Sentences and labels, the same on a page and in a report."""
