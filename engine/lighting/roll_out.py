"""The potential for off-grid lighting in a city or country. Reference: Kiza (2012)."""

from dataclasses import dataclass

from engine.checks import InputError, check_fraction, check_range
from engine.finance.inputs import check_amount

LAST_YEAR = 2050
MAX_GWH = 1e8


@dataclass(frozen=True, slots=True, kw_only=True)
class Sector:
    name: str
    demand_gwh: float
    lighting_fraction: float
    eligible_low_fraction: float
    eligible_high_fraction: float

    def __post_init__(self) -> None:
        check_range(f'The demand of "{self.name}" in GWh', self.demand_gwh, 1e-6, MAX_GWH)
        check_fraction(f'The lighting share of "{self.name}"', self.lighting_fraction)
        check_fraction(f'The lower eligible share of "{self.name}"', self.eligible_low_fraction)
        check_fraction(f'The higher eligible share of "{self.name}"', self.eligible_high_fraction)
        if self.eligible_low_fraction > self.eligible_high_fraction:
            raise InputError(f'The lower eligible share of "{self.name}" exceeds the higher one.')


@dataclass(frozen=True, slots=True, kw_only=True)
class Outlook:
    """One year of a scenario. `remaining_fraction` is the use that is left after retrofits."""

    scenario: str
    year: int
    population: float
    kwh_per_person: float
    remaining_fraction: float
    eligible_fraction: float

    def __post_init__(self) -> None:
        where = f'"{self.scenario}" in {self.year}'
        check_range(f'The year of "{self.scenario}"', self.year, 1990, LAST_YEAR)
        check_range(f"The population of {where}", self.population, 1, 2e10)
        check_range(f"The lighting kWh a person of {where}", self.kwh_per_person, 0, 1e5)
        check_fraction(f"The share left after retrofits of {where}", self.remaining_fraction)
        check_fraction(f"The eligible share of {where}", self.eligible_fraction)

    @property
    def gwh(self) -> float:
        lighting_gwh = self.population * self.kwh_per_person / 1e6
        return lighting_gwh * self.remaining_fraction * self.eligible_fraction


@dataclass(frozen=True, slots=True, kw_only=True)
class SectorPotential:
    """The eligible GWh are before retrofits."""

    name: str
    demand_gwh: float
    lighting_gwh: float
    eligible_low_gwh: float
    eligible_high_gwh: float


def sector_potentials(
    sectors: tuple[Sector, ...], total_gwh: float | None = None
) -> list[SectorPotential]:
    """With `total_gwh`, the sectors' own demands only say how that total is shared."""
    scale = 1.0 if total_gwh is None else total_gwh / sum(each.demand_gwh for each in sectors)
    potentials = []
    for each in sectors:
        lighting_gwh = each.demand_gwh * scale * each.lighting_fraction
        potentials.append(
            SectorPotential(
                name=each.name,
                demand_gwh=each.demand_gwh * scale,
                lighting_gwh=lighting_gwh,
                eligible_low_gwh=lighting_gwh * each.eligible_low_fraction,
                eligible_high_gwh=lighting_gwh * each.eligible_high_fraction,
            )
        )
    return potentials


@dataclass(frozen=True, slots=True, kw_only=True)
class Potential:
    """`investment` builds all of it at that year's prices; it is None where no price is known."""

    name: str
    year: int
    gwh: float
    size_mw: float
    investment: float | None
    avoided_co2_t_per_year: float


@dataclass(frozen=True, slots=True, kw_only=True)
class Scaling:
    """Capacity, cost and CO2 per MWh of lighting. Real prices fall after `price_year`."""

    kw_per_mwh: float
    cost_per_kw: float | None
    price_year: int
    price_decline_fraction: float
    kg_per_kwh: float

    def __post_init__(self) -> None:
        check_range("The kW of modules for a MWh of lighting", self.kw_per_mwh, 0.001, 1e4)
        check_amount("The price per kW", self.cost_per_kw or 0.0)
        check_fraction("The yearly fall of prices", self.price_decline_fraction, 0, 0.5)

    def price_multiple(self, year: int) -> float:
        return (1 - self.price_decline_fraction) ** max(year - self.price_year, 0)

    def potential(self, name: str, year: int, gwh: float) -> Potential:
        size_kw, price = gwh * 1000 * self.kw_per_mwh, self.cost_per_kw
        return Potential(
            name=name,
            year=year,
            gwh=gwh,
            size_mw=size_kw / 1000,
            investment=None if price is None else size_kw * price * self.price_multiple(year),
            avoided_co2_t_per_year=gwh * 1000 * self.kg_per_kwh,
        )
