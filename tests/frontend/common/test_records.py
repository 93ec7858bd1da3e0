import pytest
from django.urls import reverse

from portfolio.data import snapshot
from tests.frontend.forms import submit


def edit_url(name, record):
    return reverse(f"{name}-edit", args=[record.portfolio_id, record.pk])


def test_saving_a_form_untouched_changes_nothing(web, savannah):
    savannah.project_set.update(
        more_arrays=[
            {"size_kw": 2.0, "tilt_deg": 10.0, "azimuth_deg": 90.0, "mounting": "free"}
            | {"tracking": "fixed", "module_type": "cdte", "shading_loss_fraction": 0.07}
            | {"layout": "rows", "ground_cover_fraction": 0.5}
        ],
        ac_cable={"length_m": 30.0, "area_mm2": 16.0, "voltage_v": 480.0, "conductor": "copper"}
        | {"circuits": 1, "three_phase": True},
        one_off_costs=[{"label": "Roof", "year": 0, "cost": 1200.5}],
        inflation_by_year=[0.07, -0.011],
    )
    savannah.meter_set.update(monthly_kwh=[1234.5] * 12, tax_exempt=False)
    before = snapshot.take(savannah)
    for name, records in {
        "buildings": savannah.building_set,
        "meters": savannah.meter_set,
        "projects": savannah.project_set,
        "scenarios": savannah.scenario_set,
        "owner-assumptions": savannah.ownerassumptions_set,
    }.items():
        assert submit(web, edit_url(name, records.first())).status_code == 302, name
    assert snapshot.take(savannah) == before


def test_a_new_building_with_its_use_is_ranked_on_the_next_run(web, savannah, screen):
    url = reverse("buildings-new", args=[savannah.pk])
    submit(web, url, name="Library", use_type="library", annual_kwh="412,000")
    assert savannah.meter_set.get(building__name="Library").annual_kwh == 412_000
    assert screen(savannah).results.get(building="Library").rank


def test_meters_projects_and_scenarios_are_added(web, savannah):
    hall = savannah.building_set.get(name="City Hall")
    new = {
        name: reverse(f"{name}-new", args=[savannah.pk])
        for name in ("meters", "projects", "scenarios")
    }
    assert "For which building?" in web.get(new["meters"]).text
    submit(web, f"{new['meters']}?building={hall.pk}", name="Annex", monthly_kwh="1,000\t" * 12)
    submit(web, f"{new['projects']}?building={hall.pk}", name="Big", shading_loss_fraction="7 %")
    submit(web, new["scenarios"], name="Dear money", discount_rate_fraction="8.2")
    assert hall.meters.get(name="Annex").monthly_kwh == [1000] * 12
    assert hall.projects.get(name="Big").shading_loss_fraction == 0.07
    assert savannah.scenario_set.get(name="Dear money").discount_rate_fraction == 0.082


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"size_kw": "12 kW"}, "Size: &quot;12 kW&quot; is not a number"),
        ({"size_kw": "1,5"}, "with a point for decimals"),
        ({"size_kw": "inf"}, "is not a number"),
        ({"shading_loss_fraction": "120"}, "120 is out of range. Enter a number from 0 to 95."),
        ({"capital_cost": "-5"}, "-5 is out of range. Enter a number of at least 0."),
        ({"analysis_years": "2.5"}, "not a whole number"),
        ({"cost_per_kw": "2000"}, "not both"),
        ({"in_service": "31/02/2027"}, "not a date"),
        ({"size_kw": ""}, "Enter the size to which"),
        ({"more_arrays-size_kw": "4"}, "Row 1, Tilt, °: This field is required."),
        ({"name": "a\0b"}, "Null characters"),
    ],
)
def test_invalid_input_is_reported_and_kept_in_the_form_unsaved(web, savannah, changes, message):
    before = snapshot.take(savannah)
    reply = submit(
        web, edit_url("projects", savannah.project_set.first()), tilt_deg="33", **changes
    )
    assert reply.status_code == 200
    assert message in reply.text
    assert 'name="tilt_deg" value="33"' in reply.text
    assert snapshot.take(savannah) == before


def test_a_refused_field_has_one_error_which_links_to_it(web, savannah, screen):
    screen(savannah)
    page = submit(web, reverse("plan-new", args=[savannah.pk]), budget="-5", first_year="26")
    assert page.context["form"].errors == {
        "budget": ["-5 is out of range. Enter a number of at least 0."],
        "first_year": ["26 is out of range. Enter a number from 1970 to 2150."],
    }
    assert 'href="#id_budget_field"' in page.text
    assert 'id="id_budget_field"' in page.text


def test_deleting_says_what_goes_with_it_and_keeps_past_results(web, savannah, screen):
    run, hall = screen(savannah), savannah.building_set.get(name="City Hall")
    # A meter is reached from the portfolio and again from its building, and counts once.
    going = web.get(reverse("portfolio-delete", args=[savannah.pk])).context["also"]
    assert {"12 buildings", "12 meters", "12 projects", "12 results", "1 run"} <= set(going)
    assert not [each for each in going if "job" in each or "series" in each]
    url = reverse("buildings-delete", args=[savannah.pk, hall.pk])
    assert "<li>1 meter</li>" in web.get(url).text
    web.post(url)
    assert savannah.building_set.count() == 11
    page = web.get(reverse("facility", args=[savannah.pk, hall.pk]), {"run": run.pk})
    assert "out of date" in page.text


def test_form_redirects_only_within_the_site(web, savannah):
    url = edit_url("buildings", savannah.building_set.first())
    assert submit(web, f"{url}?next=/portfolios/").url == "/portfolios/"
    assert submit(web, f"{url}?next=//example.org/").url == reverse("buildings", args=[savannah.pk])
