"""Maximum-likelihood estimates for each distribution, with right-censored durations."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import optimize, stats

from simulators.estimation.sample import Floats

Arguments = dict[str, float]


@dataclass(frozen=True)
class Observations:
    ended: Floats
    running: Floats

    @property
    def all(self) -> Floats:
        return np.concatenate([self.ended, self.running])

    def log_likelihood(self, family: str, arguments: Arguments) -> float:
        law, shape = scipy_form(family, arguments)
        with np.errstate(all="ignore"):
            total = law.logpdf(self.ended, *shape).sum()
            total += law.logsf(self.running, *shape).sum() if self.running.size else 0.0
        return float(total) if math.isfinite(total) else -math.inf


def scipy_form(family: str, a: Arguments) -> tuple[Any, tuple[float, ...]]:
    """SciPy's distribution for a delay, and its arguments. Freezing it would cost a millisecond."""
    match family:
        case "exponential":
            return stats.expon, (0, a["mean"])
        case "weibull":
            return stats.weibull_min, (a["shape"], 0, a["scale"])
        case "gamma":
            return stats.gamma, (a["shape"], 0, a["scale"])
        case "erlang":
            return stats.gamma, (a["k"], 0, 1 / a["rate"])
        case "lognormal":
            return stats.lognorm, (a["sigma"], 0, np.exp(a["mu"]))
        case "normal":
            return _PositiveNormal, (a["mean"], a["sd"])
        case "pareto":
            return stats.pareto, (a["shape"], 0, a["scale"])
        case "uniform":
            return stats.uniform, (a["min"], a["max"] - a["min"])
    width = a["max"] - a["min"]
    return stats.triang, ((a["mode"] - a["min"]) / width, a["min"], width)


class _PositiveNormal:
    """The normal distribution cut at 0, as a delay is. SciPy's `truncnorm` is much slower."""

    @staticmethod
    def logpdf(x: Floats, mean: float, sd: float) -> Any:
        return stats.norm.logpdf(x, mean, sd) - stats.norm.logsf(0, mean, sd)

    @staticmethod
    def logsf(x: Floats, mean: float, sd: float) -> Any:
        return stats.norm.logsf(x, mean, sd) - stats.norm.logsf(0, mean, sd)

    @staticmethod
    def ppf(share: Floats, mean: float, sd: float) -> Any:
        return stats.norm.isf((1 - share) * stats.norm.sf(0, mean, sd), mean, sd)


def _maximise(
    data: Observations, family: str, arguments: Callable[..., Arguments], start: Sequence[float]
) -> Arguments:
    """Search over unbounded coordinates, near `start`, from which `arguments` makes valid ones."""
    count = len(data.ended) + len(data.running)
    simplex = np.vstack([start, np.array(start) + 0.3 * np.eye(len(start))])
    with np.errstate(all="ignore"):
        found = optimize.minimize(
            lambda x: -data.log_likelihood(family, arguments(*x)) / count,
            start,
            method="Nelder-Mead",
            options={"initial_simplex": simplex, "xatol": 1e-6, "fatol": 1e-9, "maxfev": 400},
        )
        return {key: float(value) for key, value in arguments(*found.x).items()}


def _exponential(data: Observations) -> Arguments:
    return {"mean": float(data.all.sum() / len(data.ended))}


def _weibull(data: Observations) -> Arguments:
    centre, spread = np.log(data.ended).mean(), np.log(data.ended).std()
    scale = max(np.exp(centre), data.all.mean())
    return _maximise(
        data,
        "weibull",
        lambda s, k: {"scale": scale * np.exp(s * spread), "shape": np.exp(k) / spread},
        [0, 0],
    )


def _gamma(data: Observations) -> Arguments:
    mean, variation = data.all.mean(), data.all.std() / data.all.mean()

    def arguments(m: float, k: float) -> Arguments:
        shape = np.exp(k) / variation**2
        return {"shape": shape, "scale": mean * np.exp(m * variation) / shape}

    return _maximise(data, "gamma", arguments, [0, 0])


def _erlang(data: Observations) -> Arguments:
    """The better of the whole shapes on either side of the gamma distribution's."""
    shape, scale = _gamma(data).values()

    def with_phases(k: int) -> Arguments:
        rate = k / (shape * scale)
        return _maximise(data, "erlang", lambda r: {"k": k, "rate": rate * np.exp(r / k**0.5)}, [0])

    rivals = map(with_phases, {max(2, math.floor(shape)), max(2, math.ceil(shape))})
    return max(rivals, key=lambda arguments: data.log_likelihood("erlang", arguments))


def _lognormal(data: Observations) -> Arguments:
    mu, sigma = np.log(data.ended).mean(), np.log(data.ended).std()
    return _maximise(
        data, "lognormal", lambda m, s: {"mu": mu + m * sigma, "sigma": sigma * np.exp(s)}, [0, 0]
    )


def _normal(data: Observations) -> Arguments:
    mean, sd = data.all.mean(), data.all.std()
    # Left free, the mean would run off below 0, to mimic an exponential distribution.
    return _maximise(
        data, "normal", lambda m, s: {"mean": max(0, mean + m * sd), "sd": sd * np.exp(s)}, [0, 0]
    )


def _pareto(data: Observations) -> Arguments:
    scale = float(data.ended.min())
    exposure = np.log(np.maximum(data.all, scale) / scale).sum()
    return {"scale": scale, "shape": float(len(data.ended) / exposure)}


def _uniform(data: Observations) -> Arguments:
    low, high = float(data.ended.min()), float(data.all.max())
    # A hair of room keeps the longest duration inside, whatever the rounding.
    room = 1e-9 * (high - low)
    if not data.running.size:
        return {"min": low, "max": high + room}
    return _maximise(
        data, "uniform", lambda h: {"min": low, "max": high + room + (high - low) * h * h}, [0.2]
    )


def _triangular(data: Observations) -> Arguments:
    least, most = data.ended.min(), data.all.max()

    def arguments(below: float, peak: float, above: float) -> Arguments:
        low = max(0, least - (most - least) * below**2)
        high = most + (most - least) * above**2
        return {"min": low, "mode": low + (high - low) * np.clip(peak, 0, 1), "max": high}

    # The mean of a triangle is that of its corners.
    peak = np.clip((3 * data.all.mean() - 2 * least - most) / (most - least), 0.05, 0.65)
    return _maximise(data, "triangular", arguments, [0.2, peak, 0.2])


ESTIMATORS: dict[str, Callable[[Observations], Arguments]] = {
    "exponential": _exponential,
    "erlang": _erlang,
    "gamma": _gamma,
    "weibull": _weibull,
    "lognormal": _lognormal,
    "normal": _normal,
    "uniform": _uniform,
    "triangular": _triangular,
    "pareto": _pareto,
}
ALLOW_ZERO = {"exponential", "normal", "uniform"}
