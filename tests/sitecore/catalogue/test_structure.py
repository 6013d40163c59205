import re

from django.utils.html import strip_tags

from sitecore.catalogue.publishing import publish

DRAINING = """
places = { items = 3, done = 0 }
transitions.work = { from = "items", to = "done", delay = 1 }
transitions.bulk = { from = { items = 4 }, delay = "exponential(rate=1)" }
"""


def report(client, text):
    page = client.post(f"/models/{publish(text, None).pk}/structure/").text
    return re.sub(r"\s+", " ", strip_tags(page))


def test_the_report_has_states_dead_markings_idle_transitions_and_bounds(client_for, member):
    words = report(client_for(member), DRAINING)

    assert "States 4 Dead markings 1, in which nothing can fire done = 3" in words
    assert "never fire bulk Most tokens in each place items: 3 done: 3" in words
    assert "any time" in words


def test_a_net_with_too_many_states_says_so(client_for, member, monkeypatch):
    monkeypatch.setattr("sitecore.catalogue.structure.MOST_STATES", 50)

    assert "cannot be listed" in report(client_for(member), DRAINING.replace("= 3", "= 3000"))
