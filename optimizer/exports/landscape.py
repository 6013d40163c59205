"""What a study's evaluations say about the objective between them.

A Gaussian process is fitted to the points tried. It serves pictures and rankings only: none of its
values is ever reported as a result.
"""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from optimizer.exports.legend import Varied

Floats = NDArray[np.float64]

# The fit takes cubic time.
_MOST_POINTS = 200
_BEST_KEPT = 30
_FEWEST_POINTS = 8
_SAMPLES = 1024
_GRID = 41
# An estimate is a mere guess if its error is above this share of the spread of the values seen.
_GUESS = 0.5


@dataclass(frozen=True)
class Contour:
    x: list[float]
    y: list[float]
    heights: list[list[float | None]]
    """By y, then x. From 0 at the best value seen to 1 at the worst, spread out near the best.
    None where too little was tried to tell."""
    values: list[list[float]]
    levels: list[tuple[float, float]]
    """Some heights with the values that they stand for."""


@dataclass(frozen=True)
class _Warp:
    """A search meets values far worse than the rest. A logarithm keeps them from ruling."""

    best: float
    gap: float
    top: float
    sign: int

    @classmethod
    def of(cls, values: Floats, sign: int) -> Self:
        gaps = sign * values - (sign * values).min()
        gap = float(np.median(gaps[gaps > 0]))
        return cls(float((sign * values).min()), gap, float(np.log1p(gaps.max() / gap)), sign)

    def height(self, values: Floats) -> Floats:
        return np.log1p((self.sign * values - self.best) / self.gap) / self.top

    def value(self, heights: Floats) -> Floats:
        return self.sign * (self.best + self.gap * np.expm1(heights * self.top))


@dataclass(frozen=True)
class Landscape:
    variables: Sequence[Varied]
    points: int
    fit: float
    """The share of the variation that it predicts at points which it was not given (R²)."""
    _process: Any
    _warp: _Warp
    _spread: float

    @classmethod
    def fitted(
        cls,
        variables: Sequence[Varied],
        positions: Sequence[Sequence[float]],
        values: Sequence[float],
        *,
        maximize: bool,
    ) -> Self | None:
        """None if the points are too few, or all have one value."""
        if len(values) < max(_FEWEST_POINTS, len(variables) + 2) or min(values) == max(values):
            return None
        sign = -1 if maximize else 1
        columns = np.array(positions, float).T
        shares = np.column_stack([_shares(*each) for each in zip(variables, columns, strict=True)])
        kept = _spread_out(shares, sign * np.array(values))
        warp = _Warp.of(np.array(values), sign)
        heights = warp.height(np.array(values)[kept])
        process = _gaussian_process(shares[kept], heights)
        spread = float(heights.std()) or 1.0
        return cls(variables, len(kept), _left_out_fit(process), process, warp, spread)

    def importance(self) -> list[float]:
        """Each variable's total Sobol index over the study's ranges, scaled to add up to 1."""
        base, other = self._sample(seed=0), self._sample(seed=1)
        at_base = self._warp.value(self._heights(base))
        effects = []
        for column in range(len(self.variables)):
            mixed = base.copy()
            mixed[:, column] = other[:, column]
            effects.append(float(np.mean((at_base - self._warp.value(self._heights(mixed))) ** 2)))
        return [effect / (sum(effects) or 1) for effect in effects]

    def coverage(self) -> float:
        """The share of the study's ranges for which the estimate is more than a guess."""
        return float(self._is_known(self._sample(seed=0)).mean())

    def contour(self, first: int, second: int, through: Sequence[float]) -> Contour:
        """Over two variables, with the others at the positions in `through`."""
        x, y = _grid(self.variables[first]), _grid(self.variables[second])
        held = [
            _shares(each, np.array([at]))[0]
            for each, at in zip(self.variables, through, strict=True)
        ]
        shares = np.tile(held, (len(x) * len(y), 1))
        shares[:, first] = np.tile(_shares(self.variables[first], x), len(y))
        shares[:, second] = np.repeat(_shares(self.variables[second], y), len(x))
        heights = self._heights(shares).reshape(len(y), len(x))
        known = self._is_known(shares).reshape(heights.shape)
        shown = heights[known] if known.any() else heights
        levels = np.linspace(shown.min(), shown.max(), 5)
        return Contour(
            x=x.tolist(),
            y=y.tolist(),
            heights=np.ma.masked_array(heights, ~known).tolist(),
            values=self._warp.value(heights).tolist(),
            levels=list(zip(levels.tolist(), self._warp.value(levels).tolist(), strict=True)),
        )

    def _sample(self, seed: int) -> Floats:
        rng = np.random.default_rng(seed)
        return np.column_stack([_drawn(each, rng) for each in self.variables])

    def _is_known(self, shares: Floats) -> NDArray[np.bool_]:
        _, errors = self._process.predict(shares, return_std=True)
        # Both are in the units of the fit, in which the values seen have a variance of 1.
        unsure = (errors / self._spread) ** 2 - self._process.kernel_.k2.noise_level
        known: NDArray[np.bool_] = unsure < _GUESS**2
        return known

    def _heights(self, shares: Floats) -> Floats:
        heights: Floats = np.clip(self._process.predict(shares), 0, 1)
        return heights


