"""A project's form, chosen by its kind, on a building or on a site of its own."""

from dataclasses import replace
from functools import cache
from typing import Any

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404

from frontend.forms.lighting import LightingForm
from frontend.forms.plants import PlantForm
from frontend.forms.projects import ProjectForm
from frontend.views.base import (
    PortfolioRequest,
    portfolio_view,
    show,
)
from frontend.views.records import Resource, record_form
from portfolio.accounts import roles
from portfolio.models import Building, Project
from portfolio.models.plants import PLANT_KINDS
from portfolio.models.projects import ProjectKind, usual_name

OWN_SITE = "none"
KIND_NOTES = {
    ProjectKind.PV: "On a roof or on the ground. Its output is simulated from the weather.",
    ProjectKind.WIND: "From a stated yield, or from a power curve and the wind.",
    ProjectKind.HYDRO: "From a stated yield, or from head and flows.",
    ProjectKind.OTHER: "Any generator whose yield you can state, with its fuel.",
    ProjectKind.LIGHTING: "Lamps on their own panels and batteries, in place of a grid supply.",
}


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
            "project_kinds.html",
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
        template = "plant_form.html" if project.kind in PLANT_KINDS else "form.html"
        chosen = replace(chosen, form_template=template)
    return record_form(request, request.portfolio.pk, resource=chosen, pk=pk)
