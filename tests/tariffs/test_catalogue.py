import json
from datetime import date

import numpy as np
import pytest
from pydantic import TypeAdapter

from engine.billing import Account, ExportRule, Tariff, year_bill
from engine.calendar import Calendar
from engine.checks import InputError
from portfolio.data.tariffs import add_tariff, from_catalogue
from portfolio.models import Portfolio
from portfolio.screening.tariff import in_force
from tariffs.catalogue import catalogue, export_rules, lookup
from tariffs.urdb import read_urdb

CALENDAR = Calendar(start=date(2018, 1, 1), time_zone="UTC")
LOAD = np.random.default_rng(0).random(8760)


@pytest.mark.parametrize(
    "name", ["PLM-9", "plm 9", "georgia-power-plm-9", "Georgia Power Co: Schedule PLM9"]
)
def test_lookup_ignores_case_and_punctuation(name):
    assert lookup(name).key == "georgia-power-plm-9"


def test_an_unknown_name_lists_the_choices():
    with pytest.raises(InputError, match=r"PLM-99.*PLM-9, PLM-11"):
        lookup("PLM-99")


@pytest.mark.parametrize(
    ("code", "today"),
    [
        ("PLM-9", "PLM-18"),
        ("PLS-9", "PLS-2025"),
        ("GS-8", "GS-2025"),
        ("MLM-9", "MLM-2025"),
        ("R-20", "R-31"),
    ],
)
def test_each_savannah_schedule_leads_to_todays_prices(code, today, db):
    city = Portfolio.objects.create(name="City")
    first = add_tariff(city, from_catalogue(lookup(code), city), with_successors=True)
    assert in_force(first, date(2015, 6, 1)) == first
    successor = in_force(first, date(2026, 12, 20))
    assert (successor.catalogue_key, successor.parsed.end_date) == (lookup(today).key, None)
    assert successor.parsed.export_rule.price_per_kwh == 0.0722


@pytest.mark.parametrize("entry", catalogue().values(), ids=catalogue())
def test_entries_are_sourced_labelled_and_storable(entry):
    tariff, adapter = entry.tariff, TypeAdapter(Tariff)
    assert all([tariff.source, tariff.start_date, tariff.export_rule])
    assert (tariff.standing == "stand-in") == ("stand-in" in " ".join(tariff.warnings))
    assert lookup(tariff.name) == entry
    assert adapter.validate_json(adapter.dump_json(tariff)) == tariff


def test_export_rules_are_storable():
    adapter = TypeAdapter(dict[str, ExportRule])
    assert adapter.validate_json(adapter.dump_json(export_rules())) == export_rules()


def test_plm_18_meets_its_two_reported_prices():
    tiers = lookup("PLM-18").tariff.energy_periods[0].tiers
    assert [round(tiers[i].price_per_kwh * 100, 2) for i in (0, 3)] == [15.31, 9.38]


@pytest.mark.parametrize(
    ("code", "name", "peak_kw", "has_riders"),
    [
        ("PLM-11", "plm11_2016", 300, False),
        ("PLL-11", "pll11_2016", 2000, False),
        ("GS-10", "gs10_2016", 5, False),
        ("TOU-EO-10", "tou_eo10_2016", 20, False),
        ("TOU-GSD-10", "tou_gsd10_2019", 300, True),
    ],
)
def test_prices_are_those_of_the_published_records(shared_data, code, name, peak_kw, has_riders):
    site = Account(tax_exempt=True, billing_demand_kw=peak_kw * 0.7), CALENDAR, LOAD * peak_kw
    record = read_urdb((shared_data / f"tariffs/georgia_power_{name}.json").read_bytes())
    lines = {line.name: line.monthly for line in year_bill(lookup(code).tariff, *site).lines}
    del lines["Franchise fee"]
    kept = lines if has_riders else ("Fixed charge", "Energy", "Fuel")
    # The record's adjustments are rounded to four or five figures.
    assert sum(lines[line] for line in kept) == pytest.approx(
        year_bill(record, *site).monthly_total, rel=1e-5
    )


@pytest.mark.parametrize(
    ("code", "name", "inside"), [("R-31", "r31", 0), ("TOU-OA-14", "tou_oa", 1)]
)
def test_todays_riders_give_ratebooks_all_in_prices(shared_data, code, name, inside):
    # Ratebook folds the fee outside city limits into R-31, and the one inside into TOU-OA-14.
    book = json.loads(
        (shared_data / f"tariffs/not_urdb/georgia_power_{name}_2026.json").read_text()
    )
    record = {
        "energyratestructure": [period["tiers"] for period in book["energy"]["periods"]],
        "energyweekdayschedule": book["schedule"]["weekday"],
        "energyweekendschedule": book["schedule"]["weekend"],
    }
    account, tariff = Account(tax_exempt=True, inside_city_limits=bool(inside)), lookup(code).tariff
    full, empty, expected = (
        year_bill(priced, account, CALENDAR, load).monthly_total[[0, 5, 7]]
        for priced, load in (
            (tariff, LOAD * 4),
            (tariff, LOAD * 0),
            (read_urdb(json.dumps(record).encode()), LOAD * 4),
        )
    )
    assert full - empty == pytest.approx(expected, abs=0.005)
