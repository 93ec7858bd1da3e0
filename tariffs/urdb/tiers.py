"""The tiers of a URDB record, with repairs for the ways in which they are often mis-entered."""

from dataclasses import dataclass, replace
from itertools import accumulate, pairwise
from typing import Any

from engine.billing import DemandTier, EnergyTier
from engine.checks import InputError
from tariffs.urdb.record import Record, to_number

NO_LIMIT = 1e12
MAX_HOURS_IN_A_MONTH = 744
KW_PER_HP = 0.7457


@dataclass(frozen=True, kw_only=True)
class _Tier:
    price: float
    limit: float | None
    per_kw: bool = False
    daily: bool = False

    def energy_limit(self) -> dict[str, float]:
        name = f"up_to_kwh{'_per_kw' * self.per_kw}{'_per_day' * self.daily}"
        return {} if self.limit is None else {name: self.limit}


def energy_tiers(record: Record, entries: list[dict[str, Any]]) -> tuple[EnergyTier, ...]:
    """Read one period. kWh tiers that follow a kWh/kW tier are steps inside that block."""
    tiers = _with_units_repaired(record, [_energy_tier(record, entry) for entry in entries])
    hours = [index for index, tier in enumerate(tiers) if tier.per_kw]
    for index, tier in zip(hours, _as_limits(record, [tiers[i] for i in hours]), strict=True):
        tiers[index] = tier

    priced: list[tuple[float, dict[str, float]]] = []
    for start, end in pairwise(sorted({0, *hours, len(tiers)})):
        block = tiers[start] if tiers[start].per_kw else None
        steps = _as_limits(record, tiers[start + bool(block) : end])
        open_end = end == len(tiers) and len(steps) == 1 and steps[0].limit is None
        if block and steps and not open_end:
            if block.price:
                record.warn(
                    f"a kWh/kW tier priced at {block.price:g} is followed by kWh tiers. It is read "
                    "as only setting the size of their block; check the rate sheet."
                )
            steps[-1] = replace(steps[-1], limit=None)
            priced += [(step.price, step.energy_limit() | block.energy_limit()) for step in steps]
            if end == len(tiers) and not entries[-1].get("max"):
                priced[-1] = (priced[-1][0], {})
        else:
            priced += [(t.price, t.energy_limit()) for t in ([block] if block else []) + steps]
    return tuple(
        EnergyTier(price_per_kwh=price, **limits) for price, limits in _open_ended(record, priced)
    )


def demand_tiers(
    record: Record, entries: list[dict[str, Any]], key: str, kw_per_unit: float
) -> tuple[DemandTier, ...]:
    """Read one period of a demand charge."""
    priced = [
        (
            tier.price / kw_per_unit,
            {} if tier.limit is None else {"up_to_kw": tier.limit * kw_per_unit},
        )
        for tier in _as_limits(record, [_tier(entry, key) for entry in entries])
    ]
    return tuple(
        DemandTier(price_per_kw=price, **limits) for price, limits in _open_ended(record, priced)
    )


def kw_per(record: Record, unit: str) -> float | None:
    """Return the kW in one unit of demand, or None if the unit is not known."""
    if unit == "kva":
        record.warn("demand in kVA is priced as kW, which is too low at a poor power factor.")
    elif unit == "hp":
        record.warn("demand in horsepower is priced on metered demand, not on motor nameplates.")
    return {"kw": 1.0, "kva": 1.0, "hp": KW_PER_HP}.get(unit)


def split_daily(unit: str) -> tuple[str, bool]:
    """Split a unit such as "kWh/kW daily"."""
    bare = unit.lower().replace(" ", "")
    return bare.removesuffix("daily"), bare.endswith("daily")


def _tier(entry: dict[str, Any], key: str) -> _Tier:
    rate, adjustment, limit = (
        to_number(entry.get(part, absent), f"A tier's {part} in {key}")
        for part, absent in (("rate", 0), ("adj", 0), ("max", NO_LIMIT))
    )
    return _Tier(price=round(rate + adjustment, 12), limit=limit if limit < NO_LIMIT else None)


def _energy_tier(record: Record, entry: dict[str, Any]) -> _Tier:
    tier = _tier(entry, "energyratestructure")
    unit, daily = split_daily(str(entry.get("unit", "kWh")))
    energy, _, demand = unit.partition("/")
    size_kw = kw_per(record, demand) if demand else 1.0
    if energy != "kwh" or size_kw is None:
        raise InputError(
            f'The energy tier unit "{entry["unit"]!s:.40}" is not known. It must be kWh, kWh/kW, '
            "kWh/kVA or kWh/hp, or the daily form of one."
        )
    limit = None if tier.limit is None else tier.limit / size_kw
    return replace(tier, limit=limit, per_kw=bool(demand), daily=daily)


def _with_units_repaired(record: Record, tiers: list[_Tier]) -> list[_Tier]:
    for index in range(1, len(tiers) - 1):
        tier = tiers[index]
        impossible = tier.per_kw and (tier.limit or 0) > MAX_HOURS_IN_A_MONTH
        if impossible and not tiers[index - 1].per_kw:
            record.warn(
                f"a tier ends at {tier.limit:,.0f} kWh/kW, more hours than a month has. Its unit "
                "is read as kWh."
            )
            tiers[index] = replace(tier, per_kw=False)
    return tiers


def _as_limits(record: Record, tiers: list[_Tier]) -> list[_Tier]:
    """Convert tier widths to cumulative limits, if widths were entered by mistake.

    Widths are recognised by not increasing, or by an odd figure that adds up with the previous one
    to a round thousand, such as 25 and 2,975.
    """
    limits = [tier.limit for tier in tiers if tier.limit]
    if len({tier.daily for tier in tiers if tier.limit}) > 1 or not any(
        high <= low or (high % 50 and (low + high) % 1000 == 0) for low, high in pairwise(limits)
    ):
        return tiers
    totals = list(accumulate(limits))
    given, read = ("; ".join(f"{value:,.10g}" for value in row) for row in (limits, totals))
    record.warn(
        f"the tier limits {given} look like block widths and are read as {read}. Check the blocks "
        "and their prices against the rate sheet."
    )
    remaining = iter(totals)
    return [replace(tier, limit=next(remaining)) if tier.limit else tier for tier in tiers]


def _open_ended(
    record: Record, priced: list[tuple[float, dict[str, float]]]
) -> list[tuple[float, dict[str, float]]]:
    """Drop the tiers after the first unlimited one, or else make the last tier unlimited."""
    for index, (_, limits) in enumerate(priced):
        if not limits:
            if index < len(priced) - 1:
                record.warn("tiers that follow one without a limit are never reached; left out.")
            return priced[: index + 1]
    if any(priced[-1][1].values()):
        record.warn("no price is given beyond the last tier's limit, so that tier's continues.")
    return [*priced[:-1], (priced[-1][0], {})]
