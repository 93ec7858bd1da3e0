from django.urls import reverse

from portfolio.common import formatting
from portfolio.models import Building, Meter, Project


def test_a_range_is_rounded_to_two_digits_of_its_larger_end():
    assert formatting.money_range(-3_412, 188_700, "USD") == "$0 to $190,000"
    assert formatting.money_range(-52_400, 8_700, "USD") == "−$52,000 to $9,000"
    assert formatting.payback_range(9.4, None) == "9 years to never"
    assert formatting.payback_range(4.12, 5.97) == "4.1 to 6.0 years"


def test_a_run_gives_ranges_and_roof_capacity_in_the_api_and_the_pages(savannah, screen, api, web):
    today = savannah.scenario_set.get(name="Today")
    depot, plant = (
        Building.objects.create(
            portfolio=savannah, name=name, use_type="warehouse", roof_area_m2=area
        )
        for name, area in (("Depot", 1500), ("Plant", 20_000))
    )
    for building in (depot, plant):
        Meter.objects.create(portfolio=savannah, building=building, annual_kwh=9e6, annual_cost=2e6)
    Project.objects.create(portfolio=savannah, building=plant, size_kw=1220)
    savannah.default_scenario, savannah.default_tariff = today, None
    savannah.save()
    screen(savannah)

    rows = api.get(f"/api/v1/portfolios/{savannah.pk}/ranking/").json()["results"]
    assert all(row["npv_p10"] < row["npv_p90"] and 0 <= row["chance_of_gain"] <= 1 for row in rows)
    assumed, entered = (next(r for r in rows if r["building"] == n) for n in ("Depot", "Plant"))
    # 49% of the roof is usable, rows cover 70% of that, and modules give 190 W/m2.
    assert assumed["size_kw"] == assumed["roof_capacity_kw"] == 97.75
    assert (entered["size_kw"], entered["roof_capacity_kw"]) == (1220, 1755.6)

    span = formatting.money_range(assumed["npv_p10"], assumed["npv_p90"], "USD")
    assert span in web.get(reverse("ranking", args=[savannah.pk])).text
    overview = web.get(reverse("facility", args=[savannah.pk, depot.pk])).text
    assert f"Likely {span}" in overview
    assert "The roof may hold 98 kW, likely 59 to 160 kW" in overview
    assert (
        "over the 1,200 kW limit" in web.get(reverse("facility", args=[savannah.pk, plant.pk])).text
    )
