from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from engine.billing import Account, ExportRule, flat_tariff
from engine.billing.charges import DemandPeriod, DemandTier
from engine.calendar import Calendar
from engine.checks import InputError
from engine.dispatch import MeteredSite, outage_hours, run_battery
from engine.dispatch.lifetime import battery_ages
from engine.storage import Storage

BATTERY = Storage(
    power_kw=10,
    capacity_kwh=25,
    round_trip_efficiency_fraction=0.81,
    depth_of_discharge_fraction=0.8,
    fade_fraction_per_year=0,
    life_years=10,
)
DEMAND = (DemandPeriod(name="All", tiers=(DemandTier(price_per_kw=10),)),)


def daily_site(**changes):
    """A steady 20 kW with 40 kW from 18:00 to 21:00, and 50 kW of sun from 10:00 to 14:00."""
    calendar = Calendar(start=date(2025, 1, 1), time_zone="UTC")
    site = MeteredSite(
        tariff=flat_tariff(0.2),
        account=Account(),
        export_rule=ExportRule(kind="net_billing", price_per_kwh=0.05),
        calendar=calendar,
        load_kwh=np.where(np.isin(calendar.hour, (18, 19, 20)), 40.0, 20.0),
        generation_kwh=np.isin(calendar.hour, (10, 11, 12, 13)) * 50.0,
        size_kw=50,
        credit_demand=True,
    )
    return replace(site, **changes)


@pytest.mark.parametrize("seed", range(12))
def test_energy_is_conserved_and_every_limit_holds(seed):
    rng = np.random.default_rng(seed)
    calendar = Calendar(
        start=date(2023, 7, 11), time_zone="Europe/Berlin", step_minutes=(60, 30)[seed % 2]
    )
    tariff = replace(
        flat_tariff(0.05),
        hourly_prices_per_kwh=tuple(rng.uniform(-0.1, 0.3, 8760)),
        flat_demand_periods=DEMAND,
        demand_window_minutes=60,
    )
    sun = np.maximum(np.sin((calendar.hour - 6) * np.pi / 12), 0)
    site = daily_site(
        tariff=tariff,
        calendar=calendar,
        load_kwh=rng.uniform(0, 20, calendar.steps),
        generation_kwh=sun * rng.uniform(0, 40, calendar.steps),
        subhourly_export_fraction=rng.uniform(0, 0.1),
        credit_demand=False,
    )
    storage = replace(BATTERY, power_kw=rng.uniform(1, 40), capacity_kwh=10 ** rng.uniform(0, 3))
    strategy, from_grid = ("self_consumption", "time_of_use", "peak_shaving")[seed % 3], seed < 6
    life = run_battery(site, storage, np.ones(1), strategy=strategy, charge_from_grid=from_grid)
    f, net = life.first_year, site.load_kwh - site.generation_kwh
    np.testing.assert_allclose(
        f.unmet_kwh + f.discharge_kwh, net + f.charge_kwh + f.spilled_kwh, atol=1e-8
    )
    assert f.discharge_kwh.sum() == pytest.approx(0.81 * f.charge_kwh.sum())
    assert f.discharge_kwh.sum() > 0
    assert 0 <= f.stored_kwh.min() <= f.stored_kwh.max() <= 0.8 * storage.capacity_kwh
    most = storage.power_kw * calendar.step_hours
    assert (f.discharge_kwh <= np.clip(net, 0, most) + 1e-8).all()
    assert (f.charge_kwh <= (most if from_grid else np.clip(-net, 0, most)) + 1e-8).all()
    if strategy != "peak_shaving":  # Peaks go unbilled here, so charging must not raise them.
        imported = np.maximum(net, 0) + site.balance(1.0)[1]
        before, after = (
            site.first_year(each, f.spilled_kwh).flows.peak_kw[1]
            for each in (imported, f.unmet_kwh)
        )
        assert (after <= before + 1e-6).all()


def test_self_consumption_with_fade_and_replacement_matches_a_worked_day():
    # Each stored kWh saves 0.9 x 0.20 and forgoes 0.05 / 0.9; 20 kWh are usable when new.
    storage = replace(BATTERY, fade_fraction_per_year=0.1, life_years=2)
    life = run_battery(daily_site(), storage, np.ones(4))
    plain = run_battery(daily_site(), replace(storage, power_kw=0), np.ones(4)).bills
    gain = life.bills.bill_saving + life.bills.export_revenue
    expected = 365 * 20 * (0.18 - 0.05 / 0.9) * np.array([0.95, 0.85, 0.95, 0.85])
    assert gain - plain.bill_saving - plain.export_revenue == pytest.approx(expected)
    assert life.strategy == "self_consumption"


def test_battery_is_not_replaced_for_the_final_year():
    assert battery_ages(replace(BATTERY, life_years=2), 3).tolist() == [0.5, 1.5, 2]


def test_peak_shaving_flattens_the_peak_and_saves_only_with_demand_credit():
    # 18 kWh over three hours take 6 kW off each month's peak, at 10 a kW.
    site = daily_site(tariff=replace(flat_tariff(0.2), flat_demand_periods=DEMAND))
    life = run_battery(site, BATTERY, np.ones(1))
    assert (life.strategy, life.peak_saving) == ("peak_shaving", pytest.approx(720, rel=0.05))
    uncredited = run_battery(replace(site, credit_demand=False), BATTERY, np.ones(1))
    assert (uncredited.strategy, uncredited.peak_saving) == ("self_consumption", pytest.approx(0))


def test_battery_stays_idle_under_flat_rate_net_metering():
    site = daily_site(export_rule=ExportRule(kind="net_metering", price_per_kwh=0))
    life = run_battery(site, BATTERY, np.ones(1))
    assert life.savings["self_consumption"] < 0 == pytest.approx(life.savings[life.strategy])


def test_battery_is_refused_under_sell_all():
    with pytest.raises(InputError, match="All generation is sold"):
        daily_site(export_rule=ExportRule(kind="sell_all", price_per_kwh=0.1))


def test_outage_hours_match_worked_cases():
    def hours(load_kw, stored_kwh, sun):
        stored = np.full(24, float(stored_kwh))
        return outage_hours(
            BATTERY, stored_kwh=stored, generation_kwh=sun, critical_load_kw=load_kw
        )

    dark, noon = np.zeros(24), (np.arange(24) == 12) * 14.0
    assert hours(4, 20, dark) == pytest.approx(np.full(24, 4.5))
    assert not hours(11, 20, dark).any()
    # From empty at noon, 10 kWh go in and 8.1 come out.
    assert hours(4, 0, noon)[[11, 12]] == pytest.approx([0, 1 + 8.1 / 4])
    assert hours(0.1, 20, noon).min() == 14 * 24
