"""The cheapest kit for a project at each level of reliability, and making one the project's."""

from dataclasses import dataclass

from django.utils import timezone

from engine.checks import InputError
from engine.lighting.least_cost import MAX_NIGHTS, MAX_OUTPUT_MULTIPLE, Search
from portfolio.common import formatting
from portfolio.data import snapshot
from portfolio.models import Project
from portfolio.screening.case import Case, Screening
from portfolio.screening.pipeline import resolve
from portfolio.screening.technologies import lighting
from portfolio.screening.technologies.lighting.kit import lay_out

CURVE_TARGETS = (0.0, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2)
# Prices that were for the former kit.
QUOTED_FIELDS = ("capital_cost", "cost_per_kw", "cost_items", "lighting_bank_cost")


@dataclass(frozen=True, kw_only=True)
class Choice:
    """A kit at its weakest. `life_cost` is its `price` with today's worth of its new batteries."""

    target_loss_fraction: float | None
    module: str
    modules: int
    size_kw: float
    battery: str
    strings: int
    bank_ah: float
    price: float
    life_cost: float
    loss_of_supply_fraction: float
    dark_nights: int


@dataclass(frozen=True, kw_only=True)
class CostOfReliability:
    """All at the catalogue's prices. A target that no kit meets is left out."""

    present: Choice
    cheapest: list[Choice]


def require_lighting(project: Project) -> None:
    if project.project_kind is not lighting.TECHNOLOGY:
        raise InputError(f'"{project.name}" is not a lighting project.')


def present_case(project: Project, scenario_id: int | None = None) -> Case:
    """The project as it is stored now, under a scenario that still exists or else the default."""
    require_lighting(project)
    portfolio = project.portfolio
    document = snapshot.take(portfolio, [project.building_id])
    if scenario_id not in (row["id"] for row in document["scenarios"]):
        scenario_id = portfolio.default_scenario_id
    records = snapshot.load(document, stored_in=portfolio.pk)
    screening = Screening(records, scenario_id, timezone.localdate())
    return next(case for case in screening.cases() if case.project.pk == project.pk)


def cost_of_reliability(
    case: Case, targets: tuple[float, ...] = CURVE_TARGETS
) -> CostOfReliability:
    require_lighting(case.project)
    layout = lay_out(resolve(case))
    search = Search(layout.off_grid, layout.shop)
    kits = {None: layout.kit} | {target: search.cheapest(target) for target in targets}
    choices = []
    for target, kit in kits.items():
        if kit is None:
            continue
        service = layout.off_grid.weakest(kit.size_kw, kit.battery, kit.strings)
        choices.append(
            Choice(
                target_loss_fraction=target,
                module=kit.module.name,
                modules=kit.modules,
                size_kw=kit.size_kw,
                battery=kit.battery.name,
                strings=kit.strings,
                bank_ah=kit.bank_ah,
                price=layout.shop.price(kit),
                life_cost=layout.shop.life_cost(kit),
                loss_of_supply_fraction=service.loss_of_supply_fraction,
                dark_nights=service.dark_nights,
            )
        )
    return CostOfReliability(present=choices[0], cheapest=choices[1:])


def size_project(
    project: Project, target_fraction: float, scenario_id: int | None = None
) -> Choice:
    """Give the project the cheapest kit that meets the target, at the catalogue's prices."""
    found = cost_of_reliability(present_case(project, scenario_id), (target_fraction,)).cheapest
    if not found:
        raise InputError(
            f"No array of up to {MAX_OUTPUT_MULTIPLE} times the lamps' yearly use, with a battery "
            f"for up to {MAX_NIGHTS} nights, loses as little as "
            f"{formatting.figure(target_fraction * 100)}%. Tolerate more, or dim the lamps."
        )
    choice = found[0]
    fields = dict.fromkeys(QUOTED_FIELDS) | {
        "lighting_target_loss_fraction": target_fraction,
        "lighting_module": choice.module,
        "lighting_module_count": choice.modules,
        "lighting_battery": choice.battery,
        "lighting_battery_strings": choice.strings,
    }
    for name, value in fields.items():
        setattr(project, name, value)
    project.save()
    return choice
