"""The built-in load shapes, written by tools/fit_load_shapes.py."""

from functools import cache

from pydantic import TypeAdapter

from engine.load_shapes import LoadShape
from portfolio.reference import DIRECTORY


@cache
def load_shapes() -> dict[str, LoadShape]:
    """Return the shapes by use type. The dictionary is shared: do not change it."""
    content = (DIRECTORY / "load_shapes.json").read_bytes()
    return TypeAdapter(dict[str, LoadShape]).validate_json(content)
