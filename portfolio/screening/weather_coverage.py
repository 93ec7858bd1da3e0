"""Which weather each building is screened on, and which buildings are far from theirs."""

from collections import Counter
from dataclasses import dataclass
from datetime import date

from engine.synthetic_weather import MonthlyClimate, monthly_climate
from portfolio.common.geo import Position, distance_km
from portfolio.data import snapshot
from portfolio.models import Building, Portfolio, Project, WeatherYear
from portfolio.screening.case import Case, Screening
from portfolio.screening.location import FAR_WEATHER_KM, weather_of


@dataclass(frozen=True, kw_only=True)
class FarBuilding:
    """`weather` and `away_km` are None while the portfolio has no weather."""

    building: Building
    position: Position
    weather: WeatherYear | None
    away_km: float | None


@dataclass(frozen=True, kw_only=True)
class Coverage:
    buildings_by_weather: Counter[int]
    far: list[FarBuilding]

    @property
    def uncovered(self) -> list[FarBuilding]:
        """Those that nearer weather would help, because they name none of their own."""
        return [each for each in self.far if each.building.weather_id is None]


def coverage(portfolio: Portfolio) -> Coverage:
    """Choose each building's weather as a run would."""
    records = snapshot.load(snapshot.take(portfolio, building_ids=()))
    screening, project = Screening(records, None, date.today()), Project()
    years = records.tables[WeatherYear]
    counts: Counter[int] = Counter()
    far = []
    needed = ("name", "latitude", "longitude", "weather_id")
    for building in Building.objects.filter(portfolio=portfolio).only(*needed):
        if building.weather_id in years:
            building.weather = years[building.weather_id]
        case = Case(screening=screening, building=building, meters=(), project=project)
        year, here = case.weather_year, case.position
        if year:
            counts[year.pk] += 1
        if here is None:
            continue
        away_km = distance_km(here, year.position) if year and year.position else None
        if away_km is None or away_km > FAR_WEATHER_KM:
            far.append(FarBuilding(building=building, position=here, weather=year, away_km=away_km))
    return Coverage(buildings_by_weather=counts, far=far)


def middle(portfolio: Portfolio) -> Position | None:
    """Return the portfolio's location, or else that of its middle building."""
    located = Building.objects.filter(portfolio=portfolio).exclude(latitude=None)
    if portfolio.position or not (count := located.count()):
        return portfolio.position
    return located.order_by("latitude", "pk")[count // 2].position


def climate_of(year: WeatherYear) -> MonthlyClimate:
    """Return a stored year's monthly sun and temperature."""
    records = snapshot.load({"portfolio": {}}, stored_in=year.portfolio_id)
    return monthly_climate(weather_of(year, records))
