import pytest


@pytest.fixture
def garage(shared_data):
    weather = shared_data / "weather" / "savannah_722070TYA.CSV"
    return ("yield", "--weather", weather, "--kwp", 33.75, "--tilt", 10, "--azimuth", 196)


def test_the_garage_yields_what_pvsyst_gave(sunrank, garage):
    # Wimmer (2015): 49,488 kWh, with losses that multiply to 6.8 %. The study's tolerance is 3 %.
    answer = sunrank(*garage, "--losses", 0.068, "--module-type", "multi_si", "--json")
    assert answer["annual_kwh"] == pytest.approx(49_488, rel=0.03)
    assert len(answer["monthly_kwh"]) == 12
    assert sum(answer["monthly_kwh"]) == pytest.approx(answer["annual_kwh"])


def test_the_defaults_are_printed_and_a_hotter_mounting_yields_less(sunrank, garage):
    assert "Mounting free, system losses 14.0%, DC to AC ratio 1.2" in sunrank(*garage)
    yields = [
        sunrank(*garage, "--mounting", mounting, "--json")["annual_kwh"]
        for mounting in ("free", "roof", "integrated")
    ]
    assert yields[0] > yields[1] > yields[2]


def test_an_azimuth_counted_from_south_is_warned_of(sunrank, garage):
    assert "faces north" in sunrank(*garage, "--azimuth", 0, "--json")["warnings"][0]


@pytest.mark.parametrize(
    ("flag", "value", "cause"),
    [
        ("--losses", 14, "For 4%, enter 0.04"),
        ("--tilt", 120, "not 120"),
        ("--kwp", "nan", "not nan"),
    ],
)
def test_bad_input_exits_2_with_its_cause(refusal, garage, flag, value, cause):
    assert cause in refusal(*garage, flag, value)
