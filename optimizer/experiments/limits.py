"""What an experiment may ask for. Anything larger is refused before it is built."""

MAX_POINTS = 20_000
"""Of a sweep."""
MAX_OUTPUTS = 30
MAX_SENSITIVITY_PARAMETERS = 100
MAX_SOBOL_POINTS = 100_000
MAX_RUNS = 2_000
"""Of a comparison: strategies times seeds."""
MAX_COMPARED_EVALUATIONS = 10_000_000
"""Runs times the budget of each."""
