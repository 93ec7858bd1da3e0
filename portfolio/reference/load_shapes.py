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


def load_shape(use_type: str, *, country: str, doe: bool) -> LoadShape:
    """Return a use type's shape: DOE's model if asked for, or else the country's if it has one."""
    variant = load_shape_variants().get("doe" if doe else country, {})
    return variant.get(use_type) or load_shapes()[use_type]


@cache
def load_shape_variants() -> dict[str, dict[str, LoadShape]]:
    """Return the shapes that replace some of the usual ones, under "doe" or a country's code."""
    content = (DIRECTORY / "load_shape_variants.json").read_bytes()
    return TypeAdapter(dict[str, dict[str, LoadShape]]).validate_json(content)
