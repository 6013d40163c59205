"""What an experiment was asked to do, as labelled facts for its page."""

from collections.abc import Iterator

from optimizer.exports.wording import counted
from sitecore.experiments.models import Experiment


def facts(experiment: Experiment) -> Iterator[tuple[str, str]]:
    document, model = experiment.document, experiment.version.model
    yield "Extent", experiment.extent
    for name, entry in document.get("values", {}).items():
        yield model.parameters[name].label, f"{entry} {model.parameters[name].unit}"
    analysis = model.analysis.updated(document.get("analysis", {}))
    if "method" in analysis.model_fields_set:
        yield "Method", analysis.method.capitalize()
    if analysis.method == "simulation" and analysis.fixed_replications:
        yield "Each point", counted(analysis.fixed_replications, "replication")
    yield "Seed", str(document.get("seed", 1))
    yield "Model version", str(experiment.version.number)
