import json
from random import Random

import pytest

from engine.checks import InputError
from portfolio.readers import limits
from portfolio.readers.buildings import USE_TYPES, read_buildings
from portfolio.readers.buildings.use_types import map_use_type
from portfolio.readers.detect import read_file
from portfolio.readers.options import AmbiguousFileError, ReadOptions
from tests.portfolio.readers.saved_tables import saved_at_random, workbook

FT2 = 0.3048**2
SEATTLE = "seattle_2016_benchmarking.csv"
PHILADELPHIA = "philadelphia_municipal_2011_2014.csv"
DOWNLOAD = "portfolio_manager_property_export.xlsx"


def read(text, **options):
    return read_buildings(text.encode(), "list.csv", ReadOptions(**options))


def kwh(text, **options):
    return [building.annual_kwh for building in read(text, **options).buildings]


@pytest.fixture
def real(shared_data):
    folder = shared_data / "buildings"
    expected = json.loads((folder / "expected.json").read_text())["files"]

    def load(name, **options):
        file = read_file((folder / name).read_bytes(), name, ReadOptions(**options))
        return file.data, expected[name]

    return load


@pytest.mark.parametrize("name", [SEATTLE, "toronto_2021_portfolio_manager_report.csv", DOWNLOAD])
def test_real_lists_match_their_totals(real, name):
    listed, expected = real(name)
    area = expected["floor_area_sum"] * (FT2 if expected["floor_area_unit"] == "ft2" else 1)
    assert len(listed.buildings) == expected["rows"]
    assert listed.annual_kwh == pytest.approx(expected["annual_kwh_sum"], rel=1e-6)
    assert sum(each.floor_area_m2 or 0 for each in listed.buildings) == pytest.approx(area)
    placed = sum(each.latitude is not None for each in listed.buildings)
    assert placed == expected["rows_with_coordinates"]


@pytest.mark.parametrize(
    ("name", "year"), [*((PHILADELPHIA, year) for year in range(2011, 2015)), (DOWNLOAD, 2019)]
)
def test_each_year_of_a_real_list(real, name, year):
    listed, expected = real(name, year=year)
    assert len(listed.buildings) == expected["by_year"][str(year)]["rows"]
    total = expected["by_year"][str(year)]["annual_kwh_sum"]
    assert listed.annual_kwh == pytest.approx(total, rel=1e-6)


def test_philadelphia_gives_each_building_its_latest_year_once(real):
    listed, expected = real(PHILADELPHIA)
    earlier = [each for each in listed.buildings if each.year != 2014]
    assert [each.name for each in earlier] == ["Health Center #5"]
    assert listed.annual_kwh - earlier[0].annual_kwh == pytest.approx(
        expected["by_year"]["2014"]["annual_kwh_sum"]
    )
    assert any("City Hall, MSB and CJC" in warning for warning in listed.warnings)
    assert all(39.8 < each.latitude < 40.2 for each in listed.buildings)


def test_row_filter_keeps_only_city_buildings(real):
    listed, expected = real(SEATTLE, keep={"buildingtype": "nonresidential cos"})
    assert len(listed.buildings) == expected["city_owned"]["rows"]
    assert listed.annual_kwh == pytest.approx(expected["city_owned"]["annual_kwh_sum"])
    with pytest.raises(InputError, match="It holds: Parks"):
        read("name,annual_kwh,department\nA,1,Parks", keep={"department": "Police"})


def test_a_full_download_carries_its_bills(real):
    assert real(DOWNLOAD)[0].meters.meters[0].count == 36


LANGUAGES = [
    ("Property Name", "Property Type", "Electricity Use", "Gross Floor Area", "Library"),
    ("Gebäude", "Nutzung", "Stromverbrauch", "Fläche", "Stadtbücherei"),
    ("Nom du bâtiment", "Usage", "Consommation électrique", "Surface", "Médiathèque"),
    ("Nombre", "Uso", "Consumo eléctrico", "Superficie", "Biblioteca"),
    ("Denominazione", "Destinazione d'uso", "Consumo elettrico", "Superficie", "Biblioteca"),
    ("Naam", "Functie", "Elektriciteitsverbruik", "Oppervlakte", "Bibliotheek"),
]


@pytest.mark.parametrize("seed", range(60))
def test_a_known_list_reads_back_from_any_layout(seed):
    random = Random(seed)
    name, use, electricity, area, library = random.choice(LANGUAGES)
    unit, per = random.choice([("kWh", 1), ("MWh", 1e3), ("kBtu", 1 / 3.412), ("GJ", 1 / 0.0036)])
    area_unit, per_area = random.choice([("m²", 1), ("sq ft", FT2)])
    header = [name, use, f"{electricity} ({unit})", f"{area} [{area_unit}]"]
    header += ["Site Energy Use (kWh)", "Electricity Intensity (kWh/m2)", "Gas (kWh)"]
    case = random.choice([str, str.upper, str.lower])
    sites = [
        [f"Bâtiment {n}, Süd", library, *(random.randrange(100, 10**8) / 100 for _ in range(5))]
        for n in range(random.randint(1, 12))
    ]
    rows = [list(map(case, header)), *sites, ["Total", "", 1.5, 1.5, "", "", ""]]
    order = random.sample(range(7), 7)
    rows = [["Report"], []] * random.randint(0, 1) + [[row[at] for at in order] for row in rows]
    buildings = read_file(saved_at_random(rows, random), "list").data.buildings
    assert [each.name for each in buildings] == [site[0] for site in sites]
    assert [each.annual_kwh for each in buildings] == pytest.approx([s[2] * per for s in sites])
    assert [b.floor_area_m2 for b in buildings] == pytest.approx([s[3] * per_area for s in sites])
    assert {each.use_type for each in buildings} == {"library"}


