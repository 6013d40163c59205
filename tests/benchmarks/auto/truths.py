"""The true objectives of the example nets, worked out without simulating."""

from functools import cache
from itertools import product

import numpy as np
from scipy import signal, stats

from simulators import example_paths, load_model


def example(name):
    return load_model(next(path for path in example_paths() if path.stem == name))


@cache
def maintenance(interval, horizon=1_000_000):
    """By renewal theory on a grid of hours, with the convolutions done by Fourier transform."""
    hours = np.arange(20_000)
    life, repair = stats.norm(5000, 100), stats.norm(100, 10)
    fails = np.diff(life.cdf(np.minimum(np.append(hours, len(hours)) - 0.5, interval)))
    survives = life.sf(interval)
    cycle = signal.fftconvolve(fails, repair.pdf(hours))[: len(hours)]
    cycle[interval + 1] += survives
    # What a cycle has cost by each hour after its start. An event at the horizon does not fire.
    rate = 5000 * signal.fftconvolve(fails, repair.sf(hours + 0.5))[: len(hours)]
    rate[interval] += (5000 + 10_000) * survives
    # Damping keeps the renewals beyond the transform's length from wrapping around.
    size, damping = 1 << 21, 8.0 / horizon
    fade = np.exp(-damping * hours)
    costs = np.fft.irfft(np.fft.rfft(rate * fade, size) / (1 - np.fft.rfft(cycle * fade, size)))
    return float(costs[:horizon] @ np.exp(damping * np.arange(horizon)))


_KM = 250  # The grid of the truck's distances


@cache
def _train_failures():
    """The renewal function of the power train, up to the longest interval."""
    km = np.arange(0, 250_001, _KM)
    life = stats.weibull_min(1.7, scale=280_000)
    failed, midway = life.cdf(km), life.cdf(km + _KM / 2)
    steps = np.zeros(len(km))
    for i in range(1, len(km)):
        earlier = steps[1:i] @ midway[i - 1 : 0 : -1]
        steps[i] = (failed[i] + earlier - steps.sum()) / (1 - midway[0])
    return km, np.cumsum(steps)


def truck(interval, **shares):
    """Failures up to a distance are known in closed form, and are averaged over the mileage."""
    sigma = np.sqrt(np.log(1 + (35 / 150) ** 2))
    mileage = 150_000 * np.exp(sigma * stats.norm.ppf(np.arange(0.5, 4000) / 4000) - sigma**2 / 2)
    km, renewals = _train_failures()

    def train(distance):
        whole, rest = np.divmod(distance, interval)
        return whole * np.interp(interval, km, renewals) + np.interp(rest, km, renewals)

    parts = {
        "ordinary": (lambda km: 4.2e-6 * km, 250, (1, 2, 3, 4), (200, 300, 400, 500)),
        "train": (train, 512, (2, 3, 4, 4), (250, 350, 400, 450)),
    }
    services = (1_500_000 - 1) // interval
    cost = (0.1 * 750 + 30) * services - 50 * sum(shares.values())
    for name, (failures, price, years, limits) in parts.items():
        ends = (np.minimum(y * mileage, 1000 * most) for y, most in zip(years, limits, strict=True))
        in_stage = np.diff([0, *(failures(end).mean() for end in ends)])
        paid = in_stage @ [1, *(shares[f"{name}_{stage}"] for stage in (2, 3, 4))]
        cost += 0.9 * price * paid + (0.1 * price + 300) * failures(1_500_000)
    return float(cost)


@cache
def availability(m):
    """The mean time up in a cycle over the cycle's mean length."""
    hours = np.linspace(0, 600, 60_001)
    life, due = stats.truncnorm(-4, np.inf, 200, 50), stats.norm(m, 5)
    up = np.trapezoid(life.sf(hours) * due.sf(hours), hours)
    fails = np.trapezoid(life.pdf(hours) * due.sf(hours), hours)
    return float(up / (up + 4 * fails + (1 - fails)))


@cache
def inventory(reorder_level, capacity):
    """The cost of a cycle over its length. Demand is Poisson, at one a day."""
    days = np.linspace(0, 6, 3001)
    waiting = stats.weibull_min(4, scale=2).sf(days)
    # The days of a delivery's wait that pass with so many demands gone by.
    with_sold = [np.trapezoid(stats.poisson.pmf(k, days) * waiting, days) for k in range(60)]
    held = sum(range(reorder_level + 1, capacity + 1))
    held += sum((reorder_level - k) * with_sold[k] for k in range(reorder_level))
    cost = 10 * held + 1000 * sum(with_sold[reorder_level:])
    return float(cost / (capacity - reorder_level + sum(with_sold)))


def lowest(truth, *ranges):
    return min(truth(*values) for values in product(*ranges))
