"""The charts of a building's cash flow, bills and energy."""

from calendar import month_name
from typing import Any

from engine.finance import discount_factors
from frontend.common import style
from frontend.common.style import MONTHS, Figure, axis, bars, figure, line
from portfolio.analysis.cash_flow import cash_flow
from portfolio.common import formatting
from portfolio.models import Result
from portfolio.models.confidence import Bands


def band_trace(bands: Bands) -> dict[str, Any]:
    """The area between P10 and P90 of the cumulative discounted cash flow."""
    low, high = bands.cash_flow.p10, bands.cash_flow.p90
    years = list(range(len(low)))
    return line(
        "Likely range (P10 to P90)",
        years + years[::-1],
        low + high[::-1],
        style.BLUE,
        width=0,
        fill="toself",
        fillcolor="rgba(0,114,178,0.16)",
        hoverinfo="skip",
    )


def cash_flow_figure(result: Result, bands: Bands | None = None) -> Figure:
    flow = cash_flow(result.ledger, result.detail["discount_rate_fraction"])
    years = range(len(flow.net))
    traces = [
        bars("Revenue", years, flow.income.tolist(), style.SKY),
        bars("Spending", years, flow.spending.tolist(), style.ORANGE),
        *([band_trace(bands)] if bands else []),
        line("Cumulative", years, flow.cumulative.tolist(), style.MUTED, dash="dot", width=2),
        line(
            "Cumulative, discounted",
            years,
            flow.cumulative_discounted.tolist(),
            style.BLUE,
            width=3,
        ),
    ]
    lasting, first = result.payback_years, result.first_break_even_years
    marks = [("Payback", lasting, -46)]
    if not result.payback_is_owners:
        factors = discount_factors(result.detail["discount_rate_fraction"], result.ledger.years)
        for_cash = (result.ranked_cash_flow * factors).cumsum().tolist()
        traces.append(line("Bought for cash, discounted", years, for_cash, style.INK))
        marks = [("Payback for cash", lasting, -46)]
    elif first != lasting:
        marks.append(("First break-even", first, -80))
    return figure(
        traces,
        height=400,
        barmode="relative",
        xaxis=style.years_axis(),
        yaxis=axis(result.run.currency, tickformat=",.0f"),
        annotations=[
            _mark(f"{name}: {formatting.payback(year)}", year, rise, late=year > len(years) / 2)
            for name, year, rise in marks
            if year is not None
        ],
    )


def _mark(text: str, year: float, rise: int, *, late: bool) -> dict[str, object]:
    return {
        **{"text": text, "x": year, "y": 0, "ax": 0, "ay": rise},
        **{"xanchor": "right" if late else "left", "arrowhead": 6, "arrowcolor": style.INK},
        **{"bgcolor": "white", "bordercolor": style.INK, "borderpad": 3},
        "font": {"color": style.INK},
    }


def bills_figure(result: Result) -> Figure:
    bills = result.detail["bills"]
    return figure(
        [
            bars("Before", MONTHS, bills["before"]["monthly_total"], style.GREY),
            bars("With the project", MONTHS, bills["after"]["monthly_total"], style.BLUE),
        ],
        xaxis=axis(showgrid=False),
        yaxis=axis(result.run.currency, tickformat=",.0f"),
    )


def energy_figure(result: Result) -> Figure:
    energy = result.detail["energy"]
    return figure(
        [
            bars("Use", MONTHS, energy["monthly_load_kwh"], style.GREY),
            bars(
                result.project_kind.energy_noun,
                MONTHS,
                energy["monthly_generation_kwh"],
                style.ORANGE,
            ),
        ],
        xaxis=axis(showgrid=False),
        yaxis=axis("kWh", tickformat=",.0f"),
    )


def mean_days_figure(result: Result) -> Figure:
    """Four months' average days side by side, with a gap between them."""
    days = result.detail["energy"]["mean_days"]
    span = 27
    x = range(span * len(days) - 3)

    def joined(key: str) -> list[float | None]:
        return [value for day in days for value in (*day[key], None, None, None)][: len(x)]

    hours = [f"{step % span}:00" for step in x]
    hover: dict[str, Any] = {"text": hours, "hovertemplate": "%{y:,.1f} kW at %{text}"}
    return figure(
        [
            bars(
                result.project_kind.energy_noun,
                x,
                joined("generation_kw"),
                style.ORANGE,
                textposition="none",
                **hover,
            ),
            line("Use", x, joined("load_kw"), style.INK, width=2, **hover),
        ],
        height=300,
        bargap=0.1,
        hovermode="closest",
        xaxis=axis(
            "Midnight to midnight",
            tickvals=[span * number + 11.5 for number in range(len(days))],
            ticktext=[month_name[day["month"]] for day in days],
            showgrid=False,
            zeroline=False,
        ),
        yaxis=axis("kW", rangemode="tozero"),
    )
