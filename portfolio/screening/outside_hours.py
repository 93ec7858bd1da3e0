"""A yield from another program's file, laid over a project's own hours."""

from dataclasses import dataclass

from engine.calendar import Calendar
from engine.checks import Floats
from engine.pv import scale_to_totals
from portfolio.models.series import Arrays
from portfolio.screening.case import Case
from portfolio.screening.provenance import Notes

# An outside yield further than this from our own is more likely another system's or a slip.
OUTSIDE_YIELD_GAP_FRACTION = 0.25


@dataclass(frozen=True, kw_only=True, eq=False)
class Hours:
    """A typical year's power, on a clock `utc_offset_hours` ahead of UTC; None is the site's."""

    kw: Floats
    utc_offset_hours: float | None

    def scaled_to(self, totals_kwh: list[float] | Floats) -> "Hours":
        kw = scale_to_totals(self.kw, totals_kwh)
        return Hours(kw=kw, utc_offset_hours=self.utc_offset_hours)

    def step_kwh(self, calendar: Calendar) -> Floats:
        return calendar.place(self.kw, utc_offset_hours=self.utc_offset_hours) * calendar.step_hours


def outside_arrays(case: Case) -> Arrays:
    """The project's uploaded yield, which is empty if it has none."""
    digest = case.project.yield_digest
    return case.screening.records.arrays(digest) if digest else {}


def with_outside_yield(
    own: Hours, uploaded: Arrays, *, size_kw: float, source: str, notes: Notes
) -> Hours:
    """Replace the hours with those of the file, or scale them to its totals."""
    if not uploaded:
        return own
    scale = size_kw / float(uploaded["size_kw"])
    if "hourly_kw" in uploaded:
        offset_hours = uploaded.get("utc_offset_hours")
        hours = Hours(
            kw=uploaded["hourly_kw"] * scale,
            utc_offset_hours=None if offset_hours is None else float(offset_hours),
        )
        how = "Its hours are used as they are."
    else:
        hours = own.scaled_to(uploaded["totals_kwh"] * scale)
        how = "Sunrank's hours are scaled to its totals."
    if scale != 1:
        how += f" It is for {float(uploaded['size_kw']):,g} kW, and scaled to this size."
    notes.add("yield_source", "Outside yield", source, "entered", how)
    return hours
