"""Several studies side by side."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from optimizer.exports.answer import Figure
from sitecore.studies.models import Study
from sitecore.studies.presentation import Presentation
from sitecore.studies.thinning import Thinning

MOST_COMPARED = 6

_SECTIONS: dict[str, Callable[[Presentation], Iterable[Figure]]] = {
    "Best setting": lambda shown: shown.answer.settings if shown.answer.best else (),
    "What it gives": lambda shown: (
        (*shown.answer.objectives, *shown.measures) if shown.answer.best else ()
    ),
    "Effort": lambda shown: shown.effort,
    "Set-up": lambda shown: shown.set_up,
}


@dataclass(frozen=True)
class Line:
    label: str
    cells: list[str]

    @property
    def differs(self) -> bool:
        return len(set(self.cells)) > 1


def sections(studies: Sequence[Study]) -> list[tuple[str, list[Line]]]:
    shown = [Presentation(study) for study in studies]
    found = [(title, _lines(list(map(figures, shown)))) for title, figures in _SECTIONS.items()]
    return [(title, lines) for title, lines in found if lines]


def progress_curves(studies: Sequence[Study]) -> dict[str, Any] | None:
    """None unless they all pursue one and the same objective on one model."""
    goals = {
        (study.version.entry_id, goal.formula, goal.maximize)
        for study in studies
        for goal in study.legend.objectives
    }
    if len(goals) > 1:
        return None
    curves = []
    for study in studies:
        generations = [each for each in Thinning.of(study).generations_of(study) if each["best"]]
        curves.append(
            {key: [each[key] for each in generations] for key in ("evaluations", "replications")}
            | {"best": [each["best"]["objective"]["value"] for each in generations]}
            | {"name": f"Study {study.pk}: {study.legend.strategy}"}
        )
    if not any(curve["best"] for curve in curves):
        return None
    return {"objective": studies[0].legend.objective.model_dump(), "studies": curves}


def _lines(columns: Sequence[Iterable[Figure]]) -> list[Line]:
    cells: dict[str, list[list[str]]] = {}
    for index, figures in enumerate(columns):
        for figure in figures:
            cells.setdefault(figure.label, [[] for _ in columns])[index].append(figure.with_unit)
    return [Line(label, ["\n".join(cell) or "–" for cell in row]) for label, row in cells.items()]
