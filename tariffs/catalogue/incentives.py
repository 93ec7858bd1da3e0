"""The incentive programmes that ship with Sunrank."""

from functools import cache
from pathlib import Path

from pydantic import TypeAdapter

from engine.finance import Incentive


@cache
def incentive_programmes() -> tuple[Incentive, ...]:
    """Today's United States credits, and the programmes of 2015, whose dates have passed."""
    text = Path(__file__).with_suffix(".json").read_bytes()
    return TypeAdapter(tuple[Incentive, ...]).validate_json(text)
