"""A study in words and tables: what the templates show."""

from dataclasses import dataclass
from functools import cached_property

from redis import RedisError

from optimizer.exports import wording
from optimizer.exports.legend import Quantity
from optimizer.stopping import STOP_REASONS
from sitecore.studies.models import Record, Status, Study
from sitecore.studies.queues import Queues

_LEADERS = 8
_MEASURES_IN_THE_ANSWER = 6
_DIVERGED = (
    "When this study was resumed its search took another path, as it can after an upgrade or on "
    "another processor. It went on from its stored results, but its seed may not repeat it."
)


@dataclass(frozen=True)
class Figure:
    label: str
    text: str
    unit: str = ""
    remark: str = ""


@dataclass(frozen=True)
class Answer:
    settings: list[Figure]
    objective: Figure
    measures: list[Figure]
    has_interval: bool


@dataclass(frozen=True)
class Presentation:
    study: Study

    @cached_property
    def answer(self) -> Answer | None:
        best, legend = self.study.best, self.study.legend
        if best is None:
            return None
        settings = []
        for variable in legend.variables:
            text = wording.setting_text(variable, best["parameters"][variable.name])
            today = wording.with_unit(wording.value_text(variable.today), variable.unit)
            settings.append(Figure(variable.label, text, variable.unit, f"today {today}"))
        return Answer(
            settings=settings,
            objective=_estimated(legend.objective, best["objective"]),
            measures=[
                _estimated(measure, best["measures"].get(measure.name))
                for measure in legend.measures[:_MEASURES_IN_THE_ANSWER]
            ],
            has_interval=bool(best["objective"]["half_width"]),
        )

    @property
    def confidence(self) -> str:
        return f"{wording.value_text(100 * self.study.legend.confidence)}%"

    @cached_property
    def result(self) -> Record:
        return self.study.result or {}

    @property
    def warnings(self) -> list[str]:
        diverged = [_DIVERGED] if self.study.rewritten_at_revision else []
        return [*self.result.get("warnings", []), *diverged]

    @property
    def percent(self) -> int:
        if self.study.status == Status.FINISHED:
            return 100
        return min(int(100 * self.study.progress.get("fraction", 0)), 99)

    @property
    def activity(self) -> str:
        """What the study is doing, or why it ended."""
        progress = self.study.progress
        match self.study.status:
            case Status.QUEUED:
                return _waiting_for()
            case Status.RUNNING if progress.get("phase") == "confirming":
                return "Checking the best setting on fresh random numbers."
            case Status.RUNNING if progress.get("evaluations") and progress.get("seconds_left"):
                return f"Searching, {wording.time_left_text(progress['seconds_left'])}."
            case Status.RUNNING:
                return "Trying the first settings."
            case Status.PAUSED:
                return "It will go on from here when it is resumed."
            case Status.STOPPING:
                return "Summing up what it has found."
            case Status.FAILED:
                return "Its results so far are kept."
        return f"The search ended because {STOP_REASONS[self.result['stopped_by']]}."

    @property
    def effort(self) -> list[Figure]:
        progress = self.study.progress
        return [
            Figure("Evaluations", f"{progress.get('evaluations', 0):,}"),
            Figure("Simulation runs", f"{progress.get('replications', 0):,}"),
            Figure("Time", wording.duration_text(progress.get("seconds", 0))),
        ]

    @cached_property
    def leaders(self) -> list[list[str]]:
        """A row for each of the best points: its settings, then its objective."""
        ranked = self.study.evaluations.filter(score__isnull=False).order_by("score", "number")
        variables = self.study.legend.variables
        return [
            [wording.setting_text(each, record["parameters"][each.name]) for each in variables]
            + [wording.estimate_text(record["objective"])]
            for record in (evaluation.record for evaluation in ranked[:_LEADERS])
        ]

    @property
    def set_up(self) -> list[Figure]:
        legend = self.study.legend
        direction = "Maximise" if legend.objective.maximize else "Minimise"
        return [
            Figure("Objective", f"{direction} {legend.objective.name}"),
            *(Figure(each.label, wording.range_text(each)) for each in legend.variables),
            Figure("Budget", wording.budget_text(legend.stop)),
            Figure("Strategy", legend.strategy),
            Figure("Seed", str(legend.seed)),
            Figure("Model version", str(self.study.version.number)),
        ]


def _estimated(quantity: Quantity, estimate: Record | None) -> Figure:
    return Figure(quantity.label, wording.estimate_text(estimate), quantity.unit)


def _waiting_for() -> str:
    try:
        workers = Queues().worker_count()
    except RedisError:
        return "The message server is not answering. The study will go on when it is back."
    if workers == 0:
        return "No worker is running. The study will go on when one joins."
    return "Waiting for its turn on a worker."
