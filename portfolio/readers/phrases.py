"""Formatting counts and short lists for messages about files."""

from collections.abc import Sequence


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def first_few(rows: Sequence[object]) -> str:
    """List the first few of many."""
    more = f" and {len(rows) - 5:,} more" if len(rows) > 5 else ""
    return ", ".join(map(str, rows[:5])) + more


def first_few_rows(rows: Sequence[int]) -> str:
    return f"row{'s' * (len(rows) > 1)} {first_few(rows)}"
