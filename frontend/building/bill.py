"""The bill tab: the value of a generated kWh, and modelled bills beside actual ones."""

from calendar import month_name
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_POST

from engine.billing.paid import GAP_LIMIT_FRACTION
from engine.checks import InputError
from frontend.building.frame import facility_view, show_facility
from frontend.common import style
from frontend.common.navigation import building_url
from frontend.common.style import Figure, axis, bars, figure
from frontend.common.views import PortfolioRequest
from portfolio.accounts import roles
from portfolio.analysis import tariff_scaling
from portfolio.analysis.compare.bills import line_changes, tariff_switch_saving
from portfolio.models import Meter, Result
from portfolio.screening import runs
from portfolio.screening.paid_prices import AVERAGE_PRICE_KEY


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
    meter = tariff_scaling.meter_of(result) if paid else None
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
        price_from_bills=any(each["key"] == AVERAGE_PRICE_KEY for each in detail["assumptions"]),
        meter=meter,
        shares_tariff=meter and tariff_scaling.meters_on_same_tariff(meter).count() > 1,
    )


@require_POST
@facility_view(roles.write_role(Meter))
def scale_tariff(request: PortfolioRequest, result: Result) -> HttpResponse:
    """Scale the tariff's prices to the bills, or undo that, and run the screening again."""
    portfolio, undo = request.portfolio, "undo" in request.POST
    change = tariff_scaling.undo_scaling if undo else tariff_scaling.scale_tariff
    try:
        count = len(change(result, whole_tariff="whole_tariff" in request.POST))
        if count and not request.active_run:
            scenario = portfolio.scenario_set.filter(pk=result.run.scenario_id or 0).first()
            runs.queue_run(portfolio, scenario=scenario, requested_by=request.user)
    except InputError as error:
        messages.error(request, str(error))
    else:
        done = "back to the tariff's own" if undo else "scaled to the bills"
        messages.success(request, f"Prices are {done} on {count:,} meter{'s' * (count != 1)}.")
    return redirect(
        building_url("facility-bill", portfolio.pk, result.building_id, None, result.project_id)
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
