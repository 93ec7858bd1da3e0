import pytest

from engine.sizing_rules import estimate_usable_roof_m2
from portfolio.reference.load_shapes import load_shapes

OFFICE = load_shapes()["medium_office"]


@pytest.mark.parametrize(
    ("known", "usable_m2", "words"),
    [
        ({"roof_area_m2": 200, "floor_area_m2": 9000}, 200 * 0.26, "as listed"),
        ({"roof_area_m2": 0, "floor_area_m2": 9000}, 0, "as listed"),
        ({"floor_area_m2": 9000, "floors": 9}, 1000 * 0.49, "on 9 floors"),
        ({"floor_area_m2": 9000, "floors": 0}, 3000 * 0.66, "an assumed 3 floors"),
        ({"annual_kwh": 3000 * OFFICE.annual_kwh_per_m2}, 1000 * 0.49, "the annual use"),
    ],
)
def test_roof_area_uses_the_best_available_input(known, usable_m2, words):
    roof = estimate_usable_roof_m2(OFFICE, **known)
    assert roof.value == pytest.approx(usable_m2)
    assert words in roof.note


@pytest.mark.parametrize("use_type", ["street_lighting", "water_plant"])
def test_roof_area_from_consumption_needs_a_typical_intensity(use_type):
    assert estimate_usable_roof_m2(load_shapes()[use_type], annual_kwh=1e6) is None
