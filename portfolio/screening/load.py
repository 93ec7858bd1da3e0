"""A meter's year of consumption, in the best way that its data allows."""

import math
from dataclasses import dataclass
from functools import partial

from engine.calendar import Calendar
from engine.checks import Floats, InputError
from engine.load import Load, cut_peaks, load_from_annual, load_from_monthly
from engine.load_shapes import LoadShape
from engine.metered_year import MeteredYear, Profile, metered_year
from engine.provenance import Origin
from engine.reading_flags import reading_flags
from engine.readings import Readings
from portfolio.common import formatting
from portfolio.models import Building, Grade, LoadMethod, Meter
from portfolio.reference.appliances import starting_list
from portfolio.reference.load_shapes import load_shape, load_shapes
from portfolio.screening.appliances import appliance_estimate, day_shapes_of
from portfolio.screening.case import Case
from portfolio.screening.location import Location
from portfolio.screening.provenance import Provenance

GROUP = "Electricity use"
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
class Consumption:
    """`stated_share` of generation is used on site, in place of the balance of each hour."""

    meter_id: int | None = None
    shape: LoadShape
    load: Load
    grade: Grade
    year: MeteredYear | None = None
    measured_fraction: float = 0.0
    billed_peak_kw: tuple[float | None, ...] = UNKNOWN_MONTHS
    billed_cost: tuple[float | None, ...] = UNKNOWN_MONTHS
    is_house: bool = False
    stated_share: float | None = None
    stated_share_gain: float = 0.0

    @property
    def is_measured(self) -> bool:
        return self.grade == Grade.A

    @property
    def has_assumed_shape(self) -> bool:
        return self.grade in (Grade.B, Grade.C, Grade.D)


def project_meter(case: Case, location: Location, notes: Provenance) -> Meter:
    """The meter that the project names, or else its building's largest."""
    notes = notes.about(GROUP)
    if meter := case.project.meter:
        notes.add("meter", "Meter", meter.name, "entered")
        return meter
    if not case.meters:
        raise InputError("The building has no meter. Add one with its annual use.")
    meters = [meter for meter in case.meters if meter.load_sources]
    if len(meters) < 2:
        return (meters or case.meters)[0]

    def annual_kwh(meter: Meter) -> float:
        try:
            return resolve_consumption(case, meter, location, notes.scratch()).load.annual_kwh
        except InputError:
            return 0.0  # It cannot be screened, so any other meter is the better choice.

    meter = max(meters, key=annual_kwh)
    notes.add("meter", "Meter", meter.name, "assumed", f"The largest of {len(meters)}.")
    return meter


def _usable_year(
    case: Case, meter: Meter, location: Location, profile: Profile, notes: Provenance
) -> MeteredYear | None:
    """Return the year of the readings, unless the use that was entered is the better guide."""
    readings = Readings.from_arrays(case.screening.records.arrays(meter.readings_digest))
    has_fallback = len(meter.load_sources) > 1
    if has_fallback and not (readings.import_kwh > 0).any():
        why = "The readings hold no use"
    else:
        year = metered_year(readings, time_zone=location.time_zone, profile=profile)
        if not has_fallback or 1 - year.estimated_fraction >= MIN_READ_FRACTION:
            if (readings.export_kwh > 0).any():
                notes.warn(NETTED_EXPORTS)
            return year
        days = year.known.sum() * year.calendar.step_hours / 24
        why = f"The readings cover only {formatting.figure(days, 2)} of a year's days"
    notes.warn(f"{why}, so the use that was entered stands in their place.")
    notes.warn(*reading_flags(readings))
    return None


def resolve_consumption(
    case: Case, meter: Meter, location: Location, notes: Provenance
) -> Consumption:
    notes = notes.about(GROUP)
    building, constant = case.building, meter.load_method == LoadMethod.CONSTANT
    doe = case.scenario.doe_load_shapes
    shape = load_shape(building.use_type or "constant", country=location.country, doe=doe)
    if doe and shape is not load_shapes()[building.use_type or "constant"]:
        notes.resolve(case.scenario, "doe_load_shapes")
    profile = partial(_profile, meter, shape, location)
    year = _usable_year(case, meter, location, profile, notes) if meter.readings_digest else None
    if year is None:
        load = _entered_load(meter, location, profile(location.typical_calendar), notes)
        known_fraction, measured_fraction = float(bool(meter.monthly_kwh)), 0.0
    else:
        load = _read_load(meter, year, notes)
        if constant:
            load = load_from_monthly(load.calendar, load.monthly_kwh)
        known_fraction = 1 - year.estimated_fraction
        measured_fraction = 0.0 if constant else year.measured_fraction

    billed_peak_kw = _months(year.billed_peak_kw) if year else UNKNOWN_MONTHS
    by_type = not constant and not day_shapes_of(meter)
    guessed = by_type and bool(building.guessed_from or not building.use_type)
    guessed |= year is None and meter.entered_kwh is None  # An appliance list gave the total.
    if meter.load_method != LoadMethod.BEST_AVAILABLE:
        notes.resolve(meter, "load_method")
    if building.use_type:
        origin: Origin = "assumed" if building.guessed_from else "entered"
        notes.add_field(Building, "use_type", building.use_type, origin)
    if measured_fraction >= MEASURED_FRACTION:
        grade = Grade.A
    else:
        grade = Grade.B if known_fraction >= KNOWN_FRACTION else Grade.D if guessed else Grade.C
        _note_shape(case, meter, shape, notes)
    if not measured_fraction:
        load = _cut_to_billed_peaks(load, meter, billed_peak_kw, notes)
    return Consumption(
        meter_id=meter.pk,
        shape=shape,
        load=load,
        grade=grade,
        year=year,
        measured_fraction=measured_fraction,
        billed_peak_kw=billed_peak_kw,
        billed_cost=_months(year.billed_cost) if year else UNKNOWN_MONTHS,
        is_house=building.use_type.endswith("_house"),
        stated_share=notes.resolve(meter, "self_consumption_fraction"),
        stated_share_gain=notes.resolve(meter, "self_consumption_gain_fraction") or 0.0,
    )


