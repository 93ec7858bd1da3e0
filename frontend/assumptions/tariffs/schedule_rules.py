"""Schedules as people state them: "June to September, weekdays, 14 to 19"."""

from calendar import month_abbr, month_name
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Literal

import numpy as np

from engine.billing import Schedule
from engine.calendar import Integers

Days = Literal["all", "weekdays", "weekends"]
DAY_GRIDS: dict[Days, list[int]] = {"all": [0, 1], "weekdays": [0], "weekends": [1]}
UNSET = -1


@dataclass(frozen=True, kw_only=True)
class Rule:
    """Both months are included; `to_hour` is not. Either range may wrap round."""

    period: int
    from_month: int = 1
    to_month: int = 12
    days: Days = "all"
    from_hour: int = 0
    to_hour: int = 24

    @property
    def months(self) -> list[int]:
        return month_range(self.from_month, self.to_month)

    @property
    def hours(self) -> list[int]:
        count = (self.to_hour - self.from_hour - 1) % 24 + 1
        return [(self.from_hour + step) % 24 for step in range(count)]

    def __str__(self) -> str:
        parts = [
            "" if len(self.months) == 12 else format_months(self.months, " to ", full=True),
            "" if self.days == "all" else self.days,
            "" if len(self.hours) == 24 else f"{self.from_hour}:00 to {self.to_hour}:00",
        ]
        return ", ".join(filter(None, parts)) or "all year"


def month_range(first: int, last: int) -> list[int]:
    return [(first - 1 + step) % 12 + 1 for step in range((last - first) % 12 + 1)]


def format_months(months: Iterable[int], to: str = "-", *, full: bool = False) -> str:
    """Format months in the order given, such as "Jan-May, Oct"."""
    names = month_name if full else month_abbr
    runs: list[list[int]] = []
    for month in months:
        if runs and month == runs[-1][-1] % 12 + 1 and month not in runs[-1]:
            runs[-1].append(month)
        else:
            runs.append([month])
    return ", ".join(to.join(dict.fromkeys((names[run[0]], names[run[-1]]))) for run in runs)


def grid_of(rules: Iterable[Rule]) -> Integers:
    """Return the period by type of day, month and hour. A later rule overrides an earlier one."""
    grid = np.full((2, 12, 24), UNSET)
    for rule in rules:
        months = [month - 1 for month in rule.months]
        grid[np.ix_(DAY_GRIDS[rule.days], months, rule.hours)] = rule.period
    return grid


def schedule_of(grid: Integers) -> Schedule:
    weekday, weekend = (tuple(map(tuple, days)) for days in grid.tolist())
    return Schedule(weekday=weekday, weekend=weekend)


def by_month(periods: Sequence[int]) -> Schedule:
    grid = tuple((period,) * 24 for period in periods)
    return Schedule(weekday=grid, weekend=grid)


def periods_used(schedule: Schedule) -> Counter[int]:
    return Counter(period for hours in schedule.weekday + schedule.weekend for period in hours)


def rules_of(schedule: Schedule) -> list[Rule]:
    """Return rules that give the schedule back: the commonest period, then the exceptions."""
    base = periods_used(schedule).most_common(1)[0][0]
    months_of: dict[tuple[int, Days, int, int], list[bool]] = {}
    for month, grids in enumerate(zip(schedule.weekday, schedule.weekend, strict=True)):
        weekday, weekend = ({run for run in _runs(hours) if run[0] != base} for hours in grids)
        for period, start, stop in weekday | weekend:
            run = (period, start, stop)
            days: Days = "weekends" if run not in weekday else "weekdays"
            days = "all" if run in weekday and run in weekend else days
            months_of.setdefault((period, days, start, stop), [False] * 12)[month] = True
    return [Rule(period=base)] + [
        Rule(
            period=period,
            from_month=first + 1,
            to_month=end,
            days=days,
            from_hour=start,
            to_hour=stop,
        )
        for (period, days, start, stop), months in sorted(months_of.items())
        for applies, first, end in _runs(months)
        if applies
    ]


def _runs(cycle: Sequence[int]) -> list[tuple[int, int, int]]:
    """Return each run's value, start and end, joining the last to the first if they are alike."""
    runs, start = [], 0
    for value, group in groupby(cycle):
        end = start + len(list(group))
        runs.append((value, start, end))
        start = end
    if len(runs) > 1 and runs[0][0] == runs[-1][0]:
        return [*runs[1:-1], (runs[0][0], runs[-1][1], runs[0][2])]
    return runs
