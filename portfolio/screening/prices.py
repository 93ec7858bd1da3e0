"""The price of a project of any kind, as far as it was entered."""

from portfolio.common import formatting
from portfolio.models.projects import CostItem
from portfolio.screening.case import Case
from portfolio.screening.provenance import Notes
from records.shapes import parse


def own_price(case: Case, size_kw: float, notes: Notes) -> float | None:
    """Return the price on the project itself: in all, per kW or item by item; None if it has none.

    A record holds only one of the three. A trial may lay either of the first two over the items.
    """
    project = case.project
    if project.capital_cost is not None:
        return notes.take(project, "capital_cost")
    if project.cost_per_kw is not None:
        return notes.take(project, "cost_per_kw") * size_kw
    items = parse(tuple[CostItem, ...], project.cost_items or [])
    for number, item in enumerate(items, start=1):
        vat = (
            f"With VAT of {formatting.percent(item.vat_fraction, 1)}." if item.vat_fraction else ""
        )
        value = formatting.money(item.gross(size_kw), notes.currency)
        notes.add(f"cost_item_{number}", item.label, value, "entered", vat)
    return sum(item.gross(size_kw) for item in items) if items else None
