import csv
import io

import pytest

from portfolio.management import in_parallel

HEADER = "name,use_type,annual_kwh,latitude,longitude,size_kw,tilt_deg,azimuth_deg,tariff\n"


@pytest.fixture
def weather(shared_data):
    return shared_data / "weather" / "savannah_722070TYA.CSV"


@pytest.fixture
def listing(tmp_path):
    def write(*rows):
        path = tmp_path / "list.csv"
        path.write_text(HEADER + "\n".join(rows) + "\n")
        return path

    return write


def test_each_seattle_row_is_ranked_or_reported(sunrank, shared_data):
    answer = sunrank(
        *("screen", shared_data / "buildings" / "seattle_2016_benchmarking.csv"),
        *("--weather", shared_data / "weather" / "seattle_727930TYA.CSV"),
        *("--tariff", shared_data / "tariffs" / "seattle_lgc.json", "--json"),
    )
    results, unscreened = answer["results"], answer["unscreened"]

    # The city's list has 3,376 rows: 9 give no electricity, 14 give zero and one is negative.
    assert len(results) + len(unscreened) == 3376
    reasons = [each["reason"] for each in unscreened]
    assert sum("No electricity use is given" in reason for reason in reasons) == 9
    assert sum("annual electricity use is 0 kWh" in reason for reason in reasons) == 14
    assert sum("annual electricity use is −33,827 kWh" in reason for reason in reasons) == 1
    assert all("smaller than one module" in r for r in reasons if "electricity use" not in r)
    assert len(unscreened) < 30
    assert all(each["row"] and each["building"] for each in unscreened)

    assert [result["rank"] for result in results] == list(range(1, len(results) + 1))
    order = [
        (0, years, -r["npv"])
        if (years := r["unfinanced_payback_years"])
        else (1, -r["npv"] / r["capital_cost"])
        for r in results
    ]
    assert order == sorted(order)
    assert all("size_kw" in result["assumed"] for result in results)
    assert sum("roof_area_m2" in result["assumed"] for result in results) > 3300
    assert all(any("size is assumed" in text for text in r["warnings"]) for r in results)


def test_ranges_are_added_on_request_and_move_nothing(sunrank, weather, tmp_path):
    path = tmp_path / "schools.csv"
    rows = (f"{area} m2,primary_school,400000,{area}\n" for area in (900, 9000))
    path.write_text("name,use_type,annual_kwh,roof_area_m2\n" + "".join(rows))
    command = ("screen", path, "--weather", weather, "--tariff", "0.2")
    plain, ranged = (sunrank(*command, "--json", *more)["results"] for more in ((), ["--ranges"]))
    small, large = sorted(plain, key=lambda each: each["roof_capacity_kw"])
    assert large["npv"] > small["npv"] > 0
    assert large["size_kw"] < large["roof_capacity_kw"]
    for without, each in zip(plain, ranged, strict=True):
        assert "npv_p10" not in without
        assert each.items() > without.items()
        for name in ("npv", "first_year_saving", "roof_capacity_kw"):
            assert each[f"{name}_p10"] < each[name] < each[f"{name}_p90"]
        assert 0.5 < each["chance_of_gain"] < 1


def test_a_flat_price_gives_the_saving_worked_by_hand(sunrank, listing, weather):
    # A 10 kW array on a constant 114 kW load exports nothing, so each kWh saves the price.
    path = listing("Pumps,constant,1000000,32.05,-81.1,10,20,180,")
    (result,) = sunrank(
        *("screen", path, "--weather", weather, "--tariff", "0.12", "--json"),
        *("--cost-per-kw", 2000, "--country", "MX"),
    )["results"]
    assert result["capital_cost"] == 20_000
    assert result["first_year_saving"] == pytest.approx(0.12 * result["annual_kwh"], rel=1e-3)
    assert "size_kw" not in result["assumed"]


def test_several_processes_give_the_answer_of_one(sunrank, listing, weather, monkeypatch):
    monkeypatch.setattr(in_parallel, "MIN_CASES_PER_PROCESS", 1)
    monkeypatch.setattr(in_parallel, "CASES_PER_TASK", 2)
    path = listing()
    path.write_text("name,annual_kwh\n" + "".join(f"B{n},{n * 9000}\n" for n in range(9)))
    arguments = ("screen", path, "--weather", weather, "--tariff", "PLM-11", "--json")
    alone, shared = (sunrank(*arguments, "--processes", count) for count in (1, 2))
    assert (len(alone["results"]), len(alone["unscreened"])) == (8, 1)
    assert shared == alone


