import re

from playwright.sync_api import expect

BUILDING = "One Parkway Building"


def upload(page, *paths):
    page.get_by_label("Files", exact=True).set_input_files(paths)
    page.get_by_role("button", name="Upload", exact=True).click()


def open_facility(page):
    page.get_by_role("navigation", name="Main").get_by_role("link", name="Ranking").click()
    page.get_by_label("Name contains").fill(BUILDING)
    page.get_by_role("button", name="Filter").click()
    expect(page.locator("#ranking-table tbody tr")).to_have_count(1)
    page.locator("#ranking-table").get_by_role("link", name=BUILDING).click()


def test_upload_philadelphia_rank_it_and_add_meter_readings(page, shared_data):
    page.goto("/portfolios/new/")
    page.get_by_label("Name", exact=True).fill("Philadelphia")
    page.get_by_role("button", name="Save").click()

    for step, link, path in (
        ("buildings", "Upload your list", "buildings/philadelphia_municipal_2011_2014.csv"),
        ("weather", "Upload a weather file", "weather/philadelphia_724080TYA.CSV"),
        ("tariff", "upload a tariff file", "tariffs/peco_gs_ht.json"),
    ):
        badge = page.locator(f"#step-{step} .badge")
        expect(badge).to_have_text("to do")
        page.get_by_role("link", name=link).click()
        upload(page, shared_data / path)
        page.get_by_role("button", name="Import", exact=True).click()
        expect(badge).to_have_text("done")
    expect(page.locator("#step-buildings")).to_contain_text("26 buildings")
    page.get_by_role("button", name="Run screening").click()
    expect(page.locator("#ranking-table tbody tr").first).to_be_visible()

    open_facility(page)
    expect(page.get_by_text("Data grade C")).to_be_visible()
    before = page.locator("#npv").inner_text()

    page.get_by_role("navigation", name="Main").get_by_role("link", name="Data").click()
    page.get_by_label("Search").fill(BUILDING)
    page.get_by_role("button", name="Search").click()
    page.get_by_role("link", name=BUILDING).click()
    page.get_by_role("link", name="Add readings").click()
    page.get_by_role("link", name="Upload readings").click()
    upload(page, shared_data / "meters/lbnl_office_15min_kw_year.csv")
    page.get_by_role("button", name="Import", exact=True).click()
    expect(page.locator("#grade")).to_have_text("A")
    expect(page.locator(".answer")).to_contain_text("1,017,898 kWh")
    expect(page.locator("#heat-map .hm image")).to_have_count(1)

    open_facility(page)
    expect(page.get_by_text("This result is out of date")).to_be_visible()
    page.get_by_role("button", name="Run again").click()
    expect(page.get_by_text("Data grade A")).to_be_visible()
    expect(page.locator("#npv")).not_to_have_text(re.compile(re.escape(before)))
