"""What a meter owes on the energy that it makes and sells."""

from collections.abc import Iterator

from engine.billing import LifetimeBills
from engine.finance import Stream
from portfolio.common import formatting
from portfolio.models import Meter
from portfolio.models.buildings import ChargeBase
from portfolio.screening.case import Case
from portfolio.screening.provenance import Notes

LABEL = "Charge on own generation"


def levies(case: Case, meter: Meter, notes: Notes, bills: LifetimeBills) -> Iterator[Stream]:
    notes = notes.about("Taxes")
    if charge := meter.generation_charge_per_kwh:
        value = f"{formatting.money(charge, notes.currency, 4)}/kWh"
        notes.add("generation_charge_per_kwh", LABEL, value, "entered")
        base = notes.take(meter, "generation_charge_base", ChargeBase.SELF_CONSUMPTION.value)
        kwh = bills.generation_kwh if base == ChargeBase.GENERATION else bills.self_consumed_kwh
        yield Stream(
            key="generation_charge",
            label=LABEL,
            values=-charge * kwh,
            escalation="purchase",
            category="charge",
        )
    if tax := notes.take(meter, "export_tax_fraction"):
        if case.layer("income_tax_fraction").income_tax_fraction:
            notes.warn(
                "Energy sold bears both the meter's tax on it and income tax. If they are the same "
                "tax, clear the meter's."
            )
        # Like the sales that they lessen, these stay out of the cost of energy.
        yield Stream(
            key="export_tax",
            label="Tax on energy sold",
            values=-tax * bills.export_revenue,
            escalation="export",
        )
        yield Stream(
            key="contract_tax",
            label="Tax on energy sold under contract",
            values=-tax * bills.contract_revenue,
            escalation="none",
        )
