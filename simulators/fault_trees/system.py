"""A fault tree as a model's system."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

from simulators.analysis import Analysis
from simulators.document import Solver
from simulators.fault_trees.checks import Values
from simulators.fault_trees.tree import Tree
from simulators.measures import Measures

if TYPE_CHECKING:
    from simulators.fault_trees.choice import Methods


@dataclass(frozen=True, eq=False)
class FaultTree:
    tree: Tree
    named: frozenset[str]
    defaults: Values

    @cached_property
    def methods(self) -> Methods:
        """They load late, as they import numba."""
        from simulators.fault_trees.choice import Methods

        return Methods(self.tree, self.named, self.defaults)

    def solver(self, measures: Measures, analysis: Analysis) -> Solver:
        return self.methods.solver(measures, analysis)
