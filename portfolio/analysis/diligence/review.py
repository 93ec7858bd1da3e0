"""The project on which a result's review is kept, and starting its lists from a template."""

from typing import Literal

from engine.checks import InputError
from engine.diligence.registers import Checklist
from portfolio.models import Building, Project, Result
from portfolio.reference.diligence import DiligenceTemplate
from records.shapes import parse, to_json_data

ListName = Literal["risk_register", "checklist"]


def present_project(result: Result) -> Project | None:
    """Return the result's project as it is now, or None if it has been deleted.

    A result of an estimated project follows its building's first stored project of its kind. Until
    then it has an unsaved one, which is the estimated project itself.
    """
    portfolio = result.run.portfolio
    building = Building.objects.filter(portfolio=portfolio, pk=result.building_id).first()
    if building is None:
        return None
    if result.project_id is not None:
        return building.projects.filter(pk=result.project_id).first()
    stored = building.projects.filter(kind=result.kind).first()
    return stored or Project(portfolio=portfolio, building=building)


def editable_project(result: Result) -> Project:
    if (project := present_project(result)) is None:
        raise InputError("This project has been deleted, so its review cannot be changed.")
    return project


def start_list(project: Project, name: ListName, source: DiligenceTemplate | Project) -> None:
    """Replace one of the project's lists by a copy. Another project's progress is not copied."""
    if isinstance(source, DiligenceTemplate):
        copied = to_json_data(getattr(source, name))
    elif source.portfolio_id != project.portfolio_id:
        raise InputError("Choose a project of the same portfolio.")
    elif not (copied := getattr(source, name)):
        raise InputError(f'"{source}" has no {name.replace("_", " ")}. Choose another project.')
    elif name == "checklist":
        copied = to_json_data(parse(Checklist, copied).reset())
    setattr(project, name, copied)
    project.save()
