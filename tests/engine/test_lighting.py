from dataclasses import replace
from datetime import date
from itertools import product

import numpy as np
import pytest

from engine.calendar import Calendar
from engine.checks import InputError
from engine.lighting.lamps import Dimming, Lamps, lamp_year
from engine.lighting.least_cost import Search, max_modules, max_strings
from engine.lighting.parts import BatteryUnit, Controller, Kit, Module, Shop
from engine.lighting.reliability import OffGrid
from engine.lighting.worst_month import WorstMonth

CALENDAR = Calendar(start=date(2025, 1, 1), time_zone="Europe/London")
LONDON = (51.5, -0.13)
LEAD = BatteryUnit(
    name="Lead",
    chemistry="lead_acid",
    voltage_v=6,
    capacity_ah=120,
    depth_of_discharge_fraction=0.5,
    efficiency_fraction=0.81,
    life_years=5,
    price=60,
    fade_fraction_per_year=0.04,
)
LITHIUM = replace(
    LEAD,
    name="Lithium",
    chemistry="lithium",
    voltage_v=12,
    capacity_ah=70,
    depth_of_discharge_fraction=0.9,
    efficiency_fraction=0.95,
    life_years=12,
    fade_fraction_per_year=0.01,
)


def random_site(random):
    lamps = Lamps(power_w=random.uniform(10, 25), hours=random.uniform(4, 12))
    hour, day = np.arange(8760) % 24, np.arange(8760) // 24
    season = 1 - random.uniform(0.2, 0.7) * np.cos(2 * np.pi * day / 365)
    sun = np.maximum(np.cos((hour - 12) * np.pi / 10), 0) * (abs(hour - 12) < 5)
    return OffGrid(
        lamps=lamp_year(lamps, CALENDAR, *LONDON),
        kwh_per_kw=0.8 * sun * season * random.uniform(0, 1, 365)[day],
        voltage_v=12,
        winter_fraction=0.9,
        output_by_year=tuple(0.995 ** np.arange(15)),
    )


def shop_of(modules, batteries, **others):
    return Shop(
        modules=modules,
        batteries=batteries,
        voltage_v=12,
        load_w=20,
        safety_factor=1.25,
        markup_fraction=0.15,
        **others,
    )


def test_dusk_to_dawn_follows_londons_sun():
    year = lamp_year(Lamps(power_w=100), CALENDAR, *LONDON)
    nights = year.by_night(year.lit_hours).sum(axis=1)
    # London's days last 16 h 38 min and 7 h 50 min at the solstices, by the sun's upper edge.
    assert [nights[171], nights[354]] == pytest.approx([7.37, 16.17], abs=0.15)


def test_fixed_hours_and_dimming_follow_local_time():
    dimming = Dimming(level_fraction=0.5, from_hour=23, until_hour=5)
    year = lamp_year(Lamps(power_w=1000, hours=6, on_hour=20.5, dimming=dimming), CALENDAR, *LONDON)
    for month in (0, 6):
        at = CALENDAR.month == month
        mean_kw = [year.kwh[at & (CALENDAR.hour == h)].mean() for h in (19, 20, 22, 23, 2, 3)]
        assert mean_kw == pytest.approx([0, 0.5, 1, 0.5, 0.25, 0])


def test_polar_night_and_midnight_sun_are_refused():
    oslo_time = Calendar(start=date(2025, 1, 1), time_zone="Europe/Oslo")
    year = lamp_year(Lamps(power_w=10), oslo_time, 78.2, 15.6)
    assert year.by_night(year.lit_hours).sum(axis=1)[[171, 354]].tolist() == [0, 24]
    site = OffGrid(
        lamps=year, kwh_per_kw=0.3 - 0.3 * year.lit_hours, voltage_v=12, winter_fraction=1
    )
    with pytest.raises(InputError, match="next to no sun"):
        WorstMonth(site=site, autonomy_days=3).array_w(LEAD)


def test_six_hour_battery_for_eight_hour_night_loses_a_quarter():
    lamps = lamp_year(Lamps(power_w=108, hours=8, on_hour=20), CALENDAR, *LONDON)
    noon = (np.arange(8760) % 24 == 12) * 1.0
    site = OffGrid(lamps=lamps, kwh_per_kw=noon, voltage_v=12, winter_fraction=1)
    service = site.weakest(10, LEAD, 1)  # 12 V x 120 Ah x 0.5 x 0.9 = 648 Wh
    assert service.loss_of_supply_fraction == pytest.approx(0.25)
    assert service.dark_nights == 365


