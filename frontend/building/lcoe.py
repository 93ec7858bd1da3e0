"""The Cost of energy tab: a project's LCOE by component and by discount rate."""

from collections.abc import Sequence
from typing import Any

from django.http import HttpResponse

from engine.finance.lcoe import PARTS
from frontend.building.frame import facility_view, show_facility
from frontend.common import style
from frontend.common.style import Figure, axis, figure
from frontend.common.views import PortfolioRequest
from portfolio.analysis.compare import energy_costs
from portfolio.analysis.compare.energy_costs import MEASURES, EnergyCost
from portfolio.common import formatting
from portfolio.models import Result

KWH_PER_MWH = 1000
_HOVER: dict[str, Any] = {"hovertemplate": "%{x:,.1f}"}
_COLOURS = (*style.SERIES_COLOURS, style.GREY, "#7d6bb5", "#f0e442", "#c9d2da")


def parts_figure(costs: Sequence[EnergyCost], names: Sequence[str], currency: str) -> Figure:
    rows = list(range(len(costs)))
    parts = [{part.key: part.per_kwh * KWH_PER_MWH for part in e.cost.parts} for e in costs]
    traces = [
        style.bars(
            label, [each.get(key) for each in parts], rows, colour, orientation="h", **_HOVER
        )
        for (key, label), colour in zip(PARTS.items(), _COLOURS, strict=True)
        if any(key in each for each in parts)
    ]
    for label, name, symbol, fill, edge in (
        ("LCOE", "lcoe_per_kwh", "diamond", style.INK, "white"),
        ("Value of the energy", "value_per_kwh", "circle", "white", style.INK),
    ):
        values = [each.measure(name) for each in costs]
        if any(value is not None for value in values):
            outline = {"color": edge, "width": 1.5}
            marker = {"symbol": symbol, "size": 12, "color": fill, "line": outline}
            x = [value and value * KWH_PER_MWH for value in values]
            traces.append(
                {"type": "scatter", "mode": "markers", "name": label, "x": x, "y": rows}
                | {"marker": marker, **_HOVER}
            )
    return figure(
        traces,
        height=max(220, 150 + 34 * len(rows)),
        bargap=0.45 if len(rows) == 1 else 0.3,
        barmode="relative",
        hovermode="y unified",
        showlegend=True,
        xaxis=axis(f"{currency}/MWh"),
        yaxis=style.rows_axis(names),
    )


def rates_figure(costs: Sequence[EnergyCost], names: Sequence[str], currency: str) -> Figure:
    """Plot LCOE against the discount rate for the first few projects."""
    traces = [
        style.line(
            style.text(name, 40),
            [at.rate_fraction for at in each.by_rate],
            [at.lcoe_per_kwh * KWH_PER_MWH for at in each.by_rate],
            colour,
            dash=dash,
            hovertemplate="%{y:,.1f}",
        )
        for each, name, colour, dash in zip(
            costs, names, style.SERIES_COLOURS, style.DASHES, strict=False
        )
    ]
    return figure(
        traces,
        showlegend=len(traces) > 1,
        xaxis=axis("Discount rate", tickformat=".0%", showgrid=False, zeroline=False),
        yaxis=axis(f"{currency}/MWh", rangemode="tozero"),
    )


def price_per_mwh(per_kwh: float, currency: str) -> str:
    return f"{formatting.money(per_kwh * KWH_PER_MWH, currency, 1)}/MWh"


def lcoe_verdict(found: EnergyCost, currency: str) -> str:
    cost = found.cost
    opening = (
        f"Over {found.years} years its energy costs {price_per_mwh(cost.lcoe_per_kwh, currency)} "
        f"({formatting.money(cost.lcoe_per_kwh, currency, 3)} a kWh)"
    )
    if cost.value_per_kwh is None:
        return f"{opening}. It has no tariff: that is the level price it would need to break even."
    return f"{opening} and is worth {price_per_mwh(cost.value_per_kwh, currency)}."


def per_mwh(per_kwh: float | None) -> float | None:
    return None if per_kwh is None else per_kwh * KWH_PER_MWH


@facility_view()
def facility_lcoe(request: PortfolioRequest, result: Result) -> HttpResponse:
    found, currency = energy_costs.energy_cost(result), result.run.currency
    if found is None:
        return show_facility(request, "building/lcoe.html", result)
    return show_facility(
        request,
        "building/lcoe.html",
        result,
        found=found,
        verdict=lcoe_verdict(found, currency),
        per_mwh={
            name.removesuffix("_per_kwh"): per_mwh(found.measure(name))
            for name in (*MEASURES, "value_per_kwh", "unfinanced_lcoe_per_kwh")
            if name.endswith("_per_kwh")
        },
        parts=[(p, per_mwh(p.per_kwh), per_mwh(p.real_per_kwh)) for p in found.cost.parts],
        by_rate=[(at.rate_fraction, per_mwh(at.lcoe_per_kwh)) for at in found.by_rate],
        parts_chart=parts_figure([found], [""], currency),
        rates_chart=rates_figure([found], ["LCOE"], currency),
    )
