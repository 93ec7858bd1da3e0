"""The terms on which a meter buys and sells, checked against what it really paid."""

from dataclasses import dataclass, replace
from datetime import date
from functools import partial
from typing import Any, Literal

from engine import billing
from engine.billing.pricing import relevant_account_fields
from engine.billing.scaling import scaled_tariff
from engine.checks import InputError
from engine.provenance import Origin, PriceStanding
from portfolio.common import formatting
from portfolio.models import Meter, OwnerType
from portfolio.models.buildings import ChargeBase
from portfolio.screening.case import Case
from portfolio.screening.hours_use import note_unknown_hours_use
from portfolio.screening.load import Consumption
from portfolio.screening.location import Location
from portfolio.screening.paid_prices import (
    average_price_tariff,
    not_scaled,
    resolve_scale,
    scale_to_bills,
)
from portfolio.screening.provenance import Provenance
from tariffs.models import Tariff

DemandBasis = Literal["known", "inferred", "modelled"]
GENERATION_CHARGE = "Charge on own generation"
NO_EXPORTS = billing.ExportRule(kind="unpaid")


@dataclass(frozen=True, kw_only=True, eq=False)
class PaidBills:
    """The meter's own tariff applied to its use, beside the costs on record.

    The check is of the tariff's own prices. `scale` is the factor on them, where they are scaled.
    """

    tariff_name: str
    standing: PriceStanding
    check: billing.PaidCheck
    modelled_by_month: list[float]
    paid_by_month: tuple[float | None, ...]
    demand_was_fitted: bool
    scale: float | None
    offers_scaling: bool


@dataclass(frozen=True, kw_only=True)
class Levies:
    """What a meter owes on the energy that it generates and sells."""

    charge_per_kwh: float = 0.0
    on_all_generation: bool = False
    export_tax_fraction: float = 0.0


@dataclass(frozen=True, kw_only=True, eq=False)
class Supply:
    """`demand_basis` is None where no bill depends on demand.

    With `price_from_bills`, the meter has no tariff, and `tariff` is made from its average price.
    """

    tariff: billing.Tariff
    tariff_after: billing.Tariff | None = None
    export_rule: billing.ExportRule
    account: billing.Account
    demand_basis: DemandBasis | None = None
    credit_demand: bool = False
    levies: Levies = Levies()
    paid: PaidBills | None = None
    price_from_bills: bool = False

    @property
    def has_assumed_demand(self) -> bool:
        return self.demand_basis in ("inferred", "modelled")


def in_force(tariff: Tariff, on: date) -> Tariff:
    """Follow a tariff's successors to the last that had started by a date."""
    seen = {tariff.pk}
    while (later := tariff.superseded_by) and later.pk not in seen:
        if (later.parsed.start_date or on) > on:
            break
        tariff = later
        seen.add(later.pk)
    return tariff


def billed_tariff(case: Case, meter: Meter) -> Tariff | None:
    return meter.tariff or case.portfolio.default_tariff


def resolve_supply(
    case: Case,
    meter: Meter,
    location: Location,
    use: Consumption,
    notes: Provenance,
    *,
    generates: bool = True,
) -> Supply:
    """A project that only changes the load exports nothing, and keeps the meter's tariff.

    Its change of demand always counts, as no cloud can undo it.
    """
    taxes, notes, on = notes.about("Taxes"), notes.about("Tariff"), location.construction_start
    if (billed_on := billed_tariff(case, meter)) is None:
        supply = _supply_from_bills(case, meter, on, use, notes, generates=generates)
        return replace(supply, levies=_levies(meter, taxes)) if generates else supply
    tariff: billing.Tariff = in_force(billed_on, on).parsed
    origin: Origin = "entered" if meter.tariff else "assumed"
    notes.add("tariff", "Tariff", tariff.name, origin, partial(_remarks, tariff, billed_on, origin))
    notes.warn(billing.staleness_warning(tariff, on))
    after, rule = None, NO_EXPORTS
    if generates:
        after, rule = _terms_with_generation(case, meter, tariff, on, notes)

    tariffs = [tariff, billed_on.parsed, *([after] if after else [])]
    account = _account(case, meter, tariffs, rule, notes)
    basis, credit_demand = None, False
    if any(map(billing.depends_on_demand, tariffs)):
        account, basis = _with_demand(account, billed_on.parsed, meter, use, notes)
        why = "Each month's peak is found again with the generation, cloudy days included."
        credit_demand = not generates or notes.resolve(case.scenario, "credit_demand", True, why)
    paid = _check_paid(billed_on, on, account, meter, use, basis, notes)
    if paid is None and basis == "modelled":
        note_unknown_hours_use(tariff, notes)
    if paid and paid.scale:
        tariff = scaled_tariff(tariff, paid.scale)
        after = scaled_tariff(after, paid.scale) if after else None
    return Supply(
        tariff=tariff,
        tariff_after=after,
        export_rule=rule,
        account=account,
        demand_basis=basis,
        credit_demand=credit_demand,
        levies=_levies(meter, taxes) if generates else Levies(),
        paid=paid,
    )