def _profile(meter: Meter, shape: LoadShape, location: Location, calendar: Calendar) -> Floats:
    if meter.load_method == LoadMethod.CONSTANT:
        return location.profile(load_shapes()["constant"], calendar)
    if days := day_shapes_of(meter):
        return days.profile(calendar, southern=location.weather.latitude < 0)
    return location.profile(shape, calendar)


def _appliance_kwh(meter: Meter, location: Location, notes: Provenance) -> float:
    estimate = appliance_estimate(meter, location.weather.latitude)
    if estimate is None:
        raise InputError("No electricity use is given. Enter the annual kWh, or upload readings.")
    if not estimate.annual_kwh:
        raise InputError("The appliances add up to no use. Check their factors.")
    why = f"From a list of appliances, with a design power of {estimate.design_kw:,.2f} kW."
    value = partial(_kwh, estimate.annual_kwh)
    notes.add("annual_kwh", "Annual use", value, "assumed", why, columns=("appliances",))
    notes.warn(
        "The annual use is estimated from a list of appliances, which can be far too high. Enter "
        "it from a bill."
    )
    return estimate.annual_kwh


def _kwh(kwh: float) -> str:
    return f"{formatting.number(kwh)} kWh"


def _months(values: Floats) -> tuple[float | None, ...]:
    return tuple(None if math.isnan(value) else value for value in values.tolist())


def _entered_load(meter: Meter, location: Location, profile: Floats, notes: Provenance) -> Load:
    kwh = meter.entered_kwh
    if kwh is None:
        return load_from_annual(
            location.typical_calendar, _appliance_kwh(meter, location, notes), profile
        )
    if kwh <= 0:
        raise InputError(
            f"The annual electricity use is {formatting.number(kwh)} kWh. Enter the real use, "
            "before any generation on site."
        )
    by_month = "Month by month." if meter.monthly_kwh else ""
    value = partial(_kwh, kwh)
    notes.add("annual_kwh", "Annual use", value, "entered", by_month, columns=("monthly_kwh",))
    if meter.monthly_kwh:
        return load_from_monthly(location.typical_calendar, meter.monthly_kwh, profile)
    return load_from_annual(location.typical_calendar, kwh, profile)


def _read_load(meter: Meter, year: MeteredYear, notes: Provenance) -> Load:
    load = Load(calendar=year.calendar, kwh=year.kwh)
    if load.annual_kwh == 0:
        raise InputError("The meter's readings add up to no use. Check the uploaded file.")
    notes.add(
        "annual_kwh",
        "Annual use",
        partial(_kwh, load.annual_kwh),
        "measured" if year.estimated_fraction <= KNOWN_FRACTION else "assumed",
        f"The year from {formatting.day(year.calendar.start)}: {year.measured_fraction:.0%} read "
        f"by interval, {year.totals_fraction:.0%} by day or bill, {year.estimated_fraction:.0%} "
        "estimated.",
        columns=("readings_digest",),
    )
    notes.warn(*year.flags)
    entered = meter.entered_kwh
    if entered and abs(load.annual_kwh / entered - 1) > TOTALS_DISAGREE_FRACTION:
        notes.warn(
            f"The readings give {load.annual_kwh:,.0f} kWh a year and are used, but "
            f"{entered:,.0f} kWh was entered. Check that both are of this meter."
        )
    return load


def _note_shape(case: Case, meter: Meter, shape: LoadShape, notes: Provenance) -> None:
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
    columns = ("day_shapes", "appliances")
    notes.add("load_shape", "Use through the day", value, "assumed", why, columns=columns)


def _cut_to_billed_peaks(
    load: Load, meter: Meter, billed_kw: tuple[float | None, ...], notes: Provenance
) -> Load:
    peaks_kw = [peak or meter.peak_kw for peak in billed_kw]
    if not any(peaks_kw):
        return load
    try:
        cut = cut_peaks(load, peaks_kw)
    except InputError as error:
        notes.warn(f"The load's peaks were not cut to those billed. {error}")
        return load
    notes.add(
        "peak_limit_kw",
        "Highest load",
        lambda: f"{formatting.figure(max(filter(None, peaks_kw)))} kW",
        "measured" if any(billed_kw) else "entered",
        "The assumed hours are held to the billed demand.",
        columns=("peak_kw",),
    )
    return cut
