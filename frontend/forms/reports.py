"""Asking for a council report."""

from typing import Any

from frontend.forms.base import RecordForm
from portfolio.common import formatting
from portfolio.models import Status
from portfolio.models.reports import Report


class ReportForm(RecordForm):
    class Meta(RecordForm.Meta):
        model = Report
        fields = ["title", "plan", "run", "sheets"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        fields: Any = self.fields
        plan, run = fields["plan"], fields["run"]
        plan.queryset = plan.queryset.filter(outcome_data__isnull=False).defer("outcome_data")
        plan.empty_label = "No plan: the ranking alone"
        run.queryset = run.queryset.filter(status=Status.FINISHED).defer("inputs")
        run.empty_label, run.help_text = "The plan's, or else the latest", ""
        run.label_from_instance = lambda each: f"{each}, {formatting.day(each.created_at.date())}"
        self.initial["plan"] = plan.queryset.first()
