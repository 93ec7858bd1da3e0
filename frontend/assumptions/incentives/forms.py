"""The form for an incentive programme."""

from calendar import month_name
from typing import Any

from django import forms

from engine.finance.incentives import CAPITAL_KINDS
from frontend.common.forms.base import Section
from frontend.common.forms.definitions import (
    DefinitionForm,
    NamesField,
    amount,
    choice,
    percent,
    tick,
    without_defaults,
    years,
)
from frontend.common.forms.fields import DayField, NumbersField
from frontend.common.forms.rows import RowsField
from portfolio.analysis.financing.programmes import KINDS, PAID_ON, TECHNOLOGIES, free_key
from portfolio.models import OwnerType
from tariffs.models import IncentiveProgramme

_SETS = ("owner_types", "technologies", "basis_net_of", "peak_months")


def _text(label: str, help_text: str, *, required: bool = False) -> forms.CharField:
    widget = forms.Textarea({"rows": 2})
    return forms.CharField(
        label=label, help_text=help_text, required=required, max_length=4000, widget=widget
    )


def _day(label: str, **more: Any) -> DayField:
    return DayField(label=label, required=False, **more)


def _ticks(label: str, choices: Any, **more: Any) -> Any:
    return forms.TypedMultipleChoiceField(
        label=label, choices=choices, required=False, widget=forms.CheckboxSelectMultiple, **more
    )


