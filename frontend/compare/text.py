"""The summary sentences of the Compare pages."""

from typing import Any

from portfolio.analysis.compare import runs, selection
from portfolio.common import formatting
from portfolio.common.formatting import rough_money
from portfolio.models import Result, Run
from portfolio.screening import ranking
from portfolio.screening.alternatives import OVERLAP_NOTE


def facilities_verdict(results: list[Result], labels: list[str]) -> str:
    if len(results) < selection.MIN_COMPARED:
        return "Add another facility or variant to compare this one with."
    named: list[tuple[Any, str]] = list(zip(results, labels, strict=True))
    richest, name = max(named, key=lambda pair: pair[0].npv)
    worth = formatting.money(abs(richest.npv), richest.run.currency)
    most = f"{'loses least' if richest.npv < 0 else 'gains most'}, {worth} in today's money"
    if not richest.payback_is_owners:
        most += " as financed"
    paying = [pair for pair in named if pair[0].payback_years is not None]
    if not paying:
        return f"None of these pays back; {name} {most}."
    quickest, its_name = min(paying, key=lambda p: (p[0].payback_years, -p[0].ranked_npv))
    soonest = f"{its_name} pays back soonest ({formatting.payback(quickest.payback_years)})"
    alike = {formatting.payback(result.payback_years) for result, _ in paying}
    if (
        len(paying) > 1
        and len(alike) == 1
        and not (quickest.financed and quickest.payback_is_owners)
    ):
        some = "All" if len(paying) == len(named) else f"{len(paying)} of these"
        return f"{some} pay back in {alike.pop()}; {name} {most}."
    if quickest.financed and quickest.unfinanced_payback_years is None:
        soonest = f"{soonest[:-1]}, thanks to its borrowing)"
    who = " and" if quickest is richest else f", but {name}"
    return f"{soonest}{who} {most}."


def runs_verdict(moves: list[runs.Move], before: Run, after: Run) -> str:
    moved = [move for move in moves if move.places_gained]
    old, new = (ranking.totals(ranking.ranked(run)) for run in (before, after))
    gains = [rough_money(each.npv, after.currency) for each in (old, new)]
    paying = (
        f"Those that pay back go from {formatting.number(old.paying)} to "
        f"{formatting.number(new.paying)}, and their gain in today's money from {gains[0]} to "
        f"{gains[1]}."
    )
    if old.paying == new.paying:
        gain = f"goes from {gains[0]} to" if gains[0] != gains[1] else "stays at"
        paying = (
            f"As many pay back as before ({formatting.number(new.paying)}), and their gain in "
            f"today's money {gain} {gains[1]}."
        )
    if not (old.paying or new.paying):
        paying = "None pays back in either run."
    if old.overlap or new.overlap:
        paying += f" {OVERLAP_NOTE}"
    if not moved:
        return f"No facility changes its place. {paying}"
    top: Any = moved[0]
    noun = ranking.plural_noun(len(moves), len({move.building_id for move in moves}))
    name = selection.row_labels([move.latest for move in moves])[moves.index(top)]
    return (
        f"{formatting.number(len(moved))} of {formatting.number(len(moves))} {noun} change "
        f"place; {name} moves furthest, from {formatting.number(top.before.rank)} to "
        f"{formatting.number(top.after.rank)}. {paying}"
    )
