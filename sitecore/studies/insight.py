"""A study's landscape, fitted on request and kept for the next viewer."""

import threading
from collections.abc import Iterator
from dataclasses import asdict
from functools import lru_cache
from typing import Any

from optimizer.exports import wording
from optimizer.exports.answer import Record, is_tried
from optimizer.exports.landscape import Landscape
from sitecore.studies.evaluations import Thinning
from sitecore.studies.models import Study

TOO_FEW = "This needs more settings with different results than the study has."
_ONE_FIT_AT_A_TIME = threading.Lock()
_GOOD_FIT, _FAIR_FIT = 0.8, 0.5
_GOOD_COVERAGE = 0.85


def importances(study: Study) -> Iterator[dict[str, Any]]:
    """For each objective, the variables with their shares of its variation, the largest first."""
    for index, goal in enumerate(study.legend.objectives):
        if landscape := _landscape(study, index):
            shares = zip(study.legend.variables, landscape.importance(), strict=True)
            caption = _caption(landscape)
            if (coverage := landscape.coverage()) < _GOOD_COVERAGE:
                caption += f" For about {1 - coverage:.0%} of the ranges, too little was tried."
            ranked = sorted(shares, key=lambda pair: -pair[1])
            yield {"goal": goal, "shares": ranked, "caption": caption}


def contour(study: Study, across: int, up: int, goal: int) -> dict[str, Any] | None:
    landscape, variables = _landscape(study, goal), study.legend.variables
    through = study.answer.point or next(iter(_points(study)), None)
    if landscape is None or through is None:
        return None
    held = [each.position(through["parameters"][each.name]) for each in variables]
    found = landscape.contour(across, up, held)
    others = "The other parameters are held at the best setting. " if len(variables) > 2 else ""
    return asdict(found) | {
        "levels": [(height, wording.value_text(value, 4)) for height, value in found.levels],
        "across": across,
        "up": up,
        "goal": goal,
        "caption": others + _caption(landscape),
    }


def _caption(landscape: Landscape) -> str:
    fit = landscape.fit
    verdict = "well" if fit >= _GOOD_FIT else "roughly" if fit >= _FAIR_FIT else "poorly"
    advice = "" if fit >= _FAIR_FIT else " Do not rely on it."
    return (
        f"Estimated from {landscape.points} of the settings tried, by a smooth surface that "
        f"predicts each of them {verdict} from the others (R² {fit:.2f}).{advice}"
    )


def _landscape(study: Study, goal: int) -> Landscape | None:
    with _ONE_FIT_AT_A_TIME:
        return fitted(study.pk, study.revision, goal)


@lru_cache(maxsize=16)
def fitted(study_id: int, revision: int, goal: int) -> Landscape | None:
    study = Study.objects.get(pk=study_id)
    variables, points = study.legend.variables, _points(study)
    return Landscape.fitted(
        variables,
        [[each.position(point["parameters"][each.name]) for each in variables] for point in points],
        [point["objectives"][goal]["value"] for point in points],
        maximize=study.legend.objectives[goal].maximize,
    )


def _points(study: Study) -> list[Record]:
    """Those that break a constraint count too: they show the objective's shape as well as any."""
    records = Thinning.of(study).evaluations_of(study)
    valued = (r for r in records if is_tried(r) and r["objectives"])
    return [r for r in valued if all(each["value"] is not None for each in r["objectives"])]
