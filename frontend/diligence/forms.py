"""The forms of a project's review. Each edits one of its fields."""

from typing import Any, ClassVar

from django import forms
from django.core.exceptions import ValidationError

from engine.diligence.lender import MAX_DSCR, SHIFT_LIMITS, LenderTerms
from engine.diligence.registers import MAX_NAME, MAX_TEXT
from frontend.common.forms.base import Section, SectionedForm
from frontend.common.forms.definitions import percent, tick
from frontend.common.forms.fields import DayField, NumberField
from frontend.common.forms.rows import RowsField, choice_column
from frontend.diligence.chapters import RATINGS, STATUSES
from frontend.diligence.money import SHIFT_LABELS
from portfolio.analysis.diligence.review import ListName
from portfolio.models import Project
from portfolio.models.project_review import Stage
from portfolio.reference.diligence import DiligenceTemplate, diligence_templates
from records.base import is_given
from records.shapes import to_json_data

_SHIFTED = ("best", "worst")


def _number(label: str, unit: str = "", **more: Any) -> NumberField:
    return NumberField(label=label, unit=unit, required=False, **more)


def _name(label: str) -> forms.CharField:
    return forms.CharField(label=label, max_length=MAX_NAME)


def _text(label: str, **more: Any) -> forms.CharField:
    widget = forms.Textarea({"rows": 3, "cols": 26})
    return forms.CharField(label=label, max_length=MAX_TEXT, required=False, widget=widget, **more)


class StageForm(forms.Form):
    stage = forms.ChoiceField(choices=Stage.choices)


class ReviewForm(SectionedForm, forms.Form):
    """`part` is the project's field. If nothing is entered, it is emptied."""

    part: ClassVar[str]
    title: ClassVar[str]

    def __init__(self, *args: Any, project: Project, **kwargs: Any) -> None:
        self.instance = project
        initial = self.values(getattr(project, self.part))
        super().__init__(*args, initial=initial, portfolio=project.portfolio, **kwargs)

    def values(self, stored: Any) -> dict[str, Any]:
        return stored or {}

    def stored(self, given: dict[str, Any]) -> Any:
        return given or None

    def clean(self) -> None:
        if self.errors:
            return
        data = self.stored({k: v for k, v in self.cleaned_data.items() if is_given(v)})
        column: Any = Project._meta.get_field(self.part)
        if self.errors:
            return
        try:
            setattr(
                self.instance, self.part, data and column.clean(to_json_data(data), self.instance)
            )
            self.instance.check_review()
        except ValidationError as error:
            raise ValidationError(error.messages) from None


class TermsForm(ReviewForm):
    part, title = "lender_terms", "Lender tests and cases"
    thresholds = (
        *("max_payback_years", "max_worst_payback_years", "min_dscr", "min_worst_dscr"),
        *("min_mean_dscr", "min_equity_fraction", "min_irr_fraction"),
    )
    sections = (
        Section(
            "Lender tests",
            (*thresholds, "dscr_after_tax"),
            about="Enter your lender's thresholds; an empty one is not tested. DSCR is a year's "
            "cash over its interest and principal. The first values follow a KfW credit line for "
            "Serbia, as discussed by Zambelić (2017); your lender may ask for more.",
        ),
        *(
            Section(
                f"{case.capitalize()} case",
                tuple(f"{case}_{name}" for name in SHIFT_LABELS),
                about="How it differs from the base case in every year: −10 is a tenth less.",
            )
            for case in _SHIFTED
        ),
    )
    max_payback_years = _number("Equity payback at most", "years", low=0, high=100)
    max_worst_payback_years = _number("In the worst case at most", "years", low=0, high=100)
    min_dscr = _number("Lowest DSCR above", low=0, high=MAX_DSCR)
    min_worst_dscr = _number("Worst case's lowest DSCR above", low=0, high=MAX_DSCR)
    min_mean_dscr = _number("Mean DSCR above", low=0, high=MAX_DSCR)
    min_equity_fraction = percent("Owner's share at least", "% of funds")
    min_irr_fraction = percent("Return on equity at least", "% a year")
    dscr_after_tax = tick("DSCR is after income tax")

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for case in _SHIFTED:
            for name, label in SHIFT_LABELS.items():
                self.add_field(f"{case}_{name}", percent(label, "%", *SHIFT_LIMITS))

    def values(self, stored: Any) -> dict[str, Any]:
        terms = to_json_data(LenderTerms()) | (stored or {})
        return terms | {f"{c}_{name}": v for c in _SHIFTED for name, v in terms[c].items()}

    def stored(self, given: dict[str, Any]) -> Any:
        return {name: given.get(name) for name in (*self.thresholds, "dscr_after_tax")} | {
            case: {name: given.get(f"{case}_{name}", 0.0) for name in SHIFT_LABELS}
            for case in _SHIFTED
        }


class StudiesForm(ReviewForm):
    part, title = "outside_studies", "Outside studies"
    sections = (
        Section(
            "Other estimates of the same project",
            ("studies",),
            about="Only a name and a yield are needed. They are compared with Sunrank's figures "
            "and change no result. To remove a study, empty its row.",
        ),
    )
    studies = RowsField(
        {
            "name": _name("Author and year"),
            "annual_kwh": NumberField(label="Yield, kWh a year"),
            "size_kw": _number("Size, kW"),
            "in_plane_kwh_m2": _number("In-plane, kWh/m² a year"),
            "payback_years": _number("Payback, years"),
            "irr_fraction": percent("IRR, %", low=-1),
            "mean_dscr": _number("Mean DSCR"),
        }
    )

    def values(self, stored: Any) -> dict[str, Any]:
        return {"studies": stored}

    def stored(self, given: dict[str, Any]) -> Any:
        return given.get("studies")


