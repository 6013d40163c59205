import numpy as np
import pytest

from optimizer.exports.landscape import Landscape
from optimizer.exports.legend import Varied


def fitted(function, low, high, count=150, maximize=False):
    variables = [Varied(name=name, label=name, today=0, min=low, max=high) for name in "abc"]
    points = np.random.default_rng(3).uniform(low, high, (count, 3))
    return Landscape.fitted(variables, points, function(*points.T).tolist(), maximize=maximize)


@pytest.mark.parametrize("maximize", [False, True])
def test_importance_is_the_share_of_the_variance(maximize):
    landscape = fitted(lambda a, b, c: 3 * a + b, 0, 1, count=40, maximize=maximize)
    assert landscape.importance() == pytest.approx([0.9, 0.1, 0], abs=0.02)


def test_importance_finds_an_effect_that_is_only_joint():
    def ishigami(a, b, c):
        return np.sin(a) + 7 * np.sin(b) ** 2 + 0.1 * c**4 * np.sin(a)

    total_indices = np.array([0.5576, 0.4424, 0.2437])  # From the function's closed form.
    shares = fitted(ishigami, -np.pi, np.pi, count=400).importance()
    assert shares == pytest.approx(total_indices / total_indices.sum(), abs=0.06)


def test_a_contour_follows_the_function_through_the_given_point():
    contour = fitted(lambda a, b, c: (a - 1) ** 2 + 2 * b + c, 0, 4, count=80).contour(
        0, 1, [0, 0, 3]
    )
    a, b = np.meshgrid(contour.x, contour.y)
    assert np.abs(contour.values - ((a - 1) ** 2 + 2 * b + 3)).mean() < 0.1


def test_pure_noise_is_reported_as_a_poor_fit():
    noise = np.random.default_rng(1).normal(size=100)
    assert fitted(lambda a, b, c: noise, 0, 1, count=100).fit < 0.2
    assert fitted(lambda a, b, c: a * b, 0, 1, count=40).fit > 0.95


def test_too_few_or_equal_values_give_no_landscape():
    assert fitted(lambda a, b, c: a, 0, 1, count=5) is None
    assert fitted(lambda a, b, c: 0 * a, 0, 1) is None


def test_where_nothing_was_tried_the_contour_is_blank():
    variables = [Varied(name=name, label=name, today=0, min=0, max=10) for name in "ab"]
    points = np.random.default_rng(3).uniform(0, [3, 10], (120, 2))
    values = np.sin(3 * points[:, 0]) + np.sin(points[:, 1])
    landscape = Landscape.fitted(variables, points, values.tolist(), maximize=False)
    middle = landscape.contour(0, 1, [0, 0]).heights[20]
    assert (middle[6] is None, middle[-1] is None) == (False, True)
    assert 0.25 < landscape.coverage() < 0.5
