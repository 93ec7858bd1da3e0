"""A meter's year of use, in the best way that its data allows."""

import math
from dataclasses import dataclass
from functools import partial

from engine.calendar import Calendar
from engine.checks import Floats, InputError
from engine.load import Load, cut_peaks, load_from_annual, load_from_monthly
from engine.load_shapes import LoadShape
from engine.metered_year import MeteredYear, Profile, metered_year
from engine.reading_flags import reading_flags
from engine.readings import Readings
from portfolio.common import formatting
from portfolio.models import Grade, LoadMethod, Meter
from portfolio.reference.appliances import starting_list
from portfolio.reference.load_shapes import load_shapes
from portfolio.screening.appliances import appliance_estimate, day_shapes_of, entered_kwh
from portfolio.screening.case import Case
from portfolio.screening.location import Place
from portfolio.screening.provenance import Notes

MEASURED_FRACTION = 0.9
KNOWN_FRACTION = 0.5
# With readings for less of the year than this, a total that was entered is the better guide.
MIN_READ_FRACTION = 0.25
TOTALS_DISAGREE_FRACTION = 0.2
NETTED_EXPORTS = (
    "Existing exports are left out of the bill. If they are net-metered they already cancel some "
    "of what the site buys, and new solar may save less than shown."
)
UNKNOWN_MONTHS: tuple[float | None, ...] = (None,) * 12


@dataclass(frozen=True, kw_only=True, eq=False)
class Use:
    meter: Meter
    shape: LoadShape
    load: Load
    grade: Grade
    year: MeteredYear | None = None
    measured_fraction: float = 0.0
    billed_peak_kw: tuple[float | None, ...] = UNKNOWN_MONTHS
    billed_cost: tuple[float | None, ...] = UNKNOWN_MONTHS

    @property
    def is_measured(self) -> bool:
        return self.grade == Grade.A


def find_use(case: Case, place: Place, notes: Notes) -> Use:
    """Return the use of the meter that the project feeds."""
    notes = notes.about("Electricity use")
    meter = case.project.meter or _largest_meter(case, place, notes)
    return meter_use(case, meter, place, notes)


def _largest_meter(case: Case, place: Place, notes: Notes) -> Meter:
    if not case.meters:
        raise InputError("The building has no meter. Add one with its annual use.")
    meters = [meter for meter in case.meters if meter.readings_digest or _has_estimate(meter)]
    if len(meters) < 2:
        return (meters or case.meters)[0]

    def annual_kwh(meter: Meter) -> float:
        try:
            return meter_use(case, meter, place, Notes(currency=notes.currency)).load.annual_kwh
        except InputError:
            return 0.0  # It cannot be screened, so any other meter is the better choice.

    meter = max(meters, key=annual_kwh)
    notes.add("meter", "Meter", meter.name, "assumed", f"The largest of {len(meters)}.")
    return meter


def _has_estimate(meter: Meter) -> bool:
    return bool(entered_kwh(meter) or meter.appliances)


def _usable_year(
    case: Case, meter: Meter, place: Place, profile: Profile, notes: Notes
) -> MeteredYear | None:
    """Return the year of the readings, unless the use that was entered is the better guide."""
    readings = Readings.from_arrays(case.screening.records.arrays(meter.readings_digest))
    if _has_estimate(meter) and not (readings.import_kwh > 0).any():
        why = "The readings hold no use"
    else:
        year = metered_year(readings, time_zone=place.time_zone, profile=profile)
        if not _has_estimate(meter) or 1 - year.estimated_fraction >= MIN_READ_FRACTION:
            if (readings.export_kwh > 0).any():
                notes.warn(NETTED_EXPORTS)
            return year
        days = year.known.sum() * year.calendar.step_hours / 24
        why = f"The readings cover only {formatting.figure(days, 2)} of a year's days"
    notes.warn(f"{why}, so the use that was entered stands in their place.")
    notes.warn(*reading_flags(readings))
    return None


def meter_use(case: Case, meter: Meter, place: Place, notes: Notes) -> Use:
    """Return the use of one of the building's meters."""
    constant = meter.load_method == LoadMethod.CONSTANT
    shape = load_shapes()[case.building.use_type or "constant"]
    profile = partial(_profile, meter, shape, place)
    year = _usable_year(case, meter, place, profile, notes) if meter.readings_digest else None
    if year is None:
        load = _entered_load(meter, place, profile(place.typical_calendar), notes)
        known_fraction, measured_fraction = float(bool(meter.monthly_kwh)), 0.0
    else:
        load = _read_load(meter, year, notes)
        if constant:
            load = load_from_monthly(load.calendar, load.monthly_kwh)
        known_fraction = 1 - year.estimated_fraction
        measured_fraction = 0.0 if constant else year.measured_fraction

    billed_peak_kw = _months(year.billed_peak_kw) if year else UNKNOWN_MONTHS
    by_type = not constant and not day_shapes_of(meter)
    guessed = by_type and bool(case.building.guessed_from or not case.building.use_type)
    guessed |= year is None and entered_kwh(meter) is None  # An appliance list gave the total.
    if meter.load_method == LoadMethod.STATED_SHARE:
        notes.take(meter, "self_consumption_fraction")
        notes.take(meter, "self_consumption_gain_fraction")
    if measured_fraction >= MEASURED_FRACTION:
        grade = Grade.A
    else:
        grade = Grade.B if known_fraction >= KNOWN_FRACTION else Grade.D if guessed else Grade.C
        _note_shape(case, meter, shape, notes)
    if not measured_fraction:
        load = _cut(load, [peak or meter.peak_kw for peak in billed_peak_kw], notes)
    return Use(
        meter=meter,
        shape=shape,
        load=load,
        grade=grade,
        year=year,
        measured_fraction=measured_fraction,
        billed_peak_kw=billed_peak_kw,
        billed_cost=_months(year.billed_cost) if year else UNKNOWN_MONTHS,
    )


