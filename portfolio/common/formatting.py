"""Formatting numbers, money and dates for display."""

import math
from datetime import date

SYMBOLS = {"USD": "$", "EUR": "€", "GBP": "£"}
MINUS = "−"
MISSING = "–"
ROUGH_FROM = 1e7


def symbol(currency: str) -> str:
    return SYMBOLS.get(currency, currency)


def number(value: float, digits: int = 0) -> str:
    text = f"{abs(value):,.{digits}f}"
    return MINUS + text if round(value, digits) < 0 else text


def figure(value: float, significant: int = 4) -> str:
    """Format to `significant` digits, or whole units if finer, without trailing zeros."""
    digits = max(0, significant - 1 - math.floor(math.log10(abs(value)))) if value else 0
    text = number(value, min(digits, 8))
    return text.rstrip("0").rstrip(".") if "." in text else text


def money(value: float, currency: str, digits: int = 0) -> str:
    text = number(value, digits)
    sign, amount = (MINUS, text[1:]) if text.startswith(MINUS) else ("", text)
    if currency in SYMBOLS:
        return f"{sign}{SYMBOLS[currency]}{amount}"
    return f"{sign}{amount}\N{NO-BREAK SPACE}{currency}"


def percent(fraction: float, digits: int = 0) -> str:
    return f"{number(fraction * 100, digits)}%"


def share(fraction: float) -> str:
    """Format a fraction as a percentage, without trailing zeros."""
    return f"{figure(100 * fraction)}%"


def unit_price(price: float, currency: str) -> str:
    """Format a small price, such as a price per kWh, with two to five decimals as needed."""
    digits = next((n for n in range(2, 5) if round(price, n) == round(price, 5)), 5)
    return money(price, currency, digits)


def payback(years: float | None) -> str:
    if years is None:
        return "never"
    return f"{years:.1f} years" if years else "at once"


def money_range(low: float, high: float, currency: str) -> str:
    """Round both ends to two digits of the larger, which is as much as a range can claim."""
    step = 10.0 ** (math.floor(math.log10(max(abs(low), abs(high), 10))) - 1)
    return " to ".join(money(round(end / step) * step, currency) for end in (low, high))


def payback_range(soon: float | None, late: float | None) -> str:
    if soon is None:
        return "never"
    if late is None:
        return f"{soon:.0f} years to never"
    digits = int(late - soon < 3)
    return f"{soon:.{digits}f} to {late:.{digits}f} years"


def paid_in_cash(pays_back: str | None) -> str:
    """Describe how a financed project would do if bought for cash.

    `pays_back` is a phrase such as "pays back in 9.0 years", or None if it never does.
    """
    if pays_back is None:
        return "That is thanks to its borrowing: paid in cash, it would never pay back."
    return f"Paid in cash, it {pays_back}."


def day(value: date) -> str:
    return f"{value.day} {value:%B %Y}"


def quantity(value: float, unit: str, currency: str) -> str:
    """Format a value in a model field's unit, in which "¤" stands for the currency."""
    if unit.startswith("¤/kWh"):
        return unit_price(value, currency) + unit[1:]
    if unit.startswith("¤"):
        return money(value, currency, 0 if abs(value) >= 100 or value % 1 == 0 else 2) + unit[1:]
    if unit.startswith("%"):
        return figure(value * 100) + unit
    return f"{figure(value)}{'' if unit == '°' else ' '}{unit}".strip()


def rough_money(value: float, currency: str, *, least: float = ROUGH_FROM) -> str:
    """Format amounts of `least` or more to three significant digits, as in "$405 million"."""
    if abs(value) < least:
        return money(value, currency)
    rounded = float(f"{value:.3g}")
    size, word = (1e9, "billion") if abs(rounded) >= 1e9 else (1e6, "million")
    digits = f"{figure(abs(rounded) / size, 3)}\N{NO-BREAK SPACE}{word}"
    return money(1 if value > 0 else -1, currency).replace("1", digits)
