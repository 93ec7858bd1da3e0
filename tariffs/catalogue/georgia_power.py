"""The built-in tariffs: Georgia Power's rate schedules, each with its source."""

from dataclasses import dataclass, replace
from datetime import date

from engine.billing import MinimumBill, Tariff
from engine.provenance import PriceStanding
from tariffs.catalogue import georgia_base_prices as base
from tariffs.catalogue.georgia_riders import STUDY, with_riders

# PLM-11's prices over the five that the study prints for PLM-9.
RISE_2015_TO_2016 = 1.01065
# PLM-18's first and fourth prices, 15.31 and 9.38 cents, over PLM-11's.
RISE_2016_TO_2025 = 1.360
# Brings TOU-GSD-10 to the Civic Center's printed $462,687.80 for 5,465,986.5 kWh, taken as an even
# load through 2015, inside city limits and exempt from tax. The study prints no demand for it.
MLM_OVER_TOU_GSD = 0.95289


@dataclass(frozen=True, kw_only=True)
class CatalogueEntry:
    """A built-in tariff. `superseded_by` is the key of the next edition in the catalogue."""

    key: str
    code: str
    tariff: Tariff
    superseded_by: str | None


def _scaled(
    origin: Tariff, name: str, ratio: float, why: str, standing: PriceStanding = "derived"
) -> Tariff:
    """Multiply the prices per kWh and per kW; the basic charge stays."""
    periods = tuple(
        replace(
            period,
            tiers=tuple(
                replace(tier, price_per_kwh=round(tier.price_per_kwh * ratio, 6))
                for tier in period.tiers
            ),
        )
        for period in origin.energy_periods
    )
    demand_periods = tuple(
        replace(
            period,
            tiers=tuple(
                replace(tier, price_per_kw=round(tier.price_per_kw * ratio, 4))
                for tier in period.tiers
            ),
        )
        for period in origin.demand_periods
    )
    minimum = origin.minimum_bill
    code = f"{'the stand-in ' * (origin.standing == 'stand-in')}{origin.name.split()[0]}"
    how = f"{code}'s prices times {ratio:.5g}, {why}"
    stand_in = (
        f"{name} is a stand-in, as its prices are not at hand: {how}. Enter the prices from a "
        "bill before relying on the result."
    )
    return replace(
        origin,
        name=name,
        energy_periods=periods,
        demand_periods=demand_periods,
        minimum_bill=minimum and replace(minimum, per_kw=round(minimum.per_kw * ratio, 2)),
        standing=standing,
        notes=f"Derived as {how}. {origin.notes}".strip(),
        warnings=(stand_in,) if standing == "stand-in" else origin.warnings,
    )


def _of_2015(successor: Tariff, name: str) -> Tariff:
    why = "the ratio of the study's PLM-9 prices to PLM-11's"
    return replace(
        _scaled(successor, name, 1 / RISE_2015_TO_2016, why),
        start_date=date(2015, 1, 1),
        end_date=date(2015, 12, 31),
        source=f"{successor.source}; {STUDY}",
    )


def _of_2025(earlier: Tariff, name: str, standing: PriceStanding = "stand-in") -> Tariff:
    since_2015 = earlier.start_date != base.START_2016
    ratio = RISE_2016_TO_2025 * (RISE_2015_TO_2016 if since_2015 else 1)
    why = f"the rise in PLM's prices from {2015 if since_2015 else 2016} to 2025"
    return replace(
        _scaled(earlier, name, ratio, why, standing),
        start_date=base.PLL_18.start_date,
        end_date=None,
        source=f"{earlier.source}; {base.PLL_18.source}",
    )


