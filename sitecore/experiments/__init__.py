"""Sweeps, sensitivity analyses and comparisons of strategies, stored and run on the workers."""