@pytest.mark.parametrize("seed", range(8))
def test_a_larger_array_or_battery_never_lowers_reliability(seed):
    random = np.random.default_rng(seed)
    site, battery = random_site(random), (LEAD, LITHIUM)[seed % 2]
    sizes_kw = np.sort(random.uniform(0.01, 0.3, 6))
    services = [[site.weakest(kw, battery, n) for n in (1, 2, 3, 5)] for kw in sizes_kw]
    for measure in ("loss_of_supply_fraction", "dark_nights"):
        table = np.array([[getattr(each, measure) for each in row] for row in services])
        assert table[0, 0] > table[-1, -1]
        assert max(np.diff(table, axis=0).max(), np.diff(table, axis=1).max()) <= 1e-12
    kit = Kit(module=Module(name="A", power_w=50), modules=1, battery=battery, strings=1)
    worst = site.weakest(0.05, battery, 1)
    for index in range(15):
        year = site.year(kit, index)
        assert year.loss_of_supply_fraction <= worst.loss_of_supply_fraction + 1e-12
        flows, offered = year.flows, site.kwh_per_kw * 0.05 * 0.995**index
        taken = year.served_kwh + flows.charge_kwh + flows.spilled_kwh
        np.testing.assert_allclose(offered + flows.discharge_kwh, taken, atol=1e-9)
        assert (
            flows.state_of_charge_fraction.min() >= 1 - battery.depth_of_discharge_fraction - 1e-9
        )
        assert flows.state_of_charge_fraction.max() <= 1 + 1e-9


@pytest.mark.parametrize("seed", range(5))
def test_least_cost_kit_matches_exhaustive_search(seed):
    random = np.random.default_rng(seed)
    site = random_site(random)
    modules = tuple(
        Module(name=f"{w} W", power_w=w, price=w * random.uniform(0.8, 1.6)) for w in (50, 85, 135)
    )
    shop = shop_of(
        modules,
        (LEAD, replace(LITHIUM, price=random.uniform(120, 350))),
        controllers=(Controller(name="C", current_a=10, price=random.uniform(0, 60)),),
        worth_by_year=tuple(1.05 ** -np.arange(1.0, 15)),
    )
    kits = [
        Kit(module=module, modules=count + 1, battery=battery, strings=strings + 1)
        for module, battery in product(shop.modules, shop.batteries)
        for count in range(max_modules(site, module))
        for strings in range(max_strings(site, battery))
    ]
    losses = {
        kit: site.weakest(kit.size_kw, kit.battery, kit.strings).loss_of_supply_fraction
        for kit in kits
    }
    search = Search(site, shop)
    for target in (0, 0.003, 0.02, 0.2):
        good = [kit for kit in kits if losses[kit] <= target]
        found = search.cheapest(target)
        assert found in good
        assert shop.life_cost(found) == pytest.approx(min(map(shop.life_cost, good)))


def test_no_kit_is_feasible_without_winter_sun():
    site = random_site(np.random.default_rng(0))
    site = replace(site, kwh_per_kw=site.kwh_per_kw * (np.arange(8760) > 24 * 90))
    shop = shop_of((Module(name="A", power_w=50, price=50),), (LEAD,))
    assert Search(site, shop).cheapest(0.01) is None


def test_kit_prices_match_worked_example():
    module = Module(name="A", power_w=60, price=100, short_circuit_a=6)
    small, large = (Controller(name=f"{a}", current_a=a, price=p) for a, p in ((10, 30), (40, 95)))
    shop = shop_of((module,), (LEAD,), controllers=(small, large), worth_by_year=(0.5,) * 10)
    kit = Kit(module=module, modules=4, battery=LEAD, strings=3)
    assert shop.controller_for(kit) == (small, 3)  # 4 x 6 A x 1.25 = 30 A
    assert shop.price(kit) == pytest.approx((400 + 90 + 6 * 60) * 1.15)
    assert shop.life_cost(kit) == pytest.approx(shop.price(kit) + 2 * 0.5 * 360)
    with pytest.raises(InputError, match="adds up to 12 V"):
        shop_of((module,), (replace(LEAD, voltage_v=8),))
