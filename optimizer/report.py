"""Summing up a study that has ended."""

from collections import Counter

from optimizer import selection
from optimizer.budget import Budget
from optimizer.cache import Cache
from optimizer.records import Evaluation
from optimizer.result import StudyResult
from optimizer.study import Study
from optimizer.variables import shown

_LEADERS = 10


def report(study: Study, cache: Cache, budget: Budget, stopped_by: str) -> StudyResult:
    answer = selection.answer(study, cache)
    closest = cache.best
    warnings = [answer.warning] if answer.warning else []
    if closest and closest.result:
        warnings += closest.result.warnings
    if closest and cache.failed:
        warnings.append(
            f"{len(cache.failed)} of {budget.evaluations} evaluations failed. {_usual_error(cache)}"
        )
    leaders = (entry.evaluation for entry in cache.leaders(_LEADERS))
    return StudyResult(
        best=answer.best,
        confirmed=answer.confirmed,
        leaders=tuple(leader for leader in leaders if leader and leader.feasible),
        nearest_miss=closest.evaluation if closest and not answer.best else None,
        problem=None if answer.best else _problem(cache, stopped_by),
        stopped_by=stopped_by,
        strategy=study.strategy.name,
        seed=study.seed,
        generations=budget.generations,
        evaluations=budget.evaluations,
        failures=len(cache.failed),
        replications=budget.replications,
        events=budget.events,
        seconds=budget.seconds,
        cpu_seconds=budget.cpu_seconds,
        warnings=tuple(warnings),
        optima=_optima(cache),
        budgets=study.budgets(budget.generations),
    )


def _optima(cache: Cache) -> tuple[Evaluation, ...]:
    entries = (cache.entries.get((point, "")) for point in dict.fromkeys(cache.optima))
    return tuple(e.evaluation for e in entries if e and e.evaluation and e.evaluation.feasible)


def _problem(cache: Cache, stopped_by: str) -> str:
    if cache.best and cache.best.evaluation:
        broken = " and ".join(cache.best.evaluation.broken)
        return f"No point met the constraints. The nearest miss breaks {broken}."
    if cache.failed:
        return f"Every evaluation failed. {_usual_error(cache)}"
    if cache.ruled_out and not cache.admitted:
        text, count = cache.broken.most_common(1)[0]
        return (
            "No point was found that meets the constraints on parameters: "
            f"{count} of the {len(cache.ruled_out)} tried break {text}."
        )
    if stopped_by == "user":
        return "The study was stopped before any evaluation had finished."
    return (
        "The time was up before any evaluation had finished. Allow more, or use fewer replications."
    )


def _usual_error(cache: Cache) -> str:
    failed = [e.evaluation for e in cache.told() if e.evaluation and e.error is not None]
    message = Counter(evaluation.error for evaluation in failed).most_common(1)[0][0]
    example = next(evaluation for evaluation in failed if evaluation.error == message)
    place = ", ".join(f"{name} = {shown(value)}" for name, value in example.parameters.items())
    return f"At {place}: {message}"
