"""Template filters for figures. A missing value reads as a dash, never as zero."""

from collections.abc import Callable
from typing import Any

from django import template

from frontend.words.amounts import MISSING, rough_money
from frontend.words.confidence import chance, rank_range
from portfolio import wording
from portfolio.waiting import standing

register = template.Library()


def _filter(name: str, word: Callable[..., str]) -> None:
    def apply(value: Any, argument: Any = None) -> str:
        if value is None or value == "":
            return MISSING
        return word(value) if argument is None else word(value, argument)

    register.filter(name, apply)


_filter("number", wording.number)
_filter("figure", wording.figure)
_filter("percent", wording.percent)
_filter("money", wording.money)
_filter("rough_money", rough_money)
_filter("millions", lambda value, currency: rough_money(value, currency, least=1e6))
_filter("cents", lambda value, currency: wording.money(value, currency, 2))
_filter("unit_price", lambda value, currency: wording.money(value, currency, 3))
_filter("per_mwh", lambda value, currency: f"{wording.money(value, currency, 1)}/MWh")
_filter("symbol", wording.symbol)
register.filter("payback", wording.payback)
register.filter(chance)
register.filter(rank_range)
register.filter(standing)
