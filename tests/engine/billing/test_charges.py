from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from engine.billing import (
    Account,
    DemandPeriod,
    DemandTier,
    Eligibility,
    EnergyPeriod,
    EnergyTier,
    MinimumBill,
    Ratchet,
    Rider,
    Schedule,
    Tariff,
    check_against_paid,
    depends_on_demand,
    flat_tariff,
    infer_billing_demand,
    staleness_warning,
    year_bill,
)
from engine.calendar import Calendar
from engine.checks import InputError
from tariffs.catalogue import lookup

CALENDAR = Calendar(start=date(2018, 1, 1), time_zone="UTC")
ONE_KW = np.ones(8760)
FLAT = flat_tariff(0.1, fixed_per_month=20)
PER_KW = (DemandPeriod(name="All", tiers=(DemandTier(price_per_kw=10),)),)
DEMAND = replace(FLAT, flat_demand_periods=PER_KW)
PLM = lookup("PLM-9").tariff
CITY = Account(tax_exempt=True)


def period(*tiers):
    return EnergyPeriod(
        name="P", tiers=tuple(EnergyTier(price_per_kwh=p, up_to_kwh=kwh) for p, kwh in tiers)
    )


def january(tariff, load=ONE_KW, account=CITY):
    bill = year_bill(tariff, account, CALENDAR, load)
    return {line.name: line.monthly[0] for line in bill.lines}


def test_an_hour_that_crosses_a_block_limit_is_split():
    load = np.zeros(8760)
    load[:2] = 90, 30
    tariff = Tariff(name="T", energy_periods=(period((0.1, 100), (0.5, None)),))
    assert january(tariff, load)["Energy"] == pytest.approx(100 * 0.1 + 20 * 0.5)


@pytest.mark.parametrize(
    ("basis", "afternoons"),
    [("month", (100 * 0.2 + 400 * 0.3 + 244 * 0.4) / 2), ("period", 100 * 0.2 + 272 * 0.3)],
)
def test_periods_may_have_uneven_tier_counts(basis, afternoons):
    grid = ((0,) * 12 + (1,) * 12,) * 12
    tariff = Tariff(
        name="T",
        energy_periods=(period((0.1, None)), period((0.2, 100), (0.3, 500), (0.4, None))),
        energy_schedule=Schedule(weekday=grid, weekend=grid),
        tier_basis=basis,
    )
    assert january(tariff)["Energy"] == pytest.approx(372 * 0.1 + afternoons)


def test_a_georgia_power_bill_line_by_line():
    # 37,200 kWh at a billing demand of 80 kW, so 16,000 kWh in each 200 hours.
    energy = 3000 * 0.111375 + 7000 * 0.102005 + 6000 * 0.087949
    energy += 16_000 * 0.011317 + 5200 * 0.008516
    base, fuel = 19 + energy, 37_200 * 0.028813
    subtotal = base * 1.2256 + fuel
    account = Account(billing_demand_kw=80, inside_city_limits=False)
    assert january(PLM, ONE_KW * 50, account) == pytest.approx(
        {
            "Fixed charge": 19,
            "Energy": energy,
            "Top-up to the minimum bill": 0,
            "Fuel": fuel,
            "Environmental compliance": base * 0.1097,
            "Nuclear construction": base * 0.0946,
            "Demand-side management": base * 0.0213,
            "Franchise fee": subtotal * 0.01,
            "Sales tax": subtotal * 1.01 * 0.07,
        }
    )
    assert "Sales tax" not in january(PLM)


def test_blocks_are_named_in_words():
    assert [block.name for block in year_bill(PLM, CITY, CALENDAR, ONE_KW).blocks] == [
        "First 3,000 kWh, within 200 hours of billing demand",
        "3,000 to 10,000 kWh, within 200 hours of billing demand",
        "10,000 to 200,000 kWh, within 200 hours of billing demand",
        "Over 200,000 kWh, within 200 hours of billing demand",
        "200 to 400 hours of billing demand",
        "400 to 600 hours of billing demand",
        "Over 600 hours of billing demand",
    ]


