import json
import random
from contextlib import suppress
from datetime import date

import numpy as np
import pytest
from pydantic import TypeAdapter

from engine.billing import Account, Ratchet, Tariff, year_bill
from engine.calendar import Calendar
from engine.checks import InputError
from tariffs.urdb import read_urdb

RECORD = {"label": "a1", "name": "Café rate", "energyratestructure": [[{"rate": 0.1}]]}
TEXT = json.dumps(RECORD, ensure_ascii=False)


def read(**fields):
    return read_urdb(json.dumps(RECORD | fields).encode())


def sample(shared_data, name):
    return read_urdb((shared_data / "tariffs" / f"{name}.json").read_bytes())


def said(tariff):
    return " ".join(tariff.warnings + (tariff.export_rule.warnings if tariff.export_rule else ()))


def test_every_priced_sample_is_read_and_survives_storage(shared_data):
    adapter = TypeAdapter(Tariff)
    names = [path.stem for path in (shared_data / "tariffs").glob("*.json")]
    names.remove("dixie_escalante_net_metering")
    assert len(names) == 29
    for name in names:
        tariff = sample(shared_data, name)
        assert tariff.utility
        assert adapter.validate_json(adapter.dump_json(tariff)) == tariff


def test_metadata_and_other_spellings(shared_data):
    tariff = sample(shared_data, "smud_ci_tod3")
    assert (tariff.urdb_label, tariff.start_date) == ("68c0ca32d7afaa668b0dc6fb", date(2025, 5, 1))
    assert tariff.source.startswith("https://www.smud.org")
    assert (tariff.eligibility.min_demand_kw, tariff.export_rule.kind) == (500, "net_metering")
    assert not tariff.holidays


@pytest.mark.parametrize(
    ("name", "warning"),
    [
        ("georgia_power_pls11_2016", "read as 25; 3,000; 10,000"),
        ("georgia_power_pll11_2016", "unit is read as kWh"),
        ("georgia_power_plm11_2016", "does not fit"),
        ("peco_gs_ht", "system peak"),
        ("sce_tou8_d", "reactive power"),
        ("seattle_lgc", "saturday"),
        ("south_central_ppd_lp1", "minimum charge"),
        ("golden_valley_gs1", "before it starts"),
        ("northern_states_a14", "free text"),
    ],
)
def test_sample_record_warnings_reach_the_bill(shared_data, name, warning):
    calendar = Calendar(start=date(2018, 1, 1), time_zone="UTC")
    bill = year_bill(sample(shared_data, name), Account(), calendar, np.ones(8760))
    assert warning in " ".join(bill.warnings)


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("dixie_escalante_net_metering", '"Net Metering Tariff".*no energy price'),
        ("not_urdb/georgia_power_r31_2026", "Ratebook schema, not a URDB record"),
        ("not_urdb/georgia_power_tou_oa_2026", "Ratebook schema, not a URDB record"),
    ],
)
def test_unusable_samples_are_refused(shared_data, name, cause):
    with pytest.raises(InputError, match=cause):
        sample(shared_data, name)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_encodings(encoding):
    assert read_urdb(TEXT.encode(encoding)).name == "Café rate"


@pytest.mark.parametrize(
    "document",
    [
        {"items": [RECORD]},
        [RECORD],
        json.dumps({"items": [RECORD]}),
        {"Scenario": {"Site": {"ElectricTariff": {"urdb_response": RECORD}}}},
        {
            "_id": {"$oid": "a1"},
            "rateName": "Café rate",
            "energyRateStrux": [{"energyRateTiers": [{"rate": "0.1", "max": None}]}],
        },
    ],
)
def test_wrappers(document):
    assert read_urdb(json.dumps(document).encode()) == read()


def test_one_of_several_rates_is_picked_by_label():
    content = json.dumps({"items": [RECORD, RECORD | {"label": "b2"}]}).encode()
    assert read_urdb(content, label="b2").urdb_label == "b2"
    with pytest.raises(InputError, match=r"2 rate.*b2"):
        read_urdb(content)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "not JSON"),
        (b"%PDF\xff\x00", "not JSON"),
        pytest.param(b"[" * 100_000, "not JSON", id="deep"),
        (TEXT[:-9].encode(), "breaks off"),
        (b'{"items": []}', "lists no rate"),
        (b'{"error": {"message": "x"}}', "error reply"),
        (b"42", "not a URDB record"),
    ],
)
def test_other_files_are_refused(content, cause):
    with pytest.raises(InputError, match=cause):
        read_urdb(content)


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"energyweekdayschedule": [[0] * 23 + [1]] * 12}, "period 1 .* January at 23:00"),
        ({"energyweekdayschedule": [[0] * 24] * 11}, "12 months of 24 hours"),
        ({"energyratestructure": [[{"rate": 1}], [{"rate": 2}]]}, "no energyweekdayschedule"),
        ({"energyratestructure": [[{"rate": float("nan")}]]}, "rate in energyratestructure"),
        ({"energyratestructure": [[{"rate": 1, "unit": "therm"}]]}, "therm"),
        ({"flatdemandstructure": [[{"rate": 1}]], "flatdemandmonths": [1] * 12}, "period 1"),
        ({"mincharge": 1, "minchargeunits": "$/week"}, "minchargeunits"),
    ],
)
def test_broken_records_are_refused_by_name(fields, cause):
    with pytest.raises(InputError, match=f"Café rate.*{cause}"):
        read(**fields)


