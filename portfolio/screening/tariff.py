"""The terms on which a meter buys and sells, checked against what it really paid."""

from dataclasses import dataclass, replace
from datetime import date
from typing import Literal

from engine import billing
from engine.checks import InputError
from engine.provenance import PriceStanding
from portfolio.common import formatting
from portfolio.models import OwnerType
from portfolio.screening.case import Case
from portfolio.screening.load import Use
from portfolio.screening.location import Place
from portfolio.screening.provenance import Notes
from tariffs.models import Tariff

DemandBasis = Literal["known", "inferred", "modelled"]


@dataclass(frozen=True, kw_only=True, eq=False)
class PaidBills:
    """The meter's own tariff applied to its use, beside the costs on record."""

    tariff_name: str
    standing: PriceStanding
    check: billing.PaidCheck
    modelled_by_month: list[float]
    paid_by_month: tuple[float | None, ...]
    demand_was_fitted: bool


@dataclass(frozen=True, kw_only=True, eq=False)
class Supply:
    tariff: billing.Tariff
    tariff_after: billing.Tariff | None
    export_rule: billing.ExportRule
    account: billing.Account
    demand_basis: DemandBasis
    credit_demand: bool
    paid: PaidBills | None


def in_force(tariff: Tariff, on: date) -> Tariff:
    """Follow a tariff's successors to the last that had started by a date."""
    seen = {tariff.pk}
    while (later := tariff.superseded_by) and later.pk not in seen:
        if (later.parsed.start_date or on) > on:
            break
        tariff = later
        seen.add(later.pk)
    return tariff


def find_supply(case: Case, place: Place, use: Use, notes: Notes) -> Supply:
    notes = notes.about("Tariff")
    meter, project, on = use.meter, case.project, place.construction_start
    billed_on = meter.tariff or case.portfolio.default_tariff
    if billed_on is None:
        raise InputError("No tariff is given. Choose one for the meter, or a portfolio default.")
    tariff: billing.Tariff = in_force(billed_on, on).parsed
    remarks = [f"Prices: {tariff.standing}.", tariff.source]
    if tariff is not billed_on.parsed:
        remarks.insert(0, f"It has replaced {billed_on.name}.")
    if not meter.tariff:
        remarks.insert(0, "The portfolio's default.")
    origin: Literal["entered", "assumed"] = "entered" if meter.tariff else "assumed"
    notes.add("tariff", "Tariff", tariff.name, origin, " ".join(remarks).strip())
    notes.warn(billing.staleness_warning(tariff, on))

    after = in_force(project.tariff_after, on).parsed if project.tariff_after else None
    if after:
        notes.add("tariff_after", "Tariff with the project", after.name, "entered", after.source)
        notes.warn(billing.staleness_warning(after, on))
    chosen_rule = project.export_rule or meter.export_rule
    rule = chosen_rule.parsed if chosen_rule else billing.usual_export_rule(after or tariff)
    note_export_rule(rule, notes, chosen=bool(chosen_rule))

    tariffs = [tariff, billed_on.parsed, *([after] if after else [])]
    account = _account(case, use, tariffs, rule, notes)
    basis: DemandBasis = "known"
    credit_demand = False
    if any(map(billing.depends_on_demand, tariffs)):
        account, basis = _with_demand(account, billed_on.parsed, use, notes)
        credit_demand = notes.take(
            case.scenario,
            "credit_demand",
            use.is_measured,
            "Counted only where the load is measured, as a cloud can undo it.",
        )
    return Supply(
        tariff=tariff,
        tariff_after=after,
        export_rule=rule,
        account=account,
        demand_basis=basis,
        credit_demand=credit_demand,
        paid=_check_paid(billed_on.parsed, account, use, basis, notes),
    )


def trial_account(case: Case, use: Use, tariff: billing.Tariff, notes: Notes) -> billing.Account:
    """Return the meter's account on any tariff. Demand is inferred only on the one it pays."""
    account = _account(case, use, [tariff], billing.usual_export_rule(tariff), notes)
    if not billing.depends_on_demand(tariff):
        return account
    billed_on = use.meter.tariff or case.portfolio.default_tariff
    return _with_demand(account, billed_on.parsed if billed_on else tariff, use, notes)[0]


