"""Bills for a stated self-consumption that rises as the generator ages."""

from dataclasses import replace
from typing import Any

import numpy as np

from engine.billing.bill import LifetimeBills
from engine.billing.calculate import price_lifetime
from engine.billing.determinants import stated_determinants
from engine.billing.export_rule import ExportRule
from engine.billing.layout import lay_out
from engine.billing.tariff import Account, Tariff
from engine.checks import Floats, check_fraction
from engine.load import Load


def with_rising_share(
    level: LifetimeBills,
    *,
    tariff: Tariff,
    account: Account,
    rule: ExportRule,
    load: Load,
    generation_kwh: Floats,
    generation_factors: Floats,
    size_kw: float,
    first_year_fraction: float,
    yearly_gain_fraction: float,
) -> LifetimeBills:
    """Re-bill the later years of `level`, with self-consumption rising each year.

    `level` holds the first year's share throughout, and `tariff` is that in force with the project.
    """
    check_fraction("The yearly rise of the stated share", yearly_gain_fraction, high=0.05)
    factors = np.concatenate([[0.0], generation_factors])  # Row 0 is the site without generation.
    ages = np.maximum(np.arange(len(factors)) - 1, 0)
    by_row: Any = np.minimum(first_year_fraction + yearly_gain_fraction * ages, 1)[:, None, None]
    layout = lay_out(tariff, load.calendar)
    rising = price_lifetime(
        tariff=tariff,
        account=account,
        rule=rule,
        calendar=load.calendar,
        flows=stated_determinants(layout, load.kwh, generation_kwh, factors, by_row),
        generation_kwh=level.generation_kwh,
        size_kw=size_kw,
        credit_demand=False,  # A stated share leaves the peaks as they were.
    )
    return replace(
        rising,
        before=level.before,
        after=level.after,
        tariff_switch_saving=level.tariff_switch_saving,
        warnings=level.warnings,
    )
