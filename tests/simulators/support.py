"""Short ways to run a model and to compare an estimate with the truth."""

from simulators import Evaluator, example_paths, load_model, parse_model


def evaluator_of(text, **analysis):
    model = parse_model(text)
    return Evaluator(model, model.analysis.updated(analysis))


def measures_of(text, parameters=None, seed=1, **analysis):
    return evaluator_of(text, **analysis).evaluate(parameters, seed=seed).measures


def values_of(text, **analysis):
    """The measures of a net in which chance plays no part."""
    measures = measures_of(text, replications=2, **analysis)
    return {name: estimate.value for name, estimate in measures.items()}


def example(name):
    return load_model(next(path for path in example_paths() if path.stem == name))


def assert_estimates(estimate, truth, precision=0.03):
    """Within four standard errors, and these small enough for that to mean something."""
    assert abs(estimate.value - truth) <= 4 * estimate.standard_error + 1e-9 * abs(truth)
    assert estimate.standard_error <= precision * abs(truth) / 2
