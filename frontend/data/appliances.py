"""The page that estimates a meter's load from a list of appliances."""

from typing import Any

from django import forms
from django.contrib import messages
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse

from engine.appliances import SEASONS, SeasonDays
from frontend.common import style
from frontend.common.forms.base import RecordForm, Section
from frontend.common.forms.fields import NumberField, NumbersField
from frontend.common.forms.rows import RowsField, percent_column
from frontend.common.views import PortfolioRequest, portfolio_view, posted, show
from portfolio.accounts import roles
from portfolio.models import Meter
from portfolio.reference.appliances import starting_list
from portfolio.screening.appliances import stored_estimate
from records.base import as_validation_error
from records.shapes import to_json_data


class AppliancesForm(RecordForm):
    """A meter with neither appliances nor day shapes starts from the default ones."""

    sections = (
        Section(
            "Appliances",
            ("appliances",),
            about="Demand is the share of its rating that an appliance draws when on. Utilisation "
            "is the share of that which falls in the busiest hour.",
        ),
        Section(
            "A day in each season",
            SEASONS,
            about="Each hour's load as a share of the design power. Winter is December to "
            "February, or June to August south of the equator.",
        ),
        Section(
            "A better total",
            ("annual_kwh",),
            about="If a bill gives the annual use, it replaces the list's sum. The days still "
            "spread it over the hours.",
        ),
    )
    appliances = RowsField(
        {
            "name": forms.CharField(label="Appliance", max_length=100),
            "rated_w": NumberField(label="Rating, W", low=0.1, high=1e7),
            "demand_fraction": percent_column("Demand"),
            "utilisation_fraction": percent_column("Utilisation"),
            "power_factor": NumberField(label="Power factor", low=0.1, high=1, required=False),
        },
        label="What the site runs",
    )

    class Meta(RecordForm.Meta):
        model = Meter
        fields = ["appliances", "annual_kwh"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        meter, default = self.instance, to_json_data(starting_list())
        self.is_starting = not (meter.appliances or meter.day_shapes)
        if self.is_starting:
            self.initial["appliances"] = default["appliances"]
        self.initial |= meter.day_shapes or default["day_shapes"]
        for season in SEASONS:
            field: Any = NumbersField(
                percent=True,
                label=season.capitalize(),
                required=False,
                help_text="24 values, from midnight.",
            )
            field.wide = True
            self.add_field(season, field)

    def clean(self) -> dict[str, Any]:
        if not self.errors:
            days = {season: tuple(self.cleaned_data[season] or ()) for season in SEASONS}
            with as_validation_error():
                shapes = to_json_data(SeasonDays(**days)) if any(days.values()) else None
            self.instance.day_shapes = shapes
        return self.cleaned_data


def days_figure(days: SeasonDays, design_kw: float) -> style.Figure:
    looks = zip(SEASONS, days.table * design_kw, style.SERIES_COLOURS, style.DASHES, strict=False)
    return style.figure(
        [
            style.line(season.capitalize(), range(24), kw.round(3).tolist(), colour, dash=dash)
            for season, kw, colour, dash in looks
        ],
        xaxis=style.axis("Hour of the day", dtick=3),
        yaxis=style.axis("Load by the list, kW", rangemode="tozero"),
    )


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
        "data/appliances.html",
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
