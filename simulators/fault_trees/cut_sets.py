"""Minimal cut sets, kept as a zero-suppressed diagram (Rauzy, 1993), so that billions can be
counted and the likeliest listed."""

from __future__ import annotations

import heapq
from collections.abc import Iterator, Sequence

from simulators.fault_trees.bdd import FALSE, TRUE, Budget, Nodes
from simulators.fault_trees.diagram import Diagram

# As families of sets: none at all, and only the empty set.
_NONE, _EMPTY_SET = FALSE, TRUE
_EXPAND, _REMOVE_MORE, _JOIN, _REMEMBER = range(4)


class CutSets:
    """The smallest sets of failures that bring the top event about while all else works."""

    def __init__(self, diagram: Diagram, budget: Budget) -> None:
        self._sets = Nodes()
        self._budget = budget
        self._known: dict[tuple[int, int], int] = {}
        nodes, minimal = diagram.nodes, [_NONE, _EMPTY_SET]
        for node in range(2, diagram.size):
            without_it = minimal[nodes.low[node]]
            with_it = self._without_supersets(minimal[nodes.high[node]], without_it)
            minimal.append(self._node(nodes.level[node], without_it, with_it))
        self._root = minimal[diagram.root]
        self._members = self._sets.below(self._root)
        # The budget holds the monitor of one evaluation, which these sets outlive.
        del self._known, self._budget
        counts = {_NONE: 0, _EMPTY_SET: 1}
        for node in self._members:
            counts[node] = counts[self._sets.low[node]] + counts[self._sets.high[node]]
        self.count = counts[self._root]

    def likeliest(self, chances: Sequence[float]) -> Iterator[tuple[list[int], float]]:
        """Each set's variables and probability, in falling order."""
        level, low, high = self._sets.level, self._sets.low, self._sets.high
        best = {_NONE: -1.0, _EMPTY_SET: 1.0}
        for node in self._members:
            best[node] = max(best[low[node]], chances[level[node]] * best[high[node]])
        # Each entry stands for the sets below a node, joined with those chosen on the way there.
        queue: list[tuple[float, int, float, list[int]]] = []
        if self._root != _NONE:
            queue.append((-best[self._root], self._root, 1.0, []))
        while queue:
            _, node, chance, chosen = heapq.heappop(queue)
            while node != _EMPTY_SET:
                taken = (high[node], chance * chances[level[node]], [*chosen, level[node]])
                passed = (low[node], chance, chosen)
                if best[low[node]] > chances[level[node]] * best[high[node]]:
                    taken, passed = passed, taken
                if passed[0] != _NONE:
                    heapq.heappush(queue, (-passed[1] * best[passed[0]], *passed))
                node, chance, chosen = taken
            yield chosen, chance

    def _node(self, level: int, low: int, high: int) -> int:
        return low if high == _NONE else self._sets.unique(level, low, high)

    def _without_supersets(self, family: int, smaller: int) -> int:
        """The sets of `family` that hold no set of `smaller`."""
        level, low, high = self._sets.level, self._sets.low, self._sets.high
        results: list[int] = []
        tasks = [(_EXPAND, family, smaller)]
        while tasks:
            task, family, smaller = tasks.pop()
            if task == _REMOVE_MORE:
                tasks.append((_EXPAND, results.pop(), smaller))
            elif task != _EXPAND:
                if task == _JOIN:
                    with_it = results.pop()
                    results[-1] = self._node(level[family], results[-1], with_it)
                self._known[family, smaller] = results[-1]
                self._budget.spend()
            elif smaller == _NONE:
                results.append(family)
            elif family in (_NONE, smaller) or smaller == _EMPTY_SET:
                results.append(_NONE)
            elif family == _EMPTY_SET:
                results.append(family)
            elif (family, smaller) in self._known:
                results.append(self._known[family, smaller])
            elif level[family] > level[smaller]:
                tasks += ((_REMEMBER, family, smaller), (_EXPAND, family, low[smaller]))
            else:
                tasks.append((_JOIN, family, smaller))
                if level[family] == level[smaller]:
                    tasks.append((_REMOVE_MORE, _NONE, high[smaller]))
                    smaller = low[smaller]
                tasks += ((_EXPAND, high[family], smaller), (_EXPAND, low[family], smaller))
        return results[0]
