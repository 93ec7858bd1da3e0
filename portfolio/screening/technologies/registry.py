"""The one list of the kinds of project. docs/architecture.md says how to add one."""

from portfolio.models import Project
from portfolio.models.kinds import KINDS
from portfolio.screening.technologies import efficiency, generator, hydro, lighting, pv, wind
from portfolio.screening.technology import Technology

TECHNOLOGIES = {
    technology.key: technology
    for technology in (
        pv.TECHNOLOGY,
        wind.TECHNOLOGY,
        hydro.TECHNOLOGY,
        generator.TECHNOLOGY,
        lighting.TECHNOLOGY,
        efficiency.TECHNOLOGY,
    )
}


def technology_of(kind: str) -> Technology:
    return TECHNOLOGIES[kind]


def install() -> None:
    """Make the kinds known to `Project`, and give it their columns."""
    KINDS.update(TECHNOLOGIES)
    for technology in TECHNOLOGIES.values():
        for name, column in technology.columns.items():
            if not hasattr(Project, name):  # Two kinds may share a column.
                Project.add_to_class(name, column)
