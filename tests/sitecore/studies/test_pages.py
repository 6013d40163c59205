import json

import pytest
from django.urls import reverse
from pytest_django.asserts import assertContains, assertNotContains

from optimizer.exports import wording
from sitecore.catalogue.publishing import publish
from sitecore.studies import updates
from sitecore.studies.models import Study
from sitecore.studies.presentation import Presentation


def test_the_answer_comes_with_the_models_labels_and_units(run, client_for, outsider):
    study = run(variables={"n": {}})
    response = client_for(outsider).get(study.get_absolute_url())
    assertContains(response, "<dt>Crew</dt><dd><strong data-setting>6</strong>")
    assertContains(response, "checked on fresh random numbers")
    assertContains(response, "every point had been tried")
    value, half_width = map(float, study.answer.objectives[0].text.split(" ± "))
    assert abs(value - 110) <= 2 * half_width < 0.5  # 100 + (4 - 1)² + 1


@pytest.mark.parametrize(("objective", "crews"), [("low", ["6"]), ("high", ["20", "18", "16"])])
def test_the_table_ranks_by_the_objectives_sense(run, objective, crews):
    rows = Presentation(run(objective=objective, variables={"n": {}})).rankings[-1].rows
    assert [row[1] for row in rows[: len(crews)]] == crews


@pytest.mark.parametrize(
    ("person", "allowed"),
    [("member", True), ("administrator", True), ("outsider", False), ("expert", False)],
)
def test_the_owner_and_administrators_control_a_study(launch, client_for, request, person, allowed):
    study = launch()
    client = client_for(request.getfixturevalue(person))
    assert (b'data-control="pause"' in client.get(study.get_absolute_url()).content) == allowed
    for action, status in (("pause", "paused"), ("resume", "queued"), ("stop", "stopping")):
        url = reverse(f"studies:{action}", args=[study.pk])
        assert client.get(url).status_code == 405
        assert client.post(url).status_code == (302 if allowed else 403)
        assert Study.objects.get().status == (status if allowed else "queued")


def test_a_stranger_is_sent_to_sign_in(launch, client, bowl):
    study = launch()
    for url in ("/studies/", f"/studies/new/{bowl.pk}/", study.get_absolute_url()):
        assert client.get(url).url.startswith(reverse("accounts:sign_in"))


def test_a_waiting_study_says_what_it_waits_for(launch, client_for, member):
    assertContains(client_for(member).get(launch().get_absolute_url()), "No worker is running")


def test_lists_show_everyones_studies_at_a_fixed_cost(
    launch, run, client_for, outsider, bowl, django_assert_max_num_queries
):
    client = client_for(outsider)
    assertContains(client.get("/studies/"), "No studies yet")
    studies = [launch() for _ in range(30)]
    Study.objects.filter(pk__lt=studies[-2].pk).update(status="failed")
    answer = run().answer.objectives[0].text
    with django_assert_max_num_queries(10):
        assertContains(client.get("/studies/"), answer)
    assertContains(client.get(bowl.get_absolute_url()), answer)
    assertContains(client.get(f"/studies/?model={bowl.pk}&page=2"), f"Study {studies[0].pk}<")
    assert client.get("/studies/?model=x").status_code == 404


def test_a_models_names_stay_text(run, bowl_text, expert, member, client_for):
    text = bowl_text
    for word in ("Bowl", "Width", "mm", "Least loss"):
        text = text.replace(f'"{word}"', '"<img src=x>"')
    entry = publish(text, expert)
    study, other = run(entry, description="<img src=x>"), run(entry)
    parts = ("", "evaluations/", "importance/", "describe/", "delete/", "download/html/")
    for url in (
        "/studies/",
        f"/studies/new/{entry.pk}/",
        f"/studies/what-if/{entry.pk}/",
        f"/studies/compare/?study={study.pk}&study={other.pk}",
        *(study.get_absolute_url() + part for part in parts),
    ):
        response = client_for(member).get(url)
        assertContains(response, "&lt;img src=x&gt;")
        assertNotContains(response, "<img src=x>")
    panels = json.loads(updates.update_since(study.pk, None).text)["panels"]
    assert "<img" not in "".join(panels.values())


@pytest.mark.parametrize(
    ("value", "text"),
    [(4651, "4,651"), (0.15, "0.15"), (True, "yes"), ([[1, 2000], [3, 4]], "[[1; 2,000]; [3; 4]]")],
)
def test_values_read_plainly(value, text):
    assert wording.value_text(value) == text


@pytest.mark.parametrize(
    ("seconds", "text"), [(0.2, "5 s"), (41, "45 s"), (95, "1 min 45 s"), (7300, "2 h 10 min")]
)
def test_time_left_is_rounded_up(seconds, text):
    assert wording.time_left_text(seconds) == f"about {text} left"