@pytest.mark.parametrize(
    ("peaks", "expected"),
    [
        ([50] * 6 + [100] + [50] * 5, [95] * 6 + [100] + [95] * 5),
        ([200] + [50] * 11, [120] * 12),
    ],
)
def test_ratchet_applies_summer_and_winter_fractions(peaks, expected):
    bill = year_bill(PLM, CITY, CALENDAR, np.array(peaks)[CALENDAR.month])
    assert bill.billing_demand_kw == pytest.approx(expected)


def test_short_lookback_wraps_around_the_year_and_respects_the_floor():
    ratchet = Ratchet(winter_fraction=0.5, lookback_months=2, floor_kw=15)
    load = np.where(CALENDAR.month == 11, 100, 10)
    bill = year_bill(replace(DEMAND, ratchet=ratchet), CITY, CALENDAR, load)
    assert bill.billing_demand_kw.tolist() == [50, 50] + [15] * 9 + [100]


@pytest.mark.parametrize(("window", "kw"), [(None, 40), (15, 40), (30, 20), (60, 10)])
def test_finer_data_is_averaged_over_the_demand_window(window, kw):
    calendar = replace(CALENDAR, step_minutes=15)
    load = np.zeros(calendar.steps)
    load[5] = 10
    bill = year_bill(replace(DEMAND, demand_window_minutes=window), CITY, calendar, load)
    assert (bill.billing_demand_kw[0], bill.warnings) == (kw, ())


def test_coarser_data_warns_unless_demand_is_known():
    tariff = replace(DEMAND, demand_window_minutes=15)
    assert "understate" in year_bill(tariff, CITY, CALENDAR, ONE_KW).warnings[0]
    assert not year_bill(tariff, Account(billing_demand_kw=3), CALENDAR, ONE_KW).warnings


def test_a_known_demand_scales_time_of_use_peaks():
    tariff = replace(FLAT, demand_periods=(replace(PER_KW[0], per_day=True),))
    lines = january(tariff, account=Account(billing_demand_kw=(3.0,) * 12))
    assert lines["Time-of-use demand"] == pytest.approx(3 * 10 * 31)


def test_minimum_bills():
    per_kw = replace(FLAT, minimum_bill=MinimumBill(per_month=18, per_kw=8, above_kw=30))
    assert sum(january(per_kw, account=Account(billing_demand_kw=50)).values()) == 178
    yearly = replace(FLAT, minimum_bill=MinimumBill(per_year=2000))
    assert year_bill(yearly, CITY, CALENDAR, ONE_KW).annual_total == pytest.approx(2000)


def test_riders_apply_in_order_to_the_accounts_they_name():
    riders = (
        Rider(name="Discount", basis="per_kwh", rate=-0.01, voltage_level="primary"),
        Rider(name="Lights", basis="per_month", rate=3, inside_city_limits=True),
        Rider(name="Summer", basis="per_kw", rate=5, months=(7,)),
        Rider(name="Levy", basis="fraction_of_subtotal", rate=0.1, waived_if_tax_exempt=True),
    )
    tariff = replace(FLAT, riders=riders)
    primary = january(tariff, account=Account(voltage_level="primary"))
    assert primary["Levy"] == pytest.approx(0.1 * (20 + 74.4 - 7.44 + 3))
    rural = january(tariff, account=replace(CITY, inside_city_limits=False))
    assert rural == pytest.approx({"Fixed charge": 20, "Energy": 74.4, "Summer": 0})


def test_ineligible_site_gets_a_warning():
    tariff = replace(FLAT, eligibility=Eligibility(min_demand_kw=500))
    assert "at least 500 kW" in year_bill(tariff, CITY, CALENDAR, ONE_KW).warnings[0]


