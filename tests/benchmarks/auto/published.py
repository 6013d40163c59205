"""The two published searches, at no more than a twentieth of their replications."""

import numpy as np

from optimizer import Study, run_study
from tests.benchmarks.auto import truths
from tests.benchmarks.report import table

SEEDS = range(1, 11)
# The example, its true cost, the cost to get below, and the replications allowed.
CASES = {
    "maintenance": (truths.maintenance, lambda: 1.001 * truths.maintenance(4651), 100_000),
    "truck-warranty": (truths.truck, lambda: 4411, 2_000_000),
}


def main(cases=CASES, seeds=SEEDS):
    rows = []
    for name, (truth, goal, budget) in cases.items():
        model = truths.example(name)
        documents = ({"seed": seed, "stop": {"replications": budget}} for seed in seeds)
        results = [run_study(Study.from_document(document, model)) for document in documents]
        costs = np.array([truth(**result.best.parameters) for result in results])
        rows.append(
            [
                model.name,
                f"{max(result.replications for result in results):,}",
                f"{goal():,.0f}",
                f"{(costs < goal()).sum()} of {len(costs)}",
                f"{np.median(costs):,.1f}",
                f"{costs.max():,.1f}",
            ]
        )
    header = ["Net", "Replications", "Goal", "Seeds that reach it", "Median true cost", "Worst"]
    table("The published searches", header, rows)
