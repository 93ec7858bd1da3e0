from playwright.sync_api import expect


def test_charts_htmx_and_the_api_page_work_under_the_content_security_policy(page):
    # The fixture fails the test on any console error, which is where a violation shows.
    expect(page.locator(".js-plotly-plot").first).to_be_visible()
    portfolio = page.url
    page.goto(f"{portfolio}tariffs/new/editor/")
    page.get_by_role("button", name="Preview").click()
    expect(page.locator("#preview")).to_contain_text("There is no preview yet.")

    page.get_by_role("link", name="Account").click()
    page.get_by_role("link", name="the API").click()
    page.locator(".opblock-get .opblock-summary-control").first.click()
    page.get_by_role("button", name="Try it out").click()
    page.get_by_role("button", name="Execute").click()
    expect(page.locator(".live-responses-table .response .response-col_status")).to_have_text("200")
