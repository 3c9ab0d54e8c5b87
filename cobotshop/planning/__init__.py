"""What is built from runs: replans, sweeps, fronts, gains and comparisons."""
