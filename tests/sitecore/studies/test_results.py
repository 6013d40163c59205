"""Looking into a study, and keeping house among studies."""

import io
import json
from urllib.parse import unquote

import openpyxl
import pytest
from django.urls import reverse
from pytest_django.asserts import assertContains, assertNotContains

from sitecore.studies import evaluations, jobs, lifecycle, thinning, updates
from sitecore.studies.models import Evaluation, Study


@pytest.fixture
def visit(client_for, member):
    def visit(route, study, *more, post=None, by=member, **query):
        url, client = reverse(f"studies:{route}", args=[study.pk, *more]), client_for(by)
        return client.get(url, query) if post is None else client.post(url, post)

    return visit


@pytest.mark.parametrize("sort", ["variable1", "-variable1", "objective1", "-number"])
def test_the_table_pages_through_every_evaluation_in_order(run, visit, sort):
    study = run()
    records = {row.number: row.record for row in study.evaluations.all()}
    value = {
        "variable1": lambda record: record["parameters"]["x"],
        "objective1": lambda record: record["objective"]["value"],
        "number": lambda record: record["number"],
    }[sort.lstrip("-")]
    pages = range(1, (len(records) + 24) // 25 + 1)
    rows = [
        row for n in pages for row in visit("evaluations", study, sort=sort, page=n).context["rows"]
    ]
    values = [value(records.pop(int(cells[0]))) for cells, _ in rows]
    assert (values, records) == (sorted(values, reverse=sort.startswith("-")), {})


def test_an_unknown_column_or_page_gives_the_plain_table(run, visit):
    assertContains(visit("evaluations", run(), sort="cells__0') --", page="x"), "1 to 25 of")


def test_importance_and_contour_show_the_bowl(run, visit):
    study = run(strategy="random", stop={"evaluations": 80})
    shares = visit("importance", study).context["importances"][0]["shares"]
    assert [variable.name for variable, _ in shares] == ["n", "x", "shifts"]
    contour = visit("contour", study, across=0, up=1).json()
    _, x, n = min(
        (value, x, n)
        for row, n in zip(contour["values"], contour["y"], strict=True)
        for value, x in zip(row, contour["x"], strict=True)
    )
    assert (x, n) == (pytest.approx(1, abs=1.5), 6)
    assert visit("contour", study, across=0, up=3).status_code == 404


def test_each_objective_of_a_trade_off_has_its_own_importance(run, visit):
    study = run(objective="low", maximize="x", strategy="random")
    found = visit("importance", study).context["importances"]
    assert [each["shares"][0][0].name for each in found] == ["n", "x"]


def test_a_study_without_results_has_empty_states_and_downloads(launch, visit):
    study = launch()
    assertContains(visit("importance", study), "needs more settings")
    assertContains(visit("contour", study, across=0, up=1), "needs more settings")
    assertContains(visit("evaluations", study), "No setting has been evaluated")
    assertContains(visit("log", study), "launched the study")
    for ending in ("xlsx", "html", "csv", "json", "zip"):
        assert visit("download", study, ending).status_code == 200
    assert visit("download", study, "exe").status_code == 404


def test_a_large_studys_snapshot_is_thinned_and_keeps_the_best(run, monkeypatch):
    study = run(stop={"evaluations": 200})
    for name, limit in (("MOST_POINTS", 30), ("BEST_POINTS", 5), ("MOST_GENERATIONS", 4)):
        monkeypatch.setattr(thinning, name, limit)
    snapshot = json.loads(updates.update_since(study.pk, None).text)
    numbers = {point["number"] for point in snapshot["points"]}
    assert 15 <= len(numbers) <= 35
    assert {row.number for row in evaluations.ranked(study)[:5]} <= numbers
    generations = [generation["number"] for generation in snapshot["generations"]]
    assert len(generations) <= 6
    assert (generations[0], generations[-1]) == (1, study.result["generations"])


def test_when_nothing_is_feasible_the_nearest_miss_is_not_called_best(run, visit):
    study = run(constraints=["loss <= 50"])
    response = visit("detail", study)
    assertContains(response, "Nothing meets the constraints")
    assertContains(response, "This setting came closest")
    assertNotContains(response, "The best setting")
    assert json.loads(updates.update_since(study.pk, None).text)["best"] is None


def test_a_download_is_named_after_its_study_whatever_the_name(run, visit, outsider):
    study = run(name='=1+1 <script> Prüfstand "A"\r\n../x')
    response = visit("download", study, "xlsx", by=outsider)
    name = f"Study {study.pk} =1+1 script Prüfstand A .. x.xlsx"
    assert unquote(response["Content-Disposition"]) == f"attachment; filename*=utf-8''{name}"
    book = openpyxl.load_workbook(io.BytesIO(response.content))
    assert book["Evaluations"].max_row == study.evaluations.count() + 1


def test_the_owner_names_a_study_and_an_empty_name_gives_the_usual_one(run, visit, outsider):
    study, words = run(), {"name": "Spring plan", "notes": "For the meeting."}
    assert visit("describe", study, post=words, by=outsider).status_code == 403
    visit("describe", study, post=words)
    assertContains(visit("detail", study), "For the meeting.")
    assert Study.objects.get().name == "Spring plan"
    visit("describe", study, post={"name": " ", "notes": ""})
    assert Study.objects.get().name == "Least loss"


def test_the_owner_deletes_a_study_after_being_asked(run, visit, outsider):
    study = run()
    assert visit("delete", study, post={}, by=outsider).status_code == 403
    assertContains(visit("delete", study), "cannot be brought back")
    visit("delete", study, post={})
    assert not Study.objects.exists()
    assert not Evaluation.objects.exists()


def test_deleting_a_running_study_ends_its_driver(launch, tasks):
    study = launch()
    tasks.after[5] = lambda: lifecycle.delete(study.pk)
    jobs.drive(study.pk)
    assert len(tasks) <= 6
    assert not Evaluation.objects.exists()


@pytest.mark.parametrize(
    ("query", "names"),
    [
        ({}, ["Waits", "Plan 100%", "Other plan"]),
        ({"search": "PLAN bowl"}, ["Plan 100%", "Other plan"]),
        ({"search": "%"}, ["Plan 100%"]),
        ({"search": "meeting"}, ["Other plan"]),
        ({"owner": "outsider"}, ["Other plan"]),
        ({"status": "unfinished"}, ["Waits"]),
        ({"status": "failed"}, []),
    ],
)
def test_the_list_is_filtered_and_work_under_way_comes_first(
    launch, client_for, outsider, query, names
):
    launch(name="Waits")
    launch(name="Other plan", description="For the meeting", owner=outsider)
    launch(name="Plan 100%")
    Study.objects.exclude(name="Waits").update(status="stopped")
    shown = client_for(outsider).get(reverse("studies:rows"), query).context
    assert [study.name for study in (*shown["under_way"], *shown["page"])] == names


def test_a_comparison_marks_what_differs_and_draws_only_like_with_like(run, client_for, member):
    def compare(*studies):
        query = {"study": [study.pk for study in studies]}
        return client_for(member).get(reverse("studies:compare"), query)

    swarm, genetic, opposite = run(), run(strategy="ga"), run(objective="high")
    shown = compare(swarm, genetic).context
    set_up = dict(shown["sections"])["Set-up"]
    assert [line.label for line in set_up if line.differs] == ["Strategy"]
    assert len(shown["curves"]["studies"]) == 2
    assert compare(swarm, opposite).context["curves"] is None
    assert compare(swarm).url == reverse("studies:list")
