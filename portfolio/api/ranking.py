"""A portfolio's ranking, and choosing the run that it comes from."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.exceptions import NotFound
from rest_framework.request import Request

from portfolio.api.base import ScopedViewSet
from portfolio.api.files import file_renderers, file_responses
from portfolio.api.queries import checked_query, takes_query
from portfolio.api.runs import ResultSerializer
from portfolio.api.serializing import IdField
from portfolio.api.visibility import visible
from portfolio.exports import responses
from portfolio.models import Portfolio, Result, Run
from portfolio.models.project_review import Stage
from portfolio.screening import ranking


class RunChoiceSerializer(serializers.Serializer):
    run = IdField(required=False, help_text="By default the latest finished.")
    scenario = IdField(required=False, help_text="The latest of this scenario.")


def chosen_run(portfolio: Portfolio, run_id: int | None, scenario_id: int | None) -> Run | None:
    """Return the requested run, or raise 404. With none requested, the latest finished or None."""
    run = ranking.finished_run(portfolio, run_id=run_id, scenario_id=scenario_id)
    if run is None and (run_id, scenario_id) != (None, None):
        raise NotFound("The portfolio has no such finished run.")
    return run


class RankedSerializer(ResultSerializer):
    stage = serializers.ChoiceField(Stage.choices, help_text="That of the project now.")

    class Meta(ResultSerializer.Meta):
        fields = [*ResultSerializer.Meta.fields, "stage"]


class RankingViewSet(ScopedViewSet):
    model = Result
    serializer_class: Any = RankedSerializer
    filterset_class = ranking.RankingFilter
    renderer_classes = file_renderers(*responses.RANKING_FORMATS)

    @extend_schema(
        operation_id="portfolios_ranking",
        responses={(200, "application/json"): RankedSerializer(many=True)}
        | file_responses(*responses.RANKING_FORMATS),
    )
    @takes_query(RunChoiceSerializer)
    def list(self, request: Request, pk: int) -> HttpResponse:
        """One row for each independent project; none until a run has finished. Files are whole."""
        _, rows = self.filtered(pk)
        if (extension := request.accepted_renderer.format) != "json":
            return responses.ranking_file(rows, extension)
        return self.paged(rows, RankedSerializer)

    def filtered(self, portfolio_id: int) -> tuple[Run | None, Any]:
        portfolio = get_object_or_404(visible(Portfolio, self.request.user), pk=portfolio_id)
        ids = checked_query(self.request, RunChoiceSerializer)
        run = chosen_run(portfolio, ids.get("run"), ids.get("scenario"))
        return run, self.filter_queryset(ranking.ranked(run) if run else Result.objects.none())


urlpatterns = [
    path("portfolios/<int:pk>/ranking/", RankingViewSet.as_view({"get": "list"}), name="ranking")
]
