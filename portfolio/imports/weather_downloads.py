"""The weather download job. It calls a service only for locations without nearby weather."""

from dataclasses import dataclass
from datetime import timedelta
from typing import Any

from django.conf import settings
from django.db import models, transaction
from django.utils import timezone

from engine.checks import InputError
from portfolio.common import formatting
from portfolio.common.geo import Position, distance_km
from portfolio.imports.weather_services import (
    Download,
    OfflineError,
    ServiceBusyError,
    WeatherServiceError,
    download_nsrdb,
    download_pvgis,
)
from portfolio.jobs import queue
from portfolio.models import UNFINISHED, Job, Portfolio, Series, WeatherYear
from portfolio.models.weather import weather_to_arrays
from portfolio.screening.location import FAR_WEATHER_KM
from portfolio.screening.weather_coverage import FarBuilding, coverage

KIND = "download_weather"
SHARED_WITHIN_KM = 25
GROUP_WITHIN_KM = FAR_WEATHER_KM / 2
MAX_PLACES = 100
REPORTED_FOR = timedelta(minutes=30)


class Service(models.TextChoices):
    PVGIS = "pvgis", "PVGIS"
    NSRDB = "nsrdb", "NSRDB"


@dataclass(frozen=True, kw_only=True)
class Location:
    position: Position
    near: str = ""


def available_services() -> list[Service]:
    keyed = settings.NSRDB_API_KEY and settings.NSRDB_EMAIL
    return list(Service) if keyed else [Service.PVGIS]


def latest_download(portfolio: Portfolio) -> Job | None:
    """Return the download that is under way, or that ended a short while ago."""
    recent = models.Q(alive_at__gte=timezone.now() - REPORTED_FOR)
    return portfolio.job_set.filter(recent | models.Q(status__in=UNFINISHED), kind=KIND).first()


@transaction.atomic
def queue_download(
    portfolio: Portfolio,
    *,
    position: Position | None = None,
    service: str = "pvgis",
    even_if_near: bool = False,
    requested_by: Any = None,
) -> Job:
    """Download for one place, or without one for all the buildings that are far from weather."""
    if service not in available_services():
        raise InputError(
            "The NSRDB needs SUNRANK_NSRDB_API_KEY and SUNRANK_NSRDB_EMAIL to be set on the "
            "server. PVGIS needs neither."
        )
    # One download at a time keeps a portfolio within the services' limits.
    portfolio.lock()
    if portfolio.job_set.filter(kind=KIND, status__in=UNFINISHED).exists():
        raise InputError("Weather is already being downloaded. Wait for that to end.")
    if position is None and not coverage(portfolio).uncovered:
        raise InputError(
            "No building with coordinates lacks nearby weather. Give a latitude and longitude to "
            "download for a place."
        )
    parameters = {"service": service, "position": position, "even_if_near": even_if_near}
    return queue.queue_job(portfolio, KIND, parameters, requested_by=requested_by)


def cluster_locations(far: list[FarBuilding]) -> list[Location]:
    """Cluster nearby buildings, and return one location for each cluster, largest first."""
    sizes: dict[Location, int] = {}
    for each in far:
        leaders = (w for w in sizes if distance_km(w.position, each.position) <= GROUP_WITHIN_KM)
        leader = next(leaders, None)
        if leader is None and len(sizes) < MAX_PLACES:
            leader = Location(position=each.position, near=each.building.name)
        if leader:
            sizes[leader] = sizes.get(leader, 0) + 1
    return sorted(sizes, key=lambda location: -sizes[location])


def execute(job: Job, report_progress: queue.Progress) -> dict[str, Any]:
    """Run the job. Each year is saved as it arrives, so a retry resumes where it stopped."""
    asked, portfolio = job.parameters, job.portfolio
    if asked["position"]:
        places = [Location(position=tuple(asked["position"]))]
    else:
        places = cluster_locations(coverage(portfolio).uncovered)
    service = Service(asked["service"])
    outcome: dict[str, list[Any]] = {"downloaded": [], "shared": [], "refused": []}
    for done, place in enumerate(places):
        report_progress(done / len(places))
        if not asked["even_if_near"] and (
            near := _nearby_hourly_weather(portfolio, place.position)
        ):
            outcome["shared"].append(near.pk)
            continue
        try:
            download = _download(service, place.position)
        except (OfflineError, ServiceBusyError) as error:
            if not (kept := len(outcome["downloaded"])):
                raise
            raise InputError(f"{kept} of {len(places)} places are kept. Then: {error}") from None
        except WeatherServiceError as error:
            if len(places) == 1:
                raise
            outcome["refused"].append({"near": place.near, "reason": str(error)})
        else:
            outcome["downloaded"].append(_save_weather(portfolio, service, place, download).pk)
    return outcome


def _nearby_hourly_weather(portfolio: Portfolio, here: Position) -> WeatherYear | None:
    """Return the nearest hourly weather within range. Years made from monthly means are ignored."""
    years = WeatherYear.objects.filter(portfolio=portfolio).exclude(hours_digest="")
    away = {year: distance_km(here, year.position) for year in years if year.position}
    near = [year for year in away if away[year] <= SHARED_WITHIN_KM]
    return min(near, key=away.__getitem__, default=None)


def _download(service: Service, position: Position) -> Download:
    if service == Service.NSRDB:
        key, email = settings.NSRDB_API_KEY, settings.NSRDB_EMAIL
        download = download_nsrdb(*position, api_key=key, email=email, base_url=settings.NSRDB_URL)
    else:
        download = download_pvgis(*position, base_url=settings.PVGIS_URL)
    weather = download.file.weather
    away_km = distance_km(position, (weather.latitude, weather.longitude))
    if away_km > SHARED_WITHIN_KM:
        raise WeatherServiceError(
            f"{service.label} answered with the weather of a place {formatting.number(away_km)} km "
            "away, so it was not kept."
        )
    return download


@transaction.atomic
def _save_weather(
    portfolio: Portfolio, service: Service, place: Location, download: Download
) -> WeatherYear:
    portfolio.lock()
    weather = download.file.weather
    digest = Series.store(portfolio.pk, weather_to_arrays(weather))
    at = f"at {weather.latitude:.2f}, {weather.longitude:.2f}"
    same = WeatherYear.objects.filter(portfolio=portfolio, hours_digest=digest).first()
    return same or WeatherYear.objects.create(
        portfolio=portfolio,
        name=f"{service.label} {f'near {place.near}' if place.near else at}"[:200],
        source=" ".join((f"A typical year from {service.label}.", *download.file.warnings))[:300],
        latitude=weather.latitude,
        longitude=weather.longitude,
        hours_digest=digest,
    )
