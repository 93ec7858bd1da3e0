"""Financing options and incentive programmes, and their effect on a result or a run."""

from dataclasses import dataclass
from typing import Any, get_args

from django.db.models import QuerySet
from django.urls import path
from django.utils import timezone
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from engine.checks import InputError
from engine.finance import Incentive, IncentiveOutcome, Target
from engine.finance.price import TargetMetric
from portfolio.analysis.financing import deadlines, options, prices, programmes
from portfolio.analysis.financing.options import Way
from portfolio.api.base import (
    CatalogueView,
    OfResultViewSet,
    RecordViewSet,
    ScopedViewSet,
    routes,
)
from portfolio.api.filters import by_ids
from portfolio.api.queries import checked_query, takes_query
from portfolio.api.serializing import (
    DefinitionSerializer,
    StrictSerializer,
    VisibleRelation,
    checked_body,
    shape_serializer,
)
from portfolio.models import Portfolio, Run, Status
from portfolio.screening import reevaluate
from records.shapes import parse, to_json_data
from tariffs.catalogue.incentives import incentive_programmes
from tariffs.models import FinancingOption, IncentiveProgramme


class FinancingOptionSerializer(DefinitionSerializer):
    description = serializers.SerializerMethodField()

    class Meta:
        model = FinancingOption
        fields = "__all__"

    def get_description(self, option: FinancingOption) -> str:
        return options.describe_financing(option.parsed, option.portfolio.currency)


class FinancingOptionViewSet(RecordViewSet):
    model = FinancingOption
    serializer_class = FinancingOptionSerializer
    filterset_class = by_ids("portfolio")

    def get_queryset(self) -> QuerySet[FinancingOption]:
        return super().get_queryset().select_related("portfolio")


class IncentiveProgrammeSerializer(DefinitionSerializer):
    state = serializers.SerializerMethodField(help_text="For a project begun today.")

    class Meta:
        model = IncentiveProgramme
        fields = "__all__"

    @extend_schema_field(serializers.ChoiceField(programmes.State.values))
    def get_state(self, programme: IncentiveProgramme) -> str:
        today = timezone.localdate()
        return programmes.state_of(programme.parsed, today, enabled=programme.enabled).value


class AddBuiltInSerializer(StrictSerializer):
    portfolio = VisibleRelation(queryset=Portfolio.objects.all())
    keys = serializers.ListField(child=serializers.CharField(), allow_empty=False)


class IncentiveProgrammeViewSet(RecordViewSet):
    model = IncentiveProgramme
    serializer_class = IncentiveProgrammeSerializer
    filterset_class = by_ids("portfolio")

    @extend_schema(
        request=AddBuiltInSerializer, responses={201: IncentiveProgrammeSerializer(many=True)}
    )
    @action(detail=False, methods=["post"], url_path="add-built-in", filter_backends=())
    def add_built_in(self, request: Request) -> Response:
        """Copy built-in programmes into a portfolio, and return those that it did not have."""
        wanted = checked_body(request, AddBuiltInSerializer)
        self.require_write(wanted["portfolio"])
        added = self.paged(programmes.add_built_in(**wanted), IncentiveProgrammeSerializer)
        return Response(added.data, status=status.HTTP_201_CREATED)


class IncentiveCatalogue(CatalogueView):
    """The programmes that ship with Sunrank. Their amounts are in US dollars."""

    serializer_class = shape_serializer(Incentive)

    def get_queryset(self) -> Any:
        return incentive_programmes()


@dataclass(frozen=True, kw_only=True)
class HighestPrice(prices.PriceCheck):
    notice: str


@dataclass(frozen=True, kw_only=True)
class WaysOfPaying:
    ways: list[Way]
    notice: str


@dataclass(frozen=True, kw_only=True)
class ResultIncentives:
    incentives: list[IncentiveOutcome]
    deadline_loss: deadlines.AtRisk | None


class TargetSerializer(serializers.Serializer):
    metric = serializers.ChoiceField(get_args(TargetMetric))
    value = serializers.FloatField(help_text="Years, money, or a return as a fraction.")


class ResultFinancingViewSet(OfResultViewSet):
    @takes_query(TargetSerializer)
    @extend_schema(responses=shape_serializer(HighestPrice))
    @action(detail=True, url_path="highest-price")
    def highest_price(self, request: Request, pk: str) -> Response:
        """The highest price that meets a target. A limit that does not exist has a `reason`."""
        result, target = self.get_object(), checked_query(request, TargetSerializer)
        check = prices.check_price(
            reevaluate.evaluate_again(result).appraisal,
            Target(**target),
            result.run.currency,
        )
        return Response(
            to_json_data(HighestPrice(**vars(check), notice=reevaluate.version_notice(result)))
        )

    @extend_schema(responses=shape_serializer(WaysOfPaying))
    @action(detail=True, url_path="ways-of-paying")
    def ways_of_paying(self, request: Request, pk: str) -> Response:
        """The project paid in cash, and under each of the portfolio's financing options."""
        result = self.get_object()
        found = options.ways_of_paying(reevaluate.evaluate_again(result), result.run.portfolio)
        return Response(
            to_json_data(WaysOfPaying(ways=found, notice=reevaluate.version_notice(result)))
        )

    @extend_schema(responses=shape_serializer(ResultIncentives))
    @action(detail=True)
    def incentives(self, request: Request, pk: str) -> Response:
        """What each programme pays or why it does not, and what missing a deadline loses."""
        result = self.screened()
        outcomes = parse(list[IncentiveOutcome], result.detail["incentives"])
        loss = deadlines.at_risk(result)
        return Response(to_json_data(ResultIncentives(incentives=outcomes, deadline_loss=loss)))


AtRiskSerializer = shape_serializer(deadlines.AtRisk)


class DeadlineLossViewSet(ScopedViewSet):
    model = Run

    @extend_schema(responses=AtRiskSerializer(many=True))
    @action(detail=True, url_path="deadline-losses")
    def deadline_losses(self, request: Request, pk: str) -> Response:
        """What each ranked project loses if it misses its deadline, the greatest loss first."""
        run = self.get_object()
        if run.status != Status.FINISHED:
            raise InputError("The run has not finished. Wait for it, or choose another.")
        return self.paged(deadlines.exposure(run).projects, AtRiskSerializer)


urlpatterns = [
    path("incentive-catalogue/", IncentiveCatalogue.as_view(), name="incentive-catalogue"),
    *routes(
        {
            "financing-options": FinancingOptionViewSet,
            "incentive-programmes": IncentiveProgrammeViewSet,
            "results": ResultFinancingViewSet,
            "runs": DeadlineLossViewSet,
        }
    ),
]