def _profile(meter: Meter, shape: LoadShape, place: Place, calendar: Calendar) -> Floats:
    if meter.load_method == LoadMethod.CONSTANT:
        return place.profile(load_shapes()["constant"], calendar)
    if days := day_shapes_of(meter):
        return days.profile(calendar, southern=place.weather.latitude < 0)
    return place.profile(shape, calendar)


def _appliance_kwh(meter: Meter, place: Place, notes: Notes) -> float:
    estimate = appliance_estimate(meter, place.weather.latitude)
    if estimate is None:
        raise InputError("No electricity use is given. Enter the annual kWh, or upload readings.")
    if not estimate.annual_kwh:
        raise InputError("The appliances add up to no use. Check their factors.")
    why = f"From a list of appliances, with a design power of {estimate.design_kw:,.2f} kW."
    notes.add("annual_kwh", "Annual use", f"{estimate.annual_kwh:,.0f} kWh", "assumed", why)
    notes.warn(
        "The annual use is estimated from a list of appliances, which can be far too high. Enter "
        "it from a bill."
    )
    return estimate.annual_kwh


def _months(values: Floats) -> tuple[float | None, ...]:
    return tuple(None if math.isnan(value) else value for value in values.tolist())


def _entered_load(meter: Meter, place: Place, profile: Floats, notes: Notes) -> Load:
    kwh = entered_kwh(meter)
    if kwh is None:
        return load_from_annual(
            place.typical_calendar, _appliance_kwh(meter, place, notes), profile
        )
    if kwh <= 0:
        raise InputError(
            f"The annual electricity use is {formatting.number(kwh)} kWh. Enter the real use, "
            "before any generation on site."
        )
    by_month = "Month by month." if meter.monthly_kwh else ""
    notes.add("annual_kwh", "Annual use", f"{kwh:,.0f} kWh", "entered", by_month)
    if meter.monthly_kwh:
        return load_from_monthly(place.typical_calendar, meter.monthly_kwh, profile)
    return load_from_annual(place.typical_calendar, kwh, profile)


def _read_load(meter: Meter, year: MeteredYear, notes: Notes) -> Load:
    load = Load(calendar=year.calendar, kwh=year.kwh)
    if load.annual_kwh == 0:
        raise InputError("The meter's readings add up to no use. Check the uploaded file.")
    notes.add(
        "annual_kwh",
        "Annual use",
        f"{load.annual_kwh:,.0f} kWh",
        "measured" if year.estimated_fraction <= KNOWN_FRACTION else "assumed",
        f"The year from {formatting.day(year.calendar.start)}: {year.measured_fraction:.0%} read "
        f"by interval, {year.totals_fraction:.0%} by day or bill, {year.estimated_fraction:.0%} "
        "estimated.",
    )
    notes.warn(*year.flags)
    entered = entered_kwh(meter)
    if entered and abs(load.annual_kwh / entered - 1) > TOTALS_DISAGREE_FRACTION:
        notes.warn(
            f"The readings give {load.annual_kwh:,.0f} kWh a year and are used, but "
            f"{entered:,.0f} kWh was entered. Check that both are of this meter."
        )
    return load


def _note_shape(case: Case, meter: Meter, shape: LoadShape, notes: Notes) -> None:
    building = case.building
    if meter.load_method == LoadMethod.CONSTANT:
        value, why = "Constant within each month", "Chosen on the meter."
    elif day_shapes_of(meter):
        value = "One day for each season"
        why = "As given on the meter." if meter.day_shapes else starting_list().source
        why += " Averaged days overstate how much generation is used on site."
    elif not building.use_type:
        value, why = "Constant", "The type of use is not given."
    else:
        value = f"Typical of: {shape.label}"
        guess = f'A guess at "{building.guessed_from}". ' if building.guessed_from else ""
        why = guess + shape.note
    notes.add("load_shape", "Use through the day", value, "assumed", why)


def _cut(load: Load, peaks_kw: list[float | None], notes: Notes) -> Load:
    if not any(peaks_kw):
        return load
    try:
        return cut_peaks(load, peaks_kw)
    except InputError as error:
        notes.warn(f"The load's peaks were not cut to those billed. {error}")
        return load
