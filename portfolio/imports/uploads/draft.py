"""A draft import: its pending changes, its preview and the questions still to be answered."""

from dataclasses import dataclass, field
from typing import Any

from portfolio.imports.uploads.changes import Changes
from portfolio.imports.uploads.choices import Choices
from portfolio.models import Portfolio
from portfolio.readers.options import RowProblem


@dataclass(frozen=True, slots=True, kw_only=True)
class Answer:
    """`patch` is the correction that gives this answer."""

    label: str
    patch: dict[str, Any]


@dataclass(frozen=True, slots=True, kw_only=True)
class Question:
    """`setting` names the option or choice that settles it. An open question has no answers."""

    text: str
    setting: str
    answers: tuple[Answer, ...] = ()


@dataclass(kw_only=True)
class Draft:
    name: str
    choices: Choices
    changes: Changes
    earlier_targets: dict[str, int]  # Meter ids from an earlier import of the same file.
    questions: list[Question] = field(default_factory=list)
    effects: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    problems: list[RowProblem] = field(default_factory=list)
    preview: dict[str, Any] = field(default_factory=dict)
    targets: dict[str, Any] = field(default_factory=dict)  # The target meter by key.

    @property
    def portfolio(self) -> Portfolio:
        return self.changes.portfolio

    def ask(self, text: str, choice: str, answers: dict[Any, str] | None = None) -> None:
        offered = tuple(
            Answer(label=label, patch={"choices": {choice: value}})
            for value, label in (answers or {}).items()
        )
        self.questions.append(Question(text=text, setting=f"choices.{choice}", answers=offered))

    def chart(self, title: str, unit: str, values: dict[str, float]) -> None:
        self.preview["chart"] = {
            "title": title,
            "unit": unit,
            "labels": list(values),
            "values": [float(value) for value in values.values()],
        }