def _supply_from_bills(
    case: Case, meter: Meter, on: date, use: Consumption, notes: Provenance, *, generates: bool
) -> Supply:
    tariff, rule = average_price_tariff(meter, use, notes), NO_EXPORTS
    if generates:
        after, rule = _terms_with_generation(case, meter, tariff, on, notes)
        if after:
            raise InputError(
                "The project changes the tariff, but the meter has none to compare it with. "
                "Choose the meter's present tariff."
            )
    account = _account(case, meter, [tariff], rule, notes)
    return Supply(tariff=tariff, export_rule=rule, account=account, price_from_bills=True)


def _remarks(tariff: billing.Tariff, billed_on: Tariff, origin: Origin) -> str:
    remarks = [f"Prices: {tariff.standing}.", tariff.source]
    if tariff is not billed_on.parsed:
        remarks.insert(0, f"It has replaced {billed_on.name}.")
    if origin == "assumed":
        remarks.insert(0, "The portfolio's default.")
    return " ".join(remarks).strip()


def _terms_with_generation(
    case: Case, meter: Meter, tariff: billing.Tariff, on: date, notes: Provenance
) -> tuple[billing.Tariff | None, billing.ExportRule]:
    """The tariff to which the project moves the meter, if any, and its export rule."""
    project = case.project
    after = in_force(project.tariff_after, on).parsed if project.tariff_after else None
    if after:
        notes.add("tariff_after", "Tariff with the project", after.name, "entered", after.source)
        notes.warn(billing.staleness_warning(after, on))
    chosen = project.export_rule or meter.export_rule
    rule = chosen.parsed if chosen else billing.usual_export_rule(after or tariff)
    note_export_rule(rule, notes, chosen=bool(chosen))
    return after, rule


def _levies(meter: Meter, notes: Provenance) -> Levies:
    base = None
    if charge := meter.generation_charge_per_kwh:
        value = f"{formatting.money(charge, notes.currency, 4)}/kWh"
        notes.add("generation_charge_per_kwh", GENERATION_CHARGE, value, "entered")
        base = notes.resolve(meter, "generation_charge_base", ChargeBase.SELF_CONSUMPTION.value)
    return Levies(
        charge_per_kwh=charge or 0.0,
        on_all_generation=base == ChargeBase.GENERATION,
        export_tax_fraction=notes.resolve(meter, "export_tax_fraction") or 0.0,
    )


def account_on(
    case: Case, meter: Meter, use: Consumption, tariff: billing.Tariff, notes: Provenance
) -> billing.Account:
    """Return the meter's account on any tariff. Demand is inferred only on the one it pays."""
    account = _account(case, meter, [tariff], billing.usual_export_rule(tariff), notes)
    if not billing.depends_on_demand(tariff):
        return account
    billed_on = billed_tariff(case, meter)
    return _with_demand(account, billed_on.parsed if billed_on else tariff, meter, use, notes)[0]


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


def export_rule_source(rule: billing.ExportRule) -> str:
    return f"{rule.name}. {rule.source}".strip(". ") + "." if rule.name else ""


def note_export_rule(rule: billing.ExportRule, notes: Provenance, *, chosen: bool) -> None:
    terms, source = partial(export_terms, rule, notes.currency), partial(export_rule_source, rule)
    notes.add("export_rule", "Exported energy", terms, "entered" if chosen else "assumed", source)