NONE = (None,) * 4


@pytest.mark.parametrize(
    ("tiers", "limits", "warning"),
    [
        ([(250, "kWh"), (750, "KWH"), (1e38, "kWh")], [(250, *NONE[1:]), (750, *NONE[1:])], ""),
        ([(650, "kWh"), (350, "kWh"), (None, "")], [(650, *NONE[1:]), (1000, *NONE[1:])], "widths"),
        ([(100, "kWh"), (900, "kWh")], [(100, *NONE[1:])], "beyond the last"),
        ([(None, "kWh"), (900, "kWh")], [], "never reached"),
        ([(5, "kWh/kW daily"), (None, "")], [(None, None, None, 5)], ""),
        ([(200, "kWh/kVA"), (None, "")], [(None, None, 200, None)], "power factor"),
        (
            [(500, "kWh"), (200, "kWh/kW"), (None, "kWh/kW")],
            [(500, None, None, None), (None, None, 200, None)],
            "",
        ),
        (
            [(200, "kWh/kW"), (3000, "kWh"), (None, "kWh"), (None, "kWh/kW")],
            [(3000, None, 200, None), (None, None, 200, None)],
            "only setting the size",
        ),
    ],
)
def test_tier_limits(tiers, limits, warning):
    tariff = read(energyratestructure=[[{"rate": 0.1, "max": m, "unit": u} for m, u in tiers]])
    assert [tier.limits for tier in tariff.energy_periods[0].tiers] == [*limits, NONE]
    assert warning in said(tariff) if warning else not tariff.warnings


def test_demand_units_and_short_month_lists():
    structure = [[{"rate": 7.457, "max": 100}, {"adj": 1}], [{"rate": 2}]]
    tariff = read(
        flatdemandstructure=structure, flatdemandunit="hp daily", flatdemandmonths=[0.0, 1.0]
    )
    first = tariff.flat_demand_periods[0]
    assert (first.tiers[0].price_per_kw, first.tiers[0].up_to_kw) == pytest.approx((10, 74.57))
    assert first.per_day
    assert tariff.flat_demand_months == (0,) + (1,) * 11
    assert "2 of 12 months" in said(tariff)


def test_look_back_fields():
    summer = [False] * 5 + [True] * 4 + [False] * 3
    assert read(lookbackPercent=0.8, lookbackMonths=summer).ratchet == Ratchet(summer_fraction=0.8)
    ranged = read(lookbackpercent=60, lookbackrange=6, lookbackmonths=[False] * 12).ratchet
    assert (ranged.summer_fraction, ranged.winter_fraction, ranged.lookback_months) == (0.6, 0.6, 6)


def test_older_minimum_charges():
    minimum = read(minmonthlycharge=5, annualmincharge=100).minimum_bill
    assert (minimum.per_month, minimum.per_year) == (5, 100)


def test_fuel_is_not_counted_twice():
    fuel = [0.03] * 12
    assert read(fueladjustmentsmonthly=fuel).monthly_fuel_per_kwh == tuple(fuel)
    held = read(fueladjustmentsmonthly=fuel, energyratestructure=[[{"rate": 0.1, "adj": 0.03}]])
    assert not held.monthly_fuel_per_kwh
    assert "hold fuel already" in said(held)


def test_export_rules():
    selling = [[{"rate": 0.1, "sell": 0.04}]]
    assert read().export_rule is None
    assert read(dgrules="Net Billing Hourly").export_rule is None
    assert "sell-all rule" in said(read(dgrules="Buy All Sell All"))
    assert "Confirm" in said(read(usenetmetering=True))
    assert "net billing is assumed" in said(read(energyratestructure=selling))
    rule = read(dgrules="Buy All Sell All", energyratestructure=selling).export_rule
    assert (rule.kind, rule.prices_from_tariff) == ("sell_all", True)


def test_a_delivery_only_rate_warns():
    assert "part of the bill" in said(read(servicetype="Delivery"))


def test_a_damaged_record_is_priced_or_refused_but_never_crashes(shared_data):
    rng = random.Random(1)
    calendar = Calendar(start=date(2018, 1, 1), time_zone="UTC")
    junk = [None, "x", -1, 0, 1e300, 10**400, [], [[]], [[{}]], [1, "a"], {"a": 1}, True, 2.5]
    totals = []
    for name in ("pge_e19", "georgia_power_pll11_2016", "wallingford_primary_northford") * 150:
        record = json.loads((shared_data / "tariffs" / f"{name}.json").read_bytes())
        target = rng.choice([record, record, rng.choice(record["energyratestructure"][0])])
        extra = ["lookbackpercent", "lookbackrange", "demandwindow", "mincharge", "sell", "max"]
        target[rng.choice([*target, *extra])] = rng.choice(junk)
        with suppress(InputError):
            tariff = read_urdb(json.dumps(record).encode())
            totals.append(year_bill(tariff, Account(), calendar, np.ones(8760)).annual_total)
    assert len(totals) > 100
    assert np.isfinite(totals).all()
