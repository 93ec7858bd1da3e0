"""Setting results side by side: facilities, runs, and several criteria at once."""
