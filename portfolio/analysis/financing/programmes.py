"""A portfolio's incentive programmes: their state, their descriptions and the built-in ones."""

from collections.abc import Collection, Iterable
from datetime import date
from itertools import count

from django.db import models, transaction
from django.utils.text import capfirst, slugify

from engine.checks import InputError
from engine.finance import Incentive
from engine.finance.incentives import CAPITAL_KINDS, ENERGY_KINDS
from portfolio.common import formatting
from portfolio.models import OwnerType, Portfolio
from portfolio.models.kinds import kind_choices
from tariffs.catalogue.incentives import incentive_programmes
from tariffs.models import IncentiveProgramme

BUILT_IN_CURRENCY = "USD"


class State(models.TextChoices):
    """Whether a project begun today could get a programme."""

    OPEN = "open"
    NOT_YET_OPEN = "not_yet_open", "Not yet open"
    EXPIRED = "expired"
    SWITCHED_OFF = "switched_off", "Switched off"


def state_of(incentive: Incentive, today: date, *, enabled: bool = True) -> State:
    if not enabled:
        return State.SWITCHED_OFF
    early = incentive.early_start_by is not None and today <= incentive.early_start_by
    last_days = (incentive.start_until, None if early else incentive.in_service_by)
    if any(day and day < today for day in last_days):
        return State.EXPIRED
    return State.NOT_YET_OPEN if (incentive.start_from or today) > today else State.OPEN


def _keys(portfolio: Portfolio) -> set[str]:
    return {each.definition["key"] for each in portfolio.incentiveprogramme_set.all()}


def free_key(portfolio: Portfolio, name: str) -> str:
    """Make a key from a name, unique among the portfolio's and the built-in programmes."""
    taken = _keys(portfolio) | {each.key for each in incentive_programmes()}
    stem = slugify(name)[:60] or "programme"
    keys = (stem if number == 1 else f"{stem}-{number}" for number in count(1))
    return next(key for key in keys if key not in taken)


def missing_built_in(portfolio: Portfolio) -> list[Incentive]:
    held = _keys(portfolio)
    return [each for each in incentive_programmes() if each.key not in held]


@transaction.atomic
def add_built_in(portfolio: Portfolio, keys: Collection[str]) -> list[IncentiveProgramme]:
    """Copy built-in programmes into the portfolio. One that it has already is left as it is."""
    if unknown := sorted(set(keys) - {each.key for each in incentive_programmes()}):
        raise InputError(f'No built-in programme has the key "{unknown[0][:80]}". Choose another.')
    added = []
    for incentive in missing_built_in(portfolio):
        if incentive.key not in keys:
            continue
        sums = (incentive.per_kw, incentive.amount, incentive.per_kwh, incentive.fee)
        if any(sums) and portfolio.currency != BUILT_IN_CURRENCY:
            raise InputError(
                f'"{incentive.name}" pays in {BUILT_IN_CURRENCY}, and the portfolio counts in '
                f"{portfolio.currency}. Enter it as a new programme with the amounts converted."
            )
        added.append(IncentiveProgramme(portfolio=portfolio))
        added[-1].define(incentive)
        added[-1].save()
    return added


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
TECHNOLOGIES = {"pv": "Solar PV", "wind": "Wind", "battery": "Battery"} | dict(kind_choices())


def describe_payment(incentive: Incentive, currency: str) -> str:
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


def describe_eligibility(incentive: Incentive) -> str:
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


def describe_dates(incentive: Incentive) -> str:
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
