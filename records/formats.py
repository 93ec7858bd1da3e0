"""Rejecting data stored in a later release's format."""

from engine.checks import InputError


class LaterFormatError(InputError):
    """The data is in a later format than this release can read."""


def check_format(what: str, found: int, ours: int) -> None:
    if found > ours:
        raise LaterFormatError(
            f"{what} is in format {found}, and this release of Sunrank reads formats up to {ours}. "
            "Open it with the release that wrote it, or a later one."
        )
