import re

from playwright.sync_api import expect


def column(page, number):
    return page.locator(f"#ranking-table tbody tr > :nth-child({number})").all_inner_texts()


def amount(text):
    return float(re.sub(r"[^\d.-]", "", text.replace("−", "-")))


def test_sign_in_sort_open_a_facility_change_its_price_and_run_again(visitor, demo):
    page, portfolio_id = visitor, demo.copy_of_example()
    demo.python(
        "ada = User.objects.create_user('ranker', password='a long phrase'); "
        f"ada.memberships.create(portfolio_id={portfolio_id}, role='editor')"
    )

    page.goto(f"/portfolios/{portfolio_id}/")
    page.get_by_label("Username").fill("ranker")
    page.get_by_label("Password").fill("a long phrase")
    page.get_by_role("button", name="Sign in").click()
    expect(page.locator("#ranking-table tbody tr")).to_have_count(12)
    expect(page.locator("#overview .bars .point")).to_have_count(12)

    page.get_by_role("link", name="LCOE").click()
    expect(page.locator("th[aria-sort=ascending]")).to_contain_text("LCOE")
    costs = [amount(text) for text in column(page, 5)]
    assert costs == sorted(costs)
    page.get_by_role("link", name="Avoided CO₂").click()
    expect(page.locator("th[aria-sort=descending]")).to_contain_text("Avoided")
    tonnes = [amount(text) for text in column(page, 6)]
    assert tonnes == sorted(tonnes, reverse=True)
    expect(page.locator("#overview .bars .point")).to_have_count(12)

    page.get_by_label("Name contains").fill("garage")
    page.get_by_role("button", name="Filter").click()
    expect(page.locator("#ranking-table tbody tr")).to_have_count(1)

    page.locator("#ranking-table").get_by_role("link", name="State Street Garage").click()
    expect(page.locator("#cash-flow .bars .point")).to_have_count(2 * 31)
    expect(page.locator("#cash-flow .scatterlayer .js-line")).to_have_count(3)
    expect(page.locator("#payback")).to_contain_text("never")
    before = amount(page.locator("#npv").inner_text())

    page.get_by_role("link", name="Edit project").click()
    page.get_by_label("Total price").fill("30,000")
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_text("This result is out of date")).to_be_visible()
    page.get_by_role("button", name="Run again").click()

    expect(page.locator("#payback")).not_to_contain_text("never")
    expect(page.locator("#cash-flow .annotation").first).to_contain_text("Payback")
    assert before < 0 < amount(page.locator("#npv").inner_text())
