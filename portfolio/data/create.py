"""Creating a portfolio with its default records."""

from typing import Any

from portfolio.common.geo import country_of, time_zone_at
from portfolio.data import snapshot
from portfolio.models import Portfolio, Scenario
from tariffs.builtin import programme_records


def starting_records(portfolio: Portfolio) -> snapshot.Records:
    """Return the portfolio with a scenario of defaults and its country's incentive programmes."""
    records = snapshot.Records(portfolio=portfolio)
    portfolio.default_scenario = records.add(Scenario(name="Today"))
    zone = time_zone_at(portfolio.position) if portfolio.position else portfolio.time_zone
    # Where the place is not yet known, a portfolio in dollars is offered those of the US.
    country = portfolio.country or country_of(zone) or ("US" if portfolio.currency == "USD" else "")
    for programme in programme_records(country):
        records.add(programme)
    return records


def create_portfolio(portfolio: Portfolio, *, admin: Any) -> Portfolio:
    return snapshot.store(starting_records(portfolio), admin=admin)
