"""The form for a plan's budget, objective and constraints."""

from collections import Counter
from typing import Any

from django import forms
from django.core.exceptions import ValidationError

from frontend.common.forms.base import RecordForm, Section
from frontend.common.forms.fields import NumberField
from portfolio.common import formatting
from portfolio.models import Run, Status
from portfolio.models.plans import Plan

SITE_FIELDS = {"must_build": "Must be built", "excluded": "Excluded"}
_FUND_PREFIX = "fund-"


class SiteNames:
    """A run's buildings as lines of text. Those that share a name are told apart by their id."""

    def __init__(self, run: Run) -> None:
        rows = run.results.values_list("building_id", "building")
        names = {pk: " ".join(name.split()) for pk, name in rows}
        counts = Counter(name.casefold() for name in names.values())
        self.lines = {
            pk: name if counts[name.casefold()] == 1 else f"{name} #{pk}"
            for pk, name in names.items()
        }
        self._ids = {line.casefold(): pk for pk, line in self.lines.items()}
        self._shared = {name for name, count in counts.items() if count > 1}

    def ids(self, text: str) -> list[int]:
        lines = [" ".join(line.split()) for line in text.splitlines() if line.strip()]
        problems = [
            f'Several buildings are named "{line}". Add the right one with the search.'
            if line.casefold() in self._shared
            else f'This run has no building named "{line[:200]}". Check it with the search.'
            for line in lines
            if line.casefold() not in self._ids
        ]
        if problems:
            raise ValidationError(problems[:10])
        return list(dict.fromkeys(self._ids[line.casefold()] for line in lines))


def _run_label(run: Run) -> str:
    return f"{run.scenario_name}, {formatting.day(run.created_at.date())} (run {run.pk})"


class PlanForm(RecordForm):
    """The sites and the funds are typed in fields of their own, and stored as lists."""

    question = Section("The question", ("name", "goal", "budget", "co2_target_t", "run"))
    years = Section(
        "Yearly budgets",
        ("yearly_budgets", "first_year", "carry_over"),
        folded=True,
        about="In place of one budget, or beside it. A project built later is appraised again with "
        "its own dates, so it loses an incentive whose deadline has passed.",
    )
    limits = Section("Other limits", ("max_payback_years", "time_limit_s"), folded=True)

    class Meta(RecordForm.Meta):
        model = Plan
        fields = [
            *("name", "goal", "budget", "co2_target_t", "run", "max_payback_years"),
            *("yearly_budgets", "first_year", "carry_over", "time_limit_s"),
        ]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        plan, run_field = self.instance, self.fields["run"]
        assert isinstance(run_field, forms.ModelChoiceField)
        assert run_field.queryset is not None
        run_field.queryset = run_field.queryset.filter(status=Status.FINISHED).defer("inputs")
        run_field.label_from_instance = _run_label  # type: ignore[method-assign,assignment]
        run_field.empty_label = None
        self.initial["run"] = plan.run_id
        self.fields["yearly_budgets"].help_text += " For example: 200000 200000 150000."
        lines = SiteNames(plan.run).lines
        for name, label in SITE_FIELDS.items():
            self.fields[name] = forms.CharField(
                label=label,
                required=False,
                widget=forms.Textarea({"rows": 3}),
                initial="\n".join(lines[pk] for pk in getattr(plan, name) or ()),
                help_text="One building a line. You can paste a column of names.",
            )
        funds = {fund.programme: fund.amount for fund in plan.limits.funds}
        for key, label in sorted(plan.programme_names.items(), key=lambda each: each[1]):
            field = NumberField(
                label=label, required=False, low=0, high=1e13, unit="¤", initial=funds.get(key)
            )
            self.add_field(_FUND_PREFIX + key, field)
        self.fund_fields = tuple(name for name in self.fields if name.startswith(_FUND_PREFIX))

    @property
    def sections(self) -> tuple[Section, ...]:  # type: ignore[override]
        sites = Section(
            "Sites that must be built or are excluded",
            tuple(SITE_FIELDS),
            folded=True,
            lead_template="plan/_plan_site_search.html",
        )
        funds = Section(
            "Programme funds that run out",
            self.fund_fields,
            folded=True,
            about="What a programme has left for all these projects together, over all years. "
            "Empty means no limit. A project that gets no award can still be built without it.",
        )
        return (self.question, self.years, sites, funds, self.limits)

    def layout(self) -> list[dict[str, Any]]:
        cards = super().layout()
        for card in cards:
            settings = [each for each in card["fields"] if each.name != "time_limit_s"]
            card["open"] = any(each.errors for each in card["fields"]) or any(
                each.value() not in (None, "", []) and each.value() is not False
                for each in settings
            )
        return cards

    def clean_yearly_budgets(self) -> list[float]:
        return self.cleaned_data["yearly_budgets"] or []

    def clean(self) -> dict[str, Any]:
        super().clean()
        data, plan = self.cleaned_data, self.instance
        plan.programme_funds = [
            {"programme": name.removeprefix(_FUND_PREFIX), "amount": data[name]}
            for name in self.fund_fields
            if data.get(name) is not None
        ]
        plan.yearly_budgets = data.get("yearly_budgets", [])
        names = SiteNames(data.get("run") or plan.run)
        for name in SITE_FIELDS:
            setattr(plan, name, [])
            try:
                setattr(plan, name, names.ids(data.pop(name, "")))
            except ValidationError as error:
                self.add_error(name, error)
        return data