def _account(
    case: Case,
    meter: Meter,
    tariffs: list[billing.Tariff],
    rule: billing.ExportRule,
    notes: Provenance,
) -> billing.Account:
    """Note only those facts about the account on which a bill depends."""
    relevant = {name for tariff in tariffs for name in relevant_account_fields(tariff)}
    if rule.three_phase_monthly_fee is not None:
        relevant.add("three_phase")

    def fact(name: str, default: object, why: str = "") -> Any:
        return (notes if name in relevant else notes.scratch()).resolve(meter, name, default, why)

    by_owner = "By the type of owner."
    return billing.Account(
        voltage_level=fact("voltage_level", "secondary"),
        inside_city_limits=fact("inside_city_limits", True),
        tax_exempt=fact("tax_exempt", case.owner_type == OwnerType.GOVERNMENT, by_owner),
        three_phase=fact("three_phase", case.owner_type != OwnerType.RESIDENTIAL, by_owner),
    )


def _with_demand(
    account: billing.Account,
    tariff: billing.Tariff,
    meter: Meter,
    use: Consumption,
    notes: Provenance,
) -> tuple[billing.Account, DemandBasis]:
    load, label = use.load, "Billing demand"
    if billed := [peak for peak in use.billed_peak_kw if peak]:
        mean = sum(billed) / len(billed)
        filled = "" if len(billed) == 12 else f" The other {12 - len(billed)} take their mean."
        span = f"{formatting.figure(min(billed))} to {formatting.figure(max(billed))} kW"
        notes.add("peak_kw", label, span, "measured", f"From {len(billed)} months' bills.{filled}")
        months = tuple(peak or mean for peak in use.billed_peak_kw)
        return replace(account, billing_demand_kw=months), "known"

    def peak() -> str:
        return f"Up to {formatting.figure(load.monthly_peak_kw.max())} kW"

    if use.is_measured:
        notes.add("peak_kw", label, peak, "measured", "From the readings.")
        return account, "known"
    if meter.peak_kw:
        value = f"{formatting.figure(meter.peak_kw)} kW"
        notes.add("peak_kw", label, value, "entered", "Taken for every month.")
        return replace(account, billing_demand_kw=meter.peak_kw), "known"
    costs = [cost for cost in use.billed_cost if cost is not None]
    annual_cost = sum(costs) if len(costs) == 12 else meter.annual_cost
    # The cost can settle the demand or the level of prices, but not both.
    if annual_cost and not meter.scale_tariff_to_bills:
        found = billing.infer_billing_demand(tariff, account, load.calendar, load.kwh, annual_cost)
        if found.billing_demand_kw is not None:
            value = f"{formatting.figure(found.billing_demand_kw)} kW"
            notes.add("peak_kw", label, value, "assumed", found.explanation)
            origin: Origin = "measured" if len(costs) == 12 else "entered"
            notes.add_field(Meter, "annual_cost", annual_cost, origin)
            return found.account, "inferred"
        if found.outcome == "unexplained":
            notes.warn(found.explanation)
    notes.add("peak_kw", label, peak, "assumed", "The peaks of the assumed load shape.")
    return account, "modelled"


def _check_paid(
    billed_on: Tariff,
    on: date,
    account: billing.Account,
    meter: Meter,
    use: Consumption,
    basis: DemandBasis | None,
    notes: Provenance,
) -> PaidBills | None:
    tariff, is_replaced = billed_on.parsed, in_force(billed_on, on) is not billed_on
    by_month = any(cost is not None for cost in use.billed_cost)
    paid = use.billed_cost if by_month else meter.annual_cost
    if paid is None:
        if meter.scale_tariff_to_bills:
            notes.warn(not_scaled("no cost is on record. Enter the meter's annual cost"))
        return None
    bill = billing.year_bill(tariff, account, use.load.calendar, use.load.kwh)
    check, scale = billing.check_against_paid(bill, paid), None
    if meter.scale_tariff_to_bills:
        scale = resolve_scale(check, notes, is_replaced=is_replaced)
    if check.flagged and not scale:
        notes.warn(check.explanation)
    # An inferred demand closes any gap, even one that old prices have opened.
    doubted = check.flagged or (basis == "inferred" and billing.staleness_warning(tariff, on))
    return PaidBills(
        tariff_name=tariff.name,
        standing=tariff.standing,
        check=check,
        modelled_by_month=bill.monthly_total.tolist(),
        paid_by_month=use.billed_cost,
        demand_was_fitted=basis == "inferred",
        scale=scale,
        offers_scaling=bool(doubted and not (scale or is_replaced) and scale_to_bills(check)),
    )
