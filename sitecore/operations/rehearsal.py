"""Loads what jobs import on first use, or every forked one would spend half a second on it."""

from channels.layers import get_channel_layer

import optimizer
from simulators import Model
from sitecore.experiments import jobs as experiment_jobs  # noqa: F401
from sitecore.studies import jobs  # noqa: F401

_REHEARSAL = {
    "format": 1,
    "kind": "function",
    "name": "Rehearsal",
    "parameters": {"x": {"value": 0, "min": 0, "max": 1}},
    "random": {"noise": "uniform(min=0, max=1)"},
    "measures": {"y": "x + noise"},
    "analysis": {"replications": 2},
}


def rehearse() -> None:
    get_channel_layer()
    model = Model.from_document(_REHEARSAL)
    document = {"minimize": "y", "stop": {"evaluations": 1}}
    optimizer.run_study(optimizer.Study.from_document(document, model))
