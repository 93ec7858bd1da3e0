"""The controls of the Compare pages."""

from typing import Any

from django import forms

from frontend.common.forms.fields import NumberField
from portfolio.analysis.compare import weighted_ranking
from records.base import as_validation_error


class WeightsForm(forms.Form):
    """Bound to the query string; until that names a weight, to the usual ones."""

    use_required_attribute = False
    scale = forms.ChoiceField(
        choices=weighted_ranking.SCALES.items(), required=False, label="How figures become points"
    )

    def __init__(self, query: Any) -> None:
        usual = {
            f"weight_{name}": each.usual_weight for name, each in weighted_ranking.CRITERIA.items()
        }
        given = query.dict()
        super().__init__(given if set(usual) & set(given) else usual | given)
        for name, each in weighted_ranking.CRITERIA.items():
            self.fields[f"weight_{name}"] = NumberField(
                low=0, high=weighted_ranking.MAX_WEIGHT, label=each.label, required=False
            )
        self.order_fields(usual)

    def clean(self) -> None:
        if not self.errors:
            with as_validation_error():
                weighted_ranking.shares(self.weights)

    @property
    def weights(self) -> dict[str, float]:
        return {
            name: self.cleaned_data[f"weight_{name}"] or 0 for name in weighted_ranking.CRITERIA
        }
