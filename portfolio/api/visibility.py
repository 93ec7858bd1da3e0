"""Which records a user can see."""

from typing import Any

from django.db.models import QuerySet

from portfolio.models import Portfolio, Result
from portfolio.models.confidence import Bands

_THROUGH = {Result: "run__portfolio", Bands: "study__portfolio"}


def visible(model: type[Any], user: Any) -> QuerySet[Any]:
    """Return the records that the user can see. Others give 404, not 403, so no id is revealed."""
    if not user.is_authenticated:
        return model.objects.none()
    portfolios = Portfolio.objects.open_to(user)
    if model is Portfolio:
        return portfolios
    return model.objects.filter(**{f"{_THROUGH.get(model, 'portfolio')}__in": portfolios})
