"""The search strategies. To add one, subclass ``Strategy`` in a module and list it here.

``STRATEGIES[name]`` is a settings class with ``name``, ``label`` and ``summary``, and
``settings.describe_settings`` lists its fields for a form or a page.
"""

from collections.abc import Mapping
from typing import Any

from optimizer.strategies.base import Strategy
from optimizer.strategies.genetic import GeneticAlgorithm
from optimizer.strategies.modern import DEFAULT_STRATEGY, MODERN
from optimizer.strategies.swarm import ParticleSwarm
from simulators import ModelError
from simulators.errors import suggest
from simulators.schema import validate

__all__ = ["DEFAULT_STRATEGY", "STRATEGIES", "Strategy", "build_strategy"]

_ALL: tuple[type[Strategy], ...] = (
    *MODERN,
    ParticleSwarm,
    GeneticAlgorithm,
)
STRATEGIES = {strategy.name: strategy for strategy in _ALL}


def build_strategy(table: Mapping[str, Any], where: str = "strategy") -> Strategy:
    """From a table of ``name`` and settings."""
    settings = dict(table)
    name = str(settings.pop("name", DEFAULT_STRATEGY))
    if name not in STRATEGIES:
        hint = suggest(name, STRATEGIES) or f" Choose one of: {', '.join(STRATEGIES)}."
        raise ModelError(f'there is no strategy "{name}".{hint}', f"{where}.name")
    return validate(STRATEGIES[name], settings, where)
