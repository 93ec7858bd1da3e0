"""The lamps' load, and what the grid would charge for it."""

from dataclasses import dataclass, replace

import numpy as np

from engine import billing
from engine.checks import InputError
from engine.lighting.lamps import LampYear, lamp_year
from engine.load import Load
from portfolio.common import formatting
from portfolio.models import Grade, Meter
from portfolio.screening.case import Case
from portfolio.screening.grid_site import no_use, sale_only
from portfolio.screening.load import Use, find_use
from portfolio.screening.location import Place, find_place
from portfolio.screening.provenance import Notes
from portfolio.screening.site import Site
from portfolio.screening.tariff import find_supply


@dataclass(frozen=True, kw_only=True, eq=False)
class LightingSite(Site):
    """It buys nothing, so its `supply` is empty; the two prices are those of the tariff avoided.

    `lamps` is the load as designed for; a trial may change that of `use`.
    """

    lamps: LampYear
    price_per_kwh: float
    standing_charges_per_year: float


def lighting_site(case: Case, notes: Notes) -> LightingSite:
    place = find_place(case, notes)
    position = case.position or (place.weather.latitude, place.weather.longitude)
    calendar = place.typical_calendar
    lamps = lamp_year(case.project.lamps(), calendar, *position)
    _note_lamps(case, lamps, notes.about("Lamps"))
    use = replace(no_use(place), load=Load(calendar=calendar, kwh=lamps.kwh), grade=Grade.SCHEDULE)
    price, standing = case.project.lighting_price_per_kwh, 0.0
    supply = sale_only(case, Notes(currency=notes.currency))
    if price is None:
        utility, price, standing = _by_tariff(case, place, use, notes)
        supply = replace(supply, tariff=replace(supply.tariff, utility=utility))
    return LightingSite(
        place=place,
        use=use,
        supply=supply,
        lamps=lamps,
        price_per_kwh=price,
        standing_charges_per_year=standing,
    )


def _note_lamps(case: Case, lamps: LampYear, notes: Notes) -> None:
    project = case.project
    for name in ("lamp_count", "lamp_w", "length_m", "w_per_m", "on_hour", "hours"):
        notes.take(project, f"lighting_{name}")
    if project.lighting_hours is None:
        value = f"Until sunrise, {lamps.lit_hours.sum():,.0f} h a year"
        notes.add("lighting_hours", "Hours a night", value, "assumed", "From the site's sun.")
    for name in ("dimmed_fraction", "dim_from_hour", "dim_until_hour"):
        notes.take(project, f"lighting_{name}")


def _by_tariff(case: Case, place: Place, lamps: Use, notes: Notes) -> tuple[str, float, float]:
    """Return the utility, what a kWh for the lamps adds to a bill, and any charges saved whole.

    On a meter with other use the lamps pay its last blocks. Elsewhere they need their own meter.
    """
    scratch = Notes(currency=notes.currency)
    meters = [case.project.meter] if case.project.meter else case.meters
    shared = any(each.readings_digest or each.monthly_kwh or each.annual_kwh for each in meters)
    if shared:
        use = find_use(case, place, scratch)
    else:
        use = replace(lamps, meter=meters[0] if meters else Meter())
    if not (use.meter.tariff or case.portfolio.default_tariff):
        raise InputError(
            "No price of grid electricity is given. Enter one on the project, or choose a tariff "
            "for the meter or as the portfolio's default."
        )
    supply = find_supply(case, place, use, scratch)
    notes.assumptions.extend(each for each in scratch.assumptions if each.key == "tariff")
    notes.warn(billing.staleness_warning(supply.tariff, place.construction_start))

    calendar = use.load.calendar
    lamps_kwh = calendar.place(lamps.load.kwh) * calendar.step_hours
    other_kwh = use.load.kwh if shared else np.zeros(calendar.steps)
    without, with_lamps = (
        billing.year_bill(supply.tariff, supply.account, calendar, kwh).annual_total
        for kwh in (other_kwh, other_kwh + lamps_kwh)
    )
    price = (with_lamps - without) / float(lamps_kwh.sum())
    notes = notes.about("Tariff")
    how = f'the bill of "{use.meter.name}"' if shared else "the bill of a meter of their own"
    value = f"{formatting.money(price, notes.currency, 4)}/kWh"
    why = f"What the lamps would add to {how}."
    notes.add("lighting_price_per_kwh", "Price of grid electricity", value, "assumed", why)
    if not shared and without:
        value = f"{formatting.money(without, notes.currency)} a year"
        why = "The lamps have no meter to share, so a grid supply would need its own."
        notes.add("standing_charges", "Avoided standing charges", value, "assumed", why)
    return supply.tariff.utility, price, 0.0 if shared else without