def test_zero_load_pays_only_fixed_charges():
    bill = year_bill(PLM, CITY, CALENDAR, ONE_KW * 0)
    assert bill.annual_total == pytest.approx(12 * 19 * 1.2256 * 1.03)


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: period((0.1, 3000), (0.2, 2000), (0.3, None)), "running totals"),
        (lambda: period((0.1, 3000)), "last tier"),
        (lambda: period((float("nan"), None)), "energy price"),
        (lambda: replace(FLAT, sales_tax_fraction=7), "enter 0.04"),
        (lambda: replace(FLAT, hourly_prices_per_kwh=(0.1,) * 24), "8,760"),
        (lambda: Account(billing_demand_kw=(1.0, 2.0)), "one value or 12"),
        (lambda: year_bill(FLAT, CITY, CALENDAR, -ONE_KW), "below zero"),
        (lambda: year_bill(FLAT, CITY, CALENDAR, ONE_KW[1:]), "8,760"),
    ],
)
def test_bad_input_is_refused_with_its_cause(build, cause):
    with pytest.raises(InputError, match=cause):
        build()


def test_staleness_is_judged_on_a_date():
    open_ended = replace(FLAT, start_date=date(2020, 1, 1))
    assert staleness_warning(open_ended, date(2021, 6, 1)) is None
    assert "over 2 years" in staleness_warning(open_ended, date(2023, 1, 1))
    assert "takes effect" in staleness_warning(open_ended, date(2019, 1, 1))
    assert "ended on 2015-12-31" in staleness_warning(PLM, date(2016, 1, 1))
    assert "no date" in staleness_warning(replace(FLAT, urdb_label="abc"), date(2020, 1, 1))


def test_a_gap_over_five_percent_is_flagged():
    bill = year_bill(flat_tariff(0.1), CITY, CALENDAR, ONE_KW)
    assert not check_against_paid(bill, 876 / 1.049).flagged
    assert check_against_paid(bill, 876 / 1.051).flagged
    assert check_against_paid(bill, 0).flagged
    check = check_against_paid(bill, [93.0] + [None] * 11)
    assert check.monthly_gap_fractions[:2] == (pytest.approx(-0.2), None)
    assert "20.0% below" in check.explanation


@pytest.mark.parametrize("tariff", [PLM, DEMAND, replace(FLAT, demand_periods=PER_KW)])
def test_billing_demand_is_recovered_from_annual_cost(tariff):
    load = ONE_KW * 40
    paid = year_bill(tariff, replace(CITY, billing_demand_kw=77), CALENDAR, load).annual_total
    found = infer_billing_demand(tariff, CITY, CALENDAR, load, paid)
    assert depends_on_demand(tariff)
    assert found.account.billing_demand_kw == pytest.approx(77, abs=0.001)


def test_demand_inference_reports_when_it_fails():
    assert infer_billing_demand(FLAT, CITY, CALENDAR, ONE_KW, 900).outcome == "independent"
    for cost in (100, 1e6):
        found = infer_billing_demand(DEMAND, CITY, CALENDAR, ONE_KW, cost)
        assert (found.outcome, found.account) == ("unexplained", CITY)
    # The bill at the mean load is 1,236; a slightly lower cost must not push demand below it.
    assert infer_billing_demand(DEMAND, CITY, CALENDAR, ONE_KW, 1220).billing_demand_kw == 1


def test_demand_inference_prefers_energy_tiers_to_the_minimum_bill():
    load = ONE_KW * 20  # All of it is within 200 hours from 74.4 kW up.
    top = year_bill(PLM, replace(CITY, billing_demand_kw=80), CALENDAR, load).annual_total
    found = infer_billing_demand(PLM, CITY, CALENDAR, load, top * 1.02)
    assert found.billing_demand_kw == pytest.approx(74.4, abs=0.01)
    assert "still 2.0% off" in found.explanation
