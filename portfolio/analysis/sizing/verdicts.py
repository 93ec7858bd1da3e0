"""A size study's answer in a sentence."""

from operator import attrgetter

from portfolio.analysis.sizing.search import SizeStudy
from portfolio.common import formatting


def size_verdict(study: SizeStudy, currency: str) -> str:
    best, goal = study.best, study.aim.goal
    size, npv = f"{formatting.figure(best.size_kw)} kW", formatting.money(best.npv, currency)
    low, high = (formatting.figure(study.curve[end].size_kw) for end in (0, -1))
    span = f"from {low} to {high} kW"
    used = formatting.percent(best.self_consumption_fraction)
    target = formatting.percent(study.aim.self_consumption_target_fraction or 0)
    if not study.goal_met and goal == "self_consumption":
        return f"No size {span} has {target} of its output used on site. The most is {used}."
    if not study.goal_met:
        npv_of = attrgetter("unfinanced_npv" if goal == "payback" else "npv")
        least = max(study.curve, key=npv_of)
        how = "" if npv_of(least) == least.npv else " if bought for cash"
        return (
            f"No size {span} pays back{how}. The smallest loss is "
            f"{formatting.money(-npv_of(least), currency)}, at "
            f"{formatting.figure(least.size_kw)} kW."
        )
    lead = {
        "npv": f"{size} is worth the most",
        "payback": f"{size} pays back soonest",
        "co2": f"{size} avoids the most CO₂, {formatting.number(best.avoided_co2_t)} t",
        "self_consumption": f"{size} is the largest with {target} of its output used on site",
    }[goal]
    years, in_cash, worth = best.unfinanced_payback_years, "", f"net present value is {npv}"
    if best.unfinanced_npv != best.npv:
        in_cash, worth, npv = " if bought for cash", f"{worth} as financed", f"{npv} as financed"
    if years is None:
        others = "" if study.any_size_pays else " No other size does either."
        return f"{lead}, but it never pays back{in_cash}: its {worth}.{others}"
    when = f"in {formatting.payback(years)}" if years else "at once"
    return f"{lead}: it pays back {when}{in_cash}, with a net present value of {npv}."