def test_template_is_read_and_blanks_stay_unknown():
    full, bare = read(
        "name,use_type,annual_kwh,latitude,longitude,floor_area_m2,roof_area_m2,size_kw,tilt_deg,"
        "azimuth_deg,tariff,peak_kw,annual_cost,department\n"
        "Hall,large_office,9000,32.081,-81.091,500,300,40,0,170,PLM,12,990,Parks\nShed"
    ).buildings
    assert (full.use_type, full.annual_kwh, full.latitude) == ("large_office", 9000, 32.081)
    assert (full.roof_area_m2, full.size_kw, full.tilt_deg, full.azimuth_deg) == (300, 40, 0, 170)
    assert (full.tariff, full.peak_kw, full.annual_cost, full.department) == (
        "PLM",
        12,
        990,
        "Parks",
    )
    assert (bare.annual_kwh, bare.floor_area_m2, bare.use_type_guessed) == (None, None, True)


@pytest.mark.parametrize(
    "header",
    [
        "Site Energy Use (kBtu)",
        "Total Energy (kWh)",
        "Energy Use (GJ)",
        "Electricity (kWh/m2)",
        "Electricity Cost",
        "Weather Normalized Site Electricity (kWh)",
        "Solar electricity generated (kWh)",
        "Wärmeverbrauch (kWh)",
        "Percent Electricity",
    ],
)
def test_other_figures_are_never_taken_for_electricity(header):
    assert kwh(f"name,type,{header}\nA,Office,500") == [None]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("name,Electricity 2021 kWh,Electricity 2022 kWh\nA,1,2\nB,3,", [2, 3]),
        ("name,fuel,consumption,unit\nA,Gas,9,therms\nA,Electricity,2,MWh", [2000]),
        ("name,heating,energy source,annual_kwh\nA,yes,Gas,9\nB,no,Electric,2", [9, 2]),
        ("name,electricity\nA,412 MWh\nB,5 kWh", [412_000, 5]),
        ("Gebäude;Strom;Fläche\n;MWh;m²\nA;1,5;20", [1500]),
        ("name,Day electricity kWh,Night electricity kWh,Total electricity kWh\nA,1,2,3", [3]),
        ("name,Off-peak electricity kWh,Annual electricity kWh\nA,1,3", [3]),
        ("name,Electric Utility,Electric Meter,Electric Usage (kWh)\nA,PECO,77,3", [3]),
        ("id,name,year,annual_kwh\n1,Old,2020,1\n1,New,2021,2\n2,New,2020,3", [2, 3]),
        ("name,address,year,annual_kwh\nA,1 Elm,2021,1\nA,1 Elm,2020,2\nA,9 Oak,2020,3", [1, 3]),
        ("id,name,address,year,annual_kwh\n1,A,1 Elm,2020,1\n2,A,1 Elm,2021,2", [2]),
        ("name,annual_kwh\nPump,1\nPump,2\nOff,0\nNet,-4", [1, 2, 0, -4]),
        ("name,type,annual_kwh\nTotal Fitness,Gym,1\nParks total,,1\nSource: bills", [1]),
        ("name,annual_kwh\nA,1\nB,2\n,3", [1, 2]),
        ("name,Electricity (k Wh)\nA,7", [7]),
        ("name,Strom HT kWh,Strom NT kWh\nA,5,6", [11]),
        ("name,Q1 kWh,Q2 kWh,Q3 kWh,Q4 kWh\nA,1,2,3,4", [10]),
        ("name;Strom in Tsd. kWh\nA;1,5", [1500]),
        ("name,Electricity (million kWh)\nA,1.5", [1_500_000]),
        ("name,Electricity (kWh/month)\nA,5", [None]),
        ("name,Annual kWh\nA,5\nB,6\nAll facilities,11", [5, 6]),
    ],
)
def test_layouts_of_electricity(text, expected):
    assert kwh(text) == expected


def test_twelve_monthly_columns_are_added_up():
    months = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".replace(" ", " kWh,")
    listed = read(f"name,{months} kWh\nA{',10' * 12}\nB{',10' * 11},")
    assert listed.annual_kwh == 120
    assert "1 of the twelve months" in listed.problems[0].message


