"""Loaders of the reference tables in fixtures/, each figure with its source."""

from pathlib import Path

# The wheel ships the folder inside `portfolio`, because "fixtures" is another PyPI package.
_PACKAGED, _CHECKOUT = (Path(__file__).parents[up] / "fixtures" for up in (1, 2))
DIRECTORY = _PACKAGED if _PACKAGED.is_dir() else _CHECKOUT
