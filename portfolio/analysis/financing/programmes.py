"""A portfolio's incentive programmes: their state, and the built-in ones."""

from collections.abc import Collection
from datetime import date
from itertools import count

from django.db import models, transaction
from django.utils.text import slugify

from engine.checks import InputError
from engine.finance import Incentive
from portfolio.models import Portfolio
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
