"""How often a study's intervals hold the true values at the point that it chose."""

import numpy as np

from optimizer import Study, run_study
from simulators import Model
from tests.benchmarks.auto import truths
from tests.benchmarks.report import table

STUDIES = 50  # Of each kind


def bowl(noise, measure, **analysis):
    """So shallow that luck decides which point wins. The noise has a mean of 0."""
    variable = {"value": 1, "min": -1, "max": 1}
    return Model.from_document(
        {
            "format": 1,
            "kind": "function",
            "parameters": {"x": variable, "y": variable},
            "random": noise,
            "measures": {"f": f"x^2 + y^2 + {measure}"},
            "objectives": {"low": {"minimize": "f"}},
            "analysis": analysis,
        }
    )


def kinds():
    normal, lopsided = "normal(mean=0, sd=2)", "exponential(mean=2)"
    yield (
        "A shallow bowl, independent noise",
        bowl({"e": normal}, "e", replications=20, common_random_numbers=False),
        {"stop": {"evaluations": 40}},
        lambda x, y: x**2 + y**2,
    )
    yield (
        "The same with lopsided noise, by particle swarm",
        bowl({"a": lopsided, "b": lopsided}, "(a - 2) * x + (b - 2) * (1 + y)", replications=30),
        {"stop": {"evaluations": 40}, "strategy": "pso"},
        lambda x, y: x**2 + y**2,
    )
    yield (
        "Truck warranty",
        truths.example("truck-warranty"),
        {"stop": {"evaluations": 30}, "analysis": {"replications": 200}},
        truths.truck,
    )
    yield (
        "Maintenance, with its rare dear failures",
        truths.example("maintenance"),
        {"stop": {"evaluations": 30}, "analysis": {"replications": 100}},
        truths.maintenance,
    )


def main():
    rows, totals = [], np.zeros(4, dtype=int)
    for name, model, document, truth in kinds():
        counts = np.zeros(4, dtype=int)
        for seed in range(1, STUDIES + 1):
            result = run_study(Study.from_document({**document, "seed": seed}, model))
            value, found, gain = truth(**result.best.parameters), result.best.objective, result.gain
            counts[:2] += abs(found.value - value) <= found.half_width, 1
            if gain:
                saved = truth(**result.current.parameters) - value
                counts[2:] += abs(gain.value - saved) <= gain.half_width, 1
        rows.append(row(name, counts))
        totals += counts
    header = ["Studies", "The best point's value", "The gain"]
    table("95% intervals that hold the truth", header, [*rows, row("All", totals)])


def row(name, counts):
    return [name, *(f"{held} of {of} ({held / of:.1%})" for held, of in counts.reshape(2, 2))]
