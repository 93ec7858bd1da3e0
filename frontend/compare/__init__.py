"""The Compare section: buildings, runs, weighted criteria and the cost of energy."""
