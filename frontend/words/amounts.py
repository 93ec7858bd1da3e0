"""Amounts that are missing, or whose last digits would claim a precision that they lack."""

from portfolio import wording

MISSING = "–"
ROUGH_FROM = 1e7


def rough_money(value: float, currency: str, *, least: float = ROUGH_FROM) -> str:
    """Give three digits, as in "$405 million", from `least` upwards."""
    if abs(value) < least:
        return wording.money(value, currency)
    rounded = float(f"{value:.3g}")
    size, word = (1e9, "billion") if abs(rounded) >= 1e9 else (1e6, "million")
    digits = f"{wording.figure(abs(rounded) / size, 3)}\N{NO-BREAK SPACE}{word}"
    return wording.money(1 if value > 0 else -1, currency).replace("1", digits)
