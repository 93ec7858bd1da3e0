"""Which results have no tariff: plants that sell all their energy, at no known price."""

from portfolio.models import Grade, Result

# Field values, so that a query and a loaded result share one rule: `filter(**NO_TARIFF)`.
NO_TARIFF = {"grade": Grade.NO_LOAD, "first_year_saving": 0}


def has_no_tariff(result: Result) -> bool:
    return all(getattr(result, field) == value for field, value in NO_TARIFF.items())
