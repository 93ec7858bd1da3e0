"""The rows that need no server."""

import json
import resource
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from datetime import date
from functools import cache, partial

from engine.finance.metrics import lasting_paybacks
from engine.size_search import Orientation
from engine.uncertainty.draws import Spreads, draw
from engine.uncertainty.summary import band
from tests.benchmarks import city
from tests.benchmarks.loops import Engine, Sam
from tests.benchmarks.report import against, agree, show, wall
from tests.installation import SUNRANK, environment
from tests.validation.pvwatts import pvwatts_kwh

SAM_SAMPLE, ROUNDS = 20, 3
SIZES, DRAWS = 20, 1000
# The engine is held to the tolerances of the validation tests and so is a listed building.
YIELD_GAP_FRACTION, LISTED_YIELD_GAP_FRACTION, NPV_GAP_FRACTION = 0.025, 0.03, 0.005
# A child starts with its parent's peak memory, so a small parent stands between it and us.
MEASURING = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True)
usage = resource.getrusage(resource.RUSAGE_CHILDREN)
print(usage.ru_utime + usage.ru_stime, usage.ru_maxrss)
"""


@dataclass(frozen=True)
class SamSample:
    npv: list
    output_kw: list


def timed(function, *arguments):
    start = time.process_time()
    return function(*arguments), time.process_time() - start


_sam = cache(Sam)


@cache
def sam_sample(tariff):
    sam, sample = _sam(tariff), city.facilities(SAM_SAMPLE)
    return SamSample(*zip(*[(sam.npv(each), sam.last_output_kw()) for each in sample], strict=True))


def sam_seconds(tariff):
    """PySAM's time for a building just now. A shared machine's speed drifts within a minute."""
    sam, sample = _sam(tariff), city.facilities(SAM_SAMPLE)
    return timed(lambda: [sam.npv(facility) for facility in sample])[1] / SAM_SAMPLE


def beside_sam(tariff, work, rounds=ROUNDS):
    """Time PySAM before and after each round of `work`, which returns its seconds first.

    Return PySAM's seconds a building and what `work` returned, in the round of median ratio.
    """
    before, done = sam_seconds(tariff), []
    for _ in range(rounds):
        outcome, after = work(), sam_seconds(tariff)
        done.append(((before + after) / 2, outcome))
        before = after
    return sorted(done, key=lambda each: each[0] / each[1][0])[rounds // 2]


def times_sam(sam_each, buildings, seconds, target=None):
    unit, times = f"times PySAM at {sam_each * 1000:.0f} ms", sam_each * buildings / seconds
    return against(times, target, unit) if target else f"{times:.1f} {unit}"


def yields_agree(annual_kwh, sam_kwh, most_fraction):
    pairs = zip(annual_kwh, sam_kwh, strict=False)
    return agree("yields", max(abs(ours / sam - 1) for ours, sam in pairs), most_fraction)


@cache
def _roof_mounted_kwh(facility):
    """A listed building with a tilt is flush with its roof, and has PVWatts' default losses."""
    facing = facility.tilt_deg, facility.azimuth_deg
    return pvwatts_kwh(city.weather(), *facing, array_type=1, losses=14.08) * facility.size_kw / 100


def listed_yields_agree(annual_kwh):
    sam_kwh = map(_roof_mounted_kwh, city.facilities(SAM_SAMPLE))
    return yields_agree(annual_kwh, sam_kwh, LISTED_YIELD_GAP_FRACTION)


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
    sam_each, (seconds,) = beside_sam(
        tariff, lambda: timed(lambda: [ours.npv(facility) for facility in facilities])[1:]
    )
    show(
        f"Engine, {tariff}, {buildings:,}",
        f"{seconds / buildings * 1000:.2f} ms CPU a building",
        times_sam(sam_each, buildings, seconds, 150),
        f"{own_peak()} with PySAM",
        yields_agree(annual_kwh, [kw.sum() for kw in sam.output_kw], YIELD_GAP_FRACTION),
        agree("NPVs on equal output", max(gaps), NPV_GAP_FRACTION),
    )


