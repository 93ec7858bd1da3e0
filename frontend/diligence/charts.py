"""The charts of a due diligence."""

from itertools import accumulate

from frontend.common import style
from frontend.common.style import MONTHS, Figure, axis, bars, figure, line
from portfolio.analysis.diligence.dossier import Dossier
from portfolio.analysis.diligence.energy import Solar
from portfolio.common import formatting

_STYLES = {
    "base": (style.BLUE, "solid"),
    "best": (style.GREEN, "dashdot"),
    "worst": (style.VERMILLION, "dash"),
}


def irradiation_figure(solar: Solar) -> Figure:
    return figure(
        [
            bars("Horizontal", MONTHS, solar.monthly_horizontal_kwh_m2, style.GREY),
            bars("On the modules", MONTHS, solar.monthly_in_plane_kwh_m2, style.ORANGE),
        ],
        xaxis=axis(showgrid=False),
        yaxis=axis("kWh/m²", tickformat=",.0f"),
    )


def waterfall_figure(solar: Solar) -> Figure:
    levels = list(accumulate((-each.kwh for each in solar.losses), initial=solar.nominal_kwh))
    rows = [
        ("At the rating", 0.0, solar.nominal_kwh, style.GREY, formatting.number(solar.nominal_kwh)),
        *(
            (
                *(each.label, min(levels[index : index + 2]), abs(each.kwh)),
                style.VERMILLION if each.kwh > 0 else style.GREEN,
                "+" * (each.kwh < 0) + formatting.percent(-each.fraction, 1),
            )
            for index, each in enumerate(solar.losses)
        ),
        ("Yield in year 1", 0.0, solar.annual_kwh, style.BLUE, formatting.number(solar.annual_kwh)),
    ]
    labels, bases, lengths, colours, texts = (list(each) for each in zip(*rows, strict=True))
    places = range(len(rows))
    trace = bars("", lengths, places, "", orientation="h", base=bases, showlegend=False)
    trace |= {"marker": {"color": colours}, "text": texts, "textposition": "outside"}
    return figure(
        [trace | {"hoverinfo": "skip", "cliponaxis": False}],
        height=90 + 27 * len(rows),
        barmode="overlay",
        xaxis=axis("kWh a year", tickformat=",.0f", range=[0, 1.35 * max(levels)]),
        yaxis=style.rows_axis(labels),
    )


def cases_figure(dossier: Dossier) -> Figure:
    traces = []
    for case in dossier.cases:
        colour, dash = _STYLES[case.name]
        totals = case.cumulative_cash_to_equity
        traces.append(line(case.name.capitalize(), range(len(totals)), totals, colour, dash=dash))
    return figure(
        traces,
        xaxis=style.years_axis("Years in service"),
        yaxis=axis(f"The owner's running total, {dossier.currency}", tickformat=",.0f"),
    )


def cover_figure(dossier: Dossier) -> Figure:
    years = [each.year for each in dossier.cases[0].cover]
    traces = []
    for case in dossier.cases:
        colour, dash = _STYLES[case.name]
        ratios = [each.dscr for each in case.cover]
        traces.append(
            line(case.name.capitalize(), years, ratios, colour, dash=dash, mode="lines+markers")
        )
    traces.append(line("Just covered", years, [1] * len(years), style.INK, dash="dot", width=1.5))
    return figure(
        traces,
        xaxis=style.years_axis("Year of the debt"),
        yaxis=axis("DSCR", rangemode="tozero", hoverformat=".2f"),
    )
