"""A plan's integer programme: candidates grouped into sites, and bundled where they share a meter.

A site of the solver is a meter, or a set of alternatives behind no meter. Each of its options is a
bundle of projects that are priced together. A roof that several sites need is a constraint
between them, so the meters of a campus do not multiply each other's options.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from engine import planning
from engine.planning import Goal, Limits, Option, Selection, exact_sum
from portfolio.analysis.plans.candidates import Candidate, priced_after
from portfolio.analysis.plans.joint_pricing import JointPricing

# Every combination on a meter is priced if there are few, or if both limits allow it.
FEW_COMBINATIONS, MAX_COMBINATIONS_A_METER, MAX_COMBINATIONS = 64, 2048, 20_000

Bundle = tuple[Candidate, ...]


@dataclass(frozen=True, kw_only=True, eq=False)
class Problem:
    """`options` are the `bundles` as the solver sees them, and `limits` refer to its sites.

    `shortlisted` names the buildings on which not every combination of projects was priced.
    """

    bundles: list[Bundle]
    options: list[Option]
    limits: Limits
    shortlisted: tuple[str, ...] = ()

    def chosen(self, selection: Selection) -> list[Candidate]:
        return [each for index in selection.chosen for each in self.bundles[index]]


def formulate(
    candidates: Sequence[Candidate],
    limits: Limits,
    *,
    goal: Goal = "npv",
    max_payback_years: float | None = None,
    time_limit_s: float = planning.DEFAULT_TIME_LIMIT_S,
    money: Callable[[float], str] = "{:,.0f}".format,
    report_progress: Callable[[float], None] = lambda _: None,
) -> Problem:
    """`candidates` are priced alone, and `limits.must_build` holds buildings."""
    sites = _sites(candidates)
    too_large = _too_large(sites)
    bundles: dict[int, list[Bundle]] = {}
    for number, site in enumerate(sites):
        if number not in too_large:
            bundles[number] = _priced(_combinations(site), max_payback_years)
        if number % 50 == 0 or len(bundles.get(number, ())) > FEW_COMBINATIONS:
            report_progress(number / len(sites))
    if too_large:
        # A first plan, with these meters' projects valued alone, shows where to look.
        alone: list[list[Bundle]] = [
            [(each,) for each in own if each.pays_back_within(max_payback_years)]
            for number in too_large
            for own in _grouped(sites[number], _alternatives_key)
        ]
        first = _problem([*bundles.values(), *alone], limits)
        selection = planning.choose(
            first.options, first.limits, goal=goal, time_limit_s=time_limit_s, money=money
        )
        liked = set(first.chosen(selection))
        for number in too_large:
            bundles[number] = _priced(_shortlist(sites[number], liked), max_payback_years)
            report_progress(1)
    names = dict.fromkeys(sites[number][0].result.building for number in too_large)
    problem = _problem([bundles[number] for number in sorted(bundles)], limits)
    return replace(problem, shortlisted=tuple(names))


def _grouped(
    candidates: Iterable[Candidate], key: Callable[[Candidate], Hashable]
) -> list[list[Candidate]]:
    groups = defaultdict(list)
    for each in candidates:
        groups[key(each)].append(each)
    return list(groups.values())


def _alternatives_key(candidate: Candidate) -> Hashable:
    """At most one candidate with each key can be built on a building."""
    return candidate.result.needs.exclusive or id(candidate.result)


def _sites(candidates: Iterable[Candidate]) -> list[list[Candidate]]:
    def site(each: Candidate) -> Hashable:
        return each.result.building_id, each.result.needs.meter_id or _alternatives_key(each)

    return _grouped(sorted(candidates, key=lambda each: each.result.building_id), site)


def _too_large(sites: Sequence[Sequence[Candidate]]) -> list[int]:
    counts = {
        number: math.prod(len(own) + 1 for own in groups)
        for number, site in enumerate(sites)
        if len(groups := _grouped(site, _alternatives_key)) > 1
    }
    found, total = [], 0
    for number in sorted(counts, key=counts.__getitem__):
        if (count := counts[number]) > FEW_COMBINATIONS:
            total += count
            if count > MAX_COMBINATIONS_A_METER or total > MAX_COMBINATIONS:
                found.append(number)
    return sorted(found)


def _combinations(site: Sequence[Candidate]) -> list[Bundle]:
    found: list[Bundle] = [()]
    for own in _grouped(site, _alternatives_key):
        found += [(*others, each) for others in found for each in own]
    return found[1:]


def _shortlist(site: Sequence[Candidate], liked: set[Candidate]) -> Iterator[Bundle]:
    """Each project alone, the first plan's with any one change, and the best one, two, three..."""

    def merit(each: Candidate) -> tuple[bool, float]:
        return each not in liked, -each.option.npv / (each.option.capital_cost or 1)

    start = [each for each in site if each in liked]
    for each in site:
        others = [other for other in start if _alternatives_key(other) != _alternatives_key(each)]
        yield from ((each,), (*others, each), tuple(others))
    best = [own[0] for own in _grouped(sorted(site, key=merit), _alternatives_key)]
    yield from (tuple(best[: count + 1]) for count in range(len(best)))


