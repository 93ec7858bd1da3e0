"""The list and form of financing options."""

from typing import Any

from django import forms

from engine.finance.financing import MAX_MONTHS_BEFORE_SERVICE
from frontend.common.forms.base import Section
from frontend.common.forms.definitions import DefinitionForm, amount, choice, percent, tick, years
from frontend.common.forms.fields import NumberField
from frontend.common.records import Column, Resource
from portfolio.analysis.financing import options
from tariffs.models import FinancingOption

_DEBTS = ("loan", "bond")
_OWNERSHIPS = {
    "own": "We own it",
    "ppa": "A provider: power purchase agreement",
    "lease": "A provider: lease",
}


def _debt_fields(kind: str) -> dict[str, Any]:
    return {
        f"{kind}_fraction": percent(f"Share paid by the {kind}", "% of price"),
        f"{kind}_rate_fraction": percent(f"The {kind}'s interest", "% a year", high=0.9),
        f"{kind}_years": years(f"The {kind}'s term", help_text="Including any grace period."),
        f"{kind}_repayment": choice(
            "Repayment",
            {"level": "The same payment each time", "equal_principal": "Equal parts of principal"},
            help_text="With equal parts, the payments start higher and fall.",
        ),
        f"{kind}_payments_per_year": forms.TypedChoiceField(
            label="Payments",
            choices=[(1, "Yearly"), (2, "Half-yearly"), (4, "Quarterly"), (12, "Monthly")],
            coerce=int,
            empty_value=None,
            required=False,
        ),
        f"{kind}_grace_years": years("Grace period", help_text="Before any principal is repaid."),
        f"{kind}_fee_fraction": percent("Fee up front", "% borrowed", high=0.5),
        f"{kind}_fee_per_year": amount("Yearly fee", "¤ a year"),
    }


_GRANT = ("grant_fraction", "grant_amount")
_LOAN = (*_debt_fields("loan"), "loan_grant_fraction", "loan_grant_month")
_BOND = (*_debt_fields("bond"), "bond_tax_exempt")
_LEASE = ("lease_per_kw_year", "lease_per_year")
_CONTRACT = (
    *("contract_years", "contract_escalation_fraction", "after_contract", "buyout_fraction"),
    *("provider_pays_one_offs", "provider_pays_utility_charges", "provider_pays_running_costs"),
)
_READ = {
    "own": (*_GRANT, *_LOAN, *_BOND, "drawn_months_before_service"),
    "ppa": ("ppa_price_per_kwh", *_CONTRACT),
    "lease": (*_LEASE, *_CONTRACT),
}


