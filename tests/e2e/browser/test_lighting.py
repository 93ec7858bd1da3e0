from playwright.sync_api import expect


def test_add_a_lighting_project_size_it_and_find_it_in_the_ranking(page, demo):
    home = f"/portfolios/{demo.copy_of_example('facade-lighting')}/"
    page.goto(f"{home}projects/new/")
    page.get_by_label("Stand-alone lighting").check()
    page.locator("select[name=building]").select_option("none")
    page.get_by_role("button", name="Continue").click()
    page.locator("#id_name").fill("River path")
    page.get_by_label("Number of lamps").fill("8")
    page.get_by_label("Power of a lamp").fill("20")
    page.get_by_label("Avoided cable").fill("600")
    page.get_by_label("Price of cable and trench").fill("40")
    page.get_by_label("Price of grid electricity").fill("0.15")
    page.get_by_role("button", name="Save").click()

    page.goto(home)
    page.get_by_role("button", name="Run screening").click()
    page.locator("#ranking-table").get_by_role("link", name="River path").click()
    page.get_by_role("link", name="Lighting", exact=True).click()
    expect(page.locator("#charge .scatterlayer .js-line")).to_have_count(2)
    expect(page.locator("#loss-of-supply")).not_to_have_text("0.00%")
    page.get_by_label("Tolerated loss of supply").fill("0")
    page.get_by_role("button", name="Size it").click()
    expect(page.get_by_text("The project is sized")).to_be_visible()
    page.get_by_role("button", name="Run again").click()
    expect(page.locator("#loss-of-supply")).to_have_text("0.00%")

    page.goto(home)
    expect(page.locator("#ranking-table tbody tr")).to_have_count(5)
    expect(page.locator("#ranking-table tbody tr").first).to_contain_text("River path")
