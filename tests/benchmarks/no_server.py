"""The rows that need no server."""

import json
import resource
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass, replace
from datetime import date
from functools import cache

from engine.size_search import Orientation
from engine.uncertainty.draws import Spreads, draw
from engine.uncertainty.summary import band, lasting_paybacks
from tests.benchmarks import city
from tests.benchmarks.loops import Engine, Sam
from tests.benchmarks.report import against, agree, show, wall
from tests.installation import SUNRANK, environment

SAM_SAMPLE = 20
SIZES, DRAWS = 20, 1000
# The engine is held to the tolerances of the validation tests. A listed building has Sunrank's
# default mounting, losses and first year's ageing, which PVWatts is not told of.
YIELD_GAP_FRACTION, LISTED_YIELD_GAP_FRACTION, NPV_GAP_FRACTION = 0.025, 0.05, 0.005
# A child starts with its parent's peak memory, so a small parent stands between it and us.
MEASURING = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True)
usage = resource.getrusage(resource.RUSAGE_CHILDREN)
print(usage.ru_utime + usage.ru_stime, usage.ru_maxrss)
"""


@dataclass(frozen=True)
class SamSample:
    seconds_each: float
    npv: list
    output_kw: list


def timed(function, *arguments):
    start = time.process_time()
    return function(*arguments), time.process_time() - start


@cache
def sam_sample(tariff):
    sam, sample = Sam(tariff), city.facilities(SAM_SAMPLE)
    sam.npv(sample[0])
    answers = [(*timed(sam.npv, facility), sam.last_output_kw()) for facility in sample]
    npv, seconds, output_kw = zip(*answers, strict=True)
    each = sum(seconds) / SAM_SAMPLE
    show(f"PySAM, {tariff}", f"{each * 1000:.0f} ms CPU a building, from a sample of {SAM_SAMPLE}")
    return SamSample(each, npv, output_kw)


def yields_agree(tariff, annual_kwh, most_fraction=LISTED_YIELD_GAP_FRACTION):
    pairs = zip(annual_kwh, sam_sample(tariff).output_kw, strict=False)
    return agree("yields", max(abs(kwh / kw.sum() - 1) for kwh, kw in pairs), most_fraction)


def own_peak():
    return f"peak {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB"


def engine(tariff, buildings):
    """The two models of PV differ, so the money is compared on PVWatts' own hours."""
    sam, ours, facilities = sam_sample(tariff), Engine(tariff), city.facilities(buildings)
    gaps = [
        abs(ours.npv(facility, output_kw) - npv) / (facility.size_kw * city.COST_PER_KW)
        for facility, output_kw, npv in zip(facilities, sam.output_kw, sam.npv, strict=False)
    ]
    annual_kwh = [ours.output_kw(facility).sum() for facility in facilities[:SAM_SAMPLE]]
    each = timed(lambda: [ours.npv(facility) for facility in facilities])[1] / buildings
    show(
        f"Engine, {tariff}, {buildings:,}",
        f"{each * 1000:.2f} ms CPU a building",
        against(sam.seconds_each / each, 150, "times PySAM"),
        f"{own_peak()} with PySAM",
        yields_agree(tariff, annual_kwh, YIELD_GAP_FRACTION),
        agree("NPVs on equal output", max(gaps), NPV_GAP_FRACTION),
    )


def _screen(tariff, buildings, folder, *flags):
    """Return the results in the list's order, the CPU seconds, the peak in MB and the wall time."""
    arguments = city.screen_arguments(city.write_list(buildings, folder), tariff)
    env = environment(folder)
    env.pop("PYTHONDONTWRITEBYTECODE", None)  # An installation has its bytecode.
    start = time.monotonic()
    command = [sys.executable, "-c", MEASURING, SUNRANK, "screen", *arguments, *flags, "--json"]
    printed = subprocess.run(command, env=env, stdout=subprocess.PIPE, check=True).stdout
    seconds = time.monotonic() - start
    answer, cpu, peak_kb = printed.rsplit(maxsplit=2)
    by_name = {row["building"]: row for row in json.loads(answer)["results"]}
    results = [by_name[each.name] for each in city.facilities(buildings)]
    return results, float(cpu), int(peak_kb) / 1024, seconds


@cache
def _start_up():
    with tempfile.TemporaryDirectory() as folder:
        _screen("hours-use", 1, folder)  # Compiles whatever has not been.
        show("Command, 1 building", f"{_screen('hours-use', 1, folder)[1]:.1f} s CPU")


@cache
def command(tariff, buildings):
    """Return the wall seconds and the peak in MB. The command uses every core unless told."""
    sam = sam_sample(tariff)
    _start_up()
    for label, flags in (("--processes 1", ["--processes", "1"]), ("every core", [])):
        with tempfile.TemporaryDirectory() as folder:
            results, cpu, peak_mb, seconds = _screen(tariff, buildings, folder, *flags)
        times = sam.seconds_each * buildings / seconds
        show(
            f"Command, {label}, {tariff}, {buildings:,}",
            f"{wall(seconds)}, {cpu:.1f} s CPU",
            f"{times:.1f} times PySAM" if flags else against(times, 40, "times PySAM"),
            f"peak {peak_mb:.0f} MB",
            yields_agree(tariff, [row["annual_kwh"] for row in results]),
        )
    return seconds, peak_mb


def scale(tariff, buildings):
    (small, _), (large, peak_mb) = command(tariff, buildings), command(tariff, 10 * buildings)
    show(
        f"Scale, {tariff}, {10 * buildings:,}",
        against(large / small, 11, f"times the time of {buildings:,}", at_most=True),
        against(peak_mb, 1000, "MB", at_most=True),
    )


def studies(tariff, buildings):
    """Each building at its sizes, then the best one's draws, as sizing and confidence do them."""
    from portfolio.confidence.response import Response, spreads_for
    from portfolio.screening.case import Screening
    from portfolio.screening.evaluate import evaluate
    from portfolio.sizing.resizing import resized
    from portfolio.trials.trial import Trial

    def best_size(case):
        site, project = evaluate(case).site, case.project
        facing = Orientation(tilt_deg=project.tilt_deg, azimuth_deg=project.azimuth_deg)
        sizes = (project.size_kw * step / (SIZES / 2) for step in range(1, SIZES + 1))
        tried = (replace(case, project=resized(case, kw, facing, facing)) for kw in sizes)
        return max(tried, key=lambda each: evaluate(each, site).appraisal.metrics.npv)

    def bands(case):
        trial = Trial.of(case)
        draws = draw(spreads_for(trial, Spreads()), count=DRAWS, seed=1, site=case.building.pk)
        cumulative = Response(trial, draws).cumulative(draws)
        return band(cumulative), lasting_paybacks(cumulative)

    sam = sam_sample(tariff)
    with tempfile.TemporaryDirectory() as folder:
        records = city.records(city.write_list(buildings, folder), tariff)
    cases = list(Screening(records, records.portfolio.default_scenario.pk, date.today()).cases())
    bands(cases[0])
    best, sizing = timed(lambda: [best_size(case) for case in cases])
    drawing = timed(lambda: [bands(case) for case in best])[1]
    show(
        f"Sizes and draws, {tariff}, {buildings:,}",
        f"{sizing / buildings * 1000:.0f} + {drawing / buildings * 1000:.0f} ms CPU a building",
        against(
            100 * (sizing + drawing) / buildings / sam.seconds_each,
            100,
            "% of PySAM's pass",
            at_most=True,
        ),
        f"{own_peak()} with PySAM",
    )
