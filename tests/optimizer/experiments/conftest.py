import pytest

from optimizer.experiments import build_experiment, run_experiment
from simulators import Model

ROOM = 6


@pytest.fixture
def function():
    """`function("x * y", x=1, y={...})` is a model with the one measure f."""

    def build(text, random=None, objectives=None, **parameters):
        document = {"kind": "function", "parameters": parameters, "measures": {"f": text}}
        extras = {"random": random or {}, "objectives": objectives or {}}
        return Model.from_document({"format": 1, **document, **extras})

    return build


@pytest.fixture(scope="session")
def queue():
    """M/M/1 with room for a few."""
    return Model.from_document(
        {
            "format": 1,
            "parameters": {"arrival": 0.7, "service": 1.0, "room": ROOM},
            "places": {"free": "room", "queue": 0},
            "transitions": {
                "arrive": {"from": "free", "to": "queue", "delay": "exponential(rate=arrival)"},
                "serve": {"from": "queue", "to": "free", "delay": "exponential(rate=service)"},
            },
            "measures": {"length": "average(queue)", "wait": "average(queue) / throughput(serve)"},
            "analysis": {"warm_up": 100, "run_length": 1000, "replications": 40},
        }
    )


@pytest.fixture
def queue_truth():
    def measures(arrival=0.7, service=1.0, room=ROOM):
        weights = [(arrival / service) ** count for count in range(room + 1)]
        length = sum(count * weight for count, weight in enumerate(weights)) / sum(weights)
        return {"length": length, "wait": length / (service * (1 - weights[0] / sum(weights)))}

    return measures


@pytest.fixture
def summary_of():
    def run(model, kind, **document):
        experiment = build_experiment({"kind": kind, **document}, model)
        return experiment.summary(run_experiment(experiment, threads=1))

    return run
