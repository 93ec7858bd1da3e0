"""Prices from what a meter paid, and the notice for hours-use tariffs without it."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from engine import billing
from engine.billing.scaling import scaled_tariff
from engine.calendar import shared_calendar
from portfolio.screening.hours_use import hours_use_notice
from portfolio.screening.paid_prices import average_price_tariff
from portfolio.screening.pipeline import resolve
from portfolio.screening.provenance import Provenance
from portfolio.screening.results import screen_case
from tariffs.builtin import tariff_record
from tariffs.catalogue import catalogue
from tariffs.urdb import read_urdb
from tests.portfolio.designs import FLAT, HOURS_USE, case_of

SMALL = {"size_kw": 10}  # The library uses all that this generates.
SCALED = {"scale_tariff_to_bills": True}


def without_tariff(**meter):
    case = case_of(meter=meter, project=SMALL)
    case.portfolio.default_tariff = None
    return case


def saving_per_kwh(result):
    return result.detail["worth"]["value_per_kwh"]


@pytest.mark.parametrize(("share", "saved"), [(None, 0.8 * 0.2), (0.5, 0.1)])
def test_meter_with_no_tariff_saves_a_share_of_its_average_price(share, saved):
    case = without_tariff(annual_cost=80_000, avoidable_price_fraction=share)
    result = screen_case(case)
    assert resolve(case).site.supply.price_from_bills
    assert saving_per_kwh(result) == pytest.approx(saved, rel=0.002)  # A little is exported.
    assert result.detail["bills"]["before"]["annual_total"] == pytest.approx(80_000)
    assert ("avoidable_price_fraction" in result.assumed) == (share is None)


@pytest.mark.parametrize("cost", [None, 0])
def test_meter_with_neither_tariff_nor_cost_says_what_to_enter(cost):
    assert "no annual cost" in screen_case(without_tariff(annual_cost=cost)).error


def test_bills_of_some_months_give_the_price_of_those_months():
    case = without_tariff(annual_cost=1, monthly_kwh=[10_000] * 6 + [30_000] * 6)
    use = replace(resolve(case).site.consumption, billed_cost=(2_000, 2_000) + (None,) * 10)
    case.meters[0].annual_cost = None
    tariff = average_price_tariff(case.meters[0], use, Provenance("USD"))
    assert tariff.energy_periods[0].tiers[0].price_per_kwh == pytest.approx(0.8 * 0.2)


def assert_bill_scales(tariff):
    calendar = shared_calendar(date(2025, 1, 1), "UTC")
    for peak_kw in (0.1, 300):  # The first pays a minimum bill.
        load = np.random.default_rng(1).uniform(0, peak_kw, calendar.steps)
        before, after = (
            billing.year_bill(each, billing.Account(), calendar, load).monthly_total
            for each in (tariff, scaled_tariff(tariff, 1.7))
        )
        assert after == pytest.approx(1.7 * before), tariff.name


def test_scaling_multiplies_every_bill_of_the_catalogue():
    assert_bill_scales(replace(FLAT, hourly_prices_per_kwh=(0.02,) * 8760, fixed_per_year=90))
    for entry in catalogue().values():
        assert_bill_scales(entry.tariff)


def test_scaling_multiplies_every_bill_of_real_records(shared_data):
    for path in (shared_data / "tariffs").glob("*.json"):
        if not path.name.startswith("dixie"):  # It has no energy price.
            assert_bill_scales(read_urdb(path.read_bytes()))


def test_scaled_tariff_gives_the_bill_that_was_paid():
    paid = 1.5 * (400_000 * 0.16 + 12 * 20)
    plain, scaled = (
        screen_case(case_of(meter={"annual_cost": paid} | flag, project=SMALL))
        for flag in ({}, SCALED)
    )
    assert [each.detail["paid"]["offers_scaling"] for each in (plain, scaled)] == [True, False]
    assert scaled.detail["bills"]["before"]["annual_total"] == pytest.approx(paid)
    assert scaled.first_year_saving == pytest.approx(1.5 * plain.first_year_saving)
    assert "scale_tariff_to_bills" in scaled.assumed
    assert not any("modelled bill" in warning for warning in scaled.warnings)


def test_cost_settles_the_demand_or_the_prices_but_not_both():
    old = replace(HOURS_USE, start_date=date(2014, 1, 1), end_date=date(2015, 1, 1))
    inferred, scaled, unknown = (
        resolve(case_of(meter=meter, project=SMALL, tariff=old)).site.supply
        for meter in ({"annual_cost": 60_000}, {"annual_cost": 60_000} | SCALED, {})
    )
    assert (inferred.demand_basis, inferred.paid.scale) == ("inferred", None)
    assert inferred.paid.offers_scaling
    assert (scaled.demand_basis, scaled.account) == ("modelled", unknown.account)
    assert scaled.paid.scale == pytest.approx(60_000 / scaled.paid.check.modelled)


@pytest.mark.parametrize(
    ("cost", "replaced", "why"),
    [(None, False, "no cost"), (64, False, "factor of 5"), (90_000, True, "later edition")],
)
def test_scaling_that_cannot_be_trusted_is_refused_with_its_reason(cost, replaced, why):
    case = case_of(meter={"annual_cost": cost} | SCALED, project=SMALL)
    if replaced:
        case.portfolio.default_tariff.superseded_by = case.screening.records.add(
            tariff_record(FLAT)
        )
    result = screen_case(case)
    assert saving_per_kwh(result) == pytest.approx(0.16, rel=0.002)
    assert any("not scaled" in warning and why in warning for warning in result.warnings)


def test_hours_use_notice_counts_meters_with_neither_cost_nor_demand():
    def assumed(tariff, **meter):
        return screen_case(case_of(meter=meter, project=SMALL, tariff=tariff)).assumed

    known = [assumed(FLAT), assumed(HOURS_USE, annual_cost=60_000), assumed(HOURS_USE, peak_kw=150)]
    unknown = assumed(HOURS_USE)
    assert hours_use_notice(known) == hours_use_notice([unknown]) == ""
    assert hours_use_notice([*known, unknown, unknown]).startswith("2 of the 5 projects are")
