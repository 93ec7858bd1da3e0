from dataclasses import fields, replace
from datetime import date

import numpy as np
import pytest

from engine.billing import (
    Account,
    DemandPeriod,
    DemandTier,
    Eligibility,
    ExportRule,
    Ratchet,
    SizeBand,
    flat_tariff,
    lifetime_bills,
    solar_value,
    year_bill,
)
from engine.billing.determinants import flow_determinants, solar_determinants
from engine.billing.layout import lay_out
from engine.calendar import Calendar
from engine.checks import InputError
from tariffs.catalogue import catalogue, lookup

CALENDAR = Calendar(start=date(2018, 1, 1), time_zone="UTC")
NOON = (CALENDAR.hour == 12) * 1.0
FLAT = flat_tariff(0.1)
NET_BILLING = ExportRule(kind="net_billing", price_per_kwh=0.04, monthly_fee=3)
NET_METERING = ExportRule(kind="net_metering", price_per_kwh=0.02)
SELL_ALL = ExportRule(
    kind="sell_all",
    price_per_kwh=0.2,
    term_years=2,
    escalation_fraction=0.1,
    market_price_per_kwh=0.05,
)
RULES = [
    NET_BILLING,
    NET_METERING,
    replace(NET_METERING, price_per_kwh=0, true_up_month=3),
    replace(NET_METERING, true_up_month=None),
    replace(NET_METERING, rollover=False),
    replace(SELL_ALL, yearly_cap_kwh=5000),
    ExportRule(kind="unpaid"),
]


def bills(**changes):
    """By default 1 kW of load, and 3 kWh generated each noon: 365 used and 730 exported."""
    inputs = {
        "tariff": FLAT,
        "account": Account(tax_exempt=True),
        "export_rule": NET_BILLING,
        "calendar": CALENDAR,
        "load_kwh": np.ones(8760),
        "generation_kwh": NOON * 3,
        "generation_factors": (1, 1, 1),
        "size_kw": 3,
        "credit_demand": False,
    }
    return lifetime_bills(**inputs | changes)


def random_site(seed):
    rng = np.random.default_rng(seed)
    calendar = Calendar(
        start=date(2023, int(rng.integers(1, 13)), int(rng.integers(1, 29))),
        time_zone="America/New_York",
        step_minutes=int(rng.choice([15, 30, 60])),
    )
    scale = 10 ** rng.uniform(-1, 2.5)
    sun = np.maximum(np.sin((calendar.hour - 6) / 12 * np.pi), -0.001) * rng.random(calendar.steps)
    load = rng.random(calendar.steps) * rng.uniform(0.3, 1.5, 12)[calendar.month]
    return rng, calendar, load * scale, sun * scale * rng.uniform(1, 5)


@pytest.mark.parametrize("seed", range(len(catalogue())))
def test_money_energy_and_credit_balance(seed):
    rng, calendar, load, generation = random_site(seed)
    tariffs = [entry.tariff for entry in catalogue().values()]
    for rule in RULES:
        result = bills(
            tariff=tariffs[seed - 1],
            tariff_after=tariffs[seed],
            export_rule=rule,
            calendar=calendar,
            load_kwh=load,
            generation_kwh=generation,
            generation_factors=(1, 0.9, 0.8),
            credit_demand=bool(rng.integers(2)),
            subhourly_export_fraction=rng.uniform(0, 0.2),
            stated_self_consumption_fraction=rng.choice([None, None, rng.random()]),
        )
        before, after = result.before, result.after
        for bill in (before, after):
            assert sum(line.monthly for line in bill.lines) == pytest.approx(bill.monthly_total)
        assert sum(b.monthly_kwh for b in before.blocks) == pytest.approx(before.imported_kwh)
        assert result.self_consumed_kwh + result.imported_kwh == pytest.approx([load.sum()] * 3)
        assert result.self_consumed_kwh + result.exported_kwh == pytest.approx(
            generation.sum() * np.array([1, 0.9, 0.8])
        )
        gain = result.bill_saving + result.tariff_switch_saving - result.metering_fees
        gain += result.export_revenue + result.contract_revenue
        assert gain[0] == pytest.approx(before.annual_total - after.annual_total)
        if credit := after.credit:
            spent = credit.used_kwh + credit.paid_kwh + credit.expired_kwh
            assert credit.opening_kwh + credit.earned_kwh == pytest.approx(
                spent + credit.closing_kwh
            )
            first = calendar.start.month - 1
            carried = np.roll(credit.closing_kwh, 1) * (np.arange(12) != first)
            assert credit.opening_kwh == pytest.approx(carried)
        assert (credit is not None) == (rule.kind == "net_metering")


