"""Georgia Power's base prices as their sources give them, before riders and fees."""

from dataclasses import replace
from datetime import date

from engine.billing import (
    DemandPeriod,
    DemandTier,
    Eligibility,
    EnergyPeriod,
    EnergyTier,
    Holiday,
    MinimumBill,
    Ratchet,
    Schedule,
    Tariff,
)
from tariffs.catalogue.georgia_riders import SUMMER

URDB = "OpenEI Utility Rate Database, record"
RATEBOOK = "Ratebook (CC0), from Georgia Power's rate sheets, verified 2026-07-01"
START_2016, JUNE_2026 = date(2016, 1, 1), date(2026, 6, 1)

# Georgia Power's billing glossary, "Billing Demand".
RATCHET = Ratchet(
    summer_months=SUMMER, summer_fraction=0.95, winter_fraction=0.6, winter_own_peak_fraction=0.6
)
LARGE_STEPS_KWH = (3_000, 10_000, 200_000)


def hours_use(
    steps_kwh: tuple[int, ...], within: tuple[float, ...], beyond: tuple[float, float, float]
) -> tuple[EnergyPeriod, ...]:
    """Price kWh steps within 200 hours of demand, then up to 400 hours, 600 hours and the rest."""
    tiers = [
        EnergyTier(price_per_kwh=price, up_to_kwh=kwh, up_to_kwh_per_kw=200)
        for price, kwh in zip(within, (*steps_kwh, None), strict=True)
    ] + [
        EnergyTier(price_per_kwh=price, up_to_kwh_per_kw=hours)
        for price, hours in zip(beyond, (400, 600, None), strict=True)
    ]
    return (EnergyPeriod(name="All year", tiers=tuple(tiers)),)


def _period(
    name: str, *prices: float, up_to_kwh: tuple[int, ...] = (), fuel: float = 0.0
) -> EnergyPeriod:
    tiers = zip(prices, (*up_to_kwh, None), strict=True)
    return EnergyPeriod(
        name=name,
        tiers=tuple(EnergyTier(price_per_kwh=price, up_to_kwh=kwh) for price, kwh in tiers),
        fuel_per_kwh=fuel,
    )


def _schedule(winter: str, summer_weekend: str, summer_weekday: str) -> Schedule:
    """Each day is written as 24 period numbers."""
    weekday, weekend = (
        tuple(tuple(map(int, day if month in SUMMER else winter)) for month in range(1, 13))
        for day in (summer_weekday, summer_weekend)
    )
    return Schedule(weekday=weekday, weekend=weekend)


_SEASONS = _schedule("0" * 24, "1" * 24, "1" * 24)

