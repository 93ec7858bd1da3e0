"""Warnings about flags that change nothing, found by running a command again without them."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import fields
from typing import Any

from engine.checks import InputError
from portfolio.readers.options import ReadOptions

Options = dict[str, Any]

# By option: why it may change nothing.
READING_REASONS = {
    field.name: "The input is read the same way without it." for field in fields(ReadOptions)
}
_DEFAULTS = {"voltage_level": "secondary"}


def flag_of(name: str) -> str:
    return "--" + name.replace("_", "-")


def no_effect(flag: str, reason: str) -> str:
    return f"{flag} has no effect. {reason}"


def unused_flag_warnings(
    options: Options, reasons: Mapping[str, str], is_unchanged: Callable[[Options], bool]
) -> list[str]:
    """Leave out each given flag of `reasons` in turn, and warn if the outcome `is_unchanged`."""
    warnings = []
    for name, reason in reasons.items():
        for flag, without in _omissions(name, options[name]):
            try:
                if is_unchanged(options | {name: without}):
                    warnings.append(no_effect(flag, reason))
            except InputError:
                continue  # The input is refused without the flag, so it has an effect.
    return warnings


def _omissions(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    """Yield each use of a flag, with the value that its option would have without it."""
    if isinstance(value, list):
        for pair in dict.fromkeys(value):
            yield f"{flag_of(name)} {'='.join(pair)}", [each for each in value if each != pair]
    elif value is True:
        yield flag_of(name), False
    elif value is not False and value != _DEFAULTS.get(name):
        yield flag_of(name), _DEFAULTS.get(name)