def _ends(variable: Varied) -> tuple[float, float]:
    if variable.min is None or variable.max is None:
        return 0, len(variable.choices or ()) - 1
    return variable.min, variable.max


def _shares(variable: Varied, positions: Floats) -> Floats:
    """From 0 at one end of the variable's range to 1 at the other."""
    low, high = _ends(variable)
    if variable.log:
        low, high, positions = np.log(low), np.log(high), np.log(positions)
    return (positions - low) / ((high - low) or 1)


def _grid(variable: Varied) -> Floats:
    """A variable's own values if they are few, else evenly spaced ones."""
    low, high = _ends(variable)
    step = 1 if variable.choices else variable.step
    if step and (high - low) / step < _GRID:
        return low + step * np.arange(int((high - low) / step + 1e-9) + 1, dtype=float)
    return (np.geomspace if variable.log else np.linspace)(low, high, _GRID, dtype=float)


def _drawn(variable: Varied, rng: np.random.Generator) -> Floats:
    return _shares(variable, rng.permutation(np.resize(_grid(variable), _SAMPLES)))


def _spread_out(shares: Floats, scores: Floats) -> list[int]:
    """The best points, then always the one farthest from those taken: a search crowds its own."""
    kept: list[int] = np.argsort(scores, kind="stable")[:_BEST_KEPT].tolist()
    distances = np.min([((shares - shares[index]) ** 2).sum(axis=1) for index in kept], axis=0)
    while len(kept) < _MOST_POINTS and distances.max() > 0:
        kept.append(int(distances.argmax()))
        distances = np.minimum(distances, ((shares - shares[kept[-1]]) ** 2).sum(axis=1))
    return kept


def _gaussian_process(shares: Floats, heights: Floats) -> Any:
    from sklearn.exceptions import ConvergenceWarning
    from sklearn.gaussian_process import GaussianProcessRegressor
    from sklearn.gaussian_process.kernels import ConstantKernel, Matern, WhiteKernel

    lengths = np.full(shares.shape[1], 0.5 * shares.shape[1] ** 0.5)
    smooth = ConstantKernel(1, (0.01, 100)) * Matern(lengths, (0.02, 100), nu=2.5)
    process = GaussianProcessRegressor(smooth + WhiteKernel(0.01, (1e-6, 1)), normalize_y=True)
    with warnings.catch_warnings():
        # A length at its upper bound is no fault: it marks a variable without effect.
        warnings.simplefilter("ignore", ConvergenceWarning)
        return process.fit(shares, heights)


def _left_out_fit(process: Any) -> float:
    """Leave-one-out errors have a closed form (Rasmussen and Williams, equation 5.12)."""
    precision = (np.linalg.inv(process.L_) ** 2).sum(axis=0)
    errors = process.alpha_ / precision
    return max(0.0, 1 - float(np.mean(errors**2) / (np.var(process.y_train_) or 1)))
