import pytest
from django.urls import reverse
from pytest_django.asserts import assertContains

from optimizer.strategies import STRATEGIES
from sitecore.catalogue.publishing import publish, revise
from sitecore.studies.forms.numbers import NumberField
from sitecore.studies.models import Study
from sitecore.studies.queues import Queues

FILLED = {
    "version": 1,
    "goal": "objective:low",
    "range0-vary": "on",
    "range0-min": "-2",
    "range0-max": "3,5",
    "range1-vary": "on",
    "range1-min": "0",
    "range1-max": "",
    "range2-vary": "on",
    "range2-choices": ["0", "2"],
    "budget": "30",
    "budget_unit": "evaluations",
    "strategy": "pso",
    "seed": "5",
}


@pytest.fixture
def start(client_for, member, bowl, redis):
    def start(changes=(), entry=bowl):
        url = reverse("studies:launch", args=[entry.pk])
        return client_for(member).post(url, FILLED | dict(changes))

    return start


def test_start_writes_a_study_document_and_queues_it(start, member):
    response = start({"pso-inertia": "0.7", "ga-bits": "nonsense, but not chosen"})
    study = Study.objects.get()
    assert (response.url, study.owner) == (study.get_absolute_url(), member)
    assert study.document == {
        "format": 1,
        "objective": "low",
        "seed": 5,
        "variables": {
            "x": {"min": -2, "max": 3.5},
            "n": {"min": 0},
            "shifts": {"choices": [[1, 1], [3, 0]]},
        },
        "strategy": {"name": "pso", "inertia": 0.7},
        "stop": {"evaluations": 30},
    }
    assert [job.study_id for job in Queues().waiting_drivers()] == [study.pk]


def test_a_budget_in_minutes_and_a_parameter_left_alone(start):
    start({"budget": "1.5", "budget_unit": "minutes", "range0-vary": "", "range0-min": "junk"})
    document = Study.objects.get().document
    assert (document["stop"], list(document["variables"])) == ({"seconds": 90}, ["n", "shifts"])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"range0-max": "77"}, "77 is outside what the model allows, -5 to 5"),
        ({"range0-min": "4"}, "The range ends before it starts."),
        ({"range0-min": "nan"}, "Enter a number."),
        ({"range1-min": "3", "range1-max": "3.5"}, "holds none of the model"),
        ({"range2-choices": []}, "Tick at least one value."),
        ({f"range{i}-vary": "" for i in range(3)}, "Tick at least one parameter"),
        ({"budget": "0"}, "must be above 0"),
        ({"budget": "2.5"}, "whole number"),
        ({"budget": "1e9"}, "at most 1,000,000 evaluations"),
        ({"goal": "minimize:x"}, "Select a valid choice"),
        ({"strategy": "magic"}, "Select a valid choice"),
        ({"pso-inertia": "7"}, 'id="id_pso-inertia_error"'),
        ({"seed": str(2**63)}, 'id="id_seed_error"'),
    ],
)
def test_a_fault_is_named_and_what_was_typed_is_kept(start, changes, message):
    response = start({"pso-group": "1.234", **changes})
    assertContains(response, message)
    assertContains(response, 'value="3,5"' if "range0-max" not in changes else 'value="77"')
    assertContains(response, 'value="1.234"')
    assert response.context["form"].shows_more == bool(
        {"seed", "strategy", "pso-inertia"} & changes.keys()
    )
    assert not Study.objects.exists()


def test_every_setting_of_every_strategy_has_a_field(client_for, member, bowl):
    response = client_for(member).get(reverse("studies:launch", args=[bowl.pk]))
    for name, strategy in STRATEGIES.items():
        for key in strategy.model_fields:
            assertContains(response, f'name="{name}-{key}"')


def test_a_study_runs_on_the_version_that_its_form_showed(start, bowl, bowl_text, expert):
    revise(bowl, bowl_text.replace("min = -5", "min = 0"), expert, based_on=1)
    start()
    assert Study.objects.get().version.number == 1


def test_a_model_without_objectives_offers_its_measures(start, bowl_text, expert):
    before, _, rest = bowl_text.partition("[objectives]")
    start({"goal": "maximize:loss"}, publish(before + rest[rest.index("[analysis]") :], expert))
    assert Study.objects.get().document["maximize"] == "loss"


def test_a_model_with_nothing_to_tune_says_so(start, expert):
    fixed = publish('format = 1\nkind = "function"\nname = "F"\n[measures]\ny = "1"', expert)
    assertContains(start(entry=fixed), "cannot be studied yet")


@pytest.mark.parametrize(
    ("typed", "number"),
    [("4,500", 4500), ("4 500", 4500), ("0,125", 0.125), ("1,234.5", 1234.5), ("−2,5", -2.5)],
)
def test_numbers_are_read_as_people_type_them(typed, number):
    assert NumberField().clean(typed) == number
