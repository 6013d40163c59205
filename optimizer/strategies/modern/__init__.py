"""The default strategy, and the present-day methods that stand beside it."""

from optimizer.strategies.base import Strategy

MODERN: tuple[type[Strategy], ...] = ()
DEFAULT_STRATEGY = "pso"
