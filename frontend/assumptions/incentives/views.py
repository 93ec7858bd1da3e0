"""The pages for incentive programmes, and for the cost of missing their deadlines."""

from collections.abc import Sequence
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.utils import timezone
from django.views.decorators.http import require_POST

from engine.checks import InputError
from engine.finance import Incentive
from frontend.assumptions.incentives.forms import IncentiveForm
from frontend.common import style
from frontend.common.records import Resource
from frontend.common.style import MAX_BARS, Figure, axis, bars, figure
from frontend.common.views import PortfolioRequest, page_of, portfolio_view, requested_run, show
from portfolio.accounts import roles
from portfolio.analysis.financing import deadlines, programmes
from portfolio.analysis.financing.deadlines import AtRisk
from portfolio.analysis.financing.programmes import State
from portfolio.models import Status
from portfolio.screening import ranking
from tariffs.models import IncentiveProgramme

MAX_RUNS_OFFERED = 50


def deadlines_figure(projects: Sequence[AtRisk], currency: str) -> Figure:
    shown = projects[:MAX_BARS]
    places = list(range(len(shown)))
    traces = [
        bars("On time", [each.npv for each in shown], places, style.BLUE, orientation="h"),
        bars("Late", [each.late_npv for each in shown], places, style.ORANGE, orientation="h"),
    ]
    return figure(
        traces,
        height=max(300, 110 + 36 * len(shown)),
        hovermode="y unified",
        xaxis=axis(currency, tickformat=",.0f"),
        yaxis=style.rows_axis([each.building for each in shown]),
    )


PROGRAMMES = Resource(
    name="incentive-programmes",
    model=IncentiveProgramme,
    form=IncentiveForm,
    noun="programme",
    about="Credits, grants and payments. A project gets those that are open to it on its "
    "scenario's dates, so an expired one still counts in a scenario of its time.",
)


@portfolio_view()
def programme_list(request: PortfolioRequest) -> HttpResponse:
    portfolio = request.portfolio
    rows = [
        _programme_row(record.parsed, portfolio.currency, enabled=record.enabled)
        | {"pk": record.pk}
        for record in portfolio.incentiveprogramme_set.all()
    ]
    return show(
        request,
        "assumptions/incentives/list.html",
        under=PROGRAMMES.name,
        resource=PROGRAMMES,
        count=len(rows),
        open_count=sum(row["state"] == State.OPEN for row in rows),
        current=[row for row in rows if row["state"] in (State.OPEN, State.NOT_YET_OPEN)],
        switched_off=[row for row in rows if row["state"] == State.SWITCHED_OFF],
        expired=[row for row in rows if row["state"] == State.EXPIRED],
        built_in=[
            _programme_row(incentive, programmes.BUILT_IN_CURRENCY)
            for incentive in programmes.missing_built_in(portfolio)
        ],
    )


def _programme_row(incentive: Incentive, currency: str, *, enabled: bool = True) -> dict[str, Any]:
    return {
        "incentive": incentive,
        "kind": programmes.KINDS[incentive.kind],
        "state": programmes.state_of(incentive, timezone.localdate(), enabled=enabled),
        "pays": programmes.describe_payment(incentive, currency),
        "who": programmes.describe_eligibility(incentive),
        "when": programmes.describe_dates(incentive),
    }


@portfolio_view(roles.write_role(IncentiveProgramme))
@require_POST
def add_built_in(request: PortfolioRequest) -> HttpResponse:
    try:
        added = programmes.add_built_in(request.portfolio, request.POST.getlist("keys"))
    except InputError as error:
        messages.error(request, f"Nothing was added. {error}")
    else:
        if added:
            messages.success(request, f"Added: {'; '.join(each.name for each in added)}.")
        else:
            messages.warning(request, "Nothing was added. Tick the programmes that you want.")
    return redirect(PROGRAMMES.name, request.portfolio.pk)


@portfolio_view()
def deadline_losses(request: PortfolioRequest) -> HttpResponse:
    portfolio = request.portfolio
    if (run := requested_run(request)) is None:
        return show(request, "assumptions/incentives/deadline_losses.html", under=PROGRAMMES.name)
    exposure = deadlines.exposure(run)
    finished = portfolio.run_set.filter(status=Status.FINISHED).defer("inputs")
    return show(
        request,
        "assumptions/incentives/deadline_losses.html",
        under=PROGRAMMES.name,
        run=run,
        runs=dict.fromkeys([*finished[:MAX_RUNS_OFFERED], run]),
        changed=portfolio.inputs_changed_at >= run.created_at,
        currency=run.currency,
        exposure=exposure,
        ranked_count=ranking.ranked(run).count(),
        page=page_of(request, exposure.projects),
        chart=deadlines_figure(exposure.projects, run.currency),
    )
