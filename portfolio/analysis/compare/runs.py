"""Comparing two runs: which projects changed rank, and why."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from engine.finance.returns import present_value
from portfolio.analysis.cash_flow import HALF_A_CENT
from portfolio.analysis.compare import inputs
from portfolio.analysis.compare.selection import check_one_currency
from portfolio.models import Portfolio, Result, Run, Status
from portfolio.screening import ranking
from portfolio.screening.alternatives import are_alternatives


@dataclass(frozen=True, kw_only=True)
class Move:
    """A project, or its best alternative, in each run; None where that run did not rank it."""

    building_id: int
    building: str
    before: Result | None
    after: Result | None

    @property
    def latest(self) -> Result:
        result = self.after or self.before
        assert result is not None
        return result

    @property
    def places_gained(self) -> int | None:
        if self.before and self.after and self.before.rank and self.after.rank:
            return self.before.rank - self.after.rank
        return None

    @property
    def npv_change(self) -> float | None:
        before, after = (each.npv if each else None for each in (self.before, self.after))
        return None if before is None or after is None else after - before


@dataclass(frozen=True, kw_only=True)
class NpvPart:
    key: str
    label: str
    npv_change: float


@dataclass(frozen=True, kw_only=True)
class Reason:
    """Why a project's NPV changed between two runs.

    `parts` add up to the change in NPV. Both lists are empty if only one run ranks the project.
    """

    move: Move
    changes: list[inputs.Difference]
    parts: list[NpvPart]


def default_pair(portfolio: Portfolio) -> tuple[Run | None, Run | None]:
    """Return the (before, after) runs to compare by default.

    `after` is the latest run. `before` is the latest of another scenario, or else the previous run.
    """
    after = ranking.finished_run(portfolio)
    if after is None:
        return None, None
    earlier = portfolio.run_set.filter(status=Status.FINISHED, pk__lt=after.pk).defer("inputs")
    return earlier.exclude(scenario_name=after.scenario_name).first() or earlier.first(), after


def moves(before: Run, after: Run) -> list[Move]:
    """Return each ranked project's change, largest first by rank and then by NPV.

    Projects that only one run ranks come last.
    """
    check_one_currency([before, after])
    buildings: dict[int, tuple[list[Result], list[Result]]] = defaultdict(lambda: ([], []))
    for side, run in enumerate((before, after)):
        for result in ranking.ranked(run):
            buildings[result.building_id][side].append(result)
    found = [
        Move(building_id=pk, building=(new or old)[0].building, before=was, after=now)
        for pk, (old, new) in buildings.items()
        for was, now in _pairs(old, new)
    ]
    return sorted(
        found,
        key=lambda m: (m.npv_change is None, -abs(m.places_gained or 0), -abs(m.npv_change or 0)),
    )


def _pairs(old: list[Result], new: list[Result]) -> list[tuple[Result | None, Result | None]]:
    """Match one building's results: each with the same project, or else with an alternative."""
    pairs: list[tuple[Result | None, Result | None]] = []
    old, new = list(old), list(new)
    for matches in (lambda was, now: was.project_id == now.project_id, are_alternatives):
        for was in list(old):
            if now := next((each for each in new if matches(was, each)), None):
                pairs.append((was, now))
                old.remove(was)
                new.remove(now)
    return [*pairs, *((was, None) for was in old), *((None, now) for now in new)]


def explain(some: Sequence[Move]) -> list[Reason]:
    return [
        Reason(
            move=move,
            changes=_changes(move.before, move.after),
            parts=split_npv_change(move.before, move.after),
        )
        if move.before and move.after
        else Reason(move=move, changes=[], parts=[])
        for move in some
    ]


def _changes(before: Result, after: Result) -> list[inputs.Difference]:
    changes = inputs.differences([before, after])
    if before.project_id == after.project_id:
        return changes
    variant = inputs.Difference(
        key="project",
        group="Project",
        label="Best variant",
        values=(before.project, after.project),
        origins=(None, None),
    )
    return [variant, *changes]


def split_npv_change(before: Result, after: Result) -> list[NpvPart]:
    """Split the change in NPV by ledger line, largest first.

    Both ledgers are discounted at the earlier rate, and the effect of a new rate is a separate
    part. Loan and bond lines are combined, because the proceeds alone would dwarf the rest.
    """
    old_rate, new_rate = (each.detail["discount_rate_fraction"] for each in (before, after))
    labels, amounts = {"discount_rate": "Discount rate"}, dict[str, float]()
    for sign, result in ((-1, before), (1, after)):
        for line in result.ledger.lines:
            is_debt = line.key.startswith(("loan_", "bond_"))
            key, label = (
                ("debt", "Borrowing less repayments") if is_debt else (line.key, line.label)
            )
            labels[key] = label
            amounts[key] = amounts.get(key, 0) + sign * present_value(line.values, old_rate)
    net = after.ledger.total()
    amounts["discount_rate"] = present_value(net, new_rate) - present_value(net, old_rate)
    return [
        NpvPart(key=key, label=labels[key], npv_change=amount)
        for key, amount in sorted(amounts.items(), key=lambda item: -abs(item[1]))
        if abs(amount) >= HALF_A_CENT
    ]
