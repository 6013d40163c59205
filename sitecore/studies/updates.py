"""The messages of the live page: a snapshot first, then what changed since a revision.

Points and generations carry their numbers, and one that comes again replaces the earlier one.
"""

import json
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from django.template.loader import render_to_string

from optimizer.exports import wording
from optimizer.exports.legend import Legend, Varied
from sitecore.studies.models import Record, Status, Study
from sitecore.studies.presentation import Presentation

_PANELS = ("answer", "progress", "leaders")


@dataclass(frozen=True)
class Update:
    revision: int
    text: str


def axes(legend: Legend) -> dict[str, Any]:
    """What the charts need to know before the first point."""
    return {
        "objective": legend.objective.model_dump(),
        "variables": [
            {
                "label": variable.label,
                "unit": variable.unit,
                "log": variable.log,
                "choices": variable.choices and [wording.value_text(c) for c in variable.choices],
            }
            for variable in legend.variables
        ],
    }


def offered_controls(study: Study) -> list[str]:
    if study.status in (Status.QUEUED, Status.RUNNING):
        return ["pause", "stop"]
    if study.status == Status.PAUSED:
        return ["resume", "stop"]
    return ["resume"] if study.status == Status.FAILED and study.result is None else []


def update_since(study_id: int, revision: int | None) -> Update:
    """With no revision, a snapshot."""
    # Read before its rows: one written in between then comes twice, but none is missed.
    study = Study.objects.get(pk=study_id)
    since = -1 if revision is None or revision < study.rewritten_at_revision else revision
    evaluations = (row.record for row in study.evaluations.filter(revision__gt=since).order_by())
    generations = (row.record for row in study.generations.filter(revision__gt=since).order_by())
    context = {"study": study, "shown": Presentation(study)}
    best = study.best
    message = {
        "type": "update",
        "snapshot": since < 0,
        "status": study.status,
        "controls": offered_controls(study),
        "panels": {name: render_to_string(f"studies/_{name}.html", context) for name in _PANELS},
        "generations": [_generation(record) for record in generations],
        "points": [_point(record, study.legend) for record in evaluations if not record["stream"]],
        "best": best and _point(best, study.legend),
    }
    return Update(study.revision, json.dumps(message, separators=(",", ":"), allow_nan=False))


@lru_cache(maxsize=64)
def shared_update(study_id: int, revision: int, announced: int) -> Update:
    """Everyone who watches a study needs the same update, so it is made once an announcement."""
    return update_since(study_id, revision)


def _generation(record: Record) -> dict[str, Any]:
    best = record["best"] and record["best"]["objective"]["value"]
    return {"number": record["number"], "best": best, "mean": record["mean"]}


def _point(record: Record, legend: Legend) -> dict[str, Any]:
    return {
        "number": record["number"],
        "generation": record["generation"],
        "position": [_position(each, record["parameters"][each.name]) for each in legend.variables],
        "value": record["objective"] and record["objective"]["value"],
        "text": wording.estimate_text(record["objective"]),
        "feasible": record["feasible"],
    }


def _position(variable: Varied, value: Any) -> Any:
    """Choices may be vectors, so they are drawn by their place in the list."""
    return value if variable.choices is None else variable.choices.index(value)
