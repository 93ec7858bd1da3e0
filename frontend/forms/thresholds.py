"""The question behind a project's thresholds."""

from django import forms

from frontend.forms.base import SectionedForm
from frontend.forms.fields import NumberField
from portfolio.analysis.sensitivity.thresholds import Question


class ThresholdsForm(SectionedForm, forms.Form):
    years = NumberField(
        label="Horizon",
        required=False,
        low=1,
        high=100,
        whole=True,
        unit="years",
        help_text="The years over which value is counted. If empty, the project's own.",
    )
    payback_years = NumberField(
        label="Target payback",
        required=False,
        low=1,
        high=100,
        whole=True,
        unit="years",
        help_text="If empty, 15 years.",
    )
    payback = forms.ChoiceField(
        label="Kind of payback",
        required=False,
        choices=[("discounted", "Discounted"), ("undiscounted", "Undiscounted")],
        help_text="Discounted, as in the ranking, counts later money for less.",
    )
    subsidy_growth_fraction = NumberField(
        label="Growth of the subsidy",
        required=False,
        low=-0.2,
        high=0.2,
        percent=True,
        unit="% a year",
        help_text="If empty, it stays level.",
    )

    def question(self) -> Question:
        data = self.cleaned_data
        return Question(
            years=data["years"],
            payback_years=data["payback_years"],
            discounted=data["payback"] != "undiscounted",
            subsidy_growth_fraction=data["subsidy_growth_fraction"] or 0.0,
        )
