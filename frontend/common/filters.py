"""Template filters for figures. A missing value reads as a dash, never as zero."""

from collections.abc import Callable
from typing import Any

from django import template

from frontend.common.text import chance, labelled_paybacks, likely, rank_range
from portfolio.common import formatting
from portfolio.common.formatting import MISSING, rough_money
from portfolio.jobs.job_status import display_status

register = template.Library()


def _filter(name: str, word: Callable[..., str]) -> None:
    def apply(value: Any, argument: Any = None) -> str:
        if value is None or value == "":
            return MISSING
        return word(value) if argument is None else word(value, argument)

    register.filter(name, apply)


_filter("number", formatting.number)
_filter("figure", formatting.figure)
_filter("percent", formatting.percent)
_filter("money", formatting.money)
_filter("rough_money", rough_money)
_filter("millions", lambda value, currency: rough_money(value, currency, least=1e6))
_filter("cents", lambda value, currency: formatting.money(value, currency, 2))
_filter("unit_price", lambda value, currency: formatting.money(value, currency, 3))
_filter("per_mwh", lambda value, currency: f"{formatting.money(value, currency, 1)}/MWh")
_filter("symbol", formatting.symbol)
register.filter("payback", formatting.payback)
register.filter("labelled_paybacks", labelled_paybacks)
register.filter(chance)
register.filter(likely)
register.filter(rank_range)
register.filter(display_status)
