"""All that a facility's page shows beyond the key figures, as JSON data. docs/api.md lists it."""

from typing import Any

from engine.billing import Bill, solar_value
from engine.calendar import Calendar
from engine.checks import Floats
from engine.finance import IncentiveOutcome, deadline_loss
from engine.provenance import Assumption
from portfolio.screening.pipeline import Evaluation
from portfolio.screening.technologies.registry import technology_of
from records.shapes import to_json_data

SAMPLE_MONTHS = (0, 3, 6, 9)


def describe(evaluation: Evaluation) -> dict[str, Any]:
    appraisal = evaluation.appraisal
    economics = appraisal.proposal.economics
    price_index = economics.inflation.index(appraisal.ledger.years, escalate_first_year=True)
    at_risk = deadline_loss(appraisal)
    return evaluation.design.detail | {
        "discount_rate_fraction": economics.discount_rate_fraction,
        "price_index": price_index.tolist(),
        "ownership": appraisal.proposal.financing.ownership,
        "ledger": appraisal.ledger.to_data(),
        "unfinanced_cash_flow": appraisal.cash_ledger and appraisal.cash_ledger.total().tolist(),
        "metrics": to_json_data(appraisal.metrics),
        "assumptions": to_json_data(evaluation.notes.assumptions, list[Assumption]),
        "incentives": to_json_data(appraisal.incentives, tuple[IncentiveOutcome, ...]),
        "deadline_loss": at_risk and to_json_data(at_risk),
        "energy": _energy(evaluation),
        **_at_the_meter(evaluation),
    }


def _at_the_meter(evaluation: Evaluation) -> dict[str, Any]:
    if not evaluation.inputs.site.is_metered:
        return {}
    bills, supply = evaluation.design.bills, evaluation.inputs.site.supply
    return {
        "meter_id": evaluation.inputs.site.consumption.meter_id,
        "bills": {"before": _bill(bills.before), "after": _bill(bills.after)},
        "worth": _worth(evaluation),
        "paid": supply.paid and to_json_data(supply.paid),
    }


def _rounded(values: Floats, digits: int = 2) -> list[float]:
    return values.round(digits).tolist()


def _bill(bill: Bill) -> dict[str, Any]:
    return {
        "tariff": bill.tariff_name,
        "annual_total": bill.annual_total,
        "monthly_total": _rounded(bill.monthly_total),
        "lines": [{"name": line.name, "annual": line.annual} for line in bill.lines],
        "billing_demand_kw": _rounded(bill.billing_demand_kw),
    }


def _energy(evaluation: Evaluation) -> dict[str, Any]:
    use, design = evaluation.inputs.site.consumption, evaluation.design
    calendar = use.load.calendar
    first_year = design.operation.generation_kwh[0] / (design.delivered_kwh.sum() or 1)
    generation_kwh = design.delivered_kwh * first_year
    days = (_mean_day_kw(calendar, each) for each in (use.load.kwh, generation_kwh))
    return {
        "measured_fraction": use.measured_fraction,
        "monthly_load_kwh": _rounded(use.load.monthly_kwh),
        "monthly_generation_kwh": _rounded(calendar.monthly_sum(generation_kwh)),
        "monthly_exported_kwh": _rounded(design.bills.after.exported_kwh),
        "mean_days": [
            {"month": month + 1, "load_kw": _rounded(load, 3), "generation_kw": _rounded(sun, 3)}
            for month, load, sun in zip(SAMPLE_MONTHS, *days, strict=True)
        ],
    }


def _mean_day_kw(calendar: Calendar, step_kwh: Floats) -> Floats:
    return calendar.month_hour_mean(step_kwh)[list(SAMPLE_MONTHS)] / calendar.step_hours


def _worth(evaluation: Evaluation) -> dict[str, Any]:
    battery = evaluation.battery
    worth = solar_value(battery.bills_without if battery else evaluation.design.bills)
    source = technology_of(evaluation.inputs.kind).kwh_adjective
    explanation = worth.explanation.replace("solar kWh", f"{source} kWh", 1)
    return {
        "value_per_kwh": worth.value_per_kwh,
        "average_price_per_kwh": worth.average_price_per_kwh,
        "explanation": explanation + (" This is without the battery." if battery else ""),
        "displaced": [
            {"name": block.name, "price_per_kwh": block.price_per_kwh, "kwh": block.annual_kwh}
            for block in worth.displaced
        ],
    }