def in_pricing_order(candidates: Iterable[Candidate]) -> Bundle:
    def order(each: Candidate) -> tuple[int, int]:
        return each.result.needs.pricing_order, each.result.project_id or 0

    return tuple(sorted(candidates, key=order))


def _priced(combinations: Iterable[Bundle], max_payback_years: float | None) -> list[Bundle]:
    """Price each combination, and keep those in which every project meets the payback ceiling."""
    pricing = JointPricing()
    known: dict[Bundle, Bundle] = {(): ()}

    def together(alone: Bundle) -> Bundle:
        if alone not in known:
            known[alone] = (*together(alone[:-1]), priced_after(alone[-1], alone[:-1], pricing))
        return known[alone]

    bundles = map(together, filter(None, dict.fromkeys(map(in_pricing_order, combinations))))
    return [b for b in bundles if all(each.pays_back_within(max_payback_years) for each in b)]


def _problem(sites: Iterable[list[Bundle]], limits: Limits) -> Problem:
    buildings: dict[int, dict[int, list[Bundle]]] = defaultdict(dict)
    for number, bundles in enumerate(filter(None, sites)):
        buildings[bundles[0][0].result.building_id][number] = bundles
    options = []
    for building_id, own in buildings.items():
        contested = _contested(list(own.values()))
        for number, bundles in own.items():
            for bundle in bundles:
                shares = tuple(
                    (f"{building_id}: {name}", fraction)
                    for name, fraction in (_shares(bundle).items() if contested else ())
                    if name in contested
                )
                options.append(planning.bundle([each.option for each in bundle], number, shares))
    required = [tuple(buildings[building_id]) for building_id in limits.must_build]
    return Problem(
        bundles=[b for own in buildings.values() for bundles in own.values() for b in bundles],
        options=options,
        limits=replace(
            limits,
            must_build=tuple(own[0] for own in required if len(own) == 1),
            must_build_any=tuple(own for own in required if len(own) != 1),
        ),
    )


def _shares(bundle: Bundle) -> dict[str, float]:
    taken: dict[str, float] = defaultdict(float)
    for each in bundle:
        for name, fraction in each.result.needs.shares().items():
            taken[name] += fraction
    return taken


def _contested(sites: Sequence[list[Bundle]]) -> set[str]:
    """The things of which one building's sites could together take more than there is."""
    if len(sites) < 2:
        return set()
    most: dict[str, list[float]] = defaultdict(list)
    for bundles in sites:
        taken = [_shares(bundle) for bundle in bundles]
        for name in {name for shares in taken for name in shares}:
            most[name].append(max(shares.get(name, 0.0) for shares in taken))
    return {name for name, fractions in most.items() if exact_sum(fractions) > 1}
