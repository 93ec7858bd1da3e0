"""Describing an incentive programme's payments, eligibility and dates."""

from collections.abc import Iterable

from django.utils.text import capfirst

from engine.finance import Incentive
from engine.finance.incentives import CAPITAL_KINDS, ENERGY_KINDS
from portfolio.common import formatting
from portfolio.models import OwnerType
from portfolio.models.projects import ProjectKind

KINDS = {
    "grant": "Grant",
    "rebate": "Rebate",
    "tax_credit": "Tax credit",
    "production_payment": "Payment per kWh",
    "certificates": "Certificates",
    "bond_subsidy": "Subsidised bond",
    "loan_subsidy": "Subsidised loan",
}
PAID_ON = {"generation": "generated", "exports": "exported", "self_consumption": "used on site"}
TECHNOLOGIES = {"pv": "Solar PV", "wind": "Wind", "battery": "Battery"} | dict(ProjectKind.choices)


def what_it_pays(incentive: Incentive, currency: str) -> str:
    if incentive.kind in CAPITAL_KINDS:
        parts = [_paid_once(incentive, currency)]
    elif incentive.kind in ENERGY_KINDS:
        parts = _paid_per_kwh(incentive, currency)
    else:
        points, debt = formatting.figure(100 * incentive.rate_cut_fraction), incentive.kind[:4]
        parts = [f"{points} percentage points off the interest on a {debt}"]
    if incentive.max_paid_kw is not None:
        parts.append(f"on the first {formatting.figure(incentive.max_paid_kw)} kW")
    if incentive.max_amount is not None:
        parts.append(f"up to {formatting.money(incentive.max_amount, currency)}")
    if incentive.max_cost_fraction is not None:
        parts.append(f"up to {formatting.share(incentive.max_cost_fraction)} of the price")
    if incentive.adjustments:
        parts.append("before adders and reductions")
    if incentive.fee or incentive.fee_per_kw or incentive.fee_per_year:
        parts.append("less fees")
    return capfirst(", ".join(parts)) + "."


def _paid_once(incentive: Incentive, currency: str) -> str:
    amounts = (
        incentive.cost_fraction and f"{formatting.share(incentive.cost_fraction)} of the price",
        incentive.per_kw and formatting.quantity(incentive.per_kw, "¤ a kW", currency),
        incentive.amount and formatting.money(incentive.amount, currency),
    )
    when = f"in year {incentive.payment_year}" if incentive.payment_year else "at construction"
    return f"{' plus '.join(text for text in amounts if text)}, paid {when}"


def _paid_per_kwh(incentive: Incentive, currency: str) -> list[str]:
    table = incentive.per_kwh_by_year
    price = formatting.unit_price(table[0] if table else incentive.per_kwh, currency)
    parts = [f"{price} a kWh {PAID_ON[incentive.paid_on]}"]
    if table:
        parts.append("then by a table of yearly prices")
    if incentive.peak_per_kwh is not None:
        parts.append(f"{formatting.unit_price(incentive.peak_per_kwh, currency)} in its peak")
    if incentive.growth_fraction:
        parts.append(f"changing by {formatting.share(incentive.growth_fraction)} a year")
    if incentive.term_years:
        parts.append(f"for {incentive.term_years} years")
    if incentive.replaces_savings:
        parts.append("in place of the bill savings")
    return parts


def who_it_is_for(incentive: Incentive) -> str:
    owners = _either(OwnerType(each).label.lower() for each in incentive.owner_types)
    projects = _either(TECHNOLOGIES.get(each, each) for each in incentive.technologies)
    parts = [f"{projects} projects" if projects else "Projects"]
    if incentive.min_kw is not None:
        parts.append(f"from {formatting.figure(incentive.min_kw)} kW")
    if incentive.max_kw is not None:
        parts.append(f"up to {formatting.figure(incentive.max_kw)} kW")
    parts.append(f"of {owners} owners" if owners else "of any owner")
    if places := ", ".join(filter(None, map(_either, (incentive.regions, incentive.countries)))):
        parts.append(f"in {places}")
    if incentive.utilities:
        parts.append(f"served by {_either(incentive.utilities)}")
    claim = " It counts only where it is ticked as awarded." if incentive.needs_claim else ""
    return f"{' '.join(parts)}.{claim}"


def when_it_runs(incentive: Incentive) -> str:
    spans = {
        "begun": (("from", incentive.start_from), ("by", incentive.start_until)),
        "in service": (("from", incentive.in_service_from), ("by", incentive.in_service_by)),
    }
    parts = [
        f"{event} {' and '.join(days)}"
        for event, ends in spans.items()
        if (days := [f"{word} {formatting.day(day)}" for word, day in ends if day])
    ]
    text = capfirst("; ".join(parts) or "no dates") + "."
    if incentive.early_start_by:
        text += (
            f" Work begun by {formatting.day(incentive.early_start_by)} has "
            f"{incentive.early_start_years} more calendar years to finish."
        )
    return text


def _either(names: Iterable[str]) -> str:
    return " or ".join(names)
