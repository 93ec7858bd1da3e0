"""Incentive programmes and ways of paying, and what they mean for a facility and a run."""

from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.utils import timezone
from django.views.decorators.http import require_POST

from engine.checks import InputError
from engine.finance import Incentive
from frontend.figures import paying as figures
from frontend.forms.financing import FinancingForm
from frontend.forms.incentives import IncentiveForm
from frontend.forms.targets import TargetForm
from frontend.views.base import (
    PortfolioRequest,
    asked_run,
    page_of,
    portfolio_view,
    show,
)
from frontend.views.facility import facility_view, show_facility
from frontend.views.records import Column, Resource
from portfolio.accounts import roles
from portfolio.analysis.financing import deadlines, options, prices, programme_text, programmes
from portfolio.analysis.financing.programmes import State
from portfolio.models import Result, Status
from portfolio.screening import ranking, reevaluate
from tariffs.models import FinancingOption, IncentiveProgramme

MAX_RUNS_OFFERED = 50

PROGRAMMES = Resource(
    name="incentive-programmes",
    model=IncentiveProgramme,
    form=IncentiveForm,
    noun="programme",
    about="Credits, grants and payments. A project gets those that are open to it on its "
    "scenario's dates, so an expired one still counts in a scenario of its time.",
)
FINANCING_OPTIONS = Resource(
    name="financing-options",
    model=FinancingOption,
    form=FinancingForm,
    title="Ways of paying",
    noun="way of paying",
    about="Cash, grants, loans, bonds, leases and power purchase agreements. A scenario or project "
    "chooses one, and each facility's “Paying for it” tab compares them all.",
    columns=(
        Column("Terms", lambda o: options.describe_financing(o.parsed, o.portfolio.currency)),
    ),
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
        "programmes.html",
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
        "kind": programme_text.KINDS[incentive.kind],
        "state": programmes.state_of(incentive, timezone.localdate(), enabled=enabled),
        "pays": programme_text.what_it_pays(incentive, currency),
        "who": programme_text.who_it_is_for(incentive),
        "when": programme_text.when_it_runs(incentive),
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
    if (run := asked_run(request)) is None:
        return show(request, "deadline_losses.html", under=PROGRAMMES.name)
    exposure = deadlines.exposure(run)
    finished = portfolio.run_set.filter(status=Status.FINISHED).defer("inputs")
    return show(
        request,
        "deadline_losses.html",
        under=PROGRAMMES.name,
        run=run,
        runs=dict.fromkeys([*finished[:MAX_RUNS_OFFERED], run]),
        changed=portfolio.inputs_changed_at >= run.created_at,
        currency=run.currency,
        exposure=exposure,
        ranked_count=ranking.ranked(run).count(),
        page=page_of(request, exposure.projects),
        chart=figures.deadlines_figure(exposure.projects, run.currency),
    )


@facility_view()
def facility_paying(request: PortfolioRequest, result: Result) -> HttpResponse:
    outcomes = result.detail["incentives"]
    context = {
        "applying": [each for each in outcomes if each["applies"]],
        "refused": [each for each in outcomes if not each["applies"]],
        "at_risk": deadlines.at_risk(result),
        "version_notice": reevaluate.version_notice(result),
    }
    try:
        context |= _worked_afresh(request, result)
    except InputError as error:
        context["refusal"] = str(error)
    return show_facility(request, "facility_paying.html", result, **context)


def _worked_afresh(request: PortfolioRequest, result: Result) -> dict[str, Any]:
    evaluation, currency = reevaluate.evaluate_again(result), result.run.currency
    appraisal = evaluation.appraisal
    form = TargetForm(request.GET if "metric" in request.GET else None, currency=currency)
    checks = [prices.check_price(appraisal, t, currency) for t in prices.usual_targets(appraisal)]
    own = prices.check_price(appraisal, form.target, currency) if form.is_valid() else None
    compared = options.ways_of_paying(evaluation, request.portfolio)
    return {
        "form": form,
        "lead": own or checks[0],
        "own": own,
        "checks": [own, *checks] if own else checks,
        "in_cash": all(check.limit == check.cash_limit for check in checks),
        "screened_way": next(way for way in compared if way.screened),
        "best_way": max(compared, key=lambda way: way.metrics.npv),
        "ways": compared,
        "chart": figures.ways_figure(compared, currency),
    }