@pytest.mark.parametrize("key", catalogue())
def test_with_no_pv_every_export_rule_gives_one_bill(key):
    _, calendar, load, _ = random_site(len(key))
    site = catalogue()[key].tariff, Account(), calendar, load
    for rule in RULES:
        bill = year_bill(*site, load * 0, rule)
        assert bill.monthly_total == pytest.approx(year_bill(*site).monthly_total, abs=1e-6)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize(
    ("years", "spill"), [([1, 0.7], 0.1), (0.995 ** np.arange(25), 0), ([0.3, 0, 2.5, 1], 0.02)]
)
def test_the_kernel_agrees_with_plain_numpy(seed, years, spill):
    rng, calendar, load, generation = random_site(seed)
    load[rng.random(load.size) < 0.05] = 0
    tariff = replace(lookup("TOU-GSD-10").tariff, hourly_prices_per_kwh=tuple(rng.random(8760)))
    layout, factors = lay_out(tariff, calendar), np.array([0.0, *years])
    made = factors[:, None] * generation
    exported = np.maximum(made - load, 0) + spill * np.clip(made, 0, load)
    plain = flow_determinants(layout, load - made + exported, exported)
    fast = solar_determinants(layout, load, generation, factors, spill)
    for field in fields(plain):
        np.testing.assert_allclose(getattr(fast, field.name), getattr(plain, field.name), atol=1e-7)


def test_net_billing_year_by_year():
    result = bills(generation_factors=(1, 0.5, 0.25))
    assert result.bill_saving == pytest.approx([36.5, 36.5, 0.75 * 36.5])
    assert result.export_revenue == pytest.approx([730 * 0.04, 182.5 * 0.04, 0])
    assert result.metering_fees.tolist() == [36] * 3
    assert solar_value(result).value_per_kwh == pytest.approx((0.1 + 2 * 0.04) / 3)


def test_subhourly_export_and_stated_self_consumption():
    assert bills(subhourly_export_fraction=0.2).self_consumed_kwh[0] == pytest.approx(292)
    assert bills(stated_self_consumption_fraction=0.8).bill_saving[0] == pytest.approx(87.6)
    capped = bills(stated_self_consumption_fraction=0.8, generation_kwh=NOON * 48)
    assert capped.self_consumed_kwh[0] == pytest.approx(8760)
    assert "50% is counted" in capped.warnings[0]


@pytest.mark.parametrize(
    ("changes", "saved_kwh", "paid_kwh"),
    [
        ({}, [744] * 2, [744] * 2),
        ({"true_up_month": 3}, [744, 1488], [0, 0]),
        ({"true_up_month": 1}, [744, 1488], [0, 0]),
        ({"true_up_month": 3, "rollover": False}, [744] * 2, [744] * 2),
    ],
)
def test_a_december_surplus_rolls_into_the_next_year_until_the_true_up(
    changes, saved_kwh, paid_kwh
):
    result = bills(
        export_rule=replace(NET_METERING, **changes),
        generation_kwh=(CALENDAR.month == 11) * 2.0,
        generation_factors=(1, 1),
    )
    assert result.bill_saving == pytest.approx(np.array(saved_kwh) * 0.1)
    assert result.export_revenue == pytest.approx(np.array(paid_kwh) * 0.02)


def test_contract_price_escalates_within_cap_then_reverts_to_market_price():
    result = bills(export_rule=replace(SELL_ALL, yearly_cap_kwh=1000))
    assert result.contract_revenue == pytest.approx([200, 220, 0])
    assert result.export_revenue == pytest.approx([95 * 0.05, 95 * 0.05, 1095 * 0.05])
    assert result.bill_saving.tolist() == [0, 0, 0]


