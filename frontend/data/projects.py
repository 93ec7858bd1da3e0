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
from frontend.technologies.lighting.forms import LightingForm
from frontend.technologies.plant import PlantForm
from frontend.technologies.pv import ProjectForm
from portfolio.accounts import roles
from portfolio.common import formatting
from portfolio.common.formatting import MISSING
from portfolio.imports.uploads.site_files import remove_yield
from portfolio.models import Building, Project
from portfolio.models.plants import PLANT_KINDS
from portfolio.models.projects import CostItem, ProjectKind, usual_name
from records.shapes import parse

OWN_SITE = "none"
KIND_NOTES = {
    ProjectKind.PV: "On a roof or on the ground. Its output is simulated from the weather.",
    ProjectKind.WIND: "From a stated yield, or from a power curve and the wind.",
    ProjectKind.HYDRO: "From a stated yield, or from head and flows.",
    ProjectKind.OTHER: "Any generator whose yield you can state, with its fuel.",
    ProjectKind.LIGHTING: "Lamps on their own panels and batteries, in place of a grid supply.",
}


def _price(project: Project) -> str:
    currency = project.portfolio.currency
    if project.capital_cost is not None:
        return formatting.money(project.capital_cost, currency)
    if project.cost_per_kw is not None:
        return formatting.quantity(project.cost_per_kw, "¤/kW", currency)
    if project.cost_items:
        items = parse(tuple[CostItem, ...], project.cost_items)
        return formatting.money(sum(item.gross(project.size_kw or 0) for item in items), currency)
    return "the scenario's" if project.kind == ProjectKind.PV else MISSING


def _size(project: Project) -> str:
    return quantity_cell(
        project.size_kw, "kW", "estimated" if project.kind == ProjectKind.PV else MISSING
    )


PROJECTS = Resource(
    name="projects",
    model=Project,
    form=ProjectForm,
    title="Projects",
    noun="project",
    about="A building with no project is screened with an estimated rooftop system. One with "
    "several is ranked on its best.",
    columns=(
        Column("Building", lambda p: p.building),
        Column("Kind", lambda p: p.get_kind_display()),
        Column("Size", _size, numeric=True),
        Column("Price", _price, numeric=True),
    ),
    related=("building",),
    search=("name", "building__name"),
    parent="building",
    form_template="technologies/pv_form.html",
)


def form_of(kind: str) -> Any:
    return {"pv": ProjectForm, "lighting": LightingForm}.get(kind, PlantForm)


@cache
def _with_own_site(form: Any) -> Any:
    class OwnSiteForm(form):
        def __init__(self, *args: Any, instance: Project, **kwargs: Any) -> None:
            instance.building = Building(pk=0, portfolio=instance.portfolio)  # Has no meters.
            instance.grid_only = instance.kind != ProjectKind.LIGHTING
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
    kind, place = request.GET.get("kind", ProjectKind.PV.value), request.GET.get("building")
    if not place or not kind:
        return show(
            request,
            "data/project_kinds.html",
            under=resource.name,
            kinds=[(each.value, each.label, note) for each, note in KIND_NOTES.items()],
            buildings=request.portfolio.building_set.values_list("pk", "name"),
            chosen=place,
            own_site=OWN_SITE,
        )
    if kind not in ProjectKind.values:
        raise Http404
    own_site = place == OWN_SITE
    form = _with_own_site(form_of(kind)) if own_site else form_of(kind)

    def new_form(*args: Any, instance: Project, **kwargs: Any) -> Any:
        instance.kind, instance.name = kind, usual_name(kind, on_building=not own_site)
        if own_site and kind == ProjectKind.PV:
            instance.mounting = "free"
        return form(*args, instance=instance, **kwargs)

    chosen = replace(resource, form=new_form, parent="" if own_site else resource.parent)
    return record_form(request, request.portfolio.pk, resource=chosen)


@portfolio_view()
def edit_project(request: PortfolioRequest, resource: Resource, pk: int) -> HttpResponse:
    project = get_object_or_404(Project, portfolio=request.portfolio, pk=pk)
    chosen = replace(resource, form=form_of(project.kind))
    if project.kind != ProjectKind.PV:
        template = (
            "technologies/plant_form.html" if project.kind in PLANT_KINDS else "common/form.html"
        )
        chosen = replace(chosen, form_template=template)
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