class IncentiveForm(DefinitionForm):
    instance: IncentiveProgramme
    sections = (
        Section("Programme", ("name", "kind", "standing", "enabled", "needs_claim", "source")),
        Section(
            "Paid once",
            ("cost_fraction", "per_kw", "amount", "payment_year", "max_amount"),
            about="For a grant, rebate or tax credit. What you enter is added together.",
        ),
        Section(
            "Paid for each kWh",
            (
                *("per_kwh", "paid_on", "term_years", "growth_fraction", "replaces_savings"),
                "per_kwh_by_year",
            ),
            folded=True,
            about="For a payment per kWh, or certificates.",
        ),
        Section(
            "Cheaper borrowing",
            ("rate_cut_fraction",),
            folded=True,
            about="For a subsidised bond or loan. It counts where the way of paying has one.",
        ),
        Section(
            "Who can get it",
            (
                *("owner_types", "technologies", "countries", "regions", "utilities"),
                *("min_kw", "max_kw", "size_basis"),
            ),
            about="Whatever is left empty sets no limit.",
        ),
        Section(
            "When",
            (
                *("start_from", "start_until", "in_service_from", "in_service_by"),
                *("early_start_by", "early_start_years"),
            ),
        ),
        Section("Doubts and conditions", ("unverified", "assumes"), folded=True),
        Section(
            "Adders and reductions",
            ("adjustments",),
            folded=True,
            about="Worked out from the top: each row adds its share of the price, then multiplies. "
            "A condition that you name here can then be ticked on a scenario or a project. "
            "Sizes and dates are further to the right.",
        ),
        Section(
            "More caps", ("max_cost_fraction", "max_paid_kw", "combined_cap_fraction"), folded=True
        ),
        Section("Fees", ("fee", "fee_per_kw", "fee_per_year"), folded=True),
        Section("A peak price", ("peak_per_kwh", "peak_months", "peak_hours"), folded=True),
        Section(
            "With other programmes",
            ("stacking_order", "exclusive_group", "basis_net_of"),
            folded=True,
        ),
        Section(
            "Tax", ("tax_exempt_cut_fraction", "depreciation_cut_fraction", "taxable"), folded=True
        ),
        Section("Key", ("key",), folded=True),
    )

    kind = choice("Kind", KINDS)
    standing = choice(
        "Its figures are",
        {
            "published": "Published by the programme",
            "derived": "Derived from published ones",
            "stand-in": "A stand-in",
        },
    )
    enabled = tick("Switched on", initial=True, help_text="If off, no run considers it.")
    needs_claim = tick(
        "Has to be won",
        help_text="It then counts only where a scenario or project ticks it as awarded.",
    )
    source = _text("Source", "Where and when you read its terms.", required=True)
    unverified = _text("Unverified", "Shown as a warning on every result that gets the programme.")
    assumes = _text("What the owner must do", "Shown beside the amount.")
    key = forms.CharField(
        required=False,
        max_length=200,
        help_text="Made from the name if empty. Awards refer to it, so it cannot change later.",
    )

    cost_fraction = percent("Share of the price", "% of price")
    per_kw = amount("By size", "¤/kW")
    payment_year = years("Paid in year", "", help_text="If empty, at construction.")
    max_amount = amount(
        "At most", help_text="Also caps payments per kWh in all, or the debt that is subsidised."
    )
    per_kwh = amount("Price", "¤/kWh")
    paid_on = choice("For each kWh", {key: text.capitalize() for key, text in PAID_ON.items()})
    term_years = years("For", help_text="If empty, the project's life.")
    growth_fraction = percent("The price grows by", "% a year", -0.5, 0.5)
    replaces_savings = tick(
        "In place of bill savings", help_text="All output is sold to the programme."
    )
    per_kwh_by_year = NumbersField(
        label="Prices year by year", required=False, help_text="For year 1, year 2 and so on."
    )
    peak_per_kwh = amount("Peak price", "¤/kWh")
    peak_months = _ticks("Peak months", list(enumerate(month_name))[1:], coerce=int)
    peak_hours = NumbersField(
        label="Peak hours", required=False, help_text="The start of each hour, from 0 to 23."
    )
    rate_cut_fraction = percent("The interest rate falls by", "points")

    owner_types = _ticks("Owners", OwnerType.choices)
    technologies = _ticks("Technologies", ())
    countries = NamesField(separators=";,", help_text="Two-letter codes, such as US; CA.")
    regions = NamesField(
        label="States or regions", separators=";,", help_text="As in the portfolio, such as GA."
    )
    utilities = NamesField(
        help_text="How the tariff's utility begins: Georgia Power also matches Georgia Power Co. "
        "Put ; between several."
    )
    min_kw = amount("Smallest size", "kW")
    max_kw = amount("Largest size", "kW")
    size_basis = choice("Sizes are those of", {"dc": "The modules (DC)", "ac": "The inverter (AC)"})
    start_from = _day("Construction begun from")
    start_until = _day("Construction begun by")
    in_service_from = _day("In service from")
    in_service_by = _day("In service by", help_text="The deadline.")
    early_start_by = _day("An early start is one by", help_text="It may finish after the deadline.")
    early_start_years = years("An early start has", "more calendar years")

    adjustments = RowsField(
        {
            "label": forms.CharField(label="What for", max_length=200),
            "add_fraction": percent("Adds, % of price"),
            "factor": percent("Then times, %", high=10),
            "if_claim": forms.CharField(label="Only with condition", required=False),
            "unless_claims": NamesField(label="Not with conditions (; between)"),
            "from_kw": amount("From kW"),
            "below_kw": amount("Below kW"),
            "start_from": _day("Begun from"),
            "start_until": _day("Begun by"),
        },
        label="Rows",
    )
    max_cost_fraction = percent("At most this share", "% of price")
    max_paid_kw = amount("Paid on the first", "kW")
    combined_cap_fraction = percent(
        "With earlier support, at most", "% of price", help_text="If empty, the whole price."
    )
    fee = amount("Application fee")
    fee_per_kw = amount("Application fee by size", "¤/kW")
    fee_per_year = amount("Yearly fee", "¤ a year")
    stacking_order = forms.IntegerField(
        required=False, help_text="Lower numbers are worked out first. If empty, 0."
    )
    exclusive_group = forms.CharField(
        label="Group",
        required=False,
        max_length=200,
        help_text="Of programmes with the same group, only the first pays.",
    )
    basis_net_of = _ticks(
        "Its share is of the price less any earlier", [(k, KINDS[k]) for k in CAPITAL_KINDS]
    )
    tax_exempt_cut_fraction = percent(
        "Cut for tax-exempt bonds",
        "% at most",
        help_text="It falls by the bond's share of the price.",
    )
    depreciation_cut_fraction = percent("Lowers what is depreciated by", "% of the credit")
    taxable = tick("Taxed as income")
    amount = amount("Fixed sum")

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        held = {each: each for each in self.initial.get("technologies", ())}
        field: Any = self.fields["technologies"]
        field.choices = list((TECHNOLOGIES | held | TECHNOLOGIES).items())
        self.fields["key"].disabled = bool(self.instance.pk)

    def values(self) -> dict[str, Any]:
        rows = [without_defaults(each) for each in self.instance.parsed.adjustments]
        return super().values() | {"adjustments": rows, "enabled": self.instance.enabled}

    def layout(self) -> list[dict[str, Any]]:
        """Keep the key's section folded, since every stored programme has a key."""
        cards = super().layout()
        cards[-1]["open"] = bool(self["key"].errors)
        return cards

    def complete(self, given: dict[str, Any]) -> None:
        self.instance.enabled = given["enabled"]
        given.setdefault("key", free_key(self.instance.portfolio, given["name"]))
        for name in ("source", "unverified", "assumes"):
            given[name] = given.get(name, "").replace("\r\n", "\n")
        for name in _SETS:
            if name in given and set(given[name]) == set(self.initial.get(name, ())):
                given[name] = self.initial[name]  # Checkboxes are submitted in page order.
