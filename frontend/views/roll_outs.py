"""Stand-alone lighting, scaled up to a city or a country."""

from dataclasses import replace
from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.views.decorators.http import require_POST

from engine.lighting.roll_out import Potential
from frontend.figures import lighting as figures
from frontend.forms.lighting import RollOutForm
from frontend.views.base import PortfolioRequest, portfolio_view, show
from frontend.views.records import Resource
from portfolio.accounts import roles
from portfolio.analysis.lighting import roll_out
from portfolio.models import RollOut

ROLL_OUTS = Resource(name="roll-outs", model=RollOut, form=RollOutForm, noun="roll-out")


def _rough(potential: Potential) -> Potential:
    """Three digits are all that such an estimate has."""
    investment = potential.investment and float(f"{potential.investment:.3g}")
    tonnes = float(f"{potential.avoided_co2_t_per_year:.3g}")
    return replace(potential, investment=investment, avoided_co2_t_per_year=tonnes)


@portfolio_view()
def roll_out_page(request: PortfolioRequest, pk: int | None = None) -> HttpResponse:
    """One roll-out, by default the latest, with a tab for each of the others."""
    stored = RollOut.objects.filter(portfolio=request.portfolio)
    latest = stored.order_by("updated_at")
    chosen = latest.last() if pk is None else get_object_or_404(stored, pk=pk)
    context: dict[str, Any] = {}
    if chosen:
        outcome = roll_out.work_out(chosen)
        context = {
            "outcome": outcome,
            "potentials": [_rough(each) for each in (*outcome.today, *outcome.scenarios)],
            "scenarios_figure": figures.scenarios_figure(outcome),
            "parity_figure": figures.parity_figure(outcome, request.portfolio.currency),
        }
    return show(
        request, "roll_out.html", under="roll-outs", stored=stored, chosen=chosen, **context
    )


@require_POST
@portfolio_view(roles.write_role(RollOut))
def add_study_roll_out(request: PortfolioRequest) -> HttpResponse:
    roll_out.study_roll_out(request.portfolio).save()
    return redirect("roll-outs", request.portfolio.pk)
