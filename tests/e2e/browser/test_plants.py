import pytest
from playwright.sync_api import expect

from tests.documents import pdf_pages


def test_rooftop_pv_wind_and_hydro_rank_plan_and_report_as_one(page, demo):
    portfolio = demo.copy_of_example()
    definition = {"kind": "sell_all", "price_per_kwh": 0.09}
    contract = {"portfolio": portfolio, "name": "Contract", "definition": definition}
    rule = demo.api.post("export-rules/", json=contract).json()["id"]
    weir = {"name": "Mill Weir", "kind": "hydro", "size_kw": 100, "capital_cost": 400_000}
    weir |= {"head_m": 5, "hydro_efficiency_fraction": 0.8, "flows_m3_s": [2], "analysis_years": 40}
    assert demo.api.post("projects/", json=weir | {"portfolio": portfolio, "export_rule": rule}).ok

    page.goto(f"/portfolios/{portfolio}/projects/new/")
    page.get_by_role("radio", name="Wind").check()
    page.get_by_label("For which building?").select_option(label="None: a site of its own")
    page.get_by_role("button", name="Continue").click()
    for name, value in {
        "name": "Harbour Turbine",
        "size_kw": "500",
        "analysis_years": "20",
        "capital_cost": "900,000",
        "stated_annual_kwh": "1,300,000",
        "running_costs-label": "Service",
        "running_costs-per_year": "20,000",
    }.items():
        page.locator(f"[name={name}]").fill(value)
    page.set_viewport_size({"width": 390, "height": 800})  # A table of inputs becomes a list.
    expect(page.locator(".stacked [name=running_costs-per_year]")).to_have_value("20,000")
    page.get_by_label("Sold under").select_option(label="Contract")
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_text('"Harbour Turbine" is saved')).to_be_visible()

    assert demo.api.screen(portfolio)["status"] == "finished"
    names = ("Harbour Turbine", "Mill Weir", "Civic Center")
    for path, table in (("", "table"), ("lcoe/", "#measures")):
        page.goto(f"/portfolios/{portfolio}/{path}")
        for name in names:
            expect(page.locator(table).get_by_role("link", name=name).first).to_be_visible()
    expect(page.locator("#parts .barlayer .trace").first).to_be_attached()
    chart = page.locator("#parts")
    expect(chart.locator(".ytick")).to_have_count(0)  # The names are above the bars.
    page.set_viewport_size({"width": 1280, "height": 800})
    expect(chart.locator(".ytick").first).to_be_visible()
    drawn = chart.locator("svg").first
    assert drawn.bounding_box()["height"] == pytest.approx(chart.bounding_box()["height"], abs=1)

    page.goto(f"/portfolios/{portfolio}/plans/new/")
    page.locator("[name=budget]").fill("20,000,000")
    page.locator("form button.primary").click()
    expect(page.locator("#verdict")).to_be_visible()
    page.get_by_role("button", name="Make the council report").click()
    with page.expect_download(timeout=180_000) as download:
        page.get_by_role("link", name="Download the report").click()
    report = " ".join(pdf_pages(download.value.path().read_bytes()))
    for words in (*names[:2], "Solar energy", "Plants' energy"):
        assert words in report
    chosen = demo.api.get(f"plans/?portfolio={portfolio}").json()["results"][0]["id"]
    projects = demo.api.get(f"plans/{chosen}/").json()["outcome"]["projects"]
    assert set(names[:2]) < {each["building"] for each in projects}
