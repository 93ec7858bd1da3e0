"""The controls of the Compare pages."""

from typing import Any

from django import forms

from frontend.common.forms.fields import NumberField
from portfolio.analysis.compare import weighted_ranking
from records.base import as_validation_error


class WeightsForm(forms.Form):
    """The weights in the query string, or the default weights if it has none."""

    use_required_attribute = False
    scale = forms.ChoiceField(
        choices=weighted_ranking.SCALES.items(), required=False, label="How figures become points"
    )

    def __init__(self, query: Any) -> None:
        default = {
            f"weight_{name}": each.default_weight
            for name, each in weighted_ranking.CRITERIA.items()
        }
        given = query.dict()
        super().__init__(given if set(default) & set(given) else default | given)
        for name, each in weighted_ranking.CRITERIA.items():
            self.fields[f"weight_{name}"] = NumberField(
                low=0, high=weighted_ranking.MAX_WEIGHT, label=each.label, required=False
            )
        self.order_fields(default)

    def clean(self) -> None:
        if not self.errors:
            with as_validation_error():
                weighted_ranking.normalise_weights(self.weights)

    @property
    def weights(self) -> dict[str, float]:
        return {
            name: self.cleaned_data[f"weight_{name}"] or 0 for name in weighted_ranking.CRITERIA
        }
