"""The kinds of project, as far as a stored project needs to know them.

`portfolio.screening.technologies.registry` fills `KINDS` when the application starts.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from django.db import models

DEFAULT_KIND = "pv"


@dataclass(frozen=True, kw_only=True, eq=False)
class ProjectKind:
    """A kind's names, fields and checks.

    columns: the fields that it adds to `Project`.
    exclusive: those of its fields that a project of a kind without them is refused.
    check: raises `ValidationError` for fields that do not fit together.
    name_on_building: the default name of a project on a building, if not the label.
    own_site: the defaults of a project on a site of its own; None if it needs a building.
    metered: whether it changes a meter's bill, unless it feeds only the grid.
    sized_in_kw: whether it has an entered size, to which its price and yield belong.
    saves_energy: whether its energy is saved rather than generated.
    estimated: whether its size and price are estimated where they are left empty.
    takes_yield_file: whether an uploaded yield can replace its own estimate.
    """

    key: str
    label: str
    description: str
    columns: Mapping[str, "models.Field[Any, Any]"] = field(default_factory=dict)
    exclusive: frozenset[str] = frozenset()
    check: Callable[[Any], None]
    name_on_building: str = ""
    own_site: Mapping[str, Any] | None = None
    metered: bool = True
    sized_in_kw: bool = True
    saves_energy: bool = False
    estimated: bool = False
    takes_yield_file: bool = False

    @property
    def energy_noun(self) -> str:
        return "Energy saved" if self.saves_energy else "Generation"

    @property
    def energy_verb(self) -> str:
        return "saved" if self.saves_energy else "generated"

    def new_project(self, *, on_building: bool) -> dict[str, Any]:
        """The fields with which a project of this kind starts."""
        if on_building:
            return {"kind": self.key, "name": self.name_on_building or self.label}
        return {"kind": self.key, "name": self.label, **(self.own_site or {})}


KINDS: dict[str, ProjectKind] = {}


def kind_choices() -> list[tuple[str, str]]:
    return [(key, kind.label) for key, kind in KINDS.items()]
