"""The stationary vector of an irreducible chain: by elimination if cheap, else by sweeps."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from simulators.chains.graph import TooLargeError
from simulators.chains.kernels.linear import TINY, eliminate_band, substitute_band, sweep
from simulators.chains.reduction import Reduction, outflows, rows_of, scaled_rows, without_loops
from simulators.document import Monitor
from simulators.kernels.jit import Array

_SMALL = 150
_FEW_EDGES, _WORTH_A_ROUND = 4, 0.1
# Costs are in multiplications within a band. One in a sweep takes about four times as long.
_CHEAP, _SLICE, _SWEEP_COST = 1e8, 1e8, 4
_MOST_COST, _MOST_BAND_ENTRIES = 4e11, 2**26
_ORDERED_AT_ONCE = 50_000

_SWEEPS_A_ROUND, _ROUNDS_REMEMBERED, _MOST_ROUNDS = 6, 10, 5000
# Probabilities below this need no relative accuracy.
_NEGLIGIBLE = 1e-24
_ROUNDING = 3e-14
_WEAK = 1e-2


@dataclass(frozen=True)
class Solution:
    """`work` counts the nodes handled, and `error` estimates the largest relative one."""

    vector: Array
    work: int
    sweeps: int = 0
    error: float = 0.0


def stationary(
    matrix: sparse.csr_array, tolerance: float, guess: Callable[[], Array | None], monitor: Monitor
) -> Solution:
    """The vector, of sum 1, under which the flows given by these rates are in balance."""
    reduction = Reduction(matrix)
    while len(reduction.kept) > _SMALL:
        cheap = reduction.added_edges() <= _FEW_EDGES
        if cheap.mean() < _WORTH_A_ROUND:
            break
        reduction.remove_some(cheap)
        monitor(0.0)
    core, size = reduction.matrix, len(reduction.kept)
    band = _Band(core) if size <= _ORDERED_AT_ONCE else None
    sweeps, error = 0, 0.0
    if band and band.cost <= _CHEAP:
        vector = band.solve(monitor)
    else:
        start = guess()
        iteration = _Iteration(core, np.ones(size) if start is None else start[reduction.kept])
        # Slow sweeps give way to elimination, once they have cost as much as that would.
        if not iteration.converges(tolerance, 50 * iteration.round_cost, monitor):
            band = band or _Band(core)
            iteration.converges(tolerance, min(band.cost, _MOST_COST), monitor)
        sweeps, vector, error = iteration.sweeps, iteration.vector, iteration.error
        if error > tolerance and not iteration.is_at_rounding:
            if band is None or band.cost > _MOST_COST:
                raise TooLargeError(
                    f"the equations of {size:,} states have not settled after {sweeps:,} sweeps. "
                    'Raise the tolerance, or use "simulation".',
                    "analysis.method",
                )
            vector, error = band.solve(monitor), 0.0
    whole = reduction.restored(normalised(vector), normalised)
    return Solution(whole, matrix.shape[0] + sweeps * size, sweeps, error)


def normalised(vector: Array) -> Array:
    result: Array = vector / vector.sum()
    return result


class _Band:
    """The chain in an order that keeps its edges short, and so elimination within a band."""

    def __init__(self, matrix: sparse.csr_array) -> None:
        self._size = size = matrix.shape[0]
        self._position = np.argsort(csgraph.reverse_cuthill_mckee(matrix)).astype(np.int32)
        self._matrix = matrix
        self._width = int(np.abs(self._offsets()).max(initial=0))
        fits = size * (2 * self._width + 1) <= _MOST_BAND_ENTRIES
        self.cost = size * self._width**2 / 2 if fits else math.inf

    def _offsets(self) -> Array:
        found: Array = self._position[self._matrix.indices] - self._position[rows_of(self._matrix)]
        return found

    def solve(self, monitor: Monitor) -> Array:
        size, width = self._size, self._width
        band, leaving, vector = np.zeros((size, 2 * width + 1)), np.zeros(size), np.zeros(size)
        band[self._position[rows_of(self._matrix)], width + self._offsets()] = self._matrix.data
        at_once = 1 + int(_SLICE / (1 + width**2))
        for last in range(size - 1, 0, -at_once):
            eliminate_band(band, leaving, last, max(1, last - at_once + 1))
            monitor(1 - last / size)
        substitute_band(band, leaving, vector)
        ordered: Array = vector[self._position]
        return ordered


class _Iteration:
    """Gauss-Seidel with Anderson's acceleration.

    It works on logarithms, which keeps the vector positive and rare states as accurate as others.
    """

    def __init__(self, matrix: sparse.csr_array, start: Array) -> None:
        self._matrix = matrix
        self._inflows = scaled_rows(matrix.T.tocsr(), 1 / outflows(matrix))
        self._blocks = _weakly_coupled_blocks(matrix)
        self.vector = normalised(start)
        self._logs = _logs(self.vector)
        self._moves, self._changes = np.zeros((2, _ROUNDS_REMEMBERED, len(start)))
        self._remembered = 0
        self._last: tuple[Array, Array, float] | None = None
        # How many times a round's change the error can be, as far as has been seen.
        self._slowness = 1.0
        self.round_cost = _SWEEP_COST * (_SWEEPS_A_ROUND * matrix.nnz + 50 * len(start))
        self.sweeps, self.error, self.is_at_rounding = 0, math.inf, False

    def converges(self, tolerance: float, budget: float, monitor: Monitor) -> bool:
        rounds = min(budget / self.round_cost, _MOST_ROUNDS)
        while self.error > tolerance and not self.is_at_rounding:
            if self.sweeps >= rounds * _SWEEPS_A_ROUND:
                return False
            done = min(1.0, math.log(min(max(self.error, TINY), 1)) / math.log(tolerance))
            self._accelerate(self._smooth(lambda: monitor(done)))  # noqa: B023
        return True

    def _smooth(self, poll: Callable[[], None]) -> Array:
        inflows, vector = self._inflows, np.exp(self._logs - self._logs.max())
        if self._blocks is not None:
            vector = self._rebalanced(vector, self._blocks)
        for _ in range(_SWEEPS_A_ROUND):
            before = vector.copy()
            sweep(inflows.indptr, inflows.indices, inflows.data, vector)
            poll()
        self.sweeps += _SWEEPS_A_ROUND
        # Sweeps alone may go round in circles on a periodic chain.
        self.vector = normalised(3 * vector + before)
        return _logs(self.vector)

    def _accelerate(self, logs: Array) -> None:
        weights = self.vector / (self.vector + _NEGLIGIBLE)
        change = (logs - self._logs) * weights
        size = float(np.abs(change).max())
        if self._last is not None and size > 4 * self._last[2]:
            self._remembered = 0
        elif self._last is not None:
            move, difference = logs - self._last[0], change - self._last[1]
            if length := float(np.linalg.norm(difference)):
                row = self._remembered % _ROUNDS_REMEMBERED
                self._moves[row], self._changes[row] = move / length, difference / length
                self._remembered += 1
        self._last, self._logs = (logs, change, size), logs
        if known := min(self._remembered, _ROUNDS_REMEMBERED):
            changes = self._changes[:known]
            mixture = np.linalg.lstsq(changes @ changes.T, changes @ change, rcond=1e-13)[0]
            jump = np.clip(mixture @ self._moves[:known], -2, 2) * weights
            self._logs = logs - jump
            if 0 < size < 0.01:
                self._slowness = max(self._slowness, float(np.abs(jump).max()) / size)
        self.is_at_rounding = size <= _ROUNDING
        # It takes a few rounds to learn how slow the chain is.
        if self.is_at_rounding or self.sweeps >= 3 * _SWEEPS_A_ROUND:
            self.error = 10 * self._slowness * size

    def _rebalanced(self, vector: Array, blocks: Array) -> Array:
        """Give each block its right share at once, which sweeps would take ages to do."""
        totals = np.bincount(blocks, vector + TINY)
        within = (vector + TINY) / totals[blocks]
        flows = scaled_rows(self._matrix, within).tocoo()
        coarse = sparse.csr_array((flows.data, (blocks[flows.row], blocks[flows.col])))
        shares = stationary(without_loops(coarse), 1e-12, lambda: totals, lambda _: None).vector
        result: Array = within * shares[blocks]
        return result


def _logs(vector: Array) -> Array:
    logs: Array = np.log(np.maximum(vector, 1e-200))
    return logs


def _weakly_coupled_blocks(matrix: sparse.csr_array) -> Array | None:
    """Each node's block, if there are several that only rare moves lead out of."""
    strong = scaled_rows(matrix, 1 / outflows(matrix))
    rows = rows_of(strong)
    largest = np.zeros(matrix.shape[0])
    np.maximum.at(largest, rows, strong.data)
    keep = strong.data >= _WEAK * largest[rows]
    if keep.all():
        return None
    sources, targets = rows[keep], strong.indices[keep]
    backward = sparse.csr_array((np.ones(len(sources)), (targets, sources)), shape=matrix.shape)
    labels = csgraph.connected_components(backward, connection="strong")[1]
    is_closed = np.ones(labels.max() + 1, bool)
    is_closed[labels[sources[labels[sources] != labels[targets]]]] = False
    if is_closed.sum() == 1:
        return None
    cores = np.flatnonzero(is_closed[labels])
    nearest = csgraph.dijkstra(backward, indices=cores, min_only=True, return_predecessors=True)[2]
    blocks: Array = np.unique(labels[nearest], return_inverse=True)[1]
    return blocks
