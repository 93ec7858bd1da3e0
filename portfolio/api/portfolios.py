"""Portfolios and starting their runs."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import status
from rest_framework.decorators import action
from rest_framework.exceptions import ValidationError
from rest_framework.request import Request
from rest_framework.response import Response

from portfolio.accounts import roles
from portfolio.api.base import RecordViewSet, routes
from portfolio.api.runs import RunSerializer
from portfolio.api.serializing import (
    RecordSerializer,
    StrictSerializer,
    VisibleRelation,
    checked_body,
)
from portfolio.data.create import create_portfolio
from portfolio.models import Portfolio, Run, Scenario
from portfolio.screening.runs import queue_run


class PortfolioSerializer(RecordSerializer):
    class Meta:
        model = Portfolio
        exclude = ["example_key"]


class StartRunSerializer(StrictSerializer):
    scenario = VisibleRelation(
        queryset=Scenario.objects.all(),
        required=False,
        allow_null=True,
        help_text="By default, the portfolio's default scenario.",
    )


class PortfolioViewSet(RecordViewSet):
    model = Portfolio
    serializer_class = PortfolioSerializer

    def perform_create(self, serializer: Any) -> None:
        serializer.instance = create_portfolio(serializer.checked, admin=self.request.user)

    @extend_schema(responses=RunSerializer(many=True))
    @action(detail=True)
    def runs(self, request: Request, pk: str) -> Response:
        return self.paged(self.get_object().run_set.defer("inputs"), RunSerializer)

    @extend_schema(request=StartRunSerializer, responses={202: RunSerializer})
    @runs.mapping.post
    def start_run(self, request: Request, pk: str) -> Response:
        """Screen the portfolio. Ask `runs/{id}/` until its status is finished or failed."""
        portfolio = self.get_object()
        self.require(portfolio, roles.write_role(Run))
        scenario = checked_body(request, StartRunSerializer).get("scenario")
        if scenario and scenario.portfolio_id != portfolio.pk:
            raise ValidationError({"scenario": ["Choose one that belongs to this portfolio."]})
        run = queue_run(portfolio, scenario=scenario, requested_by=request.user)
        return Response(RunSerializer(run).data, status=status.HTTP_202_ACCEPTED)


urlpatterns = routes({"portfolios": PortfolioViewSet})
