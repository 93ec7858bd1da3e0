"""The list, form and delete pages that every kind of record has, driven by a `Resource`."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from django.contrib import messages
from django.db import models, transaction
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import URLPattern, path, reverse

from engine.checks import InputError
from frontend.common.views import (
    PortfolioRequest,
    confirm,
    id_parameter,
    next_url,
    page_of,
    portfolio_view,
    posted,
    search_text,
    show,
)
from portfolio.accounts import roles
from portfolio.common.formatting import MISSING
from portfolio.data import delete


@dataclass(frozen=True)
class Column:
    label: str
    value: Callable[[Any], Any]
    numeric: bool = False


@dataclass(frozen=True, kw_only=True)
class Resource:
    """`name` is the URL's part and the list's URL name. `form` takes `instance` and `portfolio`.

    A record with a `parent` is added from that parent's page, which passes its id in the query.
    `under` is the tab that the pages belong to, if not their own. Without `columns` there is
    no list.
    """

    name: str
    model: type[Any]
    form: Callable[..., Any]
    noun: str
    title: str = ""
    about: str = ""
    columns: tuple[Column, ...] = ()
    related: tuple[str, ...] = ()
    search: tuple[str, ...] = ("name",)
    parent: str = ""
    under: str = ""
    list_template: str = "common/records.html"
    form_template: str = "common/form.html"

    def urls(self) -> list[URLPattern]:
        this, name = {"resource": self}, self.name
        return [
            *([path(f"{name}/", record_list, this, name=name)] if self.columns else []),
            path(f"{name}/new/", record_form, this, name=f"{name}-new"),
            path(f"{name}/<int:pk>/", record_form, this, name=f"{name}-edit"),
            path(f"{name}/<int:pk>/delete/", record_delete, this, name=f"{name}-delete"),
        ]


@portfolio_view()
def record_list(request: PortfolioRequest, resource: Resource) -> HttpResponse:
    records = resource.model.objects.filter(portfolio=request.portfolio)
    if search := search_text(request):
        terms = {f"{name}__icontains": search for name in resource.search}
        records = records.filter(models.Q(**terms, _connector="OR"))
    if resource.parent:
        records = records.order_by(f"{resource.parent}__name", "name", "pk")
    page = page_of(request, records.select_related("portfolio", *resource.related))
    pk = request.portfolio.pk
    may_write = request.role in roles.write_role(resource.model).and_above()
    cells = {column: [column.value(record) for record in page] for column in resource.columns}
    filled = {column: values for column, values in cells.items() if set(values) - {"", MISSING}}
    return show(
        request,
        resource.list_template,
        under=resource.under or resource.name,
        resource=resource,
        page=page,
        search=search,
        new_url=reverse(f"{resource.name}-new", args=[pk]) if may_write else "",
        columns=list(filled),
        rows=[
            {
                "record": record,
                "url": reverse(f"{resource.name}-edit", args=[pk, record.pk]),
                "cells": [(column, values[at]) for column, values in filled.items()],
            }
            for at, record in enumerate(page)
        ],
    )


@portfolio_view()
def record_form(
    request: PortfolioRequest, resource: Resource, pk: int | None = None
) -> HttpResponse:
    portfolio, needed = request.portfolio, roles.write_role(resource.model)
    if pk is None or request.method == "POST":
        roles.require(request.role, needed)
    back = reverse(resource.under or resource.name, args=[portfolio.pk])
    if pk is not None:
        record = get_object_or_404(resource.model, portfolio=portfolio, pk=pk)
    else:
        record = resource.model(portfolio=portfolio)
        if resource.parent:
            parents = resource.model._meta.get_field(resource.parent).related_model
            parent_id = id_parameter(request, resource.parent)
            if parent_id is None:
                return _choose_parent(request, resource, parents)
            parent = get_object_or_404(parents, portfolio=portfolio, pk=parent_id)
            setattr(record, resource.parent, parent)
    title = str(record) if pk else f"New {resource.noun}"
    form = resource.form(posted(request), instance=record, portfolio=portfolio)
    with transaction.atomic():
        if form.is_valid():
            saved = form.save()
            messages.success(request, f'The {resource.noun} "{saved}" is saved.')
            return redirect(next_url(request, back))
    return show(
        request,
        resource.form_template,
        under=resource.under or resource.name,
        form=form,
        record=record,
        title=title,
        subtitle=getattr(record, resource.parent) if resource.parent else "",
        read_only=request.role not in needed.and_above(),
        back=next_url(request, back),
        delete_url=reverse(f"{resource.name}-delete", args=[portfolio.pk, pk]) if pk else "",
    )


def _choose_parent(request: PortfolioRequest, resource: Resource, parents: Any) -> HttpResponse:
    return show(
        request,
        "common/choose_parent.html",
        under=resource.under or resource.name,
        resource=resource,
        choices=parents.objects.filter(portfolio=request.portfolio).values_list("pk", "name"),
    )


@portfolio_view()
def record_delete(request: PortfolioRequest, resource: Resource, pk: int) -> HttpResponse:
    roles.require(request.role, roles.write_role(resource.model))
    record = get_object_or_404(resource.model, portfolio=request.portfolio, pk=pk)
    under = resource.under or resource.name
    return confirm_and_delete(
        request,
        record,
        resource.noun,
        under=under,
        then=reverse(under, args=[request.portfolio.pk]),
    )


def confirm_and_delete(
    request: PortfolioRequest, record: models.Model, noun: str, *, under: str, then: str
) -> HttpResponse:
    try:
        context: dict[str, Any] = {"also": delete.also_deleted(record)}
    except InputError as error:
        context = {"refusal": str(error)}
    if request.method == "POST" and "refusal" not in context:
        name = str(record)
        delete.delete(record)
        messages.success(request, f'"{name}" is deleted.')
        return redirect(then)
    consequence = "This cannot be undone."
    if record is request.portfolio:
        context["export_url"] = reverse("portfolio-export", args=[record.pk])
    else:
        if getattr(record, "readings_digest", ""):
            consequence += " Its readings go with it."
        consequence += " Past runs keep their results."
    building = getattr(record, "building", None)  # Many have a "Main meter" or "Rooftop PV".
    title = f"Delete the {noun} “{record}”{f' of {building}' if building else ''}?"
    return confirm(
        request, title, then=consequence, verb="Delete", back=then, under=under, **context
    )