class FinancingForm(DefinitionForm):
    sections = (
        Section(
            "Way of paying",
            ("name", "ownership"),
            about="An owner may mix a grant, a loan and a bond, and pays the rest in cash. Open "
            "the parts that you need, and enter the terms that you have been offered.",
        ),
        Section("Grant", _GRANT, folded=True),
        Section("Loan", _LOAN, folded=True),
        Section("Bond", _BOND, folded=True),
        Section(
            "Drawing the money, and interest in a grace period",
            ("drawn_months_before_service", "grace_interest"),
            folded=True,
        ),
        Section(
            "Power purchase agreement or lease",
            ("ppa_price_per_kwh", *_LEASE, *_CONTRACT),
            folded=True,
            about="A provider pays for the system, keeps it up and takes its incentives. You pay "
            "for each kWh under an agreement, or a rent under a lease.",
        ),
    )

    ownership = choice("Who owns the system", _OWNERSHIPS)
    grant_fraction = percent("Grant as a share", "% of price")
    grant_amount = amount("Grant as a sum", help_text="For each project that is paid this way.")
    loan_grant_fraction = percent(
        "Grant paid into the loan", "% borrowed", help_text="It lowers the debt, not the price."
    )
    loan_grant_month = NumberField(
        label="That grant arrives at the start of month",
        low=1,
        high=1200,
        whole=True,
        required=False,
        help_text="Of the loan's term. If empty, the first.",
    )
    drawn_months_before_service = NumberField(
        label="Drawn before the project is in service",
        unit="months",
        low=0,
        high=MAX_MONTHS_BEFORE_SERVICE,
        whole=True,
        required=False,
        help_text="The term and the grace period count from then.",
    )
    bond_tax_exempt = tick("Tax-exempt", help_text="This lowers the US federal credit.")
    grace_interest = choice("The interest is", {"paid": "Paid", "added": "Added to the debt"})
    ppa_price_per_kwh = amount("Agreement's price", "¤/kWh", help_text="For all that is generated.")
    lease_per_kw_year = amount("Lease by size", "¤/kW a year")
    lease_per_year = amount("Lease as a sum", "¤ a year")
    contract_years = years("The contract's term")
    contract_escalation_fraction = percent("Price or rent rises by", "% a year", -0.5, 0.5)
    after_contract = choice(
        "After the contract",
        {"remove": "The system is removed", "renew": "It is renewed", "buy": "We buy the system"},
    )
    buyout_fraction = percent("Buy-out price", "% of price")
    provider_pays_one_offs = tick("The provider pays one-off costs", help_text="Such as roof work.")
    provider_pays_utility_charges = tick(
        "The provider pays the utility's charges",
        help_text="The application fee, metering fees and any charge on generation.",
    )
    provider_pays_running_costs = tick(
        "The provider pays other running costs and fuel",
        help_text="Those entered on the project, such as a standby charge.",
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for kind in _DEBTS:
            for name, field in _debt_fields(kind).items():
                self.add_field(name, field)

    def values(self) -> dict[str, Any]:
        values = super().values()
        return dict.fromkeys(_needed(values), 0) | values

    def complete(self, given: dict[str, Any]) -> None:
        """Reject inputs that would be ignored, and missing ones that would make the option free."""
        ownership = given.get("ownership", "own")
        for name in (f"{kind}_payments_per_year" for kind in _DEBTS):
            if (
                given.get(name) == 1
            ):  # A select always submits a value, and this is its first option.
                del given[name]
        numbers = [name for name, value in given.items() if value and not isinstance(value, str)]
        for name in numbers:
            kind = name.partition("_")[0]
            if name not in _READ[ownership]:
                self.add_error(name, "This does not go with who owns the system. Change either.")
            elif kind in _DEBTS and f"{kind}_fraction" not in given:
                self.add_error(name, f"Enter the share paid by the {kind} too, or empty this.")
            elif name == "loan_grant_month" and "loan_grant_fraction" not in given:
                self.add_error(name, "Enter the grant paid into the loan too, or empty this.")
            elif kind == "drawn" and not any(f"{each}_fraction" in given for each in _DEBTS):
                self.add_error(name, "Enter a loan or a bond too, or empty this.")
            elif name == "buyout_fraction" and given.get("after_contract") != "buy":
                self.add_error(name, "Choose to buy the system after the contract, or empty this.")
        for name in _needed(given):
            if name not in given:
                self.add_error(name, "This is needed. If there really is none, enter 0.")


def _needed(values: dict[str, Any]) -> list[str]:
    rates = [f"{kind}_rate_fraction" for kind in _DEBTS if values.get(f"{kind}_fraction")]
    return [*rates, "buyout_fraction"] if values.get("after_contract") == "buy" else rates


FINANCING_OPTIONS = Resource(
    name="financing-options",
    model=FinancingOption,
    form=FinancingForm,
    title="Ways of paying",
    noun="way of paying",
    about="Cash, grants, loans, bonds, leases and power purchase agreements. A scenario or project "
    "chooses one, and each facility's “Paying for it” tab compares them all.",
    columns=(
        Column("Terms", lambda o: options.describe_financing(o.parsed, o.portfolio.currency)),
    ),
)
