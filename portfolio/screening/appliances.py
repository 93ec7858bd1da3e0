"""A meter's appliance list and day shapes, with the usual shapes where it has none."""

from dataclasses import dataclass
from typing import Literal

from engine.appliances import Appliance, SeasonDays, appliance_load
from portfolio.models import Meter
from portfolio.reference.appliances import starting_list
from records.shapes import parse


@dataclass(frozen=True, kw_only=True)
class ApplianceShare:
    name: str
    rated_w: float
    design_w: float


@dataclass(frozen=True, kw_only=True)
class ApplianceEstimate:
    """`annual_kwh` is the list's sum, and `use_from` says whether that or a better total counts."""

    rated_kw: float
    design_kw: float
    apparent_kva: float
    annual_kwh: float
    use_from: Literal["appliances", "entered", "readings"]
    entered_kwh: float | None
    day_shapes: SeasonDays
    appliances: tuple[ApplianceShare, ...]


def day_shapes_of(meter: Meter) -> SeasonDays | None:
    if meter.day_shapes:
        return parse(SeasonDays, meter.day_shapes)
    return starting_list().day_shapes if meter.appliances else None


def appliance_estimate(meter: Meter, latitude: float) -> ApplianceEstimate | None:
    days = day_shapes_of(meter)
    if not (meter.appliances and days):
        return None
    appliances = parse(tuple[Appliance, ...], meter.appliances)
    load, entered = appliance_load(appliances, days, southern=latitude < 0), meter.entered_kwh
    return ApplianceEstimate(
        rated_kw=load.rated_kw,
        design_kw=load.design_kw,
        apparent_kva=load.apparent_kva,
        annual_kwh=load.annual_kwh,
        use_from=meter.load_sources[0],
        entered_kwh=entered,
        day_shapes=days,
        appliances=tuple(
            ApplianceShare(name=each.name, rated_w=each.rated_w, design_w=each.design_w)
            for each in appliances
        ),
    )


def stored_estimate(meter: Meter) -> ApplianceEstimate | None:
    """The estimate for a meter in the database. A site with no coordinates counts as northern."""
    building, portfolio = meter.building, meter.portfolio
    placed = (building, portfolio, building.weather, portfolio.default_weather)
    latitude = next((each.position[0] for each in placed if each and each.position), 0.0)
    return appliance_estimate(meter, latitude)
