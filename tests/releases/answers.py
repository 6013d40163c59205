"""What a site tells of all that it stores, read as a script or a browser would read it."""

import json

from simulators import Evaluator, load_model

_OF_A_MODEL = ("name", "kind", "archived")
_OF_A_STUDY = ("name", "notes", "model", "version", "owner", "created_at", "continues", "study")
_ONCE_ENDED = ("status", "ended_at", "failure", "best", "result")


def answers_at(visitor):
    """By API route. The bundled examples are left out, because a release may update them."""
    answers = {}
    for study in visitor.api("/studies?limit=1000")["items"]:
        route = f"/studies/{study['id']}"
        told = visitor.api(route)
        keys = _OF_A_STUDY + (_ONCE_ENDED if told["has_ended"] else ())
        answers[route] = {key: told[key] for key in keys}
        if told["has_ended"]:
            for records in ("evaluations", "generations", "log"):
                answers[f"{route}/{records}"] = {
                    "count": visitor.api(f"{route}/{records}")["count"]
                }
        route = f"/models/{study['model']}"
        answers[route] = {
            key: value for key, value in visitor.api(route).items() if key in _OF_A_MODEL
        }
        route += f"/versions/{study['version']}"
        answers[route] = {"text": visitor.api(route)["text"]}
    return answers


def measures_of(path):
    model = load_model(path)
    is_quick = model.analysis.replications and model.kind != "external"
    analysis = model.analysis.updated({"replications": 2000} if is_quick else {})
    return Evaluator(model, analysis).evaluate(seed=1).to_json()["measures"]


def within(recorded, told):
    """`told` without the keys that later releases have added, at any depth."""
    if isinstance(recorded, dict) and isinstance(told, dict):
        return {key: within(recorded[key], told[key]) for key in recorded if key in told}
    if isinstance(recorded, list) and isinstance(told, list) and len(recorded) == len(told):
        return list(map(within, recorded, told))
    return told


def as_lines(record):
    """JSON with a line for each entry, so that a change shows as one."""
    lines = [f"{json.dumps(key)}: {json.dumps(value)}" for key, value in record.items()]
    return "{\n" + ",\n".join(lines) + "\n}\n"
