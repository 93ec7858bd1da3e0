"""Facilities and runs side by side, and the ranking by several criteria."""

from typing import Any

from django.http import HttpResponse
from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from engine.checks import InputError
from portfolio.analysis.cash_flow import cash_flow
from portfolio.analysis.compare import inputs, runs, selection, weighted_ranking
from portfolio.api.base import ScopedViewSet
from portfolio.api.files import file_responses
from portfolio.api.queries import checked_query, takes_query
from portfolio.api.ranking import RankingViewSet, RunChoiceSerializer, chosen_run
from portfolio.api.runs import ResultSerializer
from portfolio.api.serializing import IdField
from portfolio.exports import responses
from portfolio.models import Portfolio, Result


def _texts(help_text: str) -> serializers.ListField:
    return serializers.ListField(child=serializers.CharField(allow_null=True), help_text=help_text)


class DifferenceSerializer(serializers.Serializer):
    key = serializers.CharField()
    group = serializers.CharField()
    label: Any = serializers.CharField()
    values = _texts("One for each result; null where it has no such input.")
    origins = _texts("Measured, entered or assumed.")


class ComparedSerializer(ResultSerializer):
    cumulative_discounted = serializers.SerializerMethodField(help_text="From year 0 on.")

    class Meta(ResultSerializer.Meta):
        fields = [*ResultSerializer.Meta.fields, "cumulative_discounted"]

    def get_cumulative_discounted(self, result: Result) -> list[float]:
        flow = cash_flow(result.ledger, result.detail["discount_rate_fraction"])
        return flow.cumulative_discounted.tolist()


class ComparisonSerializer(serializers.Serializer):
    results = ComparedSerializer(many=True)
    differences = DifferenceSerializer(many=True)


class ResultChoiceSerializer(serializers.Serializer):
    result = serializers.ListField(
        child=IdField(),
        required=False,
        help_text="Two to five ids of results. By default, the top three of the latest ranking.",
    )


class RunPairSerializer(serializers.Serializer):
    before = IdField(required=False, help_text="A finished run. Give this or `before_scenario`.")
    after = IdField(required=False, help_text="A finished run. By default the latest.")
    before_scenario = IdField(required=False, help_text="The latest finished run of this scenario.")
    after_scenario = IdField(required=False, help_text="The latest finished run of this scenario.")


class NpvPartSerializer(serializers.Serializer):
    key = serializers.CharField(help_text="A ledger line's key, `debt` or `discount_rate`.")
    label: Any = serializers.CharField()
    npv_change = serializers.FloatField()


class MoveSerializer(serializers.Serializer):
    building_id = serializers.IntegerField(source="move.building_id")
    building = serializers.CharField(source="move.building")
    before = ResultSerializer(source="move.before", allow_null=True)
    after = ResultSerializer(source="move.after", allow_null=True)
    places_gained = serializers.IntegerField(source="move.places_gained", allow_null=True)
    npv_change = serializers.FloatField(source="move.npv_change", allow_null=True)
    changes = DifferenceSerializer(many=True)
    parts = NpvPartSerializer(many=True, help_text="They add up to `npv_change`.")


class CompareViewSet(ScopedViewSet):
    model = Portfolio

    @takes_query(ResultChoiceSerializer)
    @extend_schema(
        operation_id="portfolios_compare",
        responses=ComparisonSerializer,
    )
    def facilities(self, request: Request, pk: int) -> Response:
        """Facilities or variants side by side, with the inputs on which they differ."""
        portfolio = self.get_object()
        ids = checked_query(request, ResultChoiceSerializer).get("result", [])
        results = selection.select_results(portfolio, ids)
        if len(results) < selection.MIN_COMPARED:
            raise InputError("A comparison needs two different results of finished runs.")
        found = {"results": results, "differences": inputs.differences(results)}
        return Response(ComparisonSerializer(found).data)

    @takes_query(RunPairSerializer)
    @extend_schema(
        operation_id="portfolios_compare_runs",
        responses=MoveSerializer(many=True),
    )
    def runs(self, request: Request, pk: int) -> Response:
        """Who moved between two runs and why, the greatest change of rank first."""
        portfolio = self.get_object()
        ids = checked_query(request, RunPairSerializer)
        before, after = (
            chosen_run(portfolio, ids.get(side), ids.get(f"{side}_scenario"))
            for side in ("before", "after")
        )
        if not {"before", "before_scenario"} & set(ids) or before is None or after is None:
            raise InputError("Name the run to compare with, by `before` or `before_scenario`.")
        moves: Any = runs.moves(before, after)
        page: Any = self.paginate_queryset(moves)
        return self.get_paginated_response(MoveSerializer(runs.explain(page), many=True).data)


class WeightsSerializer(serializers.Serializer):
    scale = serializers.ChoiceField(list(weighted_ranking.SCALES.items()), default="place")

    def get_fields(self) -> dict[str, Any]:
        return super().get_fields() | {
            f"weight_{name}": serializers.FloatField(
                required=False,
                min_value=0,
                max_value=weighted_ranking.MAX_WEIGHT,
                help_text=each.label,
            )
            for name, each in weighted_ranking.CRITERIA.items()
        }


class ScoredSerializer(serializers.Serializer):
    weighted_rank = serializers.IntegerField()
    score = serializers.FloatField(help_text="From 0 to 100.")
    points = serializers.DictField(
        child=serializers.FloatField(), help_text="Each criterion's part of the score."
    )
    missing = serializers.ListField(
        child=serializers.CharField(), help_text="Criteria that are null and so earn no points."
    )
    result = ResultSerializer()


class WeightedRankingViewSet(RankingViewSet):
    serializer_class = ScoredSerializer

    @extend_schema(
        operation_id="portfolios_weighted_ranking",
        responses={(200, "application/json"): ScoredSerializer(many=True)}
        | file_responses(*responses.RANKING_FORMATS),
    )
    @takes_query(RunChoiceSerializer, WeightsSerializer)
    def list(self, request: Request, pk: int) -> HttpResponse:
        """The best score first, unless `ordering` is given. With no weight given, payback, NPV
        and CO2 count alike; with any given, the others are zero.
        """
        run, rows = self.filtered(pk)
        query = checked_query(request, WeightsSerializer)
        weights = {name: query.get(f"weight_{name}") for name in weighted_ranking.CRITERIA}
        scored = weighted_ranking.rank(run, weights, query["scale"], among=rows) if run else []
        if request.query_params.get("ordering"):
            place = {pk: number for number, pk in enumerate(rows.values_list("pk", flat=True))}
            scored.sort(key=lambda each: place[each.result.pk])
        if (extension := request.accepted_renderer.format) != "json":
            return weighted_file(scored, extension)
        return self.paged(scored, ScoredSerializer)


def weighted_file(
    scored: list[weighted_ranking.Scored], extension: str, *, for_excel: bool = False
) -> HttpResponse:
    return responses.ranking_file(
        [each.result for each in scored],
        extension,
        name="weighted ranking",
        added=[each.columns() for each in scored],
        for_excel=for_excel,
    )


urlpatterns = [
    path("portfolios/<int:pk>/compare/", CompareViewSet.as_view({"get": "facilities"})),
    path("portfolios/<int:pk>/compare-runs/", CompareViewSet.as_view({"get": "runs"})),
    path("portfolios/<int:pk>/weighted-ranking/", WeightedRankingViewSet.as_view({"get": "list"})),
]
