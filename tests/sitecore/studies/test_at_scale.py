"""What a page costs, in queries and bytes, however large the study and however many watch it."""

import json
from collections import Counter

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from sitecore.catalogue.publishing import publish
from sitecore.studies import evaluations, insight, thinning, updates
from sitecore.studies.models import Study
from tests.made_up import MODEL, Search


@pytest.fixture
def search(member, redis):
    entry = publish(MODEL, None)
    return lambda size=10_000, **shape: Search(entry, member, size, **shape)


@pytest.fixture
def _small_samples(monkeypatch):
    for name, limit in (("MOST_POINTS", 100), ("BEST_POINTS", 10), ("MOST_GENERATIONS", 20)):
        monkeypatch.setattr(thinning, name, limit)


def message(study, revision=None):
    return json.loads(updates.update_since(study.pk, revision).text)


def numbers(records):
    return [record["number"] for record in records]


def step(search):
    """Stores one more generation, and returns the revision that this makes."""
    search.add_generation()
    search.save()
    return Study.objects.get(pk=search.study.pk).revision


@pytest.mark.usefixtures("_small_samples")
def test_a_watching_page_gets_every_generation_and_all_that_a_new_page_gets(search):
    running = search(population=4)
    seen = [message(running.study)]
    for size in range(28, 600, 28):
        seen.append(message(running.fill(size).study, seen[-1]["revision"]))
    generations = [number for each in seen for number in numbers(each["generations"])]
    assert generations == list(range(1, running.generations + 1))
    fresh = message(running.study)
    assert len(fresh["generations"]) < 25
    assert set(numbers(fresh["points"])) <= {n for each in seen for n in numbers(each["points"])}


@pytest.mark.usefixtures("_small_samples")
def test_a_page_that_is_far_behind_gets_no_more_than_a_snapshot(search, monkeypatch):
    monkeypatch.setattr(thinning, "MOST_CHANGES", 50)
    running = search(population=2)
    before = step(running)
    update, fresh = message(running.fill(600).study, before), message(running.study)
    for kind in ("points", "generations"):
        assert set(numbers(update[kind])) | {1, 2} == set(numbers(fresh[kind])) | {1, 2}


@pytest.mark.parametrize("population", [8, 20, 32])
def test_the_sample_favours_no_member_of_a_population(search, monkeypatch, population):
    monkeypatch.setattr(thinning, "MOST_POINTS", 400)
    monkeypatch.setattr(thinning, "BEST_POINTS", 0)
    points = numbers(message(search(population=population).fill(1600).study)["points"])
    members = Counter(number % population for number in points)
    assert len(members) == population
    assert max(members.values()) <= 2 * min(members.values())


@pytest.mark.usefixtures("_small_samples")
def test_a_generation_costs_no_more_queries_or_bytes_as_the_study_grows(search):
    running, costs = search(), []
    for size in (500, 4000):
        before = step(running.fill(size))
        with CaptureQueriesContext(connection) as queries:
            step(running)
            update = updates.update_since(running.study.pk, before)
        snapshot = updates.update_since(running.study.pk, None)
        costs.append((len(queries), len(update.text), len(snapshot.text)))
    assert costs[1] == (costs[0][0], *(pytest.approx(size, rel=0.3) for size in costs[0][1:]))


def test_pages_at_different_revisions_share_an_update_and_fall_into_step(
    search, django_assert_num_queries
):
    running = search()
    *pages, announced = (step(running) for _ in range(4))
    shared = updates.shared_update(running.study.pk, pages[0], announced)
    with django_assert_num_queries(0):
        assert {updates.shared_update(running.study.pk, at, announced) for at in pages} == {shared}
    assert shared.revision == announced


def test_a_shared_update_is_never_one_that_leaves_a_gap_or_falls_short(search):
    running = search()
    first, second, third = (step(running) for _ in range(3))

    def generations(revision, announced):
        update = updates.shared_update(running.study.pk, revision, announced)
        return numbers(json.loads(update.text)["generations"])

    assert generations(second, third) == [3]
    assert generations(first, third) == [2, 3]
    assert generations(third, step(running)) == [4]


def test_a_running_study_is_fitted_again_only_when_it_has_grown_or_ended(search):
    running = search(population=1)

    def points_fitted():
        (found,) = insight.importances(Study.objects.get(pk=running.study.pk))
        return int(found["caption"].split()[2])

    running.fill(36)
    assert points_fitted() == 36
    running.fill(38)
    assert points_fitted() == 36
    running.fill(50)
    assert points_fitted() == 50
    running.fill(51).finish()
    assert points_fitted() == 51


@pytest.mark.parametrize(
    ("sort", "expected"),
    [("objective1", [6, 3, 5, 1, 4, 7, 2]), ("-objective1", [7, 4, 1, 5, 3, 6, 2])],
)
def test_cells_sort_as_numbers_with_the_empty_ones_last(search, sort, expected):
    study = search(population=7).fill(7).study
    for number, value in enumerate([9, None, -2.5, 10.0, 1e-300, -1e300, 1e300], 1):
        cells = {} if value is None else {"objective1": value}
        study.evaluations.filter(number=number).update(cells=cells)
    assert [row.number for row in evaluations.sorted_by(study, sort)] == expected


def test_values_that_are_not_numbers_leave_empty_cells(run, client_for, member):
    study = run(minimize="log(x) + exp(200 * x)", strategy="random")
    client = client_for(member)
    table = client.get(f"{study.get_absolute_url()}evaluations/?sort=-objective1&page=2")
    assert table.context["rows"][-1][0][5] == "–"
    assert any(point["value"] is None for point in message(study)["points"])
