"""A size study's answer in a sentence."""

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
        least = max(study.curve, key=lambda trial: trial.npv)
        return (
            f"No size {span} pays back. The smallest loss is "
            f"{formatting.money(-least.npv, currency)}, at {formatting.figure(least.size_kw)} kW."
        )
    lead = {
        "npv": f"{size} is worth the most",
        "payback": f"{size} pays back soonest",
        "co2": f"{size} avoids the most CO₂, {formatting.number(best.avoided_co2_t)} t",
        "self_consumption": f"{size} is the largest with {target} of its output used on site",
    }[goal]
    if best.discounted_payback_years is None:
        others = "" if study.any_size_pays else " No other size does either."
        return f"{lead}, but it never pays back: its net present value is {npv}.{others}"
    verdict = f"{lead}: it pays back {_when(best.discounted_payback_years)}"
    verdict += f", with a net present value of {npv}."
    if not best.financed:
        return verdict
    years = best.unfinanced_payback_years
    in_cash = None if years is None else f"pays back {_when(years)}"
    return f"{verdict} {formatting.paid_in_cash(in_cash)}"


def _when(years: float) -> str:
    return f"in {formatting.payback(years)}" if years else "at once"