def _screen(tariff, buildings, folder, *flags):
    """Return the wall time, the CPU seconds, the peak in MB and the results in the list's order."""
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
    return seconds, float(cpu), int(peak_kb) / 1024, results


@cache
def _start_up():
    with tempfile.TemporaryDirectory() as folder:
        _screen("hours-use", 1, folder)  # Compiles whatever has not been.
        show("Command, 1 building", f"{_screen('hours-use', 1, folder)[1]:.1f} s CPU")


def _command(tariff, buildings, *flags, rounds=ROUNDS):
    """Return the wall seconds and the peak in MB."""
    _start_up()
    with tempfile.TemporaryDirectory() as folder:
        work = partial(_screen, tariff, buildings, folder, *flags)
        sam_each, (seconds, cpu, peak_mb, results) = beside_sam(tariff, work, rounds)
    show(
        f"Command, {' '.join(flags) or 'every core'}, {tariff}, {buildings:,}",
        f"{wall(seconds)}, {cpu:.1f} s CPU",
        times_sam(sam_each, buildings, seconds, None if flags else 40),
        f"peak {peak_mb:.0f} MB",
        listed_yields_agree([row["annual_kwh"] for row in results]),
    )
    return seconds, peak_mb


def command(tariff, buildings):
    _command(tariff, buildings)
    _command(tariff, buildings, "--processes", "1")


def scale(tariff, buildings):
    small, _ = _command(tariff, buildings, rounds=1)
    large, peak_mb = _command(tariff, 10 * buildings, rounds=1)
    show(
        f"Scale, {tariff}, {10 * buildings:,}",
        against(large / small, 11, f"times the time of {buildings:,}", at_most=True),
        against(peak_mb, 1000, "MB", at_most=True),
    )


def studies(tariff, buildings):
    """Each building at its sizes, then the best one's draws, as sizing and confidence do them."""
    from portfolio.analysis.sizing.search import try_sizes
    from portfolio.screening.case import Screening
    from portfolio.screening.pipeline import evaluate, resolve
    from portfolio.screening.spreads import spreads_for
    from portfolio.screening.surrogate import SurrogateModel
    from portfolio.screening.technologies.pv.resizing import resized
    from portfolio.screening.what_if import WhatIf

    def best_size(case):
        inputs, project = resolve(case), case.project
        facing = Orientation(tilt_deg=project.tilt_deg, azimuth_deg=project.azimuth_deg)
        sizes = [project.size_kw * step / (SIZES / 2) for step in range(1, SIZES + 1)]
        best = max(try_sizes(inputs, facing, sizes), key=lambda each: each.npv)
        return resized(inputs, best.size_kw)

    def bands(inputs, site):
        trial = WhatIf(screened=evaluate(inputs), inputs=inputs)
        draws = draw(spreads_for(trial.inputs, Spreads()), count=DRAWS, seed=1, site=site)
        cumulative = SurrogateModel(trial, draws).cumulative(draws)
        return band(cumulative), lasting_paybacks(cumulative)

    with tempfile.TemporaryDirectory() as folder:
        records = city.records(city.write_list(buildings, folder), tariff)
    cases = list(Screening(records, records.portfolio.default_scenario.pk, date.today()).cases())
    bands(resolve(cases[0]), 0)

    def both():
        best, sizing = timed(lambda: [best_size(case) for case in cases])
        drawing = timed(lambda: [bands(inputs, site) for site, inputs in enumerate(best, 1)])[1]
        return sizing + drawing, sizing, drawing

    sam_each, (_, sizing, drawing) = beside_sam(tariff, both, rounds=1)
    show(
        f"Sizes and draws, {tariff}, {buildings:,}",
        f"{sizing / buildings * 1000:.0f} + {drawing / buildings * 1000:.0f} ms CPU a building",
        against(
            100 * (sizing + drawing) / buildings / sam_each,
            100,
            f"% of PySAM's pass at {sam_each * 1000:.0f} ms",
            at_most=True,
        ),
        f"{own_peak()} with PySAM",
    )
