"""Test functions, shifted and rotated, as NumPy for the peers and as models for Netune."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy.stats import special_ortho_group

from simulators import Model

NOISE = 0.01  # The standard deviation, as a share of a function's range


@dataclass(frozen=True)
class Function:
    name: str
    variables: int
    low: float
    high: float
    optimum: float  # The same in every variable
    value: Callable
    text: Callable


def total(term):
    return lambda names: " + ".join(f"({term.replace('z', name)})" for name in names)


def ackley(z):
    return -20 * np.exp(-0.2 * np.sqrt(np.mean(z**2))) - np.exp(np.mean(np.cos(2 * np.pi * z)))


def ackley_text(names):
    squares, waves = (f"({total(t)(names)}) / {len(names)}" for t in ("z^2", "cos(2 * pi * z)"))
    return f"-20 * exp(-0.2 * sqrt({squares})) - exp({waves})"


FUNCTIONS = [
    Function("Sphere", 2, -5.12, 5.12, 0, lambda z: (z**2).sum(), total("z^2")),
    Function(
        "Matyas",
        *(2, -10, 10, 0),
        lambda z: 0.26 * (z**2).sum() - 0.48 * z.prod(),
        lambda n: f"0.26 * ({n[0]}^2 + {n[1]}^2) - 0.48 * {n[0]} * {n[1]}",
    ),
    Function("Ackley", 2, -32.768, 32.768, 0, ackley, ackley_text),
    Function(
        "Schwefel",
        *(2, -500, 500, 420.968746),
        lambda z: -(z * np.sin(np.sqrt(abs(z)))).sum(),
        total("-z * sin(sqrt(abs(z)))"),
    ),
    Function(
        "Rosenbrock",
        *(2, -2, 2, 1),
        lambda z: (100 * (z[1:] - z[:-1] ** 2) ** 2 + (1 - z[:-1]) ** 2).sum(),
        lambda n: " + ".join(f"100 * ({b} - {a}^2)^2 + (1 - {a})^2" for a, b in pairwise(n)),
    ),
    Function(
        "Many peaks",
        *(5, 0, 3 * np.pi, 7.978665),
        lambda z: -abs((z * np.sin(z)).prod()),
        lambda n: f"-abs({' * '.join(f'{z} * sin({z})' for z in n)})",
    ),
    Function(
        "Rastrigin",
        *(6, -5.12, 5.12, 0),
        lambda z: (z**2 - 10 * np.cos(2 * np.pi * z)).sum(),
        total("z^2 - 10 * cos(2 * pi * z)"),
    ),
]


class Problem:
    """A function over the unit cube, with its optimum moved to a place that the seed draws."""

    def __init__(self, function, rotated, noisy, seed):
        self.function, self.rotated, self.noisy, self.seed = function, rotated, noisy, seed
        d = self.variables = function.variables
        random = np.random.default_rng([seed, d, len(function.name)])
        self.width = function.high - function.low
        home = (function.optimum - function.low) / self.width
        # An optimum near an end moves less, so that most of its function stays in view.
        reach = 0.3 if 0.3 < home < 0.7 else 0.07
        self.centre = home + random.uniform(-reach, reach, d)
        self.turn = special_ortho_group.rvs(d, random_state=random) if rotated else np.eye(d)
        if rotated and reach < 0.3:
            inward = self.turn.T @ np.full(d, home - 0.5)
            self.centre = np.clip(0.5 + inward + self.centre - home, 0.03, 0.97)
        self.lowest = function.value(np.full(d, float(function.optimum)))

    def __str__(self):
        return f"{self.function.name} {self.rotated} {self.noisy} {self.seed}"

    def value(self, x):
        """Beyond its own range a function keeps the value at the edge."""
        f = self.function
        z = f.optimum + self.width * self.turn @ (np.asarray(x) - self.centre)
        return float(f.value(np.clip(z, f.low, f.high)))

    @cached_property
    def range(self):
        sampled = np.random.default_rng(0).random((500, self.variables))
        return max(map(self.value, sampled)) - self.lowest

    def gap(self, x):
        return max(self.value(x) - self.lowest, 0.0) / self.range

    def observer(self):
        random, sd = np.random.default_rng(self.seed + 1000), NOISE * self.range * self.noisy
        return lambda x: self.value(x) + sd * random.standard_normal()

    def study(self, budget):
        """The model and the study document. With noise, the budget counts single observations,
        the selection and the confirmation included."""
        f, lines = self.function, []
        for row, weights in enumerate(self.width * self.turn):
            terms = (f"({w}) * (x{i} - {self.centre[i]})" for i, w in enumerate(weights) if w)
            lines.append(f"u{row} = min(max({f.optimum} + {' + '.join(terms)}, {f.low}), {f.high})")
        lines.append("error + " + f.text([f"u{row}" for row in range(self.variables)]))
        model = {
            "format": 1,
            "kind": "function",
            "parameters": {
                f"x{i}": {"value": 0.5, "min": 0, "max": 1} for i in range(self.variables)
            },
            "measures": {"error": "e" if self.noisy else "0"},
        }
        study = {"minimize": "\n".join(lines), "seed": self.seed, "stop": {"evaluations": budget}}
        if self.noisy:
            model["random"] = {"e": f"normal(mean=0, sd={NOISE * self.range})"}
            study["analysis"] = {"replications": 1, "common_random_numbers": False}
            study["stop"] = {"replications": budget}
        return Model.from_document(model), study
