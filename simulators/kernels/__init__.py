"""The numba code that every net shares. It reads flat arrays, so no model is ever compiled."""
