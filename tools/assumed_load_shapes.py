"""Load shapes for municipal uses that no DOE reference building covers. All are assumptions."""

from dataclasses import replace

from engine.load_shapes import DayShape, LoadShape

# Load rises by this share for each kelvin of cooling or heating weather.
_COOLING_PER_K = 0.03
_HEATING_PER_K = 0.01


def _day(opens: int, closes: int, closed_load: float, *, conditioned: bool = True) -> DayShape:
    """Return a load of one while open, halfway to it in the hour before and the hour after."""
    base = [closed_load] * 24
    if closes > opens:
        base[opens - 1] = base[closes] = (1 + closed_load) / 2
        base[opens:closes] = [1.0] * (closes - opens)
    if not conditioned:
        return DayShape(base=tuple(base))
    return DayShape(
        base=tuple(base),
        cooling_per_k=tuple(round(load * _COOLING_PER_K, 4) for load in base),
        heating_per_k=tuple(round(load * _HEATING_PER_K, 4) for load in base),
    )


def _every_day(label: str, note: str, day: DayShape, floors: int | None = None) -> LoadShape:
    return LoadShape(
        label=label,
        basis="assumed",
        note=note,
        weekday=day,
        saturday=day,
        sunday=day,
        typical_floors=floors,
    )


def assumed_shapes() -> dict[str, LoadShape]:
    level = DayShape(base=(1.0,) * 24)
    return {
        "library": LoadShape(
            label="Library",
            basis="assumed",
            note="Assumed open 9:00 to 20:00 on weekdays and 9:00 to 17:00 on Saturdays, with "
            "30% of that load when closed.",
            weekday=_day(9, 20, 0.3),
            saturday=_day(9, 17, 0.3),
            sunday=_day(0, 0, 0.3),
            typical_floors=1,
        ),
        "fire_or_police_station": _every_day(
            "Fire or police station",
            "Assumed staffed at all hours, with 70% of the day's load from 22:00 to 7:00.",
            _day(7, 22, 0.7),
            floors=2,
        ),
        "recreation_centre": LoadShape(
            label="Recreation centre",
            basis="assumed",
            note="Assumed open 7:00 to 22:00 on weekdays, 8:00 to 18:00 on Saturdays and 10:00 to "
            "17:00 on Sundays, with 40% of that load when closed.",
            weekday=_day(7, 22, 0.4),
            saturday=_day(8, 18, 0.4),
            sunday=_day(10, 17, 0.4),
            typical_floors=1,
        ),
        "parking_garage": _every_day(
            "Parking garage", "Assumed lit and ventilated evenly at all hours.", level, floors=5
        ),
        "water_plant": _every_day(
            "Water plant", "Assumed to pump and treat evenly at all hours.", level, floors=1
        ),
        "wastewater_plant": _every_day(
            "Wastewater plant",
            "Assumed to follow the inflow, with 80% of the day's load from 23:00 to 8:00.",
            _day(8, 23, 0.8, conditioned=False),
            floors=1,
        ),
        "street_lighting": replace(
            _every_day("Street lighting", "Assumed fully lit from sunset to sunrise.", level),
            follows_darkness=True,
        ),
        "equipment": _every_day(
            "Pumps, signals or other equipment",
            "Assumed to run evenly at all hours, with no building and so no roof.",
            level,
        ),
        "constant": _every_day("Constant load", "The same load at all hours.", level, floors=2),
    }