def _mlm_9() -> Tariff:
    """Derive MLM-9 from TOU-GSD, which has the same peak, shoulder, off-peak and demand charges."""
    why = "the ratio at which an even load gives the Savannah Civic Center's bill of 2015"
    origin = replace(
        base.TOU_GSD_10,
        energy_periods=tuple(
            replace(period, fuel_per_kwh=0.0) for period in base.TOU_GSD_10.energy_periods
        ),
        start_date=date(2015, 1, 1),
        end_date=date(2015, 12, 31),
        source=f"{base.TOU_GSD_10.source}; {STUDY}",
        notes="",
    )
    return _scaled(origin, "MLM-9 Multiple Load Management", MLM_OVER_TOU_GSD, why, "stand-in")


def _editions_by_schedule() -> list[dict[str, Tariff]]:
    """Return each schedule's editions by code, oldest first."""
    plm_9 = replace(
        _of_2015(base.PLM_11, "PLM-9 Power and Light Medium"),
        energy_periods=base.hours_use(
            base.LARGE_STEPS_KWH,
            (0.111375, 0.102005, 0.087949, 0.068229),
            (0.011317, 0.008516, 0.007408),
        ),
        notes=(
            "The study prints all energy prices but the first and the fourth. Those, the basic "
            "charge and the minimum bill are derived from PLM-11."
        ),
    )
    plm_18 = replace(
        _of_2025(base.PLM_11, "PLM-18 Power and Light Medium", "derived"),
        fixed_per_month=152,
        minimum_bill=MinimumBill(per_month=152, per_kw=11.21, above_kw=30),
        notes=(
            "The basic charge, the minimum of $11.21 per kW over 30, and the first and fourth "
            f"energy prices are second-hand. The rest are PLM-11's times {RISE_2016_TO_2025}."
        ),
        warnings=("PLM-18's prices are those of 2025, partly derived. Check them against a bill.",),
    )
    mlm_9 = _mlm_9()
    mlm_2025 = _of_2025(mlm_9, "MLM Multiple Load Management, 2025")
    return [
        {
            "PLM-9": with_riders(plm_9, "2015"),
            "PLM-11": with_riders(base.PLM_11, "2016"),
            "PLM-18": with_riders(plm_18, "2026"),
        },
        {
            "PLS-9": with_riders(_of_2015(base.PLS_11, "PLS-9 Power and Light Small"), "2015"),
            "PLS-11": with_riders(base.PLS_11, "2016"),
            "PLS-2025": with_riders(
                _of_2025(base.PLS_11, "PLS Power and Light Small, 2025"), "2026"
            ),
        },
        {
            "PLL-9": with_riders(_of_2015(base.PLL_11, "PLL-9 Power and Light Large"), "2015"),
            "PLL-11": with_riders(base.PLL_11, "2016"),
            "PLL-18": with_riders(base.PLL_18, "2026"),
        },
        {
            "GS-8": with_riders(_of_2015(base.GS_10, "GS-8 General Service"), "2015"),
            "GS-10": with_riders(base.GS_10, "2016"),
            "GS-2025": with_riders(_of_2025(base.GS_10, "GS General Service, 2025"), "2026"),
        },
        {
            "MLM-9": with_riders(mlm_9, "2015"),
            "MLM-2025": with_riders(mlm_2025, "2026"),
        },
        {
            "R-20": with_riders(
                _of_2015(base.R_2016, "R-20 Residential Service"), "2015", residential=True
            ),
            "R-2016": with_riders(base.R_2016, "2016", residential=True),
            "R-31": with_riders(base.R_31, "2026", residential=True),
        },
        {"TOU-EO-10": with_riders(base.TOU_EO_10, "2016")},
        {"TOU-GSD-10": with_riders(base.TOU_GSD_10, "2019")},
        {"TOU-OA-14": with_riders(base.TOU_OA_14, "2026", residential=True)},
    ]


def georgia_power() -> list[CatalogueEntry]:
    """Return every edition of every schedule."""
    entries = []
    for editions in _editions_by_schedule():
        keys = [f"georgia-power-{code.lower()}" for code in editions]
        following = [*keys[1:], None]
        for key, successor, (code, tariff) in zip(keys, following, editions.items(), strict=True):
            entries.append(
                CatalogueEntry(key=key, code=code, tariff=tariff, superseded_by=successor)
            )
    return entries
