"""A typical year of hourly weather at one place."""

from dataclasses import dataclass

from engine.calendar import TYPICAL_YEAR_HOURS
from engine.checks import Floats, InputError, check_range, checked_extremes

MAX_SNOW_CM = 610  # As in SAM, which takes more for a missing-value code.


@dataclass(frozen=True, kw_only=True, eq=False)
class Weather:
    """8,760 hours, the first starting at midnight on 1 January at `utc_offset_hours`.

    Irradiance is taken to apply `sun_offset_hours` into each hour: the middle for hourly means,
    or the moment of the image for satellite snapshots. Instances compare by identity, so they can
    key a cache. Snow is None where the source has no record of it.
    """

    name: str
    latitude: float
    longitude: float
    elevation_m: float
    utc_offset_hours: float
    ghi_w_m2: Floats
    dni_w_m2: Floats
    dhi_w_m2: Floats
    air_temperature_c: Floats
    wind_speed_m_s: Floats
    sun_offset_hours: float = 0.5
    snow_depth_cm: Floats | None = None
    snowfall_cm: Floats | None = None

    def __post_init__(self) -> None:
        check_range("The weather's latitude", self.latitude, -90, 90)
        check_range("The weather's longitude", self.longitude, -180, 180)
        check_range("The weather's elevation in metres", self.elevation_m, -500, 9000)
        check_range("The weather's offset from UTC in hours", self.utc_offset_hours, -12, 14)
        check_range("The weather's sun offset in hours", self.sun_offset_hours, -1, 1)
        for name, values, low, high in (
            ("Global horizontal irradiance in W/m2", self.ghi_w_m2, 0, 1600),
            ("Direct normal irradiance in W/m2", self.dni_w_m2, 0, 1500),
            ("Diffuse horizontal irradiance in W/m2", self.dhi_w_m2, 0, 1200),
            ("Air temperature in °C", self.air_temperature_c, -90, 65),
            ("Wind speed in m/s", self.wind_speed_m_s, 0, 100),
            ("Snow depth in cm", self.snow_depth_cm, 0, MAX_SNOW_CM),
            ("Snowfall in cm", self.snowfall_cm, 0, MAX_SNOW_CM),
        ):
            if values is None:
                continue
            for extreme in checked_extremes(name, values, TYPICAL_YEAR_HOURS):
                check_range(name, extreme, low, high, "Check the unit and missing-value codes.")
        if not self.ghi_w_m2.any():
            raise InputError("The weather holds no sunshine. Check its irradiance columns.")

    @property
    def annual_ghi_kwh_m2(self) -> float:
        return float(self.ghi_w_m2.sum()) / 1000
