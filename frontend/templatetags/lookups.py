"""Template tags that load data for the first visit, the weather form and the project forms."""

from typing import Any

from django import template

from frontend.assumptions.weather import DownloadForm
from frontend.ranking.first_visit import CostForm, DefaultTariffForm, SinglePriceForm
from portfolio.analysis.first_steps import first_steps
from portfolio.data.yields import outside_yield
from portfolio.imports.weather_downloads import latest_download
from portfolio.models import Portfolio

register = template.Library()
register.simple_tag(first_steps)
register.simple_tag(outside_yield)
register.simple_tag(latest_download)


@register.simple_tag
def setup_forms(portfolio: Portfolio) -> dict[str, Any]:
    return {
        "download": DownloadForm(portfolio=portfolio),
        "price": SinglePriceForm(portfolio=portfolio),
        "tariff": DefaultTariffForm(portfolio=portfolio),
        "cost": CostForm(portfolio=portfolio),
    }
