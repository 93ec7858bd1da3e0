"""Where and when a case takes place: its weather, clock, country and dates."""

from dataclasses import dataclass
from datetime import date, timedelta
from functools import lru_cache, partial

from engine.billing.schedule import public_holidays
from engine.calendar import Calendar, shared_calendar
from engine.checks import Floats, InputError
from engine.load_shapes import LoadShape, shape_profile
from engine.weather import Weather
from portfolio.common.geo import country_of, distance_km, time_zone_at
from portfolio.data.snapshot import Records
from portfolio.models import WeatherYear
from portfolio.models.weather import weather_from_arrays
from portfolio.screening.case import Case
from portfolio.screening.provenance import Provenance

FAR_WEATHER_KM = 100
CONSTRUCTION_TIME = timedelta(days=182)
MAX_WEATHER_KEPT = 32

# By digest. The engine works out the sun's path once for each `Weather` instance.
_weather: dict[str, Weather] = {}


@dataclass(frozen=True, kw_only=True, eq=False)
class Location:
    known_weather: Weather | None
    weather_offset_hours: float
    time_zone: str
    country: str
    construction_start: date
    in_service: date

    @property
    def weather(self) -> Weather:
        """The weather, for whatever cannot do without. A plant with a stated yield can."""
        if self.known_weather is None:
            raise InputError("The portfolio has no weather. Add a weather file or monthly means.")
        return self.known_weather

    @property
    def typical_calendar(self) -> Calendar:
        """The year of entering service; the next if that is a leap year, which few years are."""
        year = self.in_service.year + (self.in_service.year % 4 == 0)
        return shared_calendar(date(year, 1, 1), self.time_zone)

    def profile(self, shape: LoadShape, calendar: Calendar) -> Floats:
        holidays = _holidays(self.country, calendar.start.year)
        return shape_profile(shape, calendar, self.weather, holidays)


@lru_cache(maxsize=64)
def _holidays(country: str, year: int) -> frozenset[date]:
    try:
        return frozenset(public_holidays(country, range(year, year + 2)))
    except InputError:
        return frozenset()  # None are known there, so a load shape keeps its working days.


def weather_of(year: WeatherYear, records: Records) -> Weather:
    if year.monthly_means:
        return year.synthesise()
    weather = _weather.get(year.hours_digest)
    if weather is None:
        if len(_weather) >= MAX_WEATHER_KEPT:
            _weather.clear()
        weather = weather_from_arrays(records.arrays(year.hours_digest))
        _weather[year.hours_digest] = weather
    return weather


def resolve_location(case: Case, notes: Provenance, *, with_weather: bool = True) -> Location:
    """Leave the weather out for a plant that has a stated yield and stands behind no meter."""
    notes = notes.about("Place and dates")
    year, weather, here, offset_hours = case.weather_year, None, case.position, 0.0
    if here:
        where = partial("{:.4f}, {:.4f}".format, *here)
        notes.add("position", "Coordinates", where, "entered", columns=("latitude", "longitude"))
    if year and with_weather:
        weather = weather_of(year, case.screening.records)
        station = (weather.latitude, weather.longitude)
        here = here or station
        _note_weather(year, distance_km(here, station), notes)
        # Weather borrowed from another longitude keeps its noon in the middle of the site's day.
        offset_hours = weather.utc_offset_hours + round((here[1] - station[1]) / 15)
    elif year:
        here = here or year.position
    zone, source = "UTC", "No coordinates are entered."
    if here:
        zone = time_zone_at(here)
        source = f"From the coordinates of the {'site' if case.position else 'weather'}."
    time_zone = notes.resolve(case.portfolio, "time_zone", zone, source)
    default_country = country_of(zone if here else time_zone) or None
    country = notes.resolve(case.portfolio, "country", default_country, source)
    construction_start, in_service = case.dates or case.shared(resolve_dates, notes)
    return Location(
        known_weather=weather,
        weather_offset_hours=offset_hours,
        time_zone=time_zone,
        country=country or "",
        construction_start=construction_start,
        in_service=in_service,
    )


def _note_weather(year: WeatherYear, away_km: float, notes: Provenance) -> None:
    if year.monthly_means:
        notes.add("weather", "Weather", year.name, "assumed", "Hours made from monthly means.")
    else:
        notes.add("weather", "Weather", year.name, "measured", year.source)
    if away_km > FAR_WEATHER_KM:
        notes.warn(
            f'The weather "{year.name}" is from {away_km:,.0f} km away. Check the coordinates, '
            "or add weather from nearer by."
        )


def resolve_dates(case: Case, notes: Provenance) -> tuple[date, date]:
    """The days on which construction starts and on which the project enters service."""
    layer = case.layer("construction_start", "in_service")
    if layer.in_service:
        default, why = layer.in_service - CONSTRUCTION_TIME, "Half a year before it is in service."
    else:
        next_month = case.screening.as_of.replace(day=1) + timedelta(days=31)
        default, why = next_month.replace(day=1), "The month after the run."
    starts = case.layer("construction_start")
    if starts.construction_start and starts.construction_start > (layer.in_service or date.max):
        starts = layer  # A general start cannot hold for a project that is finished before it.
    start = notes.resolve(starts, "construction_start", default, why)
    return start, notes.resolve(
        layer, "in_service", start + CONSTRUCTION_TIME, "Half a year later."
    )
