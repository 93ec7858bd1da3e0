"""The built-in templates for risk registers and checklists."""

from dataclasses import dataclass
from functools import cache

from pydantic import TypeAdapter

from engine.diligence.registers import Checklist, RiskRegister
from portfolio.reference import DIRECTORY


@dataclass(frozen=True, slots=True, kw_only=True)
class DiligenceTemplate:
    key: str
    name: str
    risk_register: RiskRegister
    checklist: Checklist


@cache
def diligence_templates() -> dict[str, DiligenceTemplate]:
    content = (DIRECTORY / "diligence.json").read_bytes()
    return {each.key: each for each in TypeAdapter(list[DiligenceTemplate]).validate_json(content)}
