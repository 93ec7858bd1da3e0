"""Tariffs: the list, the ways to add one, its page and its editor."""

from calendar import month_abbr
from typing import Any

from django.conf import settings
from django.contrib import messages
from django.db.models import Count
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils import timezone

from engine import billing
from frontend.assumptions.tariffs.forms import sources
from frontend.assumptions.tariffs.forms.editor import TariffForm
from frontend.assumptions.tariffs.forms.sample_bill import SampleBillForm
from frontend.assumptions.tariffs.text import dates, describe_prices, pictures, summary
from frontend.common.records import confirm_and_delete
from frontend.common.views import PortfolioRequest, next_url, page_of, portfolio_view, posted, show
from portfolio.accounts import roles
from tariffs.catalogue import catalogue
from tariffs.models import Tariff

WRITE_ROLE = roles.write_role(Tariff)
SOURCE_FORMS: dict[str, type[sources.SourceForm]] = {
    "price": sources.PriceForm,
    "catalogue": sources.CatalogueForm,
    "file": sources.FileForm,
    "label": sources.LabelForm,
}


def _show(request: PortfolioRequest, template: str, **context: Any) -> HttpResponse:
    return show(request, template, under="tariffs", **context)


def _brief(tariff: billing.Tariff, currency: str) -> dict[str, Any]:
    stale = billing.staleness_warning(tariff, timezone.localdate())
    return {
        "tariff": tariff,
        "dates": dates(tariff),
        "summary": summary(tariff, currency),
        "warnings": [*tariff.warnings, *([stale] if stale else [])],
    }


def _described(
    tariff: billing.Tariff, currency: str, sample_form: SampleBillForm
) -> dict[str, Any]:
    return _brief(tariff, currency) | {
        "pictures": pictures(tariff, currency),
        "prices": describe_prices(tariff, currency),
        "statement": sample_form.bill(tariff),
        "months": month_abbr[1:],
    }


def _saved(request: PortfolioRequest, record: Tariff, *, new: bool) -> HttpResponse:
    default = new and request.portfolio.default_tariff_id == record.pk
    also = ", and is the default for meters that name none" if default else ""
    messages.success(request, f'The tariff "{record}" is saved{also}.')
    return redirect(next_url(request, reverse("tariff", args=[request.portfolio.pk, record.pk])))


@portfolio_view()
def tariff_list(request: PortfolioRequest) -> HttpResponse:
    records = request.portfolio.tariff_set.select_related("superseded_by")
    page = page_of(request, records.annotate(meters=Count("meter")).order_by("name", "pk"))
    rows = [{"record": r} | _brief(r.parsed, request.portfolio.currency) for r in page]
    return _show(request, "assumptions/tariffs/list.html", page=page, rows=rows)


@portfolio_view(WRITE_ROLE)
def tariff_new(request: PortfolioRequest) -> HttpResponse:
    forms, chosen = {}, request.POST.get("source")
    for source, form_class in SOURCE_FORMS.items():
        data = (request.POST, request.FILES) if source == chosen else ()
        form = forms[source] = form_class(*data, portfolio=request.portfolio, prefix=source)
        if form.is_valid():
            return _saved(request, form.save(), new=True)
    return _show(
        request,
        "assumptions/tariffs/new.html",
        forms=forms,
        form=forms.get(chosen or ""),
        entries=[
            {"key": key, "successor": entry.superseded_by and catalogue()[entry.superseded_by].code}
            | _brief(entry.tariff, "USD")
            for key, entry in catalogue().items()
        ],
        has_key=bool(settings.OPENEI_API_KEY.strip()),
    )


@portfolio_view()
def tariff_page(request: PortfolioRequest, pk: int) -> HttpResponse:
    record = get_object_or_404(Tariff, portfolio=request.portfolio, pk=pk)
    sample_form = SampleBillForm(request.GET or None, portfolio=request.portfolio)
    described = _described(record.parsed, request.portfolio.currency, sample_form)
    return _show(
        request,
        "assumptions/tariffs/page.html",
        record=record,
        sample_form=sample_form,
        **described,
    )


@portfolio_view(WRITE_ROLE)
def tariff_editor(request: PortfolioRequest, pk: int | None = None) -> HttpResponse:
    portfolio = request.portfolio
    if pk is None:
        record, back = Tariff(portfolio=portfolio), reverse("tariffs", args=[portfolio.pk])
    else:
        record = get_object_or_404(Tariff, portfolio=portfolio, pk=pk)
        back = reverse("tariff", args=[portfolio.pk, pk])
    form = TariffForm(posted(request), request.FILES or None, instance=record, portfolio=portfolio)
    sample_form = SampleBillForm(posted(request), portfolio=portfolio)
    previewing = "preview" in request.POST
    if form.is_valid() and not previewing:
        return _saved(request, form.save(), new=pk is None)
    shown = form.value if form.is_valid() else None if form.is_bound else form.original
    return _show(
        request,
        "assumptions/tariffs/editor.html",
        form=form,
        sample_form=sample_form,
        record=record,
        previewing=previewing,
        back=next_url(request, back),
        **(_described(shown, portfolio.currency, sample_form) if shown else {}),
    )


@portfolio_view(WRITE_ROLE)
def tariff_delete(request: PortfolioRequest, pk: int) -> HttpResponse:
    record = get_object_or_404(Tariff, portfolio=request.portfolio, pk=pk)
    then = reverse("tariffs", args=[request.portfolio.pk])
    return confirm_and_delete(request, record, "tariff", under="tariffs", then=then)
