"""Maintenance scripts that rebuild reference tables and freeze a release's formats."""
