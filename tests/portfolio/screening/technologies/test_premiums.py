"""What ground mounts, carports and trackers cost."""

import pytest

from portfolio.screening.results import screen_case
from tests.portfolio.designs import case_of

SIZE_KW = 5000**0.5  # The middle of the band of 50 to 100 kW, whose price is 2,800.
BY_SIZE = {"cost_by_size": [{"size_kw": 10, "cost_per_kw": 1000}]}
TWO_AXIS, CARPORT = {"tracking": "two_axis"}, {"mounting": "carport"}


def screened(project, scenario=None, building=None):
    return screen_case(case_of(building, project={"size_kw": SIZE_KW} | project, scenario=scenario))


@pytest.mark.parametrize(
    ("project", "scenario", "per_kw", "premiums"),
    [
        ({}, None, 2800, []),
        ({"mounting": "free"}, None, 2800 * 1.3, ["ground"]),
        (CARPORT, None, 2800 * 1.4, ["carport"]),
        ({"tracking": "single_axis"}, None, 2800 * 1.3 * 1.1, ["ground", "single_axis"]),
        (TWO_AXIS, None, 2800 * 1.3 * 1.4, ["ground", "two_axis"]),
        ({"mounting": "free"}, {"cost_per_kw": 1000}, 1000, ["ground"]),
        (TWO_AXIS, {"cost_per_kw": 1000}, 1400, ["ground", "two_axis"]),
        (TWO_AXIS, BY_SIZE, 1400, ["ground", "two_axis"]),
        (CARPORT, BY_SIZE, 1400, ["carport"]),
        (TWO_AXIS | {"cost_per_kw": 1500}, BY_SIZE, 1500, []),
        (CARPORT | {"capital_cost": 1500 * SIZE_KW}, None, 1500, []),
    ],
)
def test_premiums_raise_every_price_but_the_projects_own(project, scenario, per_kw, premiums):
    result = screened(project, scenario)
    assert result.capital_cost == pytest.approx(per_kw * SIZE_KW)
    noted = [key for key in result.assumed if "premium" in key]
    assert noted == [f"{name}_premium_fraction" for name in premiums]


def test_only_the_array_on_the_carport_pays_its_premium():
    second = {"size_kw": 10, "tilt_deg": 5, "azimuth_deg": 180} | CARPORT
    result = screened({"size_kw": 30, "more_arrays": [second]}, {"cost_per_kw": 1000})
    assert result.capital_cost == pytest.approx(30 * 1000 + 10 * 1400)


def test_carport_is_cooled_like_a_ground_mount_and_takes_no_roof():
    carport, ground = (
        screened({"mounting": mounting, "row_layout": "flush"}, building={"roof_area_m2": 50})
        for mounting in ("carport", "free")
    )
    assert carport.annual_kwh == ground.annual_kwh
    assert (carport.needs.roof_fraction, carport.roof_capacity_kw) == (0, None)
    assert not any("roof" in warning for warning in carport.warnings)
