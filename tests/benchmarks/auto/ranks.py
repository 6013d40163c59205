"""`auto` against general-purpose optimisers, by the true value of the point that each names."""

from functools import partial
from itertools import product

import numpy as np
from scipy.stats import rankdata

from optimizer import Study, run_study
from tests.benchmarks.auto.functions import FUNCTIONS, Problem
from tests.benchmarks.auto.peers import PEERS, remembered, trials
from tests.benchmarks.report import table

BUDGETS = (75, 300)
SEEDS = (1, 2)
SOLVED = 1e-9  # Gaps below this share of the range count as equal


def gaps(problem, budget):
    model, document = problem.study(budget)
    best = run_study(Study.from_document(document, model)).best
    named = [list(best.parameters.values())]
    for peer in PEERS:
        seen = remembered(f"{peer} {problem}", partial(trials, peer, problem, max(BUDGETS)))
        named.append(min(seen[:budget], key=lambda trial: trial[1])[0])
    return [max(problem.gap(x), SOLVED) for x in named]


def main(functions=FUNCTIONS, seeds=SEEDS, budgets=BUDGETS, groups=(False, True)):
    means, medians = [], []
    for noisy, budget in product(groups, budgets):
        group, ranks = f"{'Noisy' if noisy else 'Clean'}, {budget}", []
        for function in functions:
            cases = product((False, True), seeds)
            found = [gaps(Problem(function, turn, noisy, seed), budget) for turn, seed in cases]
            ranks += [rankdata(row) for row in found]
            middle = np.median(found, axis=0)
            medians.append([f"{function.name}: {group}", *(f"{100 * g:.2g}" for g in middle)])
        means.append([group, *(f"{rank:.2f}" for rank in np.mean(ranks, axis=0))])
    table("Median true gap, in % of the range", ["", "auto", *PEERS], medians)
    table("Mean rank, from 1 (best) to 6", ["", "auto", *PEERS], means)
