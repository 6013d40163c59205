"""The firings that `auto` and TPE need for the same true quality.

TPE gets common random numbers too, and with hindsight both its best count of replications and its
best number of trials. `auto` is charged for everything, its selection and confirmation included.
"""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import optuna

from optimizer import Study, run_study
from simulators import Evaluator
from tests.benchmarks.auto import truths
from tests.benchmarks.auto.peers import remembered
from tests.benchmarks.report import table

SEEDS = range(1, 6)
ENOUGH = 4  # Of those seeds, so many must reach the quality


@dataclass(frozen=True)
class Net:
    name: str
    truth: Any
    best: Any
    tolerance: float  # Of the best true value
    counts: tuple[int, ...]  # TPE's replications a trial
    trials: int
    budgets: tuple[int, ...]  # Those that `auto` tries in turn, in replications


def doubling(first, count):
    return tuple(first * 2**power for power in range(count))


_SHARES = {f"{part}_{stage}": 0 for part in ("ordinary", "train") for stage in (2, 3, 4)}
NETS = [
    Net(
        "maintenance",
        truths.maintenance,
        {"interval": 4651},
        *(0.001, (30, 150, 750), 200, doubling(2500, 7)),
    ),
    Net(
        "truck-warranty",
        truths.truck,
        {**_SHARES, "interval": 188_000, "train_4": 1},
        *(0.002, (100, 500, 2500), 500, doubling(12_500, 7)),
    ),
    Net(
        "inventory",
        truths.inventory,
        {"reorder_level": 5, "capacity": 10},
        *(0.005, (1, 4, 16), 60, doubling(60, 5)),
    ),
]


def is_good(net, parameters):
    best = net.truth(**net.best)
    return abs(net.truth(**parameters) - best) <= net.tolerance * abs(best)


def tpe_run(net, count, seed):
    """After each trial, the firings so far and the best point. A repeated point costs nothing."""
    model = truths.example(net.name)
    evaluator = Evaluator(model, model.analysis.updated({"replications": count}))
    objective = next(iter(model.objectives.values()))
    space = Study.from_document({}, model).space
    study = optuna.create_study(
        sampler=optuna.samplers.TPESampler(seed=seed), direction=objective.sense
    )
    values, firings, course = {}, 0, []
    for _ in range(net.trials):
        trial = study.ask()
        point = tuple(v.nth(trial.suggest_int(v.name, 0, v.size - 1)) for v in space)
        if point not in values:
            result = evaluator.evaluate(space.parameters(point), seed=seed)
            values[point] = result.estimate(objective.formula).value
            firings += result.events
        study.tell(trial, values[point])
        best = (min if objective.sense == "minimize" else max)(values, key=values.get)
        course.append((firings, space.parameters(best)))
    return course


def tpe_needs(net):
    """The fewest mean firings at which enough seeds are good, or else all that it was given."""
    reached, given = [], []
    for count in net.counts:
        runs = [
            remembered(f"TPE {net.name} {count} {seed}", partial(tpe_run, net, count, seed))
            for seed in SEEDS
        ]
        for states in zip(*runs, strict=True):
            firings = np.mean([firings for firings, _ in states])
            if sum(is_good(net, parameters) for _, parameters in states) >= ENOUGH:
                reached.append((firings, count))
                break
        given.append((firings, count))
    return (*min(reached), True) if reached else (*max(given), False)


def auto_needs(net):
    model = truths.example(net.name)
    for budget in net.budgets:
        results, misses = [], 0
        for seed in SEEDS:
            document = {"seed": seed, "stop": {"replications": budget}}
            results.append(run_study(Study.from_document(document, model)))
            misses += not is_good(net, results[-1].best.parameters)
            if misses > len(SEEDS) - ENOUGH:
                break
        else:
            return np.mean([result.events for result in results])
    return np.inf


def main(nets=NETS):
    rows = []
    for net in nets:
        (tpe, count, reached), auto = tpe_needs(net), auto_needs(net)
        over, under = ("", "") if reached else ("over ", "under ")
        rows.append(
            [
                net.name,
                f"{net.tolerance:.1%}",
                f"{over}{tpe / 1e6:.3g} ({count:,} a trial)",
                f"{auto / 1e6:.3g}",
                f"{under}{auto / tpe:.2f}",
            ]
        )
    title = f"Millions of firings until {ENOUGH} of {len(SEEDS)} seeds are near the optimum"
    table(title, ["Net", "Within", "TPE", "auto", "auto ÷ TPE"], rows)