def test_size_bands_fees_and_limits():
    rule = ExportRule(
        kind="sell_all",
        size_bands=(
            SizeBand(up_to_kw=100, price_per_kwh=0.1),
            SizeBand(up_to_kw=10, price_per_kwh=0.2),
        ),
        monthly_fee=4.5,
        three_phase_monthly_fee=11.2,
        application_fee_per_kw=5,
        application_fee_waived_up_to_kw=10,
        max_size_kw=40,
    )
    small = bills(export_rule=rule, size_kw=10)
    large = bills(export_rule=rule, size_kw=50, account=Account(three_phase=True))
    for result, expected in ((small, (219, 54, 0)), (large, (109.5, 134.4, 250))):
        found = result.export_revenue[0], result.metering_fees[0], result.application_fee
        assert found == pytest.approx(expected)
    assert not small.warnings
    assert "above the 40 kW limit" in large.warnings[0]
    assert "every size band" in bills(export_rule=rule, size_kw=101).warnings[1]


def test_exports_at_hourly_prices():
    tariff = replace(flat_tariff(0), hourly_prices_per_kwh=tuple(NOON * 0.5))
    rule = ExportRule(kind="net_billing", prices_from_tariff=True)
    result = bills(tariff=tariff, export_rule=rule)
    assert (result.bill_saving[0], result.export_revenue[0]) == pytest.approx((182.5, 365))
    with pytest.raises(InputError, match="no sell prices"):
        bills(export_rule=rule)
    with pytest.raises(InputError, match="hourly price series"):
        bills(tariff=tariff, export_rule=NET_METERING)


def test_missing_export_rule_means_unpaid_exports_and_a_warning():
    result = bills(export_rule=None)
    assert not result.export_revenue.any()
    assert "counted as unpaid" in result.warnings[0]


def test_demand_savings_are_optional_and_ratchet_delays_them_a_year():
    tariff = replace(
        flat_tariff(0),
        flat_demand_periods=(DemandPeriod(name="All", tiers=(DemandTier(price_per_kw=1),)),),
        ratchet=Ratchet(summer_fraction=1, winter_fraction=1),
    )
    site = {"tariff": tariff, "load_kwh": 1 + NOON * 9}
    assert bills(**site).bill_saving.tolist() == [0, 0, 0]
    assert bills(**site, credit_demand=True).bill_saving.tolist() == [3, 36, 36]
    known = bills(**site, credit_demand=True, account=Account(billing_demand_kw=20))
    assert known.bill_saving.tolist() == [3, 36, 36]


def test_tariff_switch_saving_is_reported_separately():
    result = bills(tariff_after=flat_tariff(0.08))
    assert result.tariff_switch_saving == pytest.approx([8760 * 0.02] * 3)
    assert result.bill_saving == pytest.approx([365 * 0.08] * 3)


def test_pv_that_breaks_tariff_eligibility_warns():
    tariff = replace(FLAT, eligibility=Eligibility(min_monthly_kwh=720))
    assert "may move it" in bills(tariff=tariff).warnings[0]


@pytest.mark.parametrize(
    ("demand_kw", "block", "base_price"),
    [
        (100, "200 to 400 hours of billing demand", 0.011317),
        (200, "10,000 to 200,000 kWh, within 200 hours of billing demand", 0.087949),
    ],
)
def test_solar_value_depends_on_billing_demand(demand_kw, block, base_price):
    result = bills(
        tariff=lookup("PLM-9").tariff,
        account=Account(tax_exempt=True, billing_demand_kw=demand_kw),
        load_kwh=np.full(8760, 40),
    )
    fuel = (122 * 0.031718 + 243 * 0.028813) / 365
    value = solar_value(result)
    assert value.value_per_kwh == pytest.approx((base_price * 1.2256 + fuel) * 1.03)
    assert [(b.name, round(b.annual_kwh)) for b in value.displaced] == [(block, 1095)]


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"price_per_kwh": None}, "needs either a price"),
        ({"term_years": 5}, "market price"),
        ({"escalation_fraction": 0.02}, "needs its term"),
        ({"kind": "unpaid"}, "no price"),
        ({"kind": "gift"}, "one of net_billing"),
    ],
)
def test_an_incomplete_export_rule_is_refused(changes, cause):
    with pytest.raises(InputError, match=cause):
        replace(NET_BILLING, **changes)
