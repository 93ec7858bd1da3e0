"""Incentive programmes as data, and the project that applies to them."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from typing import Literal

from engine.checks import InputError, check_choice, check_fraction, check_range
from engine.finance.inputs import check_amount, check_years
from engine.provenance import PriceStanding

OwnerType = Literal["government", "nonprofit", "business", "residential"]
IncentiveKind = Literal[
    "tax_credit",
    "grant",
    "rebate",
    "production_payment",
    "certificates",
    "bond_subsidy",
    "loan_subsidy",
]
SizeBasis = Literal["dc", "ac"]
PaidOn = Literal["generation", "exports", "self_consumption"]

CAPITAL_KINDS = ("tax_credit", "grant", "rebate")
ENERGY_KINDS = ("production_payment", "certificates")
_MAX_KW = 1e8


@dataclass(frozen=True, slots=True, kw_only=True)
class Candidate:
    """The facts about a project that decide what it can get. An empty place is unknown.

    `size_kw` is DC for PV. `claims` holds the keys of programmes awarded to the project and the
    conditions that it meets; `claims_offered` lists both.

    With `saves_energy`, as for an efficiency measure, the operation's kWh are saved and not
    generated. A programme that pays per kWh then applies only if it names the technology.
    """

    owner_type: OwnerType
    technology: str
    size_kw: float
    size_ac_kw: float
    construction_start: date
    in_service: date
    country: str = ""
    region: str = ""
    utility: str = ""
    claims: tuple[str, ...] = ()
    saves_energy: bool = False

    def __post_init__(self) -> None:
        check_choice("The owner type", self.owner_type, OwnerType)
        check_range("The size in kW", self.size_kw, 0, _MAX_KW)
        check_range("The size in kW AC", self.size_ac_kw, 0, _MAX_KW)
        check_range("The year of entering service", self.in_service.year, 1970, 2200)
        if self.country:
            _check_country(self.country)
        if self.in_service < self.construction_start:
            raise InputError(
                f"The project enters service on {self.in_service}, before construction starts on "
                f"{self.construction_start}. Correct one of the dates."
            )


@dataclass(frozen=True, slots=True, kw_only=True)
class Adjustment:
    """An adder or a reduction: adds `add_fraction` of the cost, then multiplies by `factor`.

    It holds if the project claims `if_claim` and none of `unless_claims`, is at least `from_kw`
    and under `below_kw`, and starts construction within the dates. Empty conditions always hold.
    """

    label: str
    add_fraction: float = 0.0
    factor: float = 1.0
    if_claim: str = ""
    unless_claims: tuple[str, ...] = ()
    from_kw: float | None = None
    below_kw: float | None = None
    start_from: date | None = None
    start_until: date | None = None

    def __post_init__(self) -> None:
        check_fraction(f'The share added by "{self.label}"', self.add_fraction)
        check_range(f'The factor of "{self.label}"', self.factor, 0, 10)
        _check_sizes(self.label, self.from_kw, self.below_kw)
        _check_dates(self.label, self.start_from, self.start_until)


@dataclass(frozen=True, slots=True, kw_only=True)
class Incentive:
    """One dated programme. Empty lists and None set no limit; docs/method/money.md has each field.

    Credits, grants and rebates pay `cost_fraction`, `per_kw` and `amount` together, once. Payments
    and certificates pay per kWh for `term_years`. A subsidy lowers a debt's interest rate by
    `rate_cut_fraction`. Programmes are worked out by rising `stacking_order`.
    """

    key: str
    name: str
    kind: IncentiveKind
    source: str
    standing: PriceStanding = "published"
    unverified: str = ""
    assumes: str = ""

    owner_types: tuple[OwnerType, ...] = ()
    countries: tuple[str, ...] = ()
    regions: tuple[str, ...] = ()
    utilities: tuple[str, ...] = ()
    technologies: tuple[str, ...] = ()
    min_kw: float | None = None
    max_kw: float | None = None
    size_basis: SizeBasis = "dc"
    start_from: date | None = None
    start_until: date | None = None
    in_service_from: date | None = None
    in_service_by: date | None = None
    early_start_by: date | None = None
    early_start_years: int = 0
    needs_claim: bool = False

    cost_fraction: float = 0.0
    per_kw: float = 0.0
    amount: float = 0.0
    payment_year: int = 0
    per_kwh: float = 0.0
    per_kwh_by_year: tuple[float, ...] = ()
    growth_fraction: float = 0.0
    peak_per_kwh: float | None = None
    peak_months: tuple[int, ...] = ()
    peak_hours: tuple[int, ...] = ()
    paid_on: PaidOn = "generation"
    term_years: int | None = None
    replaces_savings: bool = False
    rate_cut_fraction: float = 0.0
    adjustments: tuple[Adjustment, ...] = ()
    fee: float = 0.0
    fee_per_kw: float = 0.0
    fee_per_year: float = 0.0

    max_amount: float | None = None
    max_cost_fraction: float | None = None
    max_paid_kw: float | None = None
    combined_cap_fraction: float = 1.0
    tax_exempt_cut_fraction: float = 0.0
    stacking_order: int = 0
    exclusive_group: str = ""
    basis_net_of: tuple[IncentiveKind, ...] = ()
    taxable: bool = False
    depreciation_cut_fraction: float = 0.0

    def __post_init__(self) -> None:
        if not self.key.strip() or not self.name.strip():
            raise InputError("A programme needs a key and a name. Enter both.")
        self._check_eligibility()
        self._check_numbers()
        self._check_payment()

    def _check_eligibility(self) -> None:
        of = f'of "{self.name}"'
        check_choice(f"The standing {of}", self.standing, PriceStanding)
        check_choice(f"The size basis {of}", self.size_basis, SizeBasis)
        for owner_type in self.owner_types:
            check_choice(f"An owner type {of}", owner_type, OwnerType)
        for country in self.countries:
            _check_country(country)
        _check_sizes(self.name, self.min_kw, self.max_kw)
        _check_dates(self.name, self.start_from, self.start_until)
        _check_dates(self.name, self.in_service_from, self.in_service_by)
        check_years(
            f"The years that an early start {of} has to finish",
            self.early_start_years,
            int(self.early_start_by is not None),
        )

    def _check_numbers(self) -> None:
        of = f'of "{self.name}"'
        for name, share in (
            ("share of cost", self.cost_fraction),
            ("cut in the interest rate", self.rate_cut_fraction),
            ("cap as a share of cost", self.max_cost_fraction),
            ("combined cap", self.combined_cap_fraction),
            ("cut for tax-exempt bonds", self.tax_exempt_cut_fraction),
            ("cut in depreciation", self.depreciation_cut_fraction),
        ):
            if share is not None:
                check_fraction(f"The {name} {of}", share)
        for name, amount in (
            ("amount per kW", self.per_kw),
            ("amount", self.amount),
            ("price per kWh", self.per_kwh),
            ("peak price", self.peak_per_kwh),
            ("fee", self.fee),
            ("fee per kW", self.fee_per_kw),
            ("yearly fee", self.fee_per_year),
            ("cap", self.max_amount),
            ("largest size paid", self.max_paid_kw),
            *(("price per kWh", price) for price in self.per_kwh_by_year),
        ):
            if amount is not None:
                check_amount(f"The {name} {of}", amount)
        check_fraction(f"The yearly growth {of}", self.growth_fraction, -0.5, 0.5)
        check_years(f"The payment year {of}", self.payment_year, 0)
        if self.term_years is not None:
            check_years(f"The term {of}", self.term_years)
        for month in self.peak_months:
            check_range(f"A peak month {of}", month, 1, 12)
        for hour in self.peak_hours:
            check_range(f"A peak hour {of}", hour, 0, 23)

    def _check_payment(self) -> None:
        of = f'of "{self.name}"'
        for kind in (self.kind, *self.basis_net_of):
            check_choice(f"The kind {of}", kind, IncentiveKind)
        check_choice(f"The energy paid {of}", self.paid_on, PaidOn)
        once, per_kwh, cut = (
            "a share of cost, an amount or an amount per kW",
            "a price per kWh",
            "a cut in the interest rate",
        )
        given = {
            once: self.cost_fraction or self.per_kw or self.amount,
            per_kwh: self.per_kwh or self.per_kwh_by_year or self.peak_per_kwh,
            cut: self.rate_cut_fraction,
        }
        needed = once if self.kind in CAPITAL_KINDS else per_kwh
        if self.kind not in CAPITAL_KINDS + ENERGY_KINDS:
            needed = cut
        if not given.pop(needed):
            raise InputError(f'"{self.name}" pays nothing. Enter {needed}.')
        for unused, value in given.items():
            if value:
                raise InputError(
                    f'"{self.name}" is of the kind {self.kind}, which does not pay {unused}. '
                    "Enter that as a programme of its own."
                )
        if needed != once and any(adjustment.add_fraction for adjustment in self.adjustments):
            raise InputError(f"An adder {of} is a share of cost. Give it a factor instead.")
        if (self.peak_per_kwh is None) == bool(self.peak_months or self.peak_hours):
            raise InputError(f"The peak {of} needs both a price and its months or hours.")
        if self.peak_per_kwh is not None and self.paid_on != "generation":
            raise InputError(f"The peak price {of} can only be paid on all generation.")


def claims_offered(incentives: Iterable[Incentive]) -> dict[str, str]:
    """Everything a project could claim from these programmes, with a label for each."""
    claims: dict[str, str] = {}
    for incentive in incentives:
        if incentive.needs_claim:
            claims[incentive.key] = f"Awarded: {incentive.name}"
        for adjustment in incentive.adjustments:
            for claim in filter(None, (adjustment.if_claim, *adjustment.unless_claims)):
                claims[claim] = claim[0].upper() + claim[1:]
    return claims


def _check_country(code: str) -> None:
    if len(code) != 2 or not code.isalpha():
        raise InputError(f'The country "{code}" is not a two-letter code. Enter one such as US.')


def _check_sizes(name: str, low: float | None, high: float | None) -> None:
    if low is not None:
        check_range(f'The smallest size of "{name}" in kW', low, 0, _MAX_KW)
    if high is not None:
        check_range(f'The largest size of "{name}" in kW', high, low or 0, _MAX_KW)


def _check_dates(name: str, first: date | None, last: date | None) -> None:
    if first and last and last < first:
        raise InputError(f'"{name}" ends on {last}, before it opens on {first}. Swap the dates.')
