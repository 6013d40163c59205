"""Run a strategy on a Python function. The experiments take millions of evaluations, and a model
with its estimates and its log would take ten times as long over each."""

import math
from dataclasses import dataclass, field

import numpy as np

from optimizer.strategies import build_strategy
from optimizer.strategies.base import Context, Optima, Score

_IDLE_GENERATIONS = 100


@dataclass
class Run:
    values: dict = field(default_factory=dict)
    """Of each distinct point, in the order tried."""
    requests: set = field(default_factory=set)
    optima: list = field(default_factory=list)
    """After each stage: the evaluations so far, and the ranked optima."""

    @property
    def best(self):
        return min(self.values, key=self.values.get)

    def progress(self, evaluations):
        """The best value after each evaluation."""
        best = np.minimum.accumulate(list(self.values.values()))[:evaluations]
        return np.pad(best, (0, evaluations - len(best)), "edge")


def minimise(function, space, strategy, seed, generations=math.inf, **context):
    context = Context(space, np.random.default_rng(seed), **context)
    search, run = build_strategy(strategy).search(context), Run()
    step, idle = next(search), 0
    while generations and idle < _IDLE_GENERATIONS:
        scores = []
        if isinstance(step, Optima):
            run.optima.append((len(run.values), step.points))
        elif isinstance(step, list):
            generations, idle = generations - 1, idle + 1
            for request in step:
                if request.point not in run.values:
                    if len(run.values) == context.evaluations:
                        return run
                    run.values[request.point], idle = function(*request.point), 0
                run.requests.add(request)
                scores.append(Score(run.values[request.point]))
        try:
            step = search.send(scores)
        except StopIteration:
            break
    return run
