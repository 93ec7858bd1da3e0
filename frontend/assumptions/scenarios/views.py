"""The pages for scenarios, their owners' assumptions, and their emission factors."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.views.decorators.http import require_POST
from django_htmx.http import HttpResponseClientRedirect

from engine.checks import Floats, InputError
from frontend.assumptions.scenarios.forms import (
    MarginalRatesForm,
    OwnerAssumptionsForm,
    ScenarioForm,
)
from frontend.common import style
from frontend.common.records import Column, Resource
from frontend.common.style import Figure, axis, figure, line
from frontend.common.views import PortfolioRequest, portfolio_view, posted, search_text, show
from portfolio.accounts import roles
from portfolio.common import formatting
from portfolio.data import scenarios
from portfolio.models import OwnerAssumptions, Scenario
from portfolio.readers.options import AmbiguousFileError
from portfolio.reference.emission_factors import emission_factor_groups

DEFAULT = "default"


def marginal_rates_figure(kg_per_kwh: Floats) -> Figure:
    mean_day = kg_per_kwh.reshape(-1, 24).mean(axis=0).round(3).tolist()
    return figure(
        [line("Mean rate", range(24), mean_day, style.BLUE)],
        xaxis=axis("Hour of the day, standard time", showgrid=False, zeroline=False),
        yaxis=axis("kg/kWh", rangemode="tozero"),
    )


_COLUMNS = (
    Column(
        "Built from",
        lambda s: formatting.day(s.construction_start) if s.construction_start else "next month",
    ),
    Column("Way of paying", lambda s: s.financing or "Cash"),
    Column(
        "Discount rate",
        lambda s: (
            ("a WACC" if s.wacc else DEFAULT)
            if s.discount_rate_fraction is None
            else formatting.percent(s.discount_rate_fraction, 2)
        ),
        numeric=True,
    ),
    Column("Years", lambda s: s.analysis_years or DEFAULT, numeric=True),
)
SCENARIOS = Resource(
    name="scenarios",
    model=Scenario,
    form=ScenarioForm,
    title="Scenarios",
    noun="scenario",
    about="A scenario is a named set of assumptions. Whatever it leaves empty takes a published "
    "default, which each result marks as assumed.",
    columns=_COLUMNS,
    related=("financing",),
    list_template="assumptions/scenarios/list.html",
    form_template="assumptions/scenarios/form.html",
)
OWNER_ASSUMPTIONS = Resource(
    name="owner-assumptions",
    model=OwnerAssumptions,
    form=OwnerAssumptionsForm,
    noun="set of assumptions",
    parent="scenario",
    under="scenarios",
)


@portfolio_view(roles.write_role(Scenario))
@require_POST
def scenario_copy(request: PortfolioRequest, pk: int) -> HttpResponse:
    scenario = get_object_or_404(Scenario, portfolio=request.portfolio, pk=pk)
    duplicate = scenarios.copy_scenario(scenario)
    messages.success(
        request, f'This is a copy of "{scenario}". Rename it, and change what differs.'
    )
    return redirect("scenarios-edit", request.portfolio.pk, duplicate.pk)


@portfolio_view()
def emission_factor_table(request: PortfolioRequest) -> HttpResponse:
    search = search_text(request)
    groups = {
        title: [factor for factor in factors if search.casefold() in factor.name.casefold()]
        for title, factors in emission_factor_groups().items()
    }
    shown = [
        {"title": title, "factors": factors, "sources": sorted({f.source for f in factors})}
        for title, factors in groups.items()
        if factors
    ]
    return show(
        request,
        "assumptions/scenarios/emission_factors.html",
        under="scenarios",
        groups=shown,
        search=search,
    )


@portfolio_view()
def marginal_emissions(request: PortfolioRequest, pk: int) -> HttpResponse:
    scenario = get_object_or_404(Scenario, portfolio=request.portfolio, pk=pk)
    form = MarginalRatesForm(
        posted(request), request.FILES if posted(request) is not None else None
    )
    if form.is_bound:
        roles.require(request.role, roles.write_role(Scenario))
        if _change_rates(request, scenario, form):
            # htmx posts the form, so that the chosen file stays in place through a question.
            leave = HttpResponseClientRedirect if request.headers.get("HX-Request") else redirect
            return leave(request.path)
    rates = scenarios.marginal_rates(scenario)
    return show(
        request,
        "assumptions/scenarios/marginal_emissions.html",
        under="scenarios",
        scenario=scenario,
        form=form,
        mean_kg_per_kwh=None if rates is None else float(rates.mean()),
        chart=None if rates is None else marginal_rates_figure(rates),
    )


def _change_rates(request: PortfolioRequest, scenario: Scenario, form: MarginalRatesForm) -> bool:
    if "remove" in request.POST:
        scenarios.remove_marginal_rates(scenario)
        messages.success(request, "The hourly rates are removed.")
        return True
    if not form.is_valid():
        return False
    try:
        given = form.cleaned_data
        warnings = scenarios.set_marginal_rates(scenario, given["file"], given)
    except AmbiguousFileError as doubt:
        form.ask(doubt)
    except InputError as error:
        form.add_error(None, str(error))
    else:
        messages.success(request, "The hourly rates are saved. Run the scenario again to use them.")
        for warning in warnings:
            messages.warning(request, warning)
    return not form.errors
