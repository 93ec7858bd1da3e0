"""Which load shape a building gets, and whether lower demand counts."""

from dataclasses import replace

import pytest

from engine import billing
from portfolio.readers.buildings.use_types import map_use_type
from portfolio.reference.load_shapes import load_shape, load_shapes
from portfolio.screening.pipeline import evaluate_case, resolve
from tests.portfolio.designs import case_of

PER_KW = billing.DemandPeriod(name="Demand", tiers=(billing.DemandTier(price_per_kw=10),))
DEMAND_ONLY = replace(billing.flat_tariff(0), flat_demand_periods=(PER_KW,))


def screened(use_type, **scenario):
    building, project = {"use_type": use_type}, {"size_kw": 80}
    return evaluate_case(case_of(building, None, project, tariff=DEMAND_ONLY, scenario=scenario))


def origin(evaluation, key):
    return next(each.origin for each in evaluation.notes.sources if each.key == key)


def test_unmetered_building_is_credited_with_lower_demand_unless_the_scenario_refuses():
    credited, refused = screened("medium_office"), screened("medium_office", credit_demand=False)
    assert 0 < credited.appraisal.metrics.first_year_saving < 12 * 80 * 10
    assert refused.appraisal.metrics.first_year_saving == 0
    assert origin(credited, "credit_demand") == "assumed"
    assert origin(refused, "credit_demand") == "entered"


@pytest.mark.parametrize("use_type", ["constant", "equipment", "street_lighting"])
def test_load_that_peaks_at_night_too_saves_no_demand(use_type):
    assert screened(use_type).appraisal.metrics.first_year_saving == pytest.approx(0, abs=1e-6)


def test_scenario_can_choose_doe_shapes():
    assert "measured year" in screened("small_office").inputs.site.consumption.shape.note
    chosen = screened("small_office", doe_load_shapes=True)
    assert "DOE" in chosen.inputs.site.consumption.shape.note
    assert origin(chosen, "doe_load_shapes") == "entered"


def test_only_british_schools_have_a_shape_of_their_own():
    case = case_of({"use_type": "primary_school"})
    case.portfolio.country = "GB"
    assert "schools in the UK" in resolve(case).site.consumption.shape.note
    assert load_shape("small_office", country="GB", doe=False) is load_shapes()["small_office"]
    assert load_shape("primary_school", country="CA", doe=False) is load_shapes()["primary_school"]


@pytest.mark.parametrize(
    "words",
    [
        *("Traffic Signals", "Sewer Lift Station", "Wastewater Pump Station", "Pumps", "Well 7"),
        *("Park irrigation", "Water Tower", "School zone flasher", "Bus shelter", "Street Lights"),
        *("Parking lot lighting", "Ballfield lights", "Electric Vehicle Charging Station"),
    ],
)
def test_account_without_a_building_has_no_floors(words):
    for texts, name in (([words], ""), ([], words)):
        assert load_shapes()[map_use_type(texts, name, None)[0]].typical_floors is None


@pytest.mark.parametrize(
    ("name", "use_type"),
    [
        ("Signal Hill Library", "library"),
        ("Irrigation District Office", "medium_office"),
        ("Fountain Valley High School", "secondary_school"),
        ("Water Treatment Plant", "water_plant"),
        ("Wellness Annex", "medium_office"),
    ],
)
def test_building_named_after_equipment_keeps_its_use(name, use_type):
    assert map_use_type([], name, None)[0] == use_type