PLM_11 = Tariff(
    name="PLM-11 Power and Light Medium",
    energy_periods=hours_use(
        LARGE_STEPS_KWH, (0.112561, 0.103091, 0.088885, 0.068955), (0.011437, 0.008606, 0.007486)
    ),
    fixed_per_month=19,
    demand_window_minutes=30,
    ratchet=RATCHET,
    minimum_bill=MinimumBill(per_month=18, per_kw=7.81, above_kw=30),
    eligibility=Eligibility(min_demand_kw=30, max_demand_kw=500),
    start_date=START_2016,
    source=f"{URDB} 56a9021e682bea70f264066d",
    notes="The minimum bill is from the record's text, which may be older than its prices.",
)
_NO_MINIMUM = "Its minimum bill is not at hand and is left out."
PLS_11 = replace(
    PLM_11,
    name="PLS-11 Power and Light Small",
    energy_periods=hours_use(
        (25, 3_000, 10_000), (0, 0.110988, 0.10447, 0.090884), (0.011197, 0.008484, 0.007387)
    ),
    minimum_bill=None,
    eligibility=Eligibility(max_demand_kw=30),
    source=f"{URDB} 56a8fe9b682bea5c2416758d",
    standing="derived",
    notes=(
        "The record lists block widths of 25, 2,975 and 7,000 kWh, three prices, and nothing "
        "beyond 10,000 kWh. It is read as GS-10 and PLM-11 are built: the first 25 kWh come with "
        "the basic charge, and the prices are those up to 3,000, up to 10,000 and beyond. "
        + _NO_MINIMUM
    ),
    warnings=(
        "The PLS blocks are reconstructed from a malformed record. Check them against a bill.",
    ),
)
PLL_11 = replace(
    PLM_11,
    name="PLL-11 Power and Light Large",
    energy_periods=hours_use(
        LARGE_STEPS_KWH, (0.132655, 0.120303, 0.102607, 0.079109), (0.013627, 0.010275, 0.00771)
    ),
    fixed_per_month=21,
    minimum_bill=None,
    eligibility=Eligibility(min_demand_kw=500),
    source=f"{URDB} 56a90926682bea1bc572d5e3",
    notes=_NO_MINIMUM,
)
PLL_18 = replace(
    PLL_11,
    name="PLL-18 Power and Light Large",
    energy_periods=hours_use(
        LARGE_STEPS_KWH, (0.18943, 0.171794, 0.146526, 0.112968), (0.019458, 0.014671, 0.01101)
    ),
    fixed_per_month=256,
    minimum_bill=MinimumBill(per_month=256, per_kw=13.63),
    start_date=date(2025, 1, 1),
    source="Georgia Power's 2025 prices, from a third party's summary",
    notes="The minimum bill is taken as the basic charge plus $13.63 per kW.",
    warnings=("PLL-18's prices are those of 2025, second-hand. Check them against a bill.",),
)
GS_10 = Tariff(
    name="GS-10 General Service",
    energy_periods=(_period("All year", 0, 0.103207, up_to_kwh=(25,)),),
    fixed_per_month=18,
    eligibility=Eligibility(max_demand_kw=30, max_monthly_kwh=3_000),
    start_date=START_2016,
    source=f"{URDB} 56a8fe9a682bea5c24167589",
)
TOU_EO_10 = Tariff(
    name="TOU-EO-10 Time of Use, Energy Only",
    energy_periods=(
        _period("October–May", 0.081982, 0.03132, up_to_kwh=(1_500,), fuel=0.028905),
        _period("Summer off-peak", 0.081982, fuel=0.028905),
        _period("Summer on-peak", 0.16923, fuel=0.044473),
    ),
    energy_schedule=_schedule("0" * 24, "1" * 24, "111111111111112222211111"),
    fixed_per_month=48,
    start_date=START_2016,
    source=f"{URDB} 56a9021e682bea70f264066b",
)
TOU_GSD_10 = Tariff(
    name="TOU-GSD-10 Time of Use, General Service Demand",
    energy_periods=(
        _period("Off-peak", 0.023541, fuel=0.028813),
        _period("Shoulder", 0.062514, fuel=0.031718),
        _period("On-peak", 0.122372, fuel=0.031718),
    ),
    energy_schedule=_schedule("0" * 24, "0" * 24, "000000000000112222211000"),
    demand_periods=(
        DemandPeriod(name="Other hours", tiers=(DemandTier(price_per_kw=5.23),)),
        DemandPeriod(name="On-peak", tiers=(DemandTier(price_per_kw=15.66),)),
    ),
    demand_schedule=_schedule("0" * 24, "0" * 24, "000000000000001111100000"),
    demand_window_minutes=30,
    fixed_per_month=209,
    start_date=date(2019, 1, 1),
    source=f"{URDB} 5d55886c5457a3221535a087",
    notes="The record's fixed charge of $261.32 is the basic charge with its riders.",
)
R_2016 = Tariff(
    name="R Residential Service, 2016",
    energy_periods=(
        _period("October–May", 0.056582, 0.048533, 0.047641, up_to_kwh=(650, 1_000)),
        _period("June–September", 0.056582, 0.093983, 0.097273, up_to_kwh=(650, 1_000)),
    ),
    energy_schedule=_SEASONS,
    fixed_per_month=10,
    start_date=START_2016,
    source=(
        "Georgia Power's Standard Service page (energy); Southern Alliance for Clean Energy, "
        "16 September 2019 (basic charge)"
    ),
    notes="The utility's page shows no date; its prices are taken to be those from 2016.",
)
R_31 = Tariff(
    name="R-31 Residential Service",
    energy_periods=(
        _period("October–May", 0.082116),
        _period("June–September", 0.087738, 0.145738, 0.150828, up_to_kwh=(650, 1_000)),
    ),
    energy_schedule=_SEASONS,
    fixed_per_day=0.4603,
    start_date=JUNE_2026,
    source=RATEBOOK,
)
_OVERNIGHT = "000000011111111111111110"
TOU_OA_14 = Tariff(
    name="TOU-OA-14 Overnight Advantage",
    energy_periods=(
        _period("Super off-peak", 0.021859, fuel=0.037441),
        _period("Off-peak", 0.101676, fuel=0.037441),
        _period("On-peak", 0.297868, fuel=0.052269),
    ),
    energy_schedule=_schedule(_OVERNIGHT, _OVERNIGHT, "000000011111112222211110"),
    fixed_per_day=0.4603,
    holidays=(
        Holiday(name="Independence Day", month=7, day=4, observed=True),
        Holiday(name="Labor Day", month=9, weekday=0, nth=1),
    ),
    start_date=JUNE_2026,
    source=RATEBOOK,
    warnings=(
        "Another source has TOU-OA-15 replacing TOU-OA-14 in June 2026, with base prices about "
        "2 % higher and a fuel price for each of the three periods. Check against a bill.",
    ),
)
