"""Monte Carlo studies of a run, and the value of better data."""
