"""The list of projects, and the pages that add or edit a project of any kind."""

from dataclasses import replace
from functools import cache
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse

from frontend.common.records import Column, Resource, record_form
from frontend.common.views import PortfolioRequest, confirm, portfolio_view, show
from frontend.data.buildings import quantity_cell
from frontend.technologies.registry import FORM_PAGES
from portfolio.accounts import roles
from portfolio.common import formatting
from portfolio.common.formatting import MISSING
from portfolio.imports.uploads.site_files import remove_yield
from portfolio.models import Building, Project
from portfolio.models.kinds import DEFAULT_KIND, KINDS
from portfolio.models.project_costs import CostItem
from records.shapes import parse

OWN_SITE = "none"


def _price(project: Project) -> str:
    currency = project.portfolio.currency
    if project.capital_cost is not None:
        return formatting.money(project.capital_cost, currency)
    if project.cost_per_kw is not None:
        return formatting.quantity(project.cost_per_kw, "¤/kW", currency)
    if project.cost_items:
        items = parse(tuple[CostItem, ...], project.cost_items)
        return formatting.money(sum(item.gross(project.size_kw or 0) for item in items), currency)
    return "the scenario's" if project.project_kind.estimated else MISSING


def _size(project: Project) -> str:
    return quantity_cell(
        project.size_kw, "kW", "estimated" if project.project_kind.estimated else MISSING
    )


PROJECTS = Resource(
    name="projects",
    model=Project,
    form=FORM_PAGES[DEFAULT_KIND].form,
    title="Projects",
    noun="project",
    about="A building with no project is screened with an estimated rooftop system. One with "
    "several has a rank for each, or for the best of those that are alternatives.",
    columns=(
        Column("Building", lambda p: p.building),
        Column("Kind", lambda p: p.get_kind_display()),
        Column("Size", _size, numeric=True),
        Column("Price", _price, numeric=True),
    ),
    related=("building",),
    search=("name", "building__name"),
    parent="building",
)


@cache
def _with_own_site(form: Any) -> Any:
    class OwnSiteForm(form):
        def __init__(self, *args: Any, instance: Project, **kwargs: Any) -> None:
            instance.building = Building(pk=0, portfolio=instance.portfolio)  # Has no meters.
            super().__init__(*args, instance=instance, **kwargs)
            for name in ("meter", "grid_only", "tariff_after"):
                self.fields.pop(name, None)

        def save(self, commit: bool = True) -> Project:
            project = self.instance
            project.building = project.portfolio.building_set.create(name=project.name)
            return super().save()

    return OwnSiteForm


@portfolio_view()
def new_project(request: PortfolioRequest, resource: Resource) -> HttpResponse:
    """Ask for the kind and the place. A link that names only a building means solar PV."""
    roles.require(request.role, roles.write_role(Project))
    key, place = request.GET.get("kind", DEFAULT_KIND), request.GET.get("building")
    if key and place and key not in KINDS:
        raise Http404
    kind, own_site = KINDS.get(key), place == OWN_SITE
    needs_building = own_site and kind is not None and kind.own_site is None
    if not place or kind is None or needs_building:
        return show(
            request,
            "data/project_kinds.html",
            under=resource.name,
            kinds=KINDS.values(),
            chosen_kind=kind or KINDS[DEFAULT_KIND],
            needs_building=needs_building,
            buildings=request.portfolio.building_set.values_list("pk", "name"),
            chosen=None if own_site else place,
            own_site=OWN_SITE,
        )
    page = FORM_PAGES[key]
    form = _with_own_site(page.form) if own_site else page.form

    def new_form(*args: Any, instance: Project, **kwargs: Any) -> Any:
        for name, value in kind.new_project(on_building=not own_site).items():
            setattr(instance, name, value)
        return form(*args, instance=instance, **kwargs)

    parent = "" if own_site else resource.parent
    chosen = replace(resource, form=new_form, form_template=page.template, parent=parent)
    return record_form(request, request.portfolio.pk, resource=chosen)


@portfolio_view()
def edit_project(request: PortfolioRequest, resource: Resource, pk: int) -> HttpResponse:
    page = FORM_PAGES[get_object_or_404(Project, portfolio=request.portfolio, pk=pk).kind]
    chosen = replace(resource, form=page.form, form_template=page.template)
    return record_form(request, request.portfolio.pk, resource=chosen, pk=pk)


@portfolio_view(roles.write_role(Project))
def yield_remove(request: PortfolioRequest, pk: int) -> HttpResponse:
    project = get_object_or_404(Project, portfolio=request.portfolio, pk=pk)
    back = reverse("projects-edit", args=[project.portfolio_id, pk])
    if request.method == "POST":
        remove_yield(project)
        messages.success(request, f'The outside yield of "{project}" is removed.')
        return redirect(back)
    return confirm(
        request,
        f"Remove the outside yield of “{project}”?",
        under="projects",
        then="The project goes back to Sunrank's own simulation. Past runs keep their results.",
        verb="Remove yield",
        back=back,
    )
