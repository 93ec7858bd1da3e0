"""Results of earlier runs that a new run can copy, because their inputs have not changed."""

from collections.abc import Collection
from copy import copy

from django.db.models import BinaryField, ExpressionWrapper, F, Max, Value

from portfolio.models import Result, Run
from portfolio.screening.case import Case

RUNS_SEARCHED = 20


class EarlierResults:
    """Those of some cases. A failure is never among them, as its cause may have been mended."""

    def __init__(self, run: Run, cases: Collection[Case]) -> None:
        runs = Run.objects.filter(portfolio_id=run.portfolio_id, pk__lt=run.pk).order_by("-pk")
        equal = Result.objects.filter(
            run__in=list(runs.values_list("pk", flat=True)[:RUNS_SEARCHED]),
            building_id__in={case.building.pk for case in cases},
            inputs_digest__in={case.digest() for case in cases},
            error="",
        )
        latest = equal.order_by().values("inputs_digest").annotate(latest=Max("pk"))
        found = (
            Result.objects.filter(pk__in=[row["latest"] for row in latest])
            .defer("detail", "inputs")
            .annotate(packed_detail=ExpressionWrapper(F("detail"), BinaryField()))
        )
        self._by_digest = {result.inputs_digest: result for result in found}

    def copy_for(self, case: Case) -> Result | None:
        """Return an unsaved, unranked copy without `inputs`. Its detail stays packed."""
        if (earlier := self._by_digest.get(case.digest())) is None:
            return None
        result = copy(earlier)
        result.pk, result.rank, result.project_id = None, None, case.project.pk
        result.detail = Value(earlier.packed_detail, BinaryField())
        return result
