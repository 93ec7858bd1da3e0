from playwright.sync_api import expect

from tests.documents import pdf_pages


def test_size_all_buildings_set_a_budget_get_a_plan_and_download_the_report(page, demo):
    page.goto(f"/portfolios/{demo.copy_of_example()}/")
    page.get_by_role("link", name="Plan", exact=True).click()
    page.get_by_role("link", name="Best sizes", exact=True).click()
    page.get_by_role("button", name="Size all buildings").click()
    page.get_by_role("link", name="Make a plan").click(timeout=240_000)

    page.locator("[name=budget]").fill("300,000")
    page.locator("form button.primary").click()
    expect(page.locator("#verdict")).to_contain_text("$300,000")
    npv, price = (page.locator(name).inner_text() for name in ("#npv", "#capital-cost"))
    assert 0 < float(price.strip("$").replace(",", "")) <= 300_000

    page.get_by_role("button", name="Make the council report").click()
    with page.expect_download(timeout=180_000) as download:
        page.get_by_role("link", name="Download the report").click()
    summary, *rest = pdf_pages(download.value.path().read_bytes())
    assert npv in summary
    assert price in summary
    assert "Best size" in rest[0]


def test_find_a_facility_and_add_it_to_the_comparison(page, demo):
    page.goto(f"/portfolios/{demo.copy_of_example()}/compare/")
    curves = page.locator("#overlay .scatterlayer .trace")
    expect(curves).to_have_count(3)
    page.get_by_text("Add a facility or variant").click()
    page.get_by_label("Name of the facility").fill("garage")
    expect(page.locator("#matches tr")).to_have_count(1)
    page.get_by_role("link", name="Add State Street Garage").click()
    expect(curves).to_have_count(4)
    page.get_by_role("link", name="Remove Residential Building").click()
    expect(curves).to_have_count(3)
    expect(page.locator("#overlay .legend")).to_contain_text("State Street Garage")
