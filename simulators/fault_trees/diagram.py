"""A finished decision diagram, and the probabilities that it gives."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from simulators.estimation.sample import Floats
from simulators.fault_trees.bdd import FALSE, TRUE, Nodes

_NUMBERS_AT_ONCE = 2**22


class Variable(NamedTuple):
    """An event or an independent module, or one of an event's copies."""

    element: str
    copy: int = 0

    def __str__(self) -> str:
        return f"{self.element}[{self.copy}]" if self.copy else self.element


class Chances(NamedTuple):
    """Both are kept, because 1 - x would lose the digits of whichever is tiny."""

    failed: Floats
    working: Floats


class Diagram:
    """Chances of variables have a row for each of `variables`, and a column for each time."""

    def __init__(self, built: Nodes, root: int, variables: Sequence[Variable]) -> None:
        self.variables = tuple(variables)
        self.nodes = nodes = Nodes()
        renumbered = {FALSE: FALSE, TRUE: TRUE}
        for node in sorted(built.below(root), key=built.level.__getitem__, reverse=True):
            low, high = renumbered[built.low[node]], renumbered[built.high[node]]
            renumbered[node] = nodes.unique(built.level[node], low, high)
        self.root = renumbered[root]
        self.size = len(nodes.level)
        self._low, self._high = np.array(nodes.low), np.array(nodes.high)
        self._layers: list[tuple[int, slice]] = []
        for level, group in groupby(range(2, self.size), nodes.level.__getitem__):
            members = list(group)
            self._layers.append((level, slice(members[0], members[-1] + 1)))

    def chance(self, outcome: int, variables: Chances, pulse: Callable[[], None]) -> Floats:
        """The probability that the top event is TRUE, or FALSE, at each time."""
        width = max(1, _NUMBERS_AT_ONCE // self.size)
        parts = []
        for start in range(0, variables.failed.shape[1], width):
            some = Chances(*(rows[:, start : start + width] for rows in variables))
            parts.append(self._upwards(outcome, some)[self.root].copy())
            pulse()
        return np.concatenate(parts)

    def _upwards(self, outcome: int, variables: Chances) -> Floats:
        chance = np.zeros((self.size, variables.failed.shape[1]))
        chance[outcome] = 1.0
        for level, layer in self._layers:
            chance[layer] = (
                variables.failed[level] * chance[self._high[layer]]
                + variables.working[level] * chance[self._low[layer]]
            )
        return chance

    def conditionals(self, variables: Chances) -> tuple[Floats, Floats, Floats]:
        """At the first time and for each variable: the top event's probability if that has failed,
        the same if it works, and their difference, each summed without cancellation."""
        onward = self._upwards(TRUE, variables)[:, 0]
        arriving = np.zeros(self.size)
        arriving[self.root] = 1.0
        count = len(self.variables)
        levels = np.minimum(self.nodes.level, count)
        if_failed, if_working, difference = np.zeros((3, count))
        # By the level at which they arrive: the paths to TRUE that have left the levels above.
        under_way = np.zeros(count + 1)
        under_way[levels[self.root]] = onward[self.root]
        layers = dict(self._layers)
        for level in range(count):
            if_failed[level] = if_working[level] = under_way[level + 1 :].sum()
            layer = layers.get(level, slice(0))
            here, high, low = arriving[layer], self._high[layer], self._low[layer]
            if_failed[level] += here @ onward[high]
            if_working[level] += here @ onward[low]
            difference[level] = here @ (onward[high] - onward[low])
            for children, chances in ((high, variables.failed), (low, variables.working)):
                flow = here * chances[level, 0]
                np.add.at(arriving, children, flow)
                np.add.at(under_way, levels[children], flow * onward[children])
        return if_failed, if_working, difference
