"""Each kind of import reaches the next run."""

import pandas as pd
import pytest

from portfolio.data import snapshot


@pytest.fixture
def results(city, listed, send, screen, shared_data):
    """Screen the city, at 0.10 a kWh in Philadelphia's weather."""
    send(shared_data / "weather/philadelphia_724080TYA.CSV")
    send("name,annual_kwh,tariff\nCentral Library,120000,0.10\n", existing="update")
    send(shared_data / "tariffs/peco_gs_ht.json")

    def run():
        city.refresh_from_db()
        return {result.building: result for result in screen(city).results.all()}

    return run


def test_imported_list_is_ranked_and_reports_unranked_buildings(city, results, send):
    send("name,use_type,annual_kwh\nBlank,office,\nZero,office,0\nBelow,office,-4\n")
    found = results()
    assert city.position == pytest.approx((39.87, -75.23), abs=0.02)
    assert (found["Central Library"].size_kw, found["Central Library"].grade) == (40, "C")
    assert found["Town Hall"].rank
    assert all("use" in found[name].error for name in ("Blank", "Zero", "Below"))


def test_bills_then_intervals_raise_the_grade(city, results, send):
    library = city.building_set.get(name="Central Library").pk
    months = pd.period_range("2023-01", "2023-12", freq="M")
    bills = "".join(f"{m.start_time:%F},{m.end_time:%F},2000\n" for m in months)
    before = results()["Central Library"]
    send("start,end,kwh\n" + bills, building=library)
    billed = results()["Central Library"]
    assert billed.grade == "B"
    assert billed.self_consumption_fraction < before.self_consumption_fraction
    # A steady 100 kW takes all that 40 kW can make, so each kWh saves its full price.
    city.scenario_set.update(correct_subhourly=False)
    stamps = pd.date_range("2024-01-01", "2025-01-01", freq="h", inclusive="left")
    rows = "".join(f"{stamp:%FT%R}-05:00,100\n" for stamp in stamps)
    send("start,kwh\n" + rows, building=library)
    metered = results()["Central Library"]
    assert (metered.grade, metered.self_consumption_fraction) == ("A", pytest.approx(1))
    assert metered.first_year_saving == pytest.approx(0.10 * metered.annual_kwh)


@pytest.mark.parametrize("use", ["replace", "scale"])
def test_yield_sets_the_output_until_it_is_removed(city, results, send, api, shared_data, use):
    simulated = results()["Central Library"].annual_kwh
    project = city.project_set.get()
    path = shared_data / "yields/pvwatts_hourly_denver_4kw.csv"
    upload = send(path, project=project.pk, yield_use=use)
    # The file is for 4 kW and the project has 40. A first year's light loss may take up to 2 %.
    wanted = 10 * upload["preview"]["ac_kwh"]
    assert 0.98 * wanted <= results()["Central Library"].annual_kwh <= 1.001 * wanted
    assert api.delete(f"/api/v1/projects/{project.pk}/yield/").status_code == 204
    assert results()["Central Library"].annual_kwh == simulated


def test_yield_asks_for_its_size_and_creates_a_project(city, listed, send, undo, shared_data):
    hall = city.building_set.get(name="Town Hall")
    path = shared_data / "yields/measured_nrel_serf_east_2013_hourly.csv"
    asked = [question["setting"] for question in send(path)["questions"]]
    assert asked == ["choices.size_kw", "choices.building"]
    upload = send(path, building=hall.pk, size_kw=6)
    assert hall.projects.get().size_kw == 6
    assert undo(upload).status_code == 200
    assert not hall.projects.exists()


@pytest.mark.parametrize(
    ("path", "default"),
    [
        ("weather/phoenix_tmy2_sam.csv", "default_weather"),
        ("tariffs/bge_gl.json", "default_tariff"),
    ],
)
def test_first_weather_or_tariff_is_the_default(city, send, undo, shared_data, path, default):
    def state():
        city.refresh_from_db()
        return snapshot.take(city)

    empty, upload, imported = state(), send(shared_data / path), state()
    assert getattr(city, default)
    assert "already stored" in send(shared_data / path)["effects"][0]
    assert state() == imported
    assert undo(upload).status_code == 200
    assert state() == empty


def test_an_hourly_yield_goes_to_the_plant_that_is_named(city, send, api, screen):
    plant = {"portfolio": city.pk, "kind": "wind", "size_kw": 100, "capital_cost": 2e5}
    project = api.post("/api/v1/projects/", plant | {"analysis_years": 20}, format="json").json()
    stamps = pd.date_range("2023-01-01", "2024-01-01", freq="h", inclusive="left")
    rows = "".join(f"{stamp:%FT%R}-05:00,{stamp.day % 2 * 40}\n" for stamp in stamps)
    send("start,kwh\n" + rows, options={"kind": "yield"}, project=project["id"], size_kw=100)
    (result,) = screen(city).results.all()
    assert result.annual_kwh == pytest.approx(186 * 24 * 40)  # A year has 186 odd days.
