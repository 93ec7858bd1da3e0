"""Incentive programmes, financing options and price limits."""
