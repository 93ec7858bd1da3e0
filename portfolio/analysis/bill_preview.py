"""A year's bills on any tariff, for a load that is typed, typical or a meter's own."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date

from django.utils import timezone

from engine import billing
from engine.billing.pricing import relevant_account_fields
from engine.calendar import shared_calendar
from engine.checks import InputError
from engine.load import Load, load_from_annual, load_from_monthly
from portfolio.common import formatting
from portfolio.data import snapshot
from portfolio.models import Building, Meter, Portfolio, Project
from portfolio.reference.load_shapes import load_shapes
from portfolio.screening.case import Case, Screening
from portfolio.screening.load import resolve_consumption
from portfolio.screening.location import resolve_location
from portfolio.screening.provenance import Provenance
from portfolio.screening.tariff import account_on


@dataclass(frozen=True, kw_only=True)
class StatementLine:
    name: str
    annual: float
    monthly: tuple[float, ...]


@dataclass(frozen=True, kw_only=True)
class StatementBlock:
    name: str
    price_per_kwh: float
    annual_kwh: float


@dataclass(frozen=True, kw_only=True)
class Statement:
    """A year's bills. Months start with January. `basis` says what load was billed."""

    tariff: str
    basis: str
    annual_total: float
    monthly_total: tuple[float, ...]
    average_price_per_kwh: float | None
    lines: tuple[StatementLine, ...]
    blocks: tuple[StatementBlock, ...]
    imported_kwh: tuple[float, ...]
    exported_kwh: tuple[float, ...]
    billing_demand_kw: tuple[float, ...]
    warnings: tuple[str, ...]


def statement_of(bill: billing.Bill, basis: str, warnings: Iterable[str | None]) -> Statement:
    bought_kwh = float(bill.imported_kwh.sum())
    return Statement(
        tariff=bill.tariff_name,
        basis=basis,
        annual_total=bill.annual_total,
        monthly_total=tuple(bill.monthly_total.tolist()),
        average_price_per_kwh=bill.annual_total / bought_kwh if bought_kwh else None,
        lines=tuple(
            StatementLine(name=line.name, annual=line.annual, monthly=tuple(line.monthly.tolist()))
            for line in bill.lines
        ),
        blocks=tuple(
            StatementBlock(name=b.name, price_per_kwh=b.price_per_kwh, annual_kwh=b.annual_kwh)
            for b in bill.blocks
            if b.annual_kwh
        ),
        imported_kwh=tuple(bill.imported_kwh.tolist()),
        exported_kwh=tuple(bill.exported_kwh.tolist()),
        billing_demand_kw=tuple(bill.billing_demand_kw.tolist()),
        warnings=tuple(dict.fromkeys(filter(None, (*bill.warnings, *warnings)))),
    )


def preview_bill(
    portfolio: Portfolio,
    tariff: billing.Tariff,
    *,
    monthly_kwh: Sequence[float] | None = None,
    annual_kwh: float | None = None,
    use_type: str = "",
    meter: Meter | None = None,
    billing_demand_kw: Sequence[float] | None = None,
    voltage_level: billing.VoltageLevel | None = None,
    inside_city_limits: bool | None = None,
    tax_exempt: bool | None = None,
) -> Statement:
    """Bill one of `monthly_kwh`, `annual_kwh` and `meter`. One monthly value serves all twelve.

    What is not said of the account is the meter's own, or else `billing.Account`'s default.
    """
    if sum(given is not None for given in (monthly_kwh, annual_kwh, meter)) != 1:
        raise InputError("Give just one of the monthly use, the annual use and a meter.")
    notes, account = Provenance(currency=portfolio.currency), billing.Account()
    if meter is None:
        load, basis = _typed_load(portfolio, monthly_kwh, annual_kwh, use_type)
    elif use_type:
        raise InputError("A meter has its building's type of use. Clear the type or the meter.")
    else:
        case = _case(portfolio, meter)
        use = resolve_consumption(case, case.meters[0], resolve_location(case, notes), notes)
        load, account = use.load, account_on(case, case.meters[0], use, tariff, notes)
        basis = f"{meter.building}, {meter}: {formatting.number(load.annual_kwh)} kWh a year."

    account = replace(
        account,
        voltage_level=voltage_level or account.voltage_level,
        inside_city_limits=account.inside_city_limits
        if inside_city_limits is None
        else inside_city_limits,
        tax_exempt=account.tax_exempt if tax_exempt is None else tax_exempt,
    )
    if billing_demand_kw is not None:
        account = replace(account, billing_demand_kw=_twelve("demand", billing_demand_kw))
    elif billing.depends_on_demand(tariff):
        for noted in notes.assumptions:
            if noted.key == "peak_kw":
                basis += f" Billing demand: {noted.value}. {noted.note}"
        if meter is None and not use_type:
            notes.warn(
                "No billing demand is given, so the mean load stands for it and the bill is "
                "probably too low. Enter the demand from a bill."
            )
    notes.warn(billing.staleness_warning(tariff, timezone.localdate()))
    bill = billing.year_bill(tariff, account, load.calendar, load.kwh)
    return statement_of(bill, f"{basis} {_account_words(tariff, account)}".strip(), notes.warnings)


def _twelve(name: str, values: Sequence[float]) -> tuple[float, ...]:
    if len(values) not in (1, 12):
        raise InputError(f"The monthly {name} must be one value or 12, not {len(values)}.")
    return tuple(values) * (12 // len(values))


def _case(portfolio: Portfolio, meter: Meter | None) -> Case:
    document = snapshot.take(portfolio, [meter.building_id] if meter else [])
    records = snapshot.load(document, stored_in=portfolio.pk)
    meters = (records.tables[Meter][meter.pk],) if meter else ()
    building = meters[0].building if meters else Building()
    return Case(
        screening=Screening(records, None, timezone.localdate()),
        building=building,
        meters=meters,
        project=Project(building=building),
    )


def _typed_load(
    portfolio: Portfolio,
    monthly_kwh: Sequence[float] | None,
    annual_kwh: float | None,
    use_type: str,
) -> tuple[Load, str]:
    if use_type:
        shape = load_shapes()[use_type]
        location = resolve_location(_case(portfolio, None), Provenance(currency=portfolio.currency))
        calendar = location.typical_calendar
        profile, how = location.profile(shape, calendar), f"in hours typical of: {shape.label}"
    else:
        calendar = shared_calendar(date(timezone.localdate().year, 1, 1), "UTC")
        profile, how = None, "spread evenly over the hours"
    if annual_kwh is None:
        load = load_from_monthly(calendar, _twelve("use", monthly_kwh or ()), profile)
    else:
        load = load_from_annual(calendar, annual_kwh, profile)
    return load, f"{formatting.number(load.annual_kwh)} kWh in {calendar.start.year}, {how}."


def _account_words(tariff: billing.Tariff, account: billing.Account) -> str:
    """Say only those facts about the account on which the bill depends."""
    words = {
        "voltage_level": f"at {account.voltage_level} voltage",
        "inside_city_limits": (
            f"{'inside' if account.inside_city_limits else 'outside'} city limits"
        ),
        "tax_exempt": "exempt from sales tax" if account.tax_exempt else "paying sales tax",
    }
    relevant = relevant_account_fields(tariff)
    facts = [text for name, text in words.items() if name in relevant]
    return f"The account is {', '.join(facts)}." if facts else ""
