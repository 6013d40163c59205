"""The kinds of experiment, by the name that a document gives."""

from collections.abc import Mapping
from typing import Any

from optimizer.experiments.base import Experiment
from optimizer.experiments.comparison import Comparison
from optimizer.experiments.gradients import Gradients
from optimizer.experiments.sobol import Sobol
from optimizer.experiments.sweep import Sweep
from simulators import Model, ModelError

KINDS: dict[str, type[Experiment]] = {
    each.kind: each for each in (Sweep, Gradients, Sobol, Comparison)
}


def build_experiment(document: Mapping[str, Any], model: Model) -> Experiment:
    """Check a document against its model, without evaluating. A fault raises ``ModelError``."""
    settings = dict(document)
    kind = str(settings.pop("kind", ""))
    if kind not in KINDS:
        raise ModelError(f"choose one of: {', '.join(KINDS)}.", "kind")
    return KINDS[kind](settings, model)
