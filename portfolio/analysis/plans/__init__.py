"""Plans: what a budget buys among the results of a run."""
