"""PVWatts 8, through PySAM, for 100 kW on the hours that the engine is given."""

import pandas as pd
from PySAM import Pvwattsv8


def pvwatts_kwh(weather, tilt, azimuth, array_type=0, ground_cover=0.01, losses=14, snow=False):
    # SAM gets the hours as arrays. Its own reader refuses these CSV files' padded headers and
    # takes an EPW's minute 0 for the start of the hour.
    time = pd.date_range("2022-01-01", periods=8760, freq="h")
    model = Pvwattsv8.new()
    model.SolarResource.solar_resource_data = {
        "lat": weather.latitude,
        "lon": weather.longitude,
        "tz": weather.utc_offset_hours,
        "elev": weather.elevation_m,
        "year": time.year.tolist(),
        "month": time.month.tolist(),
        "day": time.day.tolist(),
        "hour": time.hour.tolist(),
        "minute": [30] * 8760,
        "dn": weather.dni_w_m2.tolist(),
        "df": weather.dhi_w_m2.tolist(),
        "tdry": weather.air_temperature_c.tolist(),
        "wspd": weather.wind_speed_m_s.tolist(),
        **({"snow": weather.snow_depth_cm.tolist()} if snow else {}),
    }
    model.SolarResource.assign({"use_wf_albedo": 0, "albedo": [0.2] * 12})
    model.SystemDesign.assign(
        {
            "system_capacity": 100,
            "module_type": 0,
            "array_type": array_type,
            "tilt": tilt,
            "azimuth": azimuth,
            "gcr": ground_cover,
            "losses": losses,
            "en_snowloss": snow,
            "dc_ac_ratio": 1.2,
            "inv_eff": 96,
        }
    )
    model.execute()
    return model.Outputs.ac_annual
