from playwright.sync_api import expect


def test_enter_a_time_of_use_tariff_preview_it_and_save(page, demo):
    page.goto(f"/portfolios/{demo.copy_of_example()}/tariffs/new/")
    page.get_by_role("link", name="Open the editor").click()
    page.locator("#id_name").fill("Summer evenings")

    prices = page.get_by_role("group", name="Energy prices")
    for period, price in (("Off-peak", "0.10"), ("Mistake", "9"), ("On-peak", "0.34")):
        prices.get_by_label("Period").last.fill(period)
        prices.get_by_label("Price per kWh").last.fill(price)
        prices.get_by_role("button", name="Add a row").click()
    prices.get_by_role("button", name="Remove").nth(1).click()
    page.get_by_role("button", name="Preview").click()
    expect(page.locator("#preview")).to_contain_text("have no times")

    page.get_by_text("Seasons and times of use").click()
    times = page.get_by_role("group", name="When each period applies")
    typed = {"Period": "On-peak", "Months": "Jun-Sep", "From hour": "14", "To hour": "19"}
    for label, text in typed.items():
        times.get_by_label(label).fill(text)
    page.get_by_label("Use in a month").fill("1000")
    page.get_by_role("button", name="Preview").click()

    july = page.get_by_role("table", name="Monday to Friday").get_by_role("row", name="Jul")
    expect(july.get_by_role("cell")).to_have_text(["1", "2", "1"])
    # 12,000 kWh at 0.10, and 5 hours in 24 of four months' 1,000 kWh at 0.24 more.
    expect(page.locator("#statement h2")).to_contain_text("$1,400.00")

    page.get_by_role("button", name="Save").click()
    expect(page.get_by_role("heading", name="Summer evenings")).to_be_visible()
    expect(page.locator(".period-key")).to_contain_text("June to September, 14:00 to 19:00")
