"""The chart of a year of weather."""

from engine.synthetic_weather import MonthlyClimate
from frontend.figures import style


def climate_figure(climate: MonthlyClimate) -> style.Figure:
    sun, air = climate.ghi_kwh_m2, climate.air_temperature_c
    return style.figure(
        [
            style.bars("Sun", style.MONTHS, sun, style.ORANGE, hovertemplate="%{y:.0f} kWh/m²"),
            style.line(
                "Temperature",
                style.MONTHS,
                air,
                style.BLUE,
                yaxis="y2",
                hovertemplate="%{y:.1f} °C",
            ),
        ],
        height=300,
        xaxis=style.axis(showgrid=False),
        yaxis=style.axis("kWh/m² on level ground"),
        yaxis2=style.axis(
            "Mean °C", overlaying="y", side="right", showgrid=False, zeroline=False, tickmode="auto"
        ),
    )
