"""Portfolio setup: what is still missing before a first ranking, and shortcuts to supply it."""

from dataclasses import dataclass

from django.db import transaction
from django.db.models import Q

from engine import billing
from portfolio.common import formatting
from portfolio.common.geo import Position
from portfolio.models import Building, Meter, Portfolio, Scenario, WeatherYear
from portfolio.reference.benchmarks import benchmarks
from portfolio.screening.weather_coverage import middle
from tariffs.builtin import tariff_record
from tariffs.models import Tariff


@dataclass(frozen=True, kw_only=True)
class FirstSteps:
    """The state of a portfolio's setup.

    `position` is the portfolio's own or the centre of its buildings. Without one, the weather's
    location is used. With `may_have_costs`, a meter has an annual cost, or readings that may hold
    one, and so needs no tariff.
    """

    position: Position | None
    buildings: int
    weather: WeatherYear | None
    has_tariff: bool
    may_have_costs: bool
    needs_own_price: bool
    has_price: bool

    @property
    def has_place(self) -> bool:
        return bool(self.position or self.weather)

    @property
    def ready(self) -> bool:
        priced = self.has_tariff or self.may_have_costs
        return bool(self.buildings and self.weather and priced and self.has_price)


def first_steps(portfolio: Portfolio) -> FirstSteps:
    meters, scenario = Meter.objects.filter(portfolio=portfolio), portfolio.default_scenario
    own_tariffs = meters.exists() and not meters.filter(tariff=None).exists()
    needs_own_price = portfolio.currency != benchmarks().currency
    priced = scenario is not None and (scenario.cost_per_kw is not None or scenario.cost_by_size)
    return FirstSteps(
        position=middle(portfolio),
        buildings=Building.objects.filter(portfolio=portfolio).count(),
        weather=portfolio.default_weather or portfolio.weatheryear_set.first(),
        has_tariff=portfolio.default_tariff_id is not None or own_tariffs,
        may_have_costs=meters.filter(Q(annual_cost__gt=0) | ~Q(readings_digest="")).exists(),
        needs_own_price=needs_own_price,
        has_price=bool(priced) or not needs_own_price,
    )


@transaction.atomic
def use_single_price(
    portfolio: Portfolio, price_per_kwh: float, export_price_per_kwh: float | None = None
) -> Tariff:
    """Create a flat-rate tariff and make it the portfolio's default."""
    rule = None
    if export_price_per_kwh is not None:
        rule = billing.ExportRule(
            kind="net_billing", name="One export price", price_per_kwh=export_price_per_kwh
        )
    name = f"{formatting.money(price_per_kwh, portfolio.currency, 4)} per kWh"
    tariff = tariff_record(billing.flat_tariff(price_per_kwh, name=name, export_rule=rule))
    tariff.portfolio = portfolio
    tariff.save()
    use_tariff(portfolio, tariff)
    return tariff


def use_tariff(portfolio: Portfolio, tariff: Tariff) -> None:
    portfolio.default_tariff = tariff
    portfolio.save(update_fields=["default_tariff", "updated_at"])


@transaction.atomic
def use_cost_per_kw(portfolio: Portfolio, cost_per_kw: float) -> None:
    """Set the default scenario's cost per kW, which applies to projects without their own."""
    scenario = portfolio.default_scenario or Scenario(portfolio=portfolio, name="Today")
    scenario.cost_per_kw, scenario.cost_by_size = cost_per_kw, None
    scenario.save()
    portfolio.default_scenario = scenario
    portfolio.save(update_fields=["default_scenario", "updated_at"])
