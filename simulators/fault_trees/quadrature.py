"""The mean of a lifetime, as the area under its survival curve."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

import numpy as np

from simulators.estimation.sample import Floats

_TOLERANCE = 1e-10
_GROWTH = 4.0
_MOST_HALVINGS = 40
_MOST_PANELS = 512
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(12)

Curve = Callable[[Floats], Floats]


def area_under(survival: Curve, first_span: float, corners: Sequence[float]) -> float:
    """From 0 to infinity, in spans that grow until the rest no longer counts."""
    area, start, end = 0.0, 0.0, first_span
    while end < 1e290:
        inside = sorted({corner for corner in corners if start < corner < end})
        inside = inside[:: 1 + len(inside) // _MOST_PANELS]
        area += _adaptive(survival, np.array([start, *inside, end]), area)
        if survival(np.array([end]))[0] * end <= _TOLERANCE * area:
            return area
        start, end = end, end * _GROWTH
    return math.inf


def _adaptive(curve: Curve, edges: Floats, area_before: float) -> float:
    """Gauss's rule on each panel and on its halves. Those that disagree are halved again."""
    starts, ends, area = edges[:-1], edges[1:], 0.0
    for halvings in range(_MOST_HALVINGS + 1):
        middles = (starts + ends) / 2
        left, right = np.stack([starts, starts, middles]), np.stack([ends, middles, ends])
        half_widths = (right - left) / 2
        times = (left + half_widths)[..., np.newaxis] + half_widths[..., np.newaxis] * _NODES
        whole, *halves = curve(times.ravel()).reshape(times.shape) @ _WEIGHTS * half_widths
        finer = halves[0] + halves[1]
        rough = abs(finer - whole) > _TOLERANCE * (area_before + area + finer.sum())
        if not rough.any() or halvings == _MOST_HALVINGS or rough.sum() > _MOST_PANELS:
            break
        area += float(finer[~rough].sum())
        starts = np.concatenate([starts[rough], middles[rough]])
        ends = np.concatenate([middles[rough], ends[rough]])
    return area + float(finer.sum())
