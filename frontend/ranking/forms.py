"""The controls of the ranking page."""

from typing import Any

from django import forms

from portfolio.models import Portfolio, Scenario
from portfolio.models.project_review import Stage
from portfolio.screening.ranking import RankingFilter


class RunForm(forms.Form):
    scenario = forms.ModelChoiceField(Scenario.objects.none(), required=False, empty_label=None)

    def __init__(self, *args: Any, portfolio: Portfolio, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        field: Any = self.fields["scenario"]
        field.queryset = portfolio.scenario_set.all()
        self.initial["scenario"] = self.initial.get("scenario") or portfolio.default_scenario_id


def limit_filter_choices(filters: RankingFilter) -> RankingFilter:
    """Offer only the types of use, departments, grades and kinds that the ranking holds."""
    fields, rows = filters.form.fields, filters.queryset.order_by()
    held = list(rows.values_list("use_type", "department", "grade", "kind").distinct())
    present, departments, grades, kinds = ({row[at] for row in held} - {""} for at in range(4))
    uses = [(key, label) for key, label in fields["use_type"].choices if key in present]
    for name, choices in {
        "use_type": uses,
        "department": [(each, each) for each in sorted(departments)],
        "grade": [(each, each) for each in sorted(grades)],
        "kind": [(key, label) for key, label in fields["kind"].choices if key in kinds],
    }.items():
        offered = len(choices) > 1
        fields[name].widget = (
            forms.Select(choices=[("", "All"), *choices]) if offered else forms.HiddenInput()
        )
    fields["stage"].widget = forms.Select(choices=[("", "All"), *Stage.choices])
    fields["max_payback_years"].unit = "years"
    fields["pays_back"].widget = forms.HiddenInput()
    return filters