class StringsForm(ReviewForm):
    part, title = "string_design", "String check"
    needed = (
        *("module", "open_circuit_v", "mpp_v", "short_circuit_a", "mpp_a"),
        *("open_circuit_per_k", "mpp_voltage_per_k", "short_circuit_per_k"),
    )
    sections = (
        Section(
            "Module",
            (*needed, "module_max_system_v", "source"),
            about="From its datasheet, at standard test conditions (STC). MPP is the maximum power "
            "point.",
        ),
        Section("Inverters", ("inputs",), about="One row for each differently wired MPP tracker."),
        Section(
            "Temperatures",
            ("coldest_c", "hottest_cell_c"),
            about="If empty, they follow from the site's weather. Enter the design temperatures "
            "that your electrical code prescribes, if you have them.",
        ),
    )
    module = forms.CharField(label="Make and type", max_length=MAX_NAME, required=False)
    open_circuit_v = _number("Open-circuit voltage (Voc)", "V")
    mpp_v = _number("MPP voltage (Vmp)", "V")
    short_circuit_a = _number("Short-circuit current (Isc)", "A")
    mpp_a = _number("MPP current (Imp)", "A")
    open_circuit_per_k = percent("Temperature coefficient of Voc", "%/°C", -0.008, -0.001)
    mpp_voltage_per_k = percent(
        "Temperature coefficient of Vmp",
        *("%/°C", -0.008, -0.001),
        help_text="If the datasheet has none, take that of power.",
    )
    short_circuit_per_k = percent("Temperature coefficient of Isc", "%/°C", -0.001, 0.003)
    module_max_system_v = _number("Highest system voltage", "V", help_text="Optional.")
    source = _text("Where the values come from")
    coldest_c = _number("Coldest air", "°C")
    hottest_cell_c = _number("Hottest cell", "°C")
    inputs = RowsField(
        {
            "name": _name("Inverter"),
            "modules_per_string": NumberField(label="Modules a string", whole=True),
            "strings": NumberField(label="Strings", whole=True),
            "max_voltage_v": NumberField(label="Highest voltage, V"),
            "mpp_min_v": NumberField(label="MPP from, V"),
            "mpp_max_v": NumberField(label="MPP to, V"),
            "max_current_a": NumberField(label="Highest current, A"),
            "max_short_circuit_a": _number("Short-circuit limit, A (optional)"),
        }
    )

    def stored(self, given: dict[str, Any]) -> Any:
        for name in (*self.needed, "inputs"):
            if given and name not in given:
                self.add_error(name, "The check needs this.")
        return given or None


class ListForm(ReviewForm):
    """`rows` names the field that holds the list."""

    rows: ClassVar[str]
    basis = _text("What it is based on")
    as_of = DayField(label="As of", required=False, help_text="When its law and ratings held.")

    def stored(self, given: dict[str, Any]) -> Any:
        return given if self.rows in given else None


_BASIS = Section("Basis", ("basis", "as_of"))


class RisksForm(ListForm):
    part, title, rows = "risk_register", "Risk register", "risks"
    sections = (
        Section("Risks", ("risks",), about="The owner is whoever must act on it."),
        _BASIS,
    )
    risks = RowsField(
        {
            "name": _name("Risk"),
            "rating": choice_column("Rating", RATINGS.items()),
            "cause": _text("Cause"),
            "owner": forms.CharField(label="Owner", max_length=MAX_NAME, required=False),
            "mitigation": _text("Mitigation"),
        }
    )


class ChecklistForm(ListForm):
    part, title, rows = "checklist", "Permits and contracts", "steps"
    sections = (Section("Checklist", ("steps",)), _BASIS)
    steps = RowsField(
        {
            "name": forms.CharField(
                label="Permit or contract",
                max_length=MAX_NAME,
                widget=forms.Textarea({"rows": 3, "cols": 24}),
            ),
            "kind": choice_column("Kind", [("permit", "Permit"), ("contract", "Contract")]),
            "status": choice_column("Status", STATUSES.items()),
            "due_on": DayField(label="Due", required=False),
            "done_on": DayField(label="Settled", required=False),
            "note": _text("Note"),
        }
    )


FORMS: dict[str, type[ReviewForm]] = {
    "terms": TermsForm,
    "studies": StudiesForm,
    "strings": StringsForm,
    "risks": RisksForm,
    "checklist": ChecklistForm,
}


class StartListForm(forms.Form):
    source = forms.ChoiceField(label="Start from")

    def __init__(self, *args: Any, project: Project, part: ListName, **kwargs: Any) -> None:
        kwargs["auto_id"] = "start_%s"
        super().__init__(*args, **kwargs)
        others = Project.objects.filter(portfolio=project.portfolio, **{f"{part}__isnull": False})
        projects = list(others.exclude(pk=project.pk).select_related("building"))
        self.sources: dict[str, DiligenceTemplate | Project] = {
            **diligence_templates(),
            **{str(each.pk): each for each in projects},
        }
        field: Any = self.fields["source"]
        field.choices = [
            *((key, f"Template: {each.name}") for key, each in diligence_templates().items()),
            *((each.pk, f"{each.building}: {each}") for each in projects),
        ]
