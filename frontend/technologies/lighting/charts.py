"""Charts of stand-alone lighting and of a roll-out."""

from datetime import date, timedelta
from itertools import cycle, groupby
from typing import Any

from frontend.common import style
from frontend.common.style import Figure
from portfolio.analysis.lighting.roll_out import RollOutOutcome
from portfolio.analysis.lighting.sizing import Choice, CostOfReliability
from portfolio.screening.technologies.lighting.summary import LightingSummary

# Any year of 365 days serves, as the axis shows none.
_DAYS = [(date(2001, 1, 1) + timedelta(day)).isoformat() for day in range(365)]


def charge_figure(summary: LightingSummary) -> Figure:
    hover: dict[str, Any] = {"hovertemplate": "%{y:.0%}"}
    lowest = summary.lowest_charge_by_night
    traces = [
        style.line("Highest by day", _DAYS, summary.highest_charge_by_day, style.SKY, **hover),
        style.line("Lowest by night", _DAYS, lowest, style.BLUE, width=1.5, **hover),
    ]
    if dark := [night for night, hours in enumerate(summary.dark_hours_by_night) if hours]:
        traces.append(
            {
                "type": "scatter",
                "mode": "markers",
                "name": "Dark night",
                "x": [_DAYS[night] for night in dark],
                "y": [lowest[night] for night in dark],
                "customdata": [summary.dark_hours_by_night[night] for night in dark],
                "marker": {"color": style.VERMILLION, "symbol": "x", "size": 8},
                "hovertemplate": "%{customdata:.1f} h without light",
            }
        )
    return style.figure(
        traces,
        xaxis=style.axis(tickformat="%b", hoverformat="%e %B", range=[_DAYS[0], _DAYS[-1]]),
        yaxis=style.axis("State of charge", tickformat=".0%", range=[0, 1.03]),
    )


def balance_figure(summary: LightingSummary) -> Figure:
    hover: dict[str, Any] = {"hovertemplate": "%{y:,.0f} kWh"}
    return style.figure(
        [
            style.bars(
                "On offer", style.MONTHS, summary.monthly_charging_kwh, style.ORANGE, **hover
            ),
            style.line(
                "The lamps' use", style.MONTHS, summary.monthly_load_kwh, style.BLUE, **hover
            ),
        ],
        xaxis=style.axis(showgrid=False),
        yaxis=style.axis("kWh", rangemode="tozero"),
    )


def reliability_figure(costs: CostOfReliability, currency: str) -> Figure:
    def points(name: str, choices: list[Choice], colour: str, **settings: object) -> Figure:
        lit = [1 - each.loss_of_supply_fraction for each in choices]
        hover = f"%{{y:,.0f}} {currency}, lit %{{x:.2%}}"
        cost = [each.life_cost for each in choices]
        return style.line(name, lit, cost, colour, hovertemplate=hover) | settings

    marker = {"size": 13, "symbol": "diamond", "color": style.VERMILLION}
    return style.figure(
        [
            points("Cheapest", costs.cheapest, style.BLUE, mode="lines+markers"),
            points("This design", [costs.present], style.VERMILLION, mode="markers", marker=marker),
        ],
        xaxis=style.axis("Share of lamp hours lit", tickformat=".0%"),
        yaxis=style.axis(
            f"Cost with new batteries, {currency}", rangemode="tozero", tickformat=","
        ),
        hovermode="closest",
    )


def scenarios_figure(outcome: RollOutOutcome) -> Figure:
    looks = zip(cycle(style.SERIES_COLOURS), cycle(("solid", "dash", "dot", "dashdot")))
    traces = []
    for name, group in groupby(outcome.scenarios, lambda each: each.name):
        (colour, dash), steps = next(looks), list(group)
        years, gwh = [each.year for each in steps], [each.gwh for each in steps]
        traces.append(
            style.line(style.text(name), years, gwh, colour, dash=dash, mode="lines+markers")
        )
    today = [each.year for each in outcome.today], [each.gwh for each in outcome.today]
    traces.append(style.line("By sector", *today, style.GREY, mode="lines+markers"))
    return style.figure(
        traces,
        xaxis=style.axis(tickformat="d"),
        yaxis=style.axis("GWh a year", rangemode="tozero", hoverformat=",.4~r"),
    )


def parity_figure(outcome: RollOutOutcome, currency: str) -> Figure:
    years = [each.year for each in outcome.start_years]
    hover: dict[str, Any] = {"hovertemplate": f"%{{y:,.0f}} {currency}"}
    prices = [each.capital_cost for each in outcome.start_years]
    values = [each.npv for each in outcome.start_years]
    return style.figure(
        [
            style.line("Net present value", years, values, style.BLUE, **hover),
            style.line("Price", years, prices, style.ORANGE, dash="dash", **hover),
        ],
        xaxis=style.axis("Year of building", tickformat="d"),
        yaxis=style.axis(currency, tickformat=","),
    )
