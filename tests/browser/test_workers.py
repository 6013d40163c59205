from playwright.sync_api import expect

from tests.browser.test_study import open_form


def launch(page):
    open_form(page)
    page.get_by_role("button", name="Start").click()
    expect(page.get_by_text("No worker is running")).to_be_visible()


def test_an_administrator_watches_the_queue_and_limits_a_person(
    page_for, start_site, check_accessibility
):
    site = start_site(workers=0).add_people()
    administrator, member = page_for("administrator", on=site), page_for("member", on=site)
    administrator.get_by_role("link", name="Workers").click()
    expect(administrator.get_by_role("heading", name="Nothing is waiting")).to_be_visible()

    launch(member)
    launch(member)
    expect(administrator.get_by_role("heading", name="2 waiting")).to_be_visible()
    check_accessibility(administrator)

    administrator.get_by_role("link", name="Limits per person").click()
    administrator.get_by_label("For").select_option(label="member")
    administrator.get_by_label("Studies at a time").fill("1")
    administrator.get_by_role("button", name="Set the limits").click()
    expect(administrator.get_by_role("row", name="member")).to_contain_text("1")
    check_accessibility(administrator)
    expect(member.get_by_text("may run one study at a time")).to_be_visible()
