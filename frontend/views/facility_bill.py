"""A facility's bill: what a generated kWh is worth, what changes, and what was really paid."""

from calendar import month_name
from typing import Any

from django.http import HttpResponse

from engine.billing.paid import GAP_LIMIT_FRACTION
from frontend.figures.facility import blocks_figure
from frontend.views.base import PortfolioRequest
from frontend.views.facility import facility_view, show_facility
from portfolio.analysis.compare.bills import line_changes, tariff_switch_saving
from portfolio.models import Result


@facility_view()
def bill(request: PortfolioRequest, result: Result) -> HttpResponse:
    detail = result.detail
    if not detail.get("bills"):
        return show_facility(request, "facility_bill.html", result)
    *lines, total = line_changes(detail["bills"])
    paid = detail["paid"]
    months = _paid_months(paid) if paid else []
    return show_facility(
        request,
        "facility_bill.html",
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
