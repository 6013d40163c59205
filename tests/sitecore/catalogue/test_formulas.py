import pytest

from sitecore.catalogue.publishing import publish, revise

CLOCK = """
[parameters]
period = { value = 4, label = "Period" }
[transitions]
tick = { delay = "period" }
[measures]
ticks = "count(tick)"
[analysis]
horizon = 10
"""


@pytest.fixture
def entry(expert):
    return publish(CLOCK, expert)


@pytest.fixture
def send(client_for, member, entry):
    def post(text, query="", **extra):
        address = f"/models/{entry.pk}/expression/{query}"
        return client_for(member).post(address, {"text": text, **extra}).json()

    return post


def test_a_member_is_offered_the_names_that_a_formula_sees(client_for, member, entry):
    names = client_for(member).get(f"/models/{entry.pk}/expression/").json()["names"]

    assert [each["name"] for each in names] == ["ticks", "period", "horizon"]


def test_a_formula_is_checked(send):
    assert send("2 * ticks") == {}
    assert 'Did you mean "ticks"' in send("2 * tiks")["error"]


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("100 * ticks + period", "204"),
        ("horizon / period", "2.5"),
        ("period > 4", "not met"),
        ("ticks <= 2", "met"),
        ("ticks <= 2 and ticks > 5", "not met"),
    ],
)
def test_a_formula_is_tried_at_the_current_settings(send, text, value):
    assert send(text, **{"try": 1}) == {"value": value}


def test_an_older_version_can_be_asked(send, entry, expert):
    revise(entry, CLOCK.replace("ticks =", "beats ="), expert, based_on=1)

    assert send("ticks", "?version=1") == {}
    assert "error" in send("ticks")
