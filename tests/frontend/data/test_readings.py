import numpy as np
import pytest
from django.urls import reverse

from engine.readings import Readings
from portfolio.analysis.meter_readings import MeterReadings
from portfolio.models import Building, Meter, Project, Series
from tests.real_records import empty_portfolio, give_readings, readings_in


@pytest.fixture
def meter(savannah):
    building = Building.objects.create(portfolio=savannah, name="Lab", use_type="small_office")
    return Meter.objects.create(portfolio=savannah, building=building)


@pytest.fixture
def load(meter, shared_data):
    return lambda name: give_readings(
        meter, readings_in((shared_data / "meters" / name).read_bytes())
    )


def url(name, record):
    return reverse(name, args=[record.portfolio_id, record.pk])


def test_page_and_api_show_a_year_of_hours(web, api, load):
    meter = load("espi_official_hourly_2011.xml")
    page = web.get(url("meter-readings", meter)).text
    assert "bought 6,56" in page
    assert 'id="heat-map"' in page
    summary = api.get(f"/api/v1/meters/{meter.pk}/readings/").json()
    assert summary["grade"] == "A"
    assert sum(m["read_kwh"] for m in summary["year"]["months"]) == pytest.approx(6563, abs=3)
    grid = api.get(f"/api/v1/meters/{meter.pk}/readings/heat-map/").json()
    assert len(grid["days"]) == len(grid["mean_kw"]) == 366
    for form in (url("meters-edit", meter), url("buildings-edit", meter.building)):
        assert url("meter-readings", meter) in web.get(form).text


@pytest.mark.parametrize(
    "name",
    ["pge_hourly_year.csv", "sce_15min_delivered_received.csv", "xcel_monthly_bills.csv"],
)
def test_a_download_reads_back_as_the_same_readings(web, api, load, name):
    meter = load(name)
    content = web.get(url("meter-readings-download", meter)).content
    assert content == api.get(f"/api/v1/meters/{meter.pk}/readings/csv/").content
    back, stored = readings_in(content).to_arrays(), MeterReadings(meter).readings.to_arrays()
    for array, values in stored.items():
        np.testing.assert_allclose(back[array], values, rtol=1e-11, err_msg=array)
    assert web.get(url("meter-readings", meter)).status_code == 200


def test_readings_show_before_there_is_weather(web, user):
    town = empty_portfolio(user)
    building = Building.objects.create(portfolio=town, name="Hall")
    meter = Meter.objects.create(portfolio=town, building=building)
    assert "has no readings" in web.get(url("meter-readings", meter)).text
    assert web.get(url("meter-readings-download", meter)).status_code == 404
    starts = [1_700_002_800, 1_700_006_400]
    give_readings(meter, Readings.of(start_s=starts, duration_s=3600, import_kwh=[1, -2]))
    page = web.get(url("meter-readings", meter)).text
    assert "has no weather" in page
    assert "import is negative" in page


def test_only_an_editor_clears_readings(web, api, api_as, member, load):
    meter = load("xcel_monthly_bills.csv")
    route, consultant = (
        f"/api/v1/meters/{meter.pk}/readings/",
        member(meter.portfolio, "consultant"),
    )
    assert api_as(consultant).delete(route).status_code == 403
    assert "Clear the readings" in web.get(url("meter-readings-clear", meter)).text
    assert api.get(route).json()["bills"]
    web.post(url("meter-readings-clear", meter))
    assert api.get(route).json()["counts"] == {"intervals": 0, "days": 0, "bills": 0}
    load("xcel_monthly_bills.csv")
    assert api.delete(route).status_code == 204
    assert not api.get(route).json()["bills"]
    web.force_login(consultant)
    assert web.post(url("meter-readings-clear", meter)).status_code == 403


def test_an_outside_yield_is_shown_and_removed(web, api, savannah):
    project = Project.objects.filter(portfolio=savannah).first()
    project.yield_digest = Series.store(savannah.pk, {"size_kw": 4.0, "totals_kwh": [500.0] * 12})
    project.yield_source = "study.csv"
    for remove in (
        lambda: web.post(url("project-yield-remove", project)),
        lambda: api.delete(f"/api/v1/projects/{project.pk}/yield/"),
    ):
        project.save()
        assert (
            "study.csv: 6,000 kWh a year from 4 kW" in web.get(url("projects-edit", project)).text
        )
        remove()
        assert not api.get(f"/api/v1/projects/{project.pk}/").json()["has_outside_yield"]
