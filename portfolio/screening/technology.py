"""What the pipeline asks of a kind of project, and the design that it gets back."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

from engine.billing import Account, LifetimeBills
from engine.checks import Floats
from engine.finance import Costs, Operation
from portfolio.models.kinds import ProjectKind
from portfolio.models.needs import Needs
from portfolio.screening.case import Case
from portfolio.screening.inputs import ProjectInputs
from portfolio.screening.parameters import Parameter
from portfolio.screening.provenance import Provenance


@dataclass(frozen=True, kw_only=True, eq=False)
class Design:
    """A project as built and run. `detail` is JSON data for its pages.

    `generation_kwh` and `load_change_kwh` hold each step of the load's calendar, for the new
    system. A saving is a negative change of load. `bills_on` bills the same energy on another
    account; it is None where the bills do not follow from that energy alone.
    """

    size_kw: float | None
    size_ac_kw: float | None
    operation: Operation
    costs: Costs
    bills: LifetimeBills
    generation_kwh: Floats
    load_change_kwh: Floats | None = None
    detail: dict[str, Any] = field(default_factory=dict)
    bills_on: Callable[[Account, Provenance], LifetimeBills] | None = None

    @property
    def delivered_kwh(self) -> Floats:
        """The energy generated or saved in each step."""
        change_kwh = self.load_change_kwh
        return self.generation_kwh if change_kwh is None else self.generation_kwh - change_kwh


@dataclass(frozen=True, kw_only=True, eq=False)
class Technology(ProjectKind):
    """An entry of the registry: a kind of project, with how it is screened and described.

    resolve: reads the records once.
    design: builds and runs the project from resolved inputs alone.
    needs: what it takes of its building, which decides the projects that are its alternatives.
    parameters: the inputs of its own that a what-if can change.
    resize: the same inputs at another size in kW, if its size can be assumed.
    method: the heading and the paragraph that explain its energy in a report.
    key_inputs: the keys of the inputs that describe it on a fact sheet.
    kwh_adjective: as in "a solar kWh".
    needs_weather: whether it cannot be screened behind a meter without weather.
    max_cost_per_kw: a price above this, in dollars, is taken for a mistake of units.
    may_repay_in_a_year: whether that is possible, rather than a sign of such a mistake.
    uncertainty_note: what a Monte Carlo study says if its default spreads may not suit.
    """

    resolve: Callable[[Case, Provenance], ProjectInputs[Any]]
    design: Callable[[ProjectInputs[Any], Provenance], Design]
    needs: Callable[[Case, ProjectInputs[Any]], Needs]
    parameters: Callable[[ProjectInputs[Any], Design], Iterable[Parameter]] = lambda *_: ()
    resize: Callable[[ProjectInputs[Any], float], ProjectInputs[Any]] | None = None
    method: tuple[str, str]
    key_inputs: tuple[str, ...] = ()
    kwh_adjective: str = "generated"
    needs_weather: bool = False
    max_cost_per_kw: float | None = None
    may_repay_in_a_year: bool = False
    uncertainty_note: str = ""
