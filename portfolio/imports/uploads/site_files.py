"""Importing weather, a tariff or a PV yield."""

from calendar import month_abbr
from typing import Any

import numpy as np

from engine import billing
from engine.checks import InputError
from engine.sun import TYPICAL_MONTH
from portfolio.common import formatting
from portfolio.common.geo import Position, distance_km
from portfolio.imports.uploads.draft import Draft
from portfolio.models import Project, WeatherYear
from portfolio.models.kinds import DEFAULT_KIND, KINDS
from portfolio.models.weather import weather_to_arrays
from portfolio.readers.weather import WeatherFile
from portfolio.readers.yields import YieldFile
from portfolio.screening.location import FAR_WEATHER_KM
from tariffs.builtin import tariff_record

_PLAUSIBLE_KWH_PER_KW = (400, 3000)  # From a northern wall to a tracker in the desert.


def plan_weather(draft: Draft, file: WeatherFile) -> None:
    weather, portfolio = file.weather, draft.portfolio
    digest = draft.changes.series(weather_to_arrays(weather))
    new = WeatherYear(
        name=weather.name[:200] or draft.name,
        source=f"{file.format}, from {draft.name}"[:300],
        latitude=weather.latitude,
        longitude=weather.longitude,
        hours_digest=digest,
    )
    _add(draft, new, portfolio.weatheryear_set.filter(hours_digest=digest).first(), "weather")
    if portfolio.position:
        _warn_if_far(draft, portfolio.position, (weather.latitude, weather.longitude))
    elif draft.changes.created[WeatherYear]:
        draft.changes.update(portfolio, latitude=weather.latitude, longitude=weather.longitude)
        draft.effects.append("The portfolio's coordinates set to the weather's")
    draft.chart("Sunlight on level ground", "kWh/m²", _by_month(weather.ghi_w_m2 / 1000))


def plan_tariff(draft: Draft, tariff: billing.Tariff) -> None:
    new = tariff_record(tariff)
    same_name = draft.portfolio.tariff_set.filter(name=new.name)
    _add(draft, new, next((t for t in same_name if t.parsed == new.parsed), None), "tariff")
    if (currency := draft.portfolio.currency) != "USD":
        draft.warnings.append(f"Its prices are taken to be in {currency}. Nothing is converted.")


def _add(draft: Draft, new: Any, stored: Any, noun: str) -> None:
    """Add weather or a tariff unless it is there already. The first becomes the default."""
    record = stored or draft.changes.create(new)
    draft.effects.append(f'The {noun} "{record}" {"already stored" if stored else "added"}')
    default = getattr(draft.portfolio, f"default_{noun}")
    if default != record and (default is None or draft.choices.make_default):
        draft.changes.update(draft.portfolio, **{f"default_{noun}": record})
        draft.effects.append(f"Made the portfolio's default {noun}")
    if default and default != record:
        draft.preview["current_default"] = default.name


