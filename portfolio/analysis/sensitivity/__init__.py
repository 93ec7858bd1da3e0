"""What-ifs, sweeps and thresholds."""
