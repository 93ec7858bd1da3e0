"""Loaders of the reference tables in fixtures/, each figure with its source."""

from pathlib import Path

# A wheel holds the folder inside this package's parent, as "fixtures" is another project's name.
_PACKAGED, _CHECKOUT = (Path(__file__).parents[up] / "fixtures" for up in (1, 2))
DIRECTORY = _PACKAGED if _PACKAGED.is_dir() else _CHECKOUT
