"""Savings from a list's row against those from measured hours. Run with -s to see the figures."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest

from portfolio.reference.spreads import DEFAULT_SPREADS
from portfolio.screening.ranges import draw_ranges
from tests.validation.measured_savings import CASES, SHARES, pairs_of
from tools.measured_loads import OFFICE, SCHOOL, measured_years, peak_share

# Both sides have the same sun, and only the first year counts.
SPREADS = replace(DEFAULT_SPREADS, yield_fraction=0.0)


@cache
def table(data, country, *, left_out):
    """A row for each building, case and size. Ranges are slow, so only the US's are drawn."""
    rows = []
    for year in measured_years(data):
        if year.country != country or not (left_out or year.use == SCHOOL):
            continue
        for pair in pairs_of(data, year, left_out=left_out):
            load = pair.listed.inputs.site.consumption.load
            row = {"site": year.site, "use": year.use, "case": pair.case, "share": pair.share}
            row |= {"error": pair.error, "truth": pair.metered_saving}
            row["peaks"] = peak_share(load.calendar, load.kwh) / year.peak_share
            if country == "US":
                ranges = draw_ranges(pair.listed, SPREADS)
                row |= {"p10": ranges.first_year_saving_p10, "p90": ranges.first_year_saving_p90}
            rows.append(row)
    return pd.DataFrame(rows)


@pytest.fixture
def us(shared_data):
    return table(shared_data, "US", left_out=True)


def select(rows, case, share):
    return rows[(rows.case == case) & (rows.share == share)]


def report(name, rows):
    for (case, share), error in rows.groupby(["case", "share"]).error:
        print(
            f"\n{name} ({len(error)}), {case}, {share:.0%}: bias {error.median():+.1%}, mean "
            f"{error.mean():+.1%}, median error {error.abs().median():.1%}",
            end="",
        )


@pytest.mark.parametrize("share", SHARES)
def test_us_saving_on_a_demand_tariff_is_unbiased_on_sites_left_out(us, share):
    error = select(us, "E-19", share).error
    assert len(error) == 65
    assert abs(error.median()) <= 0.05


def test_us_median_error_on_a_demand_tariff_is_within_nine_per_cent_over_both_sizes(us):
    """The larger size alone misses this target, as docs/validation/savings.md says."""
    assert us[us.case == "E-19"].error.abs().median() <= 0.09
    assert select(us, "E-19", SHARES[0]).error.abs().median() <= 0.09


def test_annual_cost_lowers_the_error_on_an_hours_use_tariff(us):
    report("US", us)
    for use, rows in us[us.case == "E-19"].groupby("use"):
        report(f"US {use}", rows)
    for share in SHARES:
        without, known = (select(us, case, share).error.abs().median() for case in CASES[1:])
        assert known < without


@pytest.mark.parametrize("use", [OFFICE, SCHOOL])
def test_monthly_peaks_match_the_median_building_on_sites_left_out(us, use):
    ratios = select(us[us.use == use], "E-19", SHARES[0]).peaks
    print(f"\n{use}: modelled over real peaks", ratios.quantile([0.1, 0.5, 0.9]).round(2).tolist())
    assert ratios.median() == pytest.approx(1, abs=0.05)


@pytest.mark.parametrize("share", SHARES)
@pytest.mark.parametrize("case", CASES)
def test_range_holds_the_metered_saving_eight_times_in_ten(us, case, share):
    rows = select(us, case, share)
    held = rows.truth.between(rows.p10, rows.p90).mean()
    # The spreads were chosen on all sites, so also set each site's width from the others alone.
    needed = (2 * rows.truth - rows.p10 - rows.p90).abs() / (rows.p90 - rows.p10)
    widths = [needed[rows.site != site].quantile(0.8) for site in rows.site]
    held_out = np.mean(needed <= widths)
    print(f"\n{case}, {share:.0%}: holds {held:.0%}; {held_out:.0%} at the other sites' width")
    assert 0.7 <= held <= 0.9
    assert 0.7 <= held_out <= 0.9


def test_british_schools_have_truer_peaks_with_their_own_shape(shared_data):
    unseen, own = (table(shared_data, "GB", left_out=each) for each in (True, False))
    for use, rows in unseen.groupby("use"):
        report(f"UK {use}, US shape, peaks {rows.peaks.median():.2f}", rows)
    report(f"UK {SCHOOL}, fitted to them, peaks {own.peaks.median():.2f}", own)
    borrowed = unseen[unseen.use == SCHOOL]
    assert abs(own.peaks.median() - 1) < 0.05 < abs(borrowed.peaks.median() - 1)