def plan_yield(draft: Draft, file: YieldFile) -> None:
    draft.problems += file.problems
    choices = draft.choices
    arrays: dict[str, Any]
    if file.hourly_kw is not None:
        months = _by_month(file.hourly_kw)
        arrays = {"hourly_kw": file.hourly_kw}
        if choices.yield_use == "scale":
            arrays = {"totals_kwh": np.array(list(months.values()))}
        elif file.utc_offset_hours is not None:
            arrays["utc_offset_hours"] = float(file.utc_offset_hours)
        draft.chart("Output", "kWh", months)
    elif file.totals_kwh:
        arrays = {"totals_kwh": (totals := np.array(file.totals_kwh))}
        if totals.size == 12:
            draft.chart("Output", "kWh", dict(zip(month_abbr[1:], totals, strict=True)))
        elif totals.size == 365:
            draft.chart("Output", "kWh", _by_month(np.repeat(totals / 24, 24)))
    else:
        raise InputError(f"{draft.name} covers less than a year. Upload a whole year's yield.")
    draft.preview["is_hourly"] = file.hourly_kw is not None
    size_kw = choices.size_kw or file.dc_kwp
    if not size_kw:
        draft.ask(
            "The file does not say how large its system is. Enter its size, DC for solar.",
            "size_kw",
        )
    else:
        _check_size(draft, file, size_kw)
    project = _project(draft, file)
    if not (project and size_kw):
        return
    draft.preview["goes_to"] = where = f"{project.building}: {project}"
    digest = draft.changes.series(arrays | {"size_kw": float(size_kw)})
    if digest == project.yield_digest:
        draft.effects.append(f"This yield already stored on {where}")
        return
    if project.yield_digest:
        draft.warnings.append(f"It takes the place of the yield from {project.yield_source}.")
    source = f"{file.format}, from {draft.name}"[:300]
    draft.changes.update(project, yield_digest=digest, yield_source=source)
    how = "replaced by the file's hours" if "hourly_kw" in arrays else "scaled to the file's totals"
    draft.effects.append(f"The simulation of {where} {how}")
    if project.size_kw is None:
        draft.changes.update(project, size_kw=size_kw)
        draft.effects.append(f"Its size set to {formatting.figure(size_kw)} kW")
    elif project.size_kw != size_kw:
        draft.warnings.append(
            f"The yield is for {formatting.figure(size_kw)} kW, and is scaled to the project's "
            "size."
        )
    if project.stated_annual_kwh:
        draft.warnings.append(
            f"The project's own yearly yield of {formatting.number(project.stated_annual_kwh)} kWh "
            "still sets the total. Clear it to use the file's."
        )
    here = project.building.position or draft.portfolio.position
    if here and file.latitude is not None and file.longitude is not None:
        _warn_if_far(draft, here, (file.latitude, file.longitude))


def _check_size(draft: Draft, file: YieldFile, size_kw: float) -> None:
    """Warn of an implausible specific yield, which suggests a size in the wrong unit."""
    hourly_kw = file.hourly_kw
    per_kw = (sum(file.totals_kwh or ()) if hourly_kw is None else hourly_kw.sum()) / size_kw
    low, high = _PLAUSIBLE_KWH_PER_KW
    if not low <= per_kw <= high:
        draft.warnings.append(
            f"This is {formatting.figure(per_kw)} kWh a year for each kW, where solar gives {low} "
            f"to {formatting.number(high)}. Check the size and the unit."
        )


def _project(draft: Draft, file: YieldFile) -> Project | None:
    choices, projects = draft.choices, draft.portfolio.project_set.filter(kind=DEFAULT_KIND)
    kinds = [key for key, kind in KINDS.items() if kind.takes_yield_file]
    generators = draft.portfolio.project_set.filter(kind__in=kinds)
    if project := generators.filter(pk=choices.project or 0).first():
        return project
    building = draft.portfolio.building_set.filter(pk=choices.building or 0).first()
    if building is None:
        draft.ask("Which building is this yield for?", "building")
        return None
    own = list(projects.filter(building=building))
    if len(own) > 1:
        answers = {each.pk: each.name for each in own}
        draft.ask(f"Which project of {building} is this yield for?", "project", answers)
        return None
    if own:
        return own[0]
    draft.effects.append(f"A PV project added to {building}")
    return draft.changes.create(
        Project(building=building, tilt_deg=file.tilt_deg, azimuth_deg=file.azimuth_deg)
    )


def remove_yield(project: Project) -> None:
    """Remove the imported yield, so that the project is simulated again."""
    project.yield_digest = project.yield_source = ""
    project.save(update_fields=["yield_digest", "yield_source", "updated_at"])


def _warn_if_far(draft: Draft, here: Position, there: Position) -> None:
    if (away_km := distance_km(here, there)) > FAR_WEATHER_KM:
        draft.warnings.append(
            f"The file is for a place {formatting.number(away_km)} km away. Check that it fits."
        )


def _by_month(hourly: Any) -> dict[str, float]:
    return dict(zip(month_abbr[1:], np.bincount(TYPICAL_MONTH, weights=hourly), strict=True))
