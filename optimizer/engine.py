"""Running a study: driving its strategy until a stop criterion holds."""

import math
import time
from collections.abc import Iterator, Sequence
from contextlib import closing, suppress

import numpy as np

from optimizer import selection
from optimizer.budget import Budget
from optimizer.control import Control, Halt, Paused, Signal
from optimizer.dispatch import Dispatcher
from optimizer.evaluation import Broker
from optimizer.records import Generation, Note, Observer, Progress, finite
from optimizer.report import report
from optimizer.result import StudyResult
from optimizer.strategies.base import Context, Optima, Request, Score, Steps
from optimizer.study import Study
from optimizer.threads import ThreadExecutor
from optimizer.work import Executor, Log, MemoryLog

_LOOK_UP_SECONDS = 0.1
# A strategy that costs nothing for this long would otherwise never reach its budget.
_IDLE_GENERATIONS = 100
_FAILURES_BEFORE_GIVING_UP = 100


def run_study(
    study: Study,
    *,
    executor: Executor | None = None,
    log: Log | None = None,
    observer: Observer | None = None,
    control: Control | None = None,
    seconds_spent: float = 0.0,
) -> StudyResult:
    """Run a study to its end, by default on all the cores of this machine.

    To resume after ``Paused`` or a crash, call this again with the same log and the seconds
    spent. Short of a limit on time or a stop from outside, the result depends on the study
    alone. Evaluations that fail raise nothing: see ``StudyResult.failed`` and ``problem``.
    """
    return _Run(
        study,
        executor or ThreadExecutor(),
        MemoryLog() if log is None else log,
        observer or Observer(),
        control or (lambda: Signal.CONTINUE),
        seconds_spent,
    ).finish()


class _Run:
    def __init__(
        self,
        study: Study,
        executor: Executor,
        log: Log,
        observer: Observer,
        control: Control,
        seconds_spent: float,
    ) -> None:
        self.study, self.observer, self.control = study, observer, control
        self.budget = Budget(
            study.stop,
            earlier_seconds=seconds_spent,
            confirms=study.evaluator.statistical,
            reserved_replications=selection.replications_to_reserve(study),
        )
        dispatcher = Dispatcher(study, executor, log, self._poll)
        self.broker = Broker(study, dispatcher, self.budget, observer)
        self.cache = self.broker.cache
        self.signal = Signal.CONTINUE
        self.asked_at = self.reported_at = -math.inf
        self.notes = 0
        self.idle_generations = 0
        self.best_scores: list[float] = []
        self.value_sum, self.value_count = 0.0, 0

    def finish(self) -> StudyResult:
        stopped_by = self._search()
        self.budget.confirming = True
        if stopped_by != "user":
            with suppress(Halt):
                scores: list[Score] = []
                for requests in self._batches(selection.confirm(self.study, self.cache), scores):
                    scores[:] = self.broker.answer(requests, self.budget.generations)
        return report(self.study, self.cache, self.budget, stopped_by)

    def _search(self) -> str:
        """Run the strategy, and return what stopped it."""
        study = self.study
        context = Context(
            study.space,
            np.random.default_rng(study.seed),
            start=study.start,
            evaluations=study.stop.evaluations,
            allowed=self.broker.judge.allowed,
        )
        scores: list[Score] = []
        for requests in self._batches(study.strategy.search(context), scores):
            replications = self.budget.replications
            try:
                scores[:] = self.broker.answer(requests, self.budget.generations + 1)
            except Halt as halt:
                if self.budget.replications > replications:
                    self._close_generation(requests)
                return halt.reason
            self._close_generation(requests)
            idle = self.budget.replications == replications
            self.idle_generations = self.idle_generations + 1 if idle else 0
            if reason := self._criterion_met(idle):
                return reason
            self._heed_pause()
        return "converged"

    def _batches(self, steps: Steps[None], scores: list[Score]) -> Iterator[list[Request]]:
        """The batches of a search. The caller puts each one's answer into ``scores``."""
        with closing(steps), suppress(StopIteration):
            step = next(steps)
            while True:
                if isinstance(step, str):
                    self.notes += 1
                    self.observer.noted(Note(self.notes, self.budget.generations, step))
                    step = steps.send([])
                elif isinstance(step, Optima):
                    self.cache.optima = tuple(step.points)
                    step = steps.send([])
                else:
                    yield step
                    step = steps.send(list(scores))

    def _close_generation(self, requests: Sequence[Request]) -> None:
        budget, objective = self.budget, self.study.objective
        budget.generations += 1
        scores = (self.broker.known_score(request) for request in requests)
        values = [objective.score(score.value) for score in scores if score and score.usable]
        self.value_sum += sum(values)
        self.value_count += len(values)
        best = self.cache.best if self.cache.best and self.cache.best.score.usable else None
        if best:
            self.best_scores.append(best.score.value)
        self.observer.generation_finished(
            Generation(
                number=budget.generations,
                evaluations=budget.evaluations,
                replications=budget.replications,
                best=best.evaluation if best else None,
                mean=finite(sum(values) / len(values)) if values else None,
                mean_so_far=finite(self.value_sum / self.value_count) if self.value_count else None,
            )
        )

    def _criterion_met(self, idle: bool) -> str | None:
        stop, budget, cache, scores = self.study.stop, self.budget, self.cache, self.best_scores
        target = -math.inf if stop.target is None else self.study.objective.score(stop.target)
        tried = len(cache.evaluated) + len(cache.ruled_out)
        criteria = {
            "target": bool(scores) and scores[-1] <= target,
            "evaluations": budget.evaluations == stop.evaluations,
            "generations": budget.generations == stop.generations,
            # Once every point is known, a strategy may still want to know some of them better.
            "exhausted": idle and tried == self.study.space.size,
            "stall": stop.stall is not None and stop.stall.reached(scores),
            "failures": cache.best is None and len(cache.failed) >= _FAILURES_BEFORE_GIVING_UP,
            "converged": self.idle_generations >= _IDLE_GENERATIONS,
        }
        return next((reason for reason, met in criteria.items() if met), None)

    def _heed_pause(self) -> None:
        if self.signal is not Signal.STOP and time.monotonic() - self.asked_at >= _LOOK_UP_SECONDS:
            self.signal = self.control()
            self.asked_at = time.monotonic()
        if self.signal is Signal.PAUSE:
            raise Paused(self.budget.seconds)

    def _poll(self) -> None:
        """Called while there is work to do, so a stop or a time limit lets a replay finish."""
        self._heed_pause()
        if self.signal is Signal.STOP:
            raise Halt("user")
        if reason := self.budget.out_of_time():
            raise Halt(reason)
        if time.monotonic() - self.reported_at >= _LOOK_UP_SECONDS:
            self.observer.progressed(self._progress())
            self.reported_at = time.monotonic()

    def _progress(self) -> Progress:
        budget = self.budget
        seconds = budget.seconds
        fraction = budget.fraction(self.study.space.size, self.broker.batch_done)
        if budget.confirming:
            fraction = max(fraction, budget.evaluations / (budget.evaluations + 1))
        return Progress(
            phase="confirming" if budget.confirming else "searching",
            fraction=fraction,
            seconds=seconds,
            seconds_left=seconds * (1 - fraction) / fraction if fraction else None,
            cpu_seconds=budget.cpu_seconds,
            generations=budget.generations,
            evaluations=budget.evaluations,
            replications=budget.replications,
        )
