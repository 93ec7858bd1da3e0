"""A meter's list of appliances."""

from django.contrib import messages
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse

from frontend.figures.meters import days_figure
from frontend.forms.appliances import AppliancesForm
from frontend.views.base import PortfolioRequest, portfolio_view, posted, show
from portfolio.accounts import roles
from portfolio.models import Meter
from portfolio.reference.appliances import starting_list
from portfolio.screening.appliances import stored_estimate


@portfolio_view()
def meter_appliances(request: PortfolioRequest, pk: int) -> HttpResponse:
    portfolio, needed = request.portfolio, roles.write_role(Meter)
    meter = get_object_or_404(Meter, portfolio=portfolio, pk=pk)
    if request.method == "POST":
        roles.require(request.role, needed)
    if "remove" in request.POST:
        meter.appliances = meter.day_shapes = None
        meter.save()
        messages.success(request, "The appliances and day shapes are removed.")
        return redirect("meters-edit", portfolio.pk, pk)
    estimate = stored_estimate(meter)
    form = AppliancesForm(posted(request), instance=meter, portfolio=portfolio)
    with transaction.atomic():
        if form.is_valid():
            form.save()
            messages.success(request, "The appliances are saved.")
            return redirect("meter-appliances", portfolio.pk, pk)
    return show(
        request,
        "meter_appliances.html",
        under="meters",
        form=form,
        title="Appliances",
        subtitle=f"{meter.building}, {meter}",
        estimate=estimate,
        chart=estimate and days_figure(estimate.day_shapes, estimate.design_kw),
        source=starting_list().source,
        read_only=request.role not in needed.and_above(),
        back=reverse("meters-edit", args=[portfolio.pk, pk]),
    )
