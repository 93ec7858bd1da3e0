"""Prices taken from what a meter paid: in place of a tariff, or as a factor on one."""

from dataclasses import replace
from functools import partial

from engine import billing
from engine.checks import InputError
from engine.provenance import Origin
from portfolio.common import formatting
from portfolio.models import Meter
from portfolio.reference.benchmarks import benchmarks
from portfolio.screening.load import Consumption
from portfolio.screening.provenance import Provenance

AVERAGE_PRICE = "Average price paid"
AVERAGE_PRICE_KEY = "average_price"
# An assumption. A wider gap is more likely a wrong tariff, cost or unit than a change of prices.
MAX_SCALE = 5.0


def average_price_tariff(meter: Meter, use: Consumption, notes: Provenance) -> billing.Tariff:
    """One price for the avoidable share of the bill, and a fixed charge for the rest."""
    cost, kwh, origin = _cost_and_kwh(meter, use)
    average = cost / kwh

    def source() -> str:
        paid = f"{formatting.money(cost, notes.currency)} for {formatting.number(kwh)} kWh"
        return f"No tariff is given, so the price comes from the bills: {paid}."

    value = partial(_per_kwh, average, notes.currency)
    notes.add(AVERAGE_PRICE_KEY, AVERAGE_PRICE, value, origin, source, columns=("annual_cost",))
    usual = benchmarks().figures["avoidable_price_fraction"]
    share = notes.resolve(meter, "avoidable_price_fraction", usual.value, usual.source)
    notes.warn(
        f"No tariff is given, so each kWh that is no longer bought is taken to save "
        f"{formatting.percent(share)} of the average price paid. Choose the meter's tariff for a "
        "surer figure."
    )
    fixed_per_month = (1 - share) * average * use.load.annual_kwh / 12
    tariff = billing.flat_tariff(
        share * average, fixed_per_month=fixed_per_month, name=AVERAGE_PRICE
    )
    return replace(tariff, standing="derived")


def _per_kwh(price: float, currency: str) -> str:
    return f"{formatting.money(price, currency, 4)}/kWh"


def _cost_and_kwh(meter: Meter, use: Consumption) -> tuple[float, float, Origin]:
    """A year of bills comes first, then the entered cost, then the bills of fewer months."""
    months = zip(use.billed_cost, use.load.monthly_kwh.tolist(), strict=True)
    billed = [(cost, kwh) for cost, kwh in months if cost is not None]
    origin: Origin = "measured"
    cost, kwh = sum(cost for cost, _ in billed), sum(kwh for _, kwh in billed)
    if meter.annual_cost and len(billed) < 12:
        cost, kwh, origin = meter.annual_cost, meter.entered_kwh or use.load.annual_kwh, "entered"
    if cost <= 0 or kwh <= 0:
        raise InputError(
            "No tariff is given, and no annual cost to take a price from. Enter what was paid "
            "in a year, or choose a tariff for the meter or as the portfolio's default."
        )
    return cost, kwh, origin


def scale_to_bills(check: billing.PaidCheck) -> float | None:
    """The factor that makes the modelled bill what was paid, or None if it is not credible."""
    if check.modelled <= 0:
        return None
    factor = check.paid / check.modelled
    return factor if 1 / MAX_SCALE <= factor <= MAX_SCALE else None


def resolve_scale(
    check: billing.PaidCheck, notes: Provenance, *, is_replaced: bool
) -> float | None:
    """The factor for a meter that asks for scaling. Where there can be none, say why."""
    if is_replaced:
        why = (
            "a later edition has replaced the meter's tariff. If the bills are under that "
            "edition, choose it for the meter"
        )
    elif (factor := scale_to_bills(check)) is None:
        why = (
            f"the modelled bill and the cost differ by more than a factor of {MAX_SCALE:g}. "
            "Check the tariff, the use and the cost"
        )
    else:
        paid, modelled = (formatting.money(x, notes.currency) for x in (check.paid, check.modelled))
        notes.add(
            "scale_tariff_to_bills",
            "Prices scaled to the bills",
            f"{factor:.3f} times the tariff's",
            "assumed",
            f"{paid} was paid where the tariff gives {modelled}. Every charge is taken to have "
            "moved alike, as are those of a tariff that comes with the project.",
            columns=("annual_cost",),
        )
        return factor
    notes.warn(not_scaled(why))
    return None


def not_scaled(why: str) -> str:
    return f"The tariff's prices are not scaled to the bills, because {why}."
