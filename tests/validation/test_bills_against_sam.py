"""Bills against SAM's Utilityrate5, which reads each record through PySAM's own converter."""

import json
from datetime import date

import numpy as np
import pytest
from django.core.management import call_command
from PySAM import Utilityrate5
from PySAM.UtilityRateTools import URDBv8_to_ElectricityRates

from engine.billing import Account, ExportRule, year_bill
from engine.calendar import Calendar
from tariffs.urdb import read_urdb

# SAM's year starts on a Monday and has no clock change.
CALENDAR = Calendar(start=date(2018, 1, 1), time_zone="UTC")
EXPORT_PRICE = 0.03
SAM_METERING = {"net_metering": 0, "net_billing": 2}
SAM_SELL_ALL = {"sell_all": 4}

# The yearly kWh of a customer that each rate is meant for.
AGREEING = {
    "aps_saver_choice_plus": 14e3,
    "austin_residential": 24e3,
    "bge_gl": 1e6,
    "coned_sc9": 2e6,
    "consumers_rsp": 9e3,
    "entergy_arkansas_pst": 6e6,
    "fpl_gsld1": 3e6,
    "georgia_power_gs10_2016": 20e3,
    "georgia_power_plm11_2016": 450e3,
    "georgia_power_tou_eo10_2016": 40e3,
    "georgia_power_tou_gsd10_2019": 450e3,
    "golden_valley_gs1": 40e3,
    "jea_rs": 12e3,
    "minnesota_power_llp": 1e6,
    "nipsco_general_large": 9e6,
    "pge_e1": 12e3,
    "pge_e19": 2.5e6,
    "psco_residential_tou": 9e3,
    "sce_tou8_d": 3e6,
    "seattle_lgc": 6e6,
    "smud_ci_tod3": 2.5e6,
    "south_central_ppd_lp1": 1e6,
    "srp_e32": 200e3,
}


@pytest.fixture(scope="module")
def shapes(shared_data):
    """An Atlanta office's load and Savannah's sunshine, each adding up to 1."""
    load = np.loadtxt(shared_data / "loads/reference/crb8760_norm_Atlanta_MediumOffice.dat")
    weather = shared_data / "weather/savannah_722070TYA.CSV"
    sun = np.loadtxt(weather, delimiter=",", skiprows=2, usecols=4)
    return np.roll(load, -24) / load.sum(), sun / sun.sum()


def sam_monthly_bills(content, load, generation, kind):
    record = json.loads(content)
    record = record["items"][0] if "items" in record else record
    if "fixedmonthlycharge" in record:  # The converter knows only the newer name.
        record |= {"fixedchargefirstmeter": record["fixedmonthlycharge"]}
        record |= {"fixedchargeunits": "$/month"}
    rates = URDBv8_to_ElectricityRates(record)
    sell = 0 if kind == "net_metering" else EXPORT_PRICE
    rates["ur_ec_tou_mat"] = [(*row[:5], sell) for row in rates["ur_ec_tou_mat"]]
    rates |= {
        "ur_metering_option": (SAM_METERING | SAM_SELL_ALL)[kind],
        "ur_nm_yearend_sell_rate": EXPORT_PRICE,
        "ur_nm_credit_month": 11,
        "ur_nm_credit_rollover": 0,
        "rate_escalation": [0],
    }
    model = Utilityrate5.new()
    model.assign(
        {
            "Lifetime": {
                "analysis_period": 1,
                "inflation_rate": 0,
                "system_use_lifetime_output": 0,
            },
            "SystemOutput": {"gen": generation.tolist(), "degradation": [0]},
            "Load": {"load": load.tolist()},
            "ElectricityRates": rates,
        }
    )
    model.execute()
    return np.array(model.Outputs.year1_monthly_utility_bill_w_sys)


def both_bills(content, load, generation, kind):
    rule = ExportRule(kind=kind, price_per_kwh=EXPORT_PRICE)
    ours = year_bill(read_urdb(content), Account(), CALENDAR, load, generation, rule)
    return ours.annual_total, sam_monthly_bills(content, load, generation, kind).sum()


# At 90 % of the load, spring months end in surplus and credit rolls over.
@pytest.mark.parametrize(
    ("kind", "solar_share"),
    [
        ("net_billing", 0),
        ("net_billing", 0.4),
        ("net_billing", 0.9),
        ("net_metering", 0.4),
        ("net_metering", 0.9),
    ],
)
@pytest.mark.parametrize("name", AGREEING)
def test_annual_bill_matches_sam(shared_data, shapes, name, kind, solar_share):
    content = (shared_data / "tariffs" / f"{name}.json").read_bytes()
    load, sun = (shape * AGREEING[name] for shape in shapes)
    ours, sam = both_bills(content, load, sun * solar_share, kind)
    assert ours == pytest.approx(sam, rel=0.002)


@pytest.mark.parametrize("kind", SAM_METERING)
@pytest.mark.parametrize(
    "change",
    [
        {"mincharge": 60, "minchargeunits": "$/month"},
        {"mincharge": 900, "minchargeunits": "$/year"},
        {"fixedchargefirstmeter": 240, "fixedchargeunits": "$/year"},
    ],
)
def test_synthetic_tariff_structures_match_sam(shared_data, shapes, change, kind):
    record = json.loads((shared_data / "tariffs/austin_residential.json").read_bytes()) | change
    load, sun = (shape * 12e3 for shape in shapes)
    ours, sam = both_bills(json.dumps(record).encode(), load, sun * 0.7, kind)
    assert ours == pytest.approx(sam, rel=0.002)


def test_tiers_shared_among_a_months_periods_match_sam(shared_data, shapes):
    record = json.loads((shared_data / "tariffs/seattle_lgc.json").read_bytes())
    record["energyratestructure"] = [
        [{"max": 600, "rate": 0.2}, {"rate": 0.31}],
        [{"max": 600, "rate": 0.05}, {"rate": 0.09}],
    ]
    load, sun = (shape * 12e3 for shape in shapes)
    ours, sam = both_bills(json.dumps(record).encode(), load, sun * 0.2, "net_metering")
    assert ours == pytest.approx(sam, rel=0.002)


@pytest.mark.parametrize("kind", SAM_METERING | SAM_SELL_ALL)
@pytest.mark.parametrize("name", ["pge_e19", "austin_residential", "georgia_power_tou_gsd10_2019"])
def test_the_command_matches_sam(shared_data, shapes, tmp_path, capsys, name, kind):
    tariff = shared_data / "tariffs" / f"{name}.json"
    load, sun = shapes[0] * AGREEING[name], shapes[1] * AGREEING[name] * 0.9
    for file, kwh in (("load.csv", load), ("sun.csv", sun)):
        rows = (f"{t.isoformat()},{v}" for t, v in zip(CALENDAR.wall_time, kwh, strict=True))
        (tmp_path / file).write_text("\n".join(["start,kwh", *rows]))
    call_command(
        *("bill", "--tariff", tariff, "--load", tmp_path / "load.csv", "--json"),
        *("--generation", tmp_path / "sun.csv", "--export-rate", EXPORT_PRICE),
        *("--export", kind.replace("_", "-")),
    )
    ours = json.loads(capsys.readouterr().out)["annual_total"]
    sam = sam_monthly_bills(tariff.read_bytes(), load, sun, kind).sum()
    assert ours == pytest.approx(sam, rel=0.002)
