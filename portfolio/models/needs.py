"""What a project needs of its building, which decides the projects that can be built with it."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass

from engine.planning import exact_sum


@dataclass(frozen=True, kw_only=True)
class Needs:
    """Each result stores these.

    exclusive: names what only one project of the building can have, such as a meter's generator.
    roof_fraction: the share of the building's roof that it takes.
    meter_id: the meter whose bill it changes. A plan prices the projects of one meter together.
    meter_name: that meter's name, if the building has several.
    pricing_order: on one meter, a project is priced on the load that lower numbers leave.
    """

    exclusive: str = ""
    roof_fraction: float = 0.0
    meter_id: int | None = None
    meter_name: str = ""
    pricing_order: int = 0

    def shares(self) -> dict[str, float]:
        """The fraction that it takes of each thing of which the building has one."""
        shares = {self.exclusive: 1.0} if self.exclusive else {}
        return shares | ({"roof": self.roof_fraction} if self.roof_fraction else {})


# Results of release 0.1.0 store no needs, and are one to a building.
WHOLE_BUILDING = Needs(exclusive="building")


def fit_together(needs: Collection[Needs]) -> bool:
    """Whether one building has room for all these projects. If not, some are alternatives."""
    if len(needs) < 2:
        return True
    taken = defaultdict(list)
    for each in needs:
        for name, fraction in each.shares().items():
            taken[name].append(fraction)
    return WHOLE_BUILDING not in needs and all(exact_sum(each) <= 1 for each in taken.values())


def project_label(project: str, meter_name: str) -> str:
    """Arrays on two meters of one building often have the same name."""
    return f"{project} on {meter_name}" if meter_name else project
