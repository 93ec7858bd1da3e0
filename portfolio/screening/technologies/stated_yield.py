"""A yield that comes from outside, as totals or as a file, laid over a project's own hours."""

from dataclasses import dataclass
from typing import Any

from engine.calendar import TYPICAL_YEAR_HOURS, Calendar
from engine.checks import Floats, InputError, check_range
from engine.pv import scale_to_totals
from portfolio.common import formatting
from portfolio.models.series import Arrays
from portfolio.screening.case import Case
from portfolio.screening.provenance import Provenance
from records.base import as_validation_error

# A stated yield further than this from our own is more likely another system's, or a mistake.
MAX_GAP_FRACTION = 0.25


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


@dataclass(frozen=True, kw_only=True, eq=False)
class StatedYield:
    """An uploaded file follows the project's size. Totals that are typed in do not."""

    uploaded: Arrays
    source: str
    monthly_kwh: tuple[float, ...]
    annual_kwh: float | None

    def __bool__(self) -> bool:
        return bool(self.uploaded or self.monthly_kwh or self.annual_kwh)

    @property
    def is_hourly(self) -> bool:
        return "hourly_kw" in self.uploaded

    def applied_to(self, own: Hours, size_kw: float, notes: Provenance) -> Hours:
        """Replace the hours with those of the file, or scale them to what is stated."""
        hours = self._with_file(own, size_kw, notes) if self.uploaded else own
        if self.monthly_kwh:
            hours = hours.scaled_to(list(self.monthly_kwh))
        return hours.scaled_to([self.annual_kwh]) if self.annual_kwh else hours

    def _with_file(self, own: Hours, size_kw: float, notes: Provenance) -> Hours:
        file_kw = float(self.uploaded["size_kw"])
        scale = size_kw / file_kw
        if self.is_hourly:
            offset_hours = self.uploaded.get("utc_offset_hours")
            hours = Hours(
                kw=self.uploaded["hourly_kw"] * scale,
                utc_offset_hours=None if offset_hours is None else float(offset_hours),
            )
            how = "Its hours are used as they are."
        else:
            hours = own.scaled_to(self.uploaded["totals_kwh"] * scale)
            how = "Sunrank's hours are scaled to its totals."
        if scale != 1:
            how += f" It is for {file_kw:,g} kW, and scaled to this size."
        columns = ("yield_digest",)
        notes.add("yield_source", "Outside yield", self.source, "entered", how, columns=columns)
        return hours


def resolve_stated_yield(case: Case, notes: Provenance) -> StatedYield:
    project = case.project
    for name, label, kwh in (
        ("stated_monthly_kwh", "Yield by month", sum(project.stated_monthly_kwh or ())),
        ("stated_annual_kwh", "Stated yield", project.stated_annual_kwh),
    ):
        if getattr(project, name):
            notes.add(name, label, f"{formatting.number(kwh or 0)} kWh a year", "entered")
    digest = project.yield_digest
    return StatedYield(
        uploaded=case.screening.records.arrays(digest) if digest else {},
        source=project.yield_source,
        monthly_kwh=tuple(project.stated_monthly_kwh or ()),
        annual_kwh=project.stated_annual_kwh,
    )


def notable_gap(stated: float, own: float) -> str:
    """Such as "30% above", or an empty text if the two are close enough."""
    gap = stated / own - 1
    if abs(gap) <= MAX_GAP_FRACTION:
        return ""
    return f"{formatting.percent(abs(gap))} {'above' if gap > 0 else 'below'}"


def check_stated_yield(project: Any) -> None:
    months = project.stated_monthly_kwh or ()
    with as_validation_error("stated_monthly_kwh" if months else "stated_annual_kwh"):
        if months and len(months) != 12:
            raise InputError(f"Enter 12 values, January first, not {len(months)}.")
        for kwh in months:
            check_range("A month's yield in kWh", kwh, 0, 1e11)
        most_kwh = project.size_kw * TYPICAL_YEAR_HOURS
        if (project.stated_annual_kwh or sum(months)) > most_kwh:
            raise InputError(
                f"At {project.size_kw:,g} kW the plant cannot give more than {most_kwh:,.0f} kWh "
                "a year. Check the size and the units."
            )
