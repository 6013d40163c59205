"""From replications to estimates with honest intervals, whatever solver ran them."""
