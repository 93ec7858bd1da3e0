from playwright.sync_api import expect


def test_study_a_ranking_find_a_break_even_and_ask_what_if(page, demo):
    portfolio_id = demo.copy_of_example()
    page.goto(f"/portfolios/{portfolio_id}/")
    page.get_by_role("link", name="See which data would make it surer").click()
    page.get_by_label("Draws").fill("200")
    page.get_by_role("button", name="Start the study").click()
    expect(page.locator("#bands-table tbody tr")).to_have_count(12)
    expect(page.locator("#overview .errorbar")).to_have_count(12)
    expect(page.locator("#data-needs")).to_contain_text("Billing demand")

    page.locator("#bands-table").get_by_role("link", name="City Hall").click()
    expect(page.locator("#tornado .bars .point").first).to_be_attached()
    for label in ("Electricity price", "Yield in year 1"):
        page.get_by_label("Input", exact=True).select_option(label=label)
        expect(page.locator("#break-even")).to_contain_text(f"{label}, now")
        expect(page.locator("#sweep-chart .scatterlayer .trace")).to_have_count(3)

    page.get_by_role("link", name="What if").click()
    page.get_by_label("Total price").fill("10,000")
    expect(page.locator("#what-if .answer")).to_contain_text("more than screened")
    expect(page.locator("#curves .scatterlayer .trace")).to_have_count(2)
    page.get_by_label("Size").fill("many")
    expect(page.locator("#what-if")).to_contain_text("is not a number")
