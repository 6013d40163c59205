"""General-purpose optimisers at their defaults. Each returns its trials as (position, value)."""

import json
import os
from contextlib import suppress
from pathlib import Path

import numpy as np
import optuna
from scipy import optimize

optuna.logging.set_verbosity(optuna.logging.ERROR)


def remembered(key, compute):
    """Peers' runs never change, so they are kept in the folder that BENCH_CACHE names, if any."""
    if "BENCH_CACHE" not in os.environ:
        return compute()
    path = Path(os.environ["BENCH_CACHE"], f"{key}.json")
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(compute()))
    return json.loads(path.read_text())


class SpentError(Exception):
    pass


def with_optuna(sampler):
    def search(observe, d, seed):
        study = optuna.create_study(sampler=sampler(seed=seed))
        while True:
            trial = study.ask()
            study.tell(trial, observe([trial.suggest_float(f"x{i}", 0, 1) for i in range(d)]))

    return search


def with_scipy(method):
    return lambda observe, d, seed: method(observe, [(0, 1)] * d, rng=seed)


def at_random(observe, d, seed):
    random = np.random.default_rng(seed)
    while True:
        observe(random.random(d))


PEERS = {
    "TPE": with_optuna(optuna.samplers.TPESampler),
    "CMA-ES": with_optuna(optuna.samplers.CmaEsSampler),
    "Differential evolution": with_scipy(optimize.differential_evolution),
    "Dual annealing": with_scipy(optimize.dual_annealing),
    "Random": at_random,
}


def trials(peer, problem, budget):
    """No peer is told its budget, so a shorter run is the start of a longer one."""
    seen, observer = [], problem.observer()

    def observe(x):
        if len(seen) == budget:
            raise SpentError
        seen.append((list(map(float, x)), observer(x)))
        return seen[-1][1]

    with suppress(SpentError):
        PEERS[peer](observe, problem.variables, problem.seed)
    return seen