def test_a_row_with_an_unknown_tariff_fails_alone(sunrank, listing, weather):
    path = listing(
        "Library,library,300000,32.05,-81.1,,,,PLM-18",
        "Depot,warehouse,90000,32.05,-81.1,,,,XY-1",
    )
    answer = sunrank("screen", path, "--weather", weather, "--json")
    assert [result["building"] for result in answer["results"]] == ["Library"]
    (failure,) = answer["unscreened"]
    assert (failure["row"], failure["building"]) == (3, "Depot")
    assert '"XY-1" is not in the catalogue' in failure["reason"]


def test_an_export_rate_pays_for_what_is_not_used(sunrank, listing, weather):
    common = ("screen", listing("Shed,constant,5000,32.05,-81.1,10,20,180,"), "--weather", weather)
    (unpaid,) = sunrank(*common, "--tariff", 0.1, "--json")["results"]
    (paid,) = sunrank(*common, "--tariff", 0.1, "--export-rate", 0.04, "--json")["results"]
    exported_kwh = paid["annual_kwh"] * (1 - paid["self_consumption_fraction"])
    assert paid["first_year_saving"] - unpaid["first_year_saving"] == pytest.approx(
        0.04 * exported_kwh
    )
    assert any("unpaid" in warning for warning in unpaid["warnings"])


def test_weather_from_far_away_is_warned_of_and_keeps_its_noon(sunrank, listing, weather):
    path = listing(
        "Here,small_office,60000,32.05,-81.1,20,20,180,",
        "Three hours west,small_office,60000,32.05,-116.9,20,20,180,",
    )
    results = sunrank("screen", path, "--weather", weather, "--tariff", 0.1, "--json")["results"]
    here, west = sorted(results, key=lambda result: result["building"])
    assert any("km away" in warning for warning in west["warnings"])
    assert not any("km away" in warning for warning in here["warnings"])
    assert west["self_consumption_fraction"] == pytest.approx(
        here["self_consumption_fraction"], abs=0.04
    )


def test_a_name_stays_text_in_csv(sunrank, listing, weather):
    path = listing("=1+1,library,300000,32.05,-81.1,,,,")
    printed = sunrank("screen", path, "--weather", weather, "--tariff", 0.1, "--csv")
    (row,) = csv.DictReader(io.StringIO(printed))
    assert row["building"] == "'=1+1"


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((), "either a building list or --example"),
        (("--example", "atlantis"), 'no example "atlantis"'),
        (("missing.csv",), "missing.csv cannot be read"),
        (("--example", "savannah", "--scenario", "2099"), 'Choose "2015" or "Today"'),
        (("--example", "savannah", "--discount-rate", "4"), "For 4%, enter 0.04"),
        (("--example", "savannah", "--cost-per-kw", "nan"), "--cost-per-kw: nan is out of range"),
        (("--example", "savannah", "--time-zone", "Mars/Olympus"), "Mars/Olympus"),
        (("--example", "savannah", "--tariff", "-0.1"), "price per kWh must be between"),
    ],
)
def test_bad_input_exits_2_with_its_cause(refusal, arguments, cause):
    assert cause in refusal("screen", *arguments)


def test_a_list_needs_weather_and_a_price_in_its_currency(refusal, listing, weather):
    path = listing("Library,library,300000,32.05,-81.1,,,,")
    assert "needs weather" in refusal("screen", path, "--tariff", 0.1)
    assert "needs a tariff" in refusal("screen", path, "--weather", weather)
    in_euros = ("--weather", weather, "--tariff", 0.1, "--currency", "eur")
    assert "Sunrank has none in EUR" in refusal("screen", path, *in_euros)
    assert "holds weather data" in refusal("screen", weather, "--weather", weather, "--tariff", 0.1)


@pytest.fixture
def costed(tmp_path, weather):
    path = tmp_path / "costed.csv"
    rows = ("name,annual_kwh,annual_cost,size_kw", "A,90000,18000,5", "B,80000,,5", "C,70000,,5")
    path.write_text("\n".join(rows))
    return ("screen", path, "--weather", weather)


def test_rows_with_a_cost_need_no_tariff_and_the_others_fail_alone(sunrank, costed):
    answer = sunrank(*costed, "--export", "sell-all", "--export-rate", 0.3, "--json")
    (result,) = answer["results"]
    assert result["first_year_saving"] == pytest.approx(0.3 * result["annual_kwh"])
    assert [each["building"] for each in answer["unscreened"]] == ["B", "C"]
    assert "no annual cost" in answer["unscreened"][0]["reason"]


def test_hours_use_notice_stands_above_the_ranking(sunrank, costed):
    assert sunrank(*costed, "--tariff", "PLM-18").startswith("2 of the 3 projects are on an hours")
    warnings = sunrank(*costed, "--tariff", "PLM-18", "--json")["warnings"]
    assert sum("order means little" in warning for warning in warnings) == 1