@pytest.mark.parametrize(
    ("text", "option", "answer", "expected"),
    [
        ("name,electricity\nA,5", "unit", "MWh", 5000),
        ("name,annual_kwh,floor area\nA,5,9", "area_unit", "m2", 5),
        ("name;annual_kwh\nA;412.000", "decimal_mark", "comma", 412_000),
        ("name,East kWh,West kWh\nA,5,6", "columns", {"annual_kwh": "West kWh"}, 6),
        ("name,East kWh,West kWh\nA,5,6", "columns", {"annual_kwh": "East kWh | West kWh"}, 11),
    ],
)
def test_ambiguity_is_asked_about(text, option, answer, expected):
    with pytest.raises(AmbiguousFileError) as caught:
        read(text)
    assert caught.value.option == option
    assert kwh(text, **{option: answer}) == [expected]


def test_a_workbook_with_two_lists_asks_which():
    book = workbook(One=[["name", "annual_kwh"], ["A", 1]], Two=[["name", "annual_kwh"], ["A", 2]])
    with pytest.raises(AmbiguousFileError, match="--sheet One or Two"):
        read_buildings(book, "b.xlsx")
    assert read_buildings(book, "b.xlsx", ReadOptions(sheet="two")).annual_kwh == 2


@pytest.mark.parametrize(
    "cell",
    [
        "(47.5, -122.25)",
        "POINT (-122.25 47.5)",
        "47,5; -122,25",
        "47°30'N 122°15'W",
        "-122.25,47.5",
    ],
)
def test_coordinates_inside_a_cell(cell):
    (building,) = read(f'name,annual_kwh,location\nA,1,"{cell}"').buildings
    assert (building.latitude, building.longitude) == (47.5, -122.25)


def test_swapped_coordinates_are_corrected_from_neighbours():
    listed = read("name,lat,lon\nA,32.1,-81.1\nB,32.2,-81.2\nC,-81.3,32.3")
    assert listed.buildings[2].latitude == 32.3
    assert any("row 4" in warning for warning in listed.warnings)


def test_every_bad_row_is_reported_and_the_rest_kept():
    listed = read("name,annual_kwh,tilt_deg\nA,lots,5\nB,1,120\n\nC,412,000,5\nD,1,5")
    assert [(each.row, each.name) for each in listed.problems] == [(2, "A"), (3, "B"), (5, "C")]
    assert [each.name for each in listed.buildings] == ["D"]


def test_too_many_buildings(monkeypatch):
    monkeypatch.setattr(limits, "MAX_BUILDINGS", 2)
    with pytest.raises(InputError, match="lists 3 buildings"):
        read("name,annual_kwh\nA,1\nB,1\nC,1")


@pytest.mark.parametrize(
    ("text", "name", "area", "expected"),
    [
        *((key, "", None, (key, False)) for key in USE_TYPES),
        ("Office", "", 500, ("small_office", False)),
        ("Office", "", 40_000, ("large_office", False)),
        ("Medical Office", "", 500, ("outpatient", False)),
        ("K-12 School", "Lincoln High School", 5000, ("secondary_school", False)),
        ("Non-Refrigerated Warehouse", "", None, ("warehouse", False)),
        ("Wastewater Treatment Plant", "", None, ("wastewater_plant", False)),
        ("Drinking Water Treatment & Distribution", "", None, ("water_plant", False)),
        ("Fast Food Restaurant", "", None, ("quick_service_restaurant", False)),
        ("Hôtel de ville", "", 900, ("small_office", False)),
        ("Museum", "", None, ("library", True)),
        ("Other", "Fire Station 4", None, ("fire_or_police_station", True)),
        ("Other", "Church Street Library", None, ("library", True)),
    ],
)
def test_use_types(text, name, area, expected):
    assert map_use_type([text], name, area) == expected


def test_a_header_may_scale_or_sign_its_figures():
    headers = "name,kWh/month,Floor area (1000 sq ft),Electricity cost ($000),Lat,Longitude (°W)"
    (row,) = read(f"{headers}\nA,5,20,1.5,32.1,81.1", columns={"annual_kwh": "kWh/month"}).buildings
    assert (row.annual_kwh, row.annual_cost, row.longitude) == (60, 1500, -81.1)
    assert row.floor_area_m2 == pytest.approx(20_000 * FT2)


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("name,annual_kwh\nTybee,23\nA,5\nB,7\nC,11", "Row 2 (Tybee) uses as much as all"),
        ("name,annual_kwh,Months of data\nA,5,12\nB,7,6", "twelve months are covered in row 3."),
        ("In thousands of kWh\nname,annual_kwh\nA,5", "which was not applied"),
        ("name,annual_kwh,azimuth\nA,5,0\nB,5,180", "face away from the sun in row 2."),
    ],
)
def test_implausible_list_warns(text, warning):
    assert warning in " ".join(read(text).warnings)


def test_unquoted_thousands_in_every_row_are_not_cut_short():
    listed = read("name,annual_kwh\nA,412,000\nB,96,500")
    assert (listed.buildings, [problem.row for problem in listed.problems]) == ((), [2, 3])