def export_terms(rule: billing.ExportRule, currency: str) -> str:
    if rule.kind == "unpaid":
        return "Unpaid"
    if rule.price_per_kwh is None or rule.size_bands:
        price = "the tariff's prices" if rule.prices_from_tariff else "a price by size"
    else:
        price = f"{formatting.money(rule.price_per_kwh, currency, 4)}/kWh"
    return {
        "net_billing": f"Net billing at {price}",
        "net_metering": f"Net metering, surplus at {price}",
        "sell_all": f"All sold at {price}",
    }[rule.kind]


def note_export_rule(rule: billing.ExportRule, notes: Notes, *, chosen: bool) -> None:
    notes.add(
        "export_rule",
        "Exported energy",
        export_terms(rule, notes.currency),
        "entered" if chosen else "assumed",
        f"{rule.name}. {rule.source}".strip(". ") + "." if rule.name else "",
    )


def _account(
    case: Case, use: Use, tariffs: list[billing.Tariff], rule: billing.ExportRule, notes: Notes
) -> billing.Account:
    """Note only those facts about the account on which a bill depends."""
    meter, unnoted = use.meter, Notes(currency=notes.currency)
    with_fee = any(t.franchise_fee_inside_fraction for t in tariffs)
    with_tax = any(t.sales_tax_fraction for t in tariffs)
    return billing.Account(
        voltage_level=(notes if any(t.riders for t in tariffs) else unnoted).take(
            meter, "voltage_level", "secondary"
        ),
        inside_city_limits=(notes if with_fee else unnoted).take(meter, "inside_city_limits", True),
        tax_exempt=(notes if with_tax else unnoted).take(
            meter, "tax_exempt", case.owner_type == OwnerType.GOVERNMENT, "By the type of owner."
        ),
        three_phase=(notes if rule.three_phase_monthly_fee is not None else unnoted).take(
            meter, "three_phase", case.owner_type != OwnerType.RESIDENTIAL, "By the type of owner."
        ),
    )


def _with_demand(
    account: billing.Account, tariff: billing.Tariff, use: Use, notes: Notes
) -> tuple[billing.Account, DemandBasis]:
    meter, load, label = use.meter, use.load, "Billing demand"
    if billed := [peak for peak in use.billed_peak_kw if peak]:
        mean = sum(billed) / len(billed)
        filled = "" if len(billed) == 12 else f" The other {12 - len(billed)} take their mean."
        span = f"{formatting.figure(min(billed))} to {formatting.figure(max(billed))} kW"
        notes.add("peak_kw", label, span, "measured", f"From {len(billed)} months' bills.{filled}")
        months = tuple(peak or mean for peak in use.billed_peak_kw)
        return replace(account, billing_demand_kw=months), "known"
    peak = f"Up to {formatting.figure(load.monthly_peak_kw.max())} kW"
    if use.is_measured:
        notes.add("peak_kw", label, peak, "measured", "From the readings.")
        return account, "known"
    if meter.peak_kw:
        value = f"{formatting.figure(meter.peak_kw)} kW"
        notes.add("peak_kw", label, value, "entered", "Taken for every month.")
        return replace(account, billing_demand_kw=meter.peak_kw), "known"
    costs = [cost for cost in use.billed_cost if cost is not None]
    if annual_cost := sum(costs) if len(costs) == 12 else meter.annual_cost:
        found = billing.infer_billing_demand(tariff, account, load.calendar, load.kwh, annual_cost)
        if found.billing_demand_kw is not None:
            value = f"{formatting.figure(found.billing_demand_kw)} kW"
            notes.add("peak_kw", label, value, "assumed", found.explanation)
            return found.account, "inferred"
        if found.outcome == "unexplained":
            notes.warn(found.explanation)
    notes.add("peak_kw", label, peak, "assumed", "The peaks of the assumed load shape.")
    return account, "modelled"


def _check_paid(
    tariff: billing.Tariff, account: billing.Account, use: Use, basis: DemandBasis, notes: Notes
) -> PaidBills | None:
    by_month = any(cost is not None for cost in use.billed_cost)
    paid = use.billed_cost if by_month else use.meter.annual_cost
    if paid is None:
        return None
    bill = billing.year_bill(tariff, account, use.load.calendar, use.load.kwh)
    check = billing.check_against_paid(bill, paid)
    if check.flagged:
        notes.warn(check.explanation)
    return PaidBills(
        tariff_name=tariff.name,
        standing=tariff.standing,
        check=check,
        modelled_by_month=bill.monthly_total.tolist(),
        paid_by_month=use.billed_cost,
        demand_was_fitted=basis == "inferred",
    )
