"""Open pages when the server dies, falls silent, or ends their access."""

import os
import signal
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect

from tests.benchmarks.live_pages import MODEL
from tests.site_process import Site
from tests.visiting import child_of

PATIENCE = 120_000
_LAUNCH = f"""
from sitecore.catalogue.publishing import publish
from sitecore.experiments import lifecycle
from sitecore.studies import launching
version, owner = publish({MODEL!r}, None).current, User.objects.get(username="member")
about = {{"minimize": "y", "strategy": "ga", "stop": {{"seconds": 900}}, "seed": version.pk}}
print(launching.launch(version, about, owner).get_absolute_url())
about = {{"kind": "sweep", "values": {{"a": "0:4:0.002"}}, "analysis": {{"replications": 10**6}}}}
print(lifecycle.launch(version, about, owner).get_absolute_url())
"""
_LAUNCH_PAUSED = """
from sitecore.catalogue.publishing import publish
from sitecore.studies import launching, lifecycle
from tests.made_up import MODEL
strategy = {"name": "random", "batch": 4}
about = {"minimize": "y", "strategy": strategy, "stop": {"evaluations": 9000}, "seed": 1}
study = launching.launch(publish(MODEL, None).current, about, User.objects.get(username="member"))
lifecycle.pause(study.pk)
print(study.get_absolute_url())
"""
_TRACES = "charts => charts.map(chart => chart.data.map(({ x, y }) => [x, y]))"


@pytest.fixture(scope="module")
def own_site(chromium, tmp_path_factory):
    site = Site(tmp_path_factory.mktemp("site")).start()
    try:
        yield site.add_people()
    finally:
        site.stop()


@pytest.fixture
def pages_on(page_for, browser_faults):
    """A study's page and an experiment's, both under way, in one member's browser."""

    def open_both(site):
        study = page_for("member", on=site)
        both = [study, study.context.new_page()]
        for page, path in zip(both, site.shell(_LAUNCH).split(), strict=True):
            page.goto(path)
        for page in both:
            expect(page.locator(".scatterlayer .trace").first).to_be_attached(timeout=PATIENCE)
        return both

    yield open_both
    expected = ("WebSocket connection", "net::ERR_", "404 (Not Found)", "503 (Service")
    browser_faults[:] = [each for each in browser_faults if not any(e in each for e in expected)]


@pytest.fixture
def pages(own_site, pages_on):
    return pages_on(own_site)


@contextmanager
def frozen(pid):
    os.kill(pid, signal.SIGSTOP)
    try:
        yield
    finally:
        os.kill(pid, signal.SIGCONT)


@contextmanager
def stopped(server):
    server.stop()
    try:
        yield
    finally:
        server.start()


def expect_notice(pages, text, shown=True):
    for page in pages:
        expect(page.get_by_text(text)).to_be_visible(visible=shown, timeout=PATIENCE)


def expect_progress(pages):
    for page in pages:
        charts = page.locator(".js-plotly-plot")
        before = charts.evaluate_all(_TRACES)
        for _ in range(PATIENCE // 200):
            page.wait_for_timeout(200)
            if charts.evaluate_all(_TRACES) != before:
                break
        else:
            pytest.fail(f"Nothing new was drawn on {page.url}")


def picture(page):
    expect(page.locator("[data-charts], [data-figure]")).to_have_attribute("aria-busy", "false")
    expect(page.locator(".scatterlayer .trace").first).to_be_attached()
    panels = page.locator("[data-panel]").all_inner_texts()
    return panels, page.locator(".js-plotly-plot").evaluate_all(_TRACES)


def halt(pages):
    for page, button, status in zip(pages, ("Pause", "Stop"), ("paused", "stopped"), strict=True):
        page.get_by_role("button", name=button).click()
        expect(page.locator("[data-feed]")).to_have_attribute("data-status", status)


def expect_to_catch_up(pages):
    expect_notice(pages, "It is reconnecting", shown=False)
    expect_progress(pages)
    halt(pages)
    for page in pages:
        caught_up = picture(page)
        page.reload()
        assert caught_up == picture(page)


def test_pages_catch_up_when_the_web_server_was_killed(own_site, pages):
    with frozen(own_site.process.pid):  # Or the launcher might be quicker than the test.
        os.kill(child_of(own_site, "web"), signal.SIGKILL)
        expect_notice(pages, "It is reconnecting")
    expect_to_catch_up(pages)


def test_pages_catch_up_when_the_whole_site_was_restarted(own_site, pages):
    own_site.stop()
    expect_notice(pages, "It is reconnecting")
    own_site.start()
    expect_to_catch_up(pages)


def test_pages_catch_up_when_redis_and_postgresql_were_restarted(servers, start_site, pages_on):
    pages = pages_on(start_site(settings=servers.new_site()).add_people())
    with stopped(servers.redis):
        expect_notice(pages, "The message server is not answering")
    expect_notice(pages, "The message server is not answering", shown=False)
    expect_progress(pages)
    with stopped(servers.postgres):
        expect_notice(pages, "It is reconnecting")
    expect_to_catch_up(pages)


def test_pages_notice_a_server_that_falls_silent(own_site, pages):
    with frozen(child_of(own_site, "web")):
        expect_notice(pages, "It is reconnecting")
    expect_to_catch_up(pages)


def test_a_page_that_watched_a_long_search_thins_it_as_the_server_does(own_site, page_for):
    page = page_for("member", on=own_site)
    page.goto(own_site.shell(_LAUNCH_PAUSED).strip())
    expect(page.locator("[data-charts]")).to_have_attribute("aria-busy", "false")
    page.get_by_role("button", name="Resume").click()
    expect(page.locator("[data-feed]")).to_have_attribute(
        "data-status", "finished", timeout=PATIENCE
    )
    expect(page.get_by_text("an even sample of the rest")).to_be_visible()
    watched = picture(page)
    page.reload()
    assert watched == picture(page)


def expect_no_more_attempts(pages):
    attempts = []
    for page in pages:
        page.on("websocket", attempts.append)
        page.on("request", attempts.append)
    pages[0].wait_for_timeout(8000)  # Longer than any pause between two attempts.
    assert attempts == []


def test_pages_say_that_the_reader_signed_out_and_give_up(own_site, pages):
    halt(pages)
    studies = pages[0].context.new_page()
    studies.goto("/studies/")
    own_site.shell("Session.objects.all().delete()")
    expect_notice([*pages, studies], "You have been signed out")
    expect_no_more_attempts([*pages, studies])
    pages[0].get_by_role("link", name="Sign in again").click()
    expect(pages[0].get_by_label("Password")).to_be_visible()


def test_pages_give_up_when_their_handshake_is_refused(own_site, pages):
    halt(pages)
    pages[0].context.clear_cookies()
    os.kill(child_of(own_site, "web"), signal.SIGKILL)
    expect_notice(pages, "You have been signed out")
    expect_notice(pages, "It is reconnecting", shown=False)
    expect_no_more_attempts(pages)


def test_pages_say_that_what_they_show_was_deleted(pages):
    other = pages[0].context.new_page()
    for page in pages:
        other.goto(f"{page.url}delete/")
        other.get_by_role("button", name="Delete").click()
    expect_notice(pages, "has been deleted")
