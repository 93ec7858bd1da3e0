"""Headers that say their figures are in thousands, millions or cents, or for a day or month."""

import re
import unicodedata

_UNIT = r"(?:[kmg]wh|sq|square|ft|m2|sf|usd|eur|gbp|dollars|[$€£])"
_THOUSAND = r"(?:thousands?|tsd\.?|tausend|milliers|miles de|tis\.|tys\.)"
_MILLION = r"(?:millions?|mio\.?|millionen|millones|milioni|mln\.?)"


def _in(word: str) -> str:
    """Match a word only beside a unit or alone in brackets, and so not in "Thousand Oaks"."""
    return (
        rf"(?<!per )\b{word} ?(?:(?:of|de|di) )?{_UNIT}|\bin {word}(?= of|\W*$)"
        rf"|(?:[(\[,]|{_UNIT}) ?{word} ?(?:[)\]]|$)"
    )


_IN_FIGURES = (
    r"(?<![\d,.])(?:['’$€£(\[]|\bin |wh )['’]?000(?:['’]?s)?(?![\d,.])",  # ($000), '000 kWh
    rf"(?:[(\[]|\bin|^electricity|^energy|^usage|^consumption) ?1[,. ]?000(?:s\b| ?{_UNIT})",
    r"(?:\bx|[×*]) ?1[,. ]?000\b",
    r"\bk[$€£]|[$€£]k\b|\b[kt](?:eur|usd)\b",
)
_MILLIONS = re.compile(_in(_MILLION))
_THOUSANDS = re.compile("|".join([_in(_THOUSAND), *_IN_FIGURES]))
_CENTS = re.compile(r"[(\[](?:p|ct|¢)[)\]]|\b(?:pence|cents)\b")
_PER_DAY = re.compile(
    r"(?:/|\bper |\bpro |\bpar )\s*(?:day|d|tag|jour|dia)\b|\b(?:average|avg\.?|mean) daily"
    r"|\bdaily (?:average|avg|mean)"
)
_PER_MONTH = re.compile(r"(?:/|\bper |\bpro |\bpar )\s*(?:month|mo|monat|mois|mes)\b|\bmonthly")


def _spaced(header: str) -> str:
    """Split joined words, as in ThousandKWh or thousand_k_wh."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|_", " ", unicodedata.normalize("NFKC", header[:200]))
    return re.sub(r"\b([kmg]) wh\b", r"\1wh", text.lower())


def stated_multiple(header: str, *, is_money: bool = False) -> float:
    """Return 1,000 for "Electricity (thousand kWh)" or "Cost ($000)", and 1 for most headers."""
    text = _spaced(header)
    if is_money and _CENTS.search(text):
        return 0.01
    return 1e6 if _MILLIONS.search(text) else 1e3 if _THOUSANDS.search(text) else 1


def multiple_warning(header: str, multiple: float) -> str:
    return f'The figures under "{header}" were multiplied by {multiple:,.10g}, as the header says.'


def is_per_day(header: str) -> bool:
    return _PER_DAY.search(_spaced(header)) is not None


def is_per_month(header: str) -> bool:
    return _PER_MONTH.search(_spaced(header)) is not None
