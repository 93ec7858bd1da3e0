"""The bill tab: the value of a generated kWh, and modelled bills beside actual ones."""

from calendar import month_name
from typing import Any

from django.http import HttpResponse

from engine.billing.paid import GAP_LIMIT_FRACTION
from frontend.building.frame import facility_view, show_facility
from frontend.common import style
from frontend.common.style import Figure, axis, bars, figure
from frontend.common.views import PortfolioRequest
from portfolio.analysis.compare.bills import line_changes, tariff_switch_saving
from portfolio.models import Result


def blocks_figure(blocks: list[dict[str, Any]]) -> Figure:
    trace = bars(
        "kWh a year",
        [round(block["kwh"]) for block in blocks],
        range(len(blocks)),
        style.ORANGE,
        orientation="h",
        hovertext=[style.text(block["name"]) for block in blocks],
        hovertemplate="%{hovertext}: %{x:,.0f} kWh<extra></extra>",
    )
    return figure(
        [trace],
        height=80 + 34 * len(blocks),
        hovermode="closest",
        xaxis=axis("kWh a year no longer bought", tickformat=",.0f"),
        yaxis=style.rows_axis([f"Block {at}: {each['name']}" for at, each in enumerate(blocks, 1)]),
    )


@facility_view()
def bill(request: PortfolioRequest, result: Result) -> HttpResponse:
    detail = result.detail
    if not detail.get("bills"):
        return show_facility(request, "building/bill.html", result)
    *lines, total = line_changes(detail["bills"])
    paid = detail["paid"]
    months = _paid_months(paid) if paid else []
    return show_facility(
        request,
        "building/bill.html",
        result,
        bills=detail["bills"],
        worth=detail["worth"],
        blocks=blocks_figure(detail["worth"]["displaced"]),
        lines=lines,
        total=total,
        switch_saving=tariff_switch_saving(result),
        paid=paid,
        paid_months=months,
        gap_limit=GAP_LIMIT_FRACTION,
        terms=[each for each in detail["assumptions"] if each["group"] == "Tariff"],
    )


def _paid_months(paid: dict[str, Any]) -> list[dict[str, Any]]:
    gaps = paid["check"]["monthly_gap_fractions"]
    months = zip(
        month_name[1:], paid["modelled_by_month"], paid["paid_by_month"], gaps, strict=False
    )
    return [
        {"name": name, "modelled": modelled, "paid": cost, "gap": gap}
        | {"flagged": gap is not None and abs(gap) > GAP_LIMIT_FRACTION}
        for name, modelled, cost, gap in months
    ]
