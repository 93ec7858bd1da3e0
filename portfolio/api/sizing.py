"""Optimal system sizes, for one building or a whole portfolio."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from engine.size_search import Aim, SizeTrial
from portfolio.accounts import roles
from portfolio.analysis.sizing.jobs import queue_sizing
from portfolio.analysis.sizing.search import SizeStudy, current_cases, study_size
from portfolio.analysis.sizing.variants import save_variant
from portfolio.analysis.sizing.verdicts import size_verdict
from portfolio.api.base import ReadViewSet, ScopedViewSet, routes
from portfolio.api.filters import by_ids
from portfolio.api.queries import takes_query
from portfolio.api.runs import JobSerializer
from portfolio.api.serializing import IdField, StrictSerializer, shaped_field
from portfolio.models import Building, Portfolio, Project
from portfolio.models.sizing import BestSize, SizeGoal
from records.shapes import to_json_data


class SizingSerializer(StrictSerializer):
    goal = serializers.ChoiceField(SizeGoal.choices, default=SizeGoal.NPV.value)
    self_consumption_target_fraction = serializers.FloatField(
        required=False, help_text="From 0 to 1. The goal self_consumption needs it."
    )
    scenario = IdField(required=False, help_text="By default the portfolio's.")

    def aim(self) -> Aim:
        target = self.validated_data.get("self_consumption_target_fraction")
        return Aim(goal=self.validated_data["goal"], self_consumption_target_fraction=target)

    def record(self, name: str, among: Any) -> Any:
        """Return the record that a field names, if it is given."""
        if name not in self.validated_data:
            return None
        if record := among.filter(pk=self.validated_data[name]).first():
            return record
        raise serializers.ValidationError({name: [f"There is no such {name} here."]})


class SizeSearchSerializer(SizingSerializer):
    project = IdField(
        required=False,
        help_text="The project to resize. By default the building's most valuable.",
    )
    max_size_kw = serializers.FloatField(
        required=False, help_text="The most that fits, in place of the roof's limit."
    )


class SizeStudySerializer(serializers.Serializer):
    verdict = serializers.CharField()
    goal_met = serializers.BooleanField(help_text="False if no size pays or meets the target.")
    size_assumed = serializers.BooleanField(help_text="The size rests on an assumed roof.")
    best = shaped_field(SizeTrial)()
    own = shaped_field(SizeTrial)(help_text="The project as it stands.")
    curve = shaped_field(tuple[SizeTrial, ...])(help_text="The sizes tried, at the best angles.")
    notes = serializers.ListField(child=serializers.CharField())
    variant = serializers.IntegerField(allow_null=True, help_text="The project that a POST saved.")


class BuildingSizeViewSet(ScopedViewSet):
    model = Building
    serializer_class = SizeStudySerializer

    def _study(self, building: Building, data: Any) -> SizeStudy:
        asked = SizeSearchSerializer(data=data)
        asked.is_valid(raise_exception=True)
        scenario = asked.record("scenario", building.portfolio.scenario_set)
        project = asked.record("project", building.projects)
        cases = current_cases(building.portfolio, scenario and scenario.pk, [building.pk])
        return study_size(
            cases[building.pk],
            asked.aim(),
            project_id=project and project.pk,
            max_size_kw=asked.validated_data.get("max_size_kw"),
        )

    def _answer(self, building: Building, study: SizeStudy, variant: int | None) -> dict[str, Any]:
        return {
            "verdict": size_verdict(study, building.portfolio.currency),
            "goal_met": study.goal_met,
            "size_assumed": study.size_assumed,
            "best": to_json_data(study.best),
            "own": to_json_data(study.own),
            "curve": [to_json_data(trial) for trial in study.curve],
            "notes": study.notes,
            "variant": variant,
        }

    @takes_query(SizeSearchSerializer)
    @action(detail=True, url_path="best-size")
    def best_size(self, request: Request, pk: str) -> Response:
        """Search a building's sizes, on today's inputs. Nothing is stored."""
        building = self.get_object()
        return Response(self._answer(building, self._study(building, request.query_params), None))

    @extend_schema(request=SizeSearchSerializer, responses={201: SizeStudySerializer})
    @best_size.mapping.post
    def save_best_size(self, request: Request, pk: str) -> Response:
        """Search a building's sizes, and create or overwrite its "Best size" variant."""
        building = self.get_object()
        self.require(building.portfolio, roles.write_role(Project))
        study = self._study(building, request.data)
        variant = save_variant(building.portfolio, study)
        return Response(self._answer(building, study, variant.pk), status.HTTP_201_CREATED)


class PortfolioSizingViewSet(ScopedViewSet):
    model = Portfolio
    serializer_class = SizingSerializer

    @extend_schema(responses={202: JobSerializer})
    @action(detail=True, methods=["post"])
    def sizing(self, request: Request, pk: str) -> Response:
        """Give every building its "Best size" variant, then screen. The outcome names the run."""
        portfolio = self.get_object()
        self.require(portfolio, roles.write_role(Project))
        asked = SizingSerializer(data=request.data)
        asked.is_valid(raise_exception=True)
        scenario = asked.record("scenario", portfolio.scenario_set)
        job = queue_sizing(portfolio, asked.aim(), scenario=scenario, requested_by=request.user)
        return Response(JobSerializer(job).data, status.HTTP_202_ACCEPTED)


class BestSizeSerializer(serializers.ModelSerializer):
    class Meta:
        model = BestSize
        fields = "__all__"


class BestSizeViewSet(ReadViewSet):
    """What the latest sizing of a whole portfolio found for each meter with solar."""

    model = BestSize
    serializer_class = BestSizeSerializer
    filterset_class = by_ids("portfolio", "building")


urlpatterns = routes(
    {
        "best-sizes": BestSizeViewSet,
        "buildings": BuildingSizeViewSet,
        "portfolios": PortfolioSizingViewSet,
    }
)
