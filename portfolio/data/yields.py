"""Summarising a project's imported yield, such as one from PVsyst or PVWatts."""

from dataclasses import dataclass

from portfolio.models import Project, Series


@dataclass(frozen=True, kw_only=True)
class OutsideYield:
    source: str
    size_kw: float
    annual_kwh: float
    is_hourly: bool


def outside_yield(project: Project) -> OutsideYield | None:
    if not project.yield_digest:
        return None
    arrays = Series.load(project.portfolio_id, project.yield_digest)
    is_hourly = "hourly_kw" in arrays
    return OutsideYield(
        source=project.yield_source,
        size_kw=float(arrays["size_kw"]),
        annual_kwh=float(arrays["hourly_kw" if is_hourly else "totals_kwh"].sum()),
        is_hourly=is_hourly,
    )
