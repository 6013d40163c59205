"""The solver of the method "exact"."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from simulators.analysis import Analysis
from simulators.chains import layout
from simulators.chains.graph import Graph, TooLargeError
from simulators.chains.long_run import Classes, Effort, LongRun, check_time_passes
from simulators.chains.progress import rising
from simulators.chains.statistics import Condition, Reader, check_finite, observed
from simulators.document import Monitor, Setting, part_of
from simulators.estimation.sample import Sample
from simulators.expressions import Value
from simulators.kernels.jit import Array
from simulators.markov import transient
from simulators.markov.phases import Phases, check_delays
from simulators.markov.reachability import describe, explored
from simulators.measures import PER_UNIT_TIME, Measures
from simulators.net import Net

_FIRST_STATES, _MOST_PARTIAL_STATES = 1000, 1_000_000
# As a share of the tolerance, the probability that may reach states which were left out.
_LOSS = 1e-3


class ExactSolver:
    method = "exact"
    statistical = False

    def __init__(self, net: Net, measures: Measures, analysis: Analysis) -> None:
        self._statistics = statistics = measures.statistics
        self._analysis = analysis
        has_horizon = analysis.horizon is not None
        if not has_horizon:
            measures.check_need_no_horizon()
        check_delays(net)
        layout.check_state_says_all(net, statistics, self.method)
        self._omittable = layout.dispensable(net, statistics, has_horizon=has_horizon)
        self._layout = layout.Layout(net, observed(net, statistics))
        self._steady = not has_horizon and any(s.aggregate in PER_UNIT_TIME for s in statistics)
        # Once the whole graph has proved too large, later points do not try it first.
        self._too_large: TooLargeError | None = None

    def sample(self, setting: Setting, seed: int, replications: range, monitor: Monitor) -> Sample:
        times = np.array([] if setting.horizon is None else [setting.horizon])
        return self.samples_over_time(setting, seed, replications, times, monitor)[0]

    def samples_over_time(
        self, setting: Setting, seed: int, replications: range, times: Array, monitor: Monitor
    ) -> list[Sample]:
        monitor, effort = rising(monitor), Effort()
        exploring, solving = part_of(monitor, 0, 1, 4), part_of(monitor, 1, 3, 4)
        details: dict[str, Any]
        if graph := self._whole_graph(setting.values, exploring):
            values = self._solve(graph, times, effort, solving)
            details = describe(graph).to_json()
            del details["timing_ignored"]
        else:
            graph, values = self._solve_in_part(setting.values, times, effort, solving)
            states = int(np.count_nonzero(graph.nodes["dwell"]))
            details = {"states": states, "lost_probability": effort.lost}
        check_finite(values, self._statistics)
        if effort.sweeps:
            details["sweeps"] = effort.sweeps
        warnings = []
        if effort.error > self._analysis.tolerance:
            warnings.append(f"Rounding limits the relative accuracy to about {effort.error:.0e}.")
        return [Sample.exact(row, details=details, warnings=tuple(warnings)) for row in values]

    def _whole_graph(self, values: Mapping[str, Value], monitor: Monitor) -> Graph | None:
        if self._too_large:
            return None
        limit = self._analysis.max_states
        try:
            return explored(self._layout, values, self._omittable, limit, monitor)
        except TooLargeError as error:
            if self._steady:
                raise
            self._too_large = TooLargeError(error.problem, error.where)
            return None

    def _solve_in_part(
        self, values: Mapping[str, Value], times: Array, effort: Effort, monitor: Monitor
    ) -> tuple[Graph, Array]:
        """Within a horizon, or before a condition holds, a net may use only some of its states."""
        graph = Graph(self._layout, values, Phases(), self._omittable, self._analysis.max_states)
        while len(graph) < _MOST_PARTIAL_STATES:
            graph.explore(lambda _: monitor(0.0), max(_FIRST_STATES, 3 * len(graph)))
            check_time_passes(graph, Classes(graph.matrix()))
            effort.lost = 0.0
            found = self._solve(graph, times, effort, monitor)
            if effort.lost <= _LOSS * self._analysis.tolerance:
                return graph, found
        assert self._too_large
        raise TooLargeError(self._too_large.problem, self._too_large.where)

    def _solve(self, graph: Graph, times: Array, effort: Effort, monitor: Monitor) -> Array:
        """The statistics, with a row for each time, or one row without a horizon."""
        reader, tolerance = Reader(graph, self._statistics), self._analysis.tolerance
        if not len(times):
            solver = LongRun(graph, self._analysis, effort, monitor)
            return reader.long_run(solver, steady=True)[np.newaxis]

        def chances(holds: Condition, _: object) -> Array:
            found, lost = transient.passage(graph, holds(), times, tolerance, monitor)
            effort.lost = max(effort.lost, lost)
            return found

        values = np.zeros((len(times), len(self._statistics)))
        if reader.needs_occupancy:
            for row, occupancy in enumerate(
                transient.occupancies(graph, times, tolerance, monitor)
            ):
                values[row] = reader.read(occupancy, times[row])
            effort.lost = float(occupancy.present[graph.frontier].sum())
        if effort.lost <= _LOSS * tolerance:
            values += reader.passages(chances, len(times))
        if effort.lost <= _LOSS * tolerance:
            values += reader.long_run(LongRun(graph, self._analysis, effort, monitor), steady=False)
        return values
