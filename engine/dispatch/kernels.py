"""The compiled dispatch loops. Energy is in kWh a step; `net` is load less generation.

The battery never exports. `room` is the import headroom in a step; where it is negative, the
battery must discharge at least that much.
"""

import numpy as np
from numba import njit

from engine.calendar import Integers
from engine.checks import Floats

_BISECTION_STEPS = 16


@njit(cache=True)
def _max_gain(net: float, room: float, limit: float, efficiency: float, from_grid: bool) -> float:
    """Return the maximum rise in stored energy in a step; negative if it must discharge."""
    taken = min(room, limit) if from_grid else min(room, limit, max(-net, 0.0))
    return taken * efficiency if taken > 0 else taken / efficiency


@njit(cache=True)
def follow_prices(
    net: Floats,
    room: Floats,
    buy: Floats,
    sell: Floats,
    limit: float,
    usable: float,
    efficiency: float,
    from_grid: bool,
) -> Floats:
    """Return the stored energy after each step under least-cost dispatch, over a cyclic period.

    Starting from maximum discharge, each step has two moves: first discharging less or storing
    surplus, then charging from the grid. Each move has a length in stored kWh and a price per kWh.
    """
    steps = len(net)
    lowest, lengths, prices = np.empty(steps), np.empty((steps, 2)), np.empty((steps, 2))
    for step in range(steps):
        lowest[step] = -min(max(net[step], 0.0), limit) / efficiency
        highest = max(_max_gain(net[step], room[step], limit, efficiency, from_grid), lowest[step])
        middle = min(max(-net[step], 0.0) * efficiency, highest)
        lengths[step, 0], lengths[step, 1] = middle - lowest[step], highest - middle
        prices[step, 0] = buy[step] * efficiency if net[step] > 0 else sell[step] / efficiency
        prices[step, 1] = max(buy[step] / efficiency, prices[step, 0])
    targets = _targets(lowest, lengths, prices, usable)

    stored = np.empty(steps)
    low, high, start = 0.0, usable, 0.0
    for attempt in range(64):
        level = start
        for step in range(steps):
            level += lowest[step]
            for move in range(2):
                level += min(max(targets[step, move] - level, 0.0), lengths[step, move])
            level = min(max(level, 0.0), usable)
            stored[step] = level
        if abs(level - start) <= 1e-13 * usable:
            break
        low, high = (level, high) if level > start else (low, level)
        start = (low + high) / 2 if attempt else level
    return stored


@njit(cache=True)
def _targets(lowest: Floats, lengths: Floats, prices: Floats, usable: float) -> Floats:
    """Return the level up to which each move pays, by backward dynamic programming.

    The value of stored energy above the `floor` that later steps need is piecewise linear and
    concave, held as a stack of layers. Each step back inserts its moves as layers and clips the
    stack to the battery's capacity. The first of the two passes only finds the terminal value.
    """
    steps = len(lowest)
    targets = np.empty((steps, 2))
    worth, depth = np.zeros(4 * steps + 2), np.zeros(4 * steps + 2)
    floor, count, depth[0] = 0.0, 1, usable
    for back in range(2 * steps - 1, -1, -1):
        step = back - steps if back >= steps else back
        for move in range(2):
            # At an equal price, charge at once rather than later, and discharge at once too.
            price, charging = prices[step, move], move == 1 or lowest[step] == 0
            target = floor
            for layer in range(count):
                if worth[layer] < price or (worth[layer] == price and not charging):
                    break
                target += depth[layer]
            targets[step, move] = target
        for move in range(2):
            if lengths[step, move] <= 0:
                continue
            price, place = prices[step, move], 0
            while place < count and worth[place] > price:
                place += 1
            if place == count or worth[place] != price:
                for layer in range(count, place, -1):
                    worth[layer], depth[layer] = worth[layer - 1], depth[layer - 1]
                worth[place], depth[place] = price, 0.0
                count += 1
            depth[place] += lengths[step, move]
        bottom = floor - lowest[step] - lengths[step, 0] - lengths[step, 1]
        floor, kept = min(max(bottom, 0.0), usable), 0
        for layer in range(count):
            top = bottom + depth[layer]
            inside = min(top, usable) - max(bottom, 0.0)
            if inside > 0:
                worth[kept], depth[kept] = worth[layer], inside
                kept += 1
            bottom = top
        count = kept
    return targets


@njit(cache=True)
def lowest_caps(
    net: Floats,
    hidden: Floats,
    period: Integers,
    month_ends: Integers,
    shaved_periods: Integers,
    slack: Floats,
    period_count: int,
    limit: float,
    usable: float,
    efficiency: float,
    from_grid: bool,
) -> Floats:
    """Return the lowest feasible import cap for each step. The series starts with a month.

    Each month's overall cap is the lowest feasible one, relaxed by `slack` towards the peak without
    a battery. Each of `shaved_periods` in turn then gets its own lowest cap. `hidden` is sub-hourly
    import that the battery cannot remove. The year starts half full and must be able to end so.
    """
    steps = len(net)
    needed = np.full(steps + 1, usable / 2)
    for step in range(steps - 1, -1, -1):
        gain = _max_gain(net[step], np.inf, limit, efficiency, from_grid)
        needed[step] = max(needed[step + 1] - gain, 0.0)

    def end_level(caps: Floats, first: int, end: int, level: float) -> float:
        """Return the most stored at the month's end, or -1 if the caps are infeasible."""
        for step in range(first, end):
            room = max(caps[period[step]] - hidden[step], 0.0) - net[step]
            level = min(level + _max_gain(net[step], room, limit, efficiency, from_grid), usable)
            if level < 0 or room < -limit:
                return -1.0
        return level

    step_caps = np.empty(steps)
    first, level = 0, usable / 2
    for month, end in enumerate(month_ends):
        peak = (np.maximum(net[first:end], 0.0) + hidden[first:end]).max()
        caps = np.full(period_count, peak + limit)
        for turn in range(-1, len(shaved_periods)):
            left = 0 if turn < 0 else shaved_periods[turn]
            right = period_count if turn < 0 else left + 1
            low, high = 0.0, caps[left]
            for _ in range(_BISECTION_STEPS):
                middle = (low + high) / 2
                caps[left:right] = middle
                if end_level(caps, first, end, level) >= needed[end]:
                    high = middle
                else:
                    low = middle
            if turn < 0:
                eased = min(slack[month], 1.0) * max(peak - high, 0.0)
                high += eased + max(slack[month] - 1.0, 0.0) * limit
            caps[left:right] = high
        step_caps[first:end] = caps[period[first:end]]
        first, level = end, max(end_level(caps, first, end, level), 0.0)
    return step_caps
