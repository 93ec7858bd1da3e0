"""A flag changes what a command prints, or a warning names it and says why not."""

import calendar
import json

import pytest
from django.core.management import execute_from_command_line, load_command_class

from portfolio.data.examples import example_names, example_records
from portfolio.management import screen_source
from portfolio.models import Project
from tariffs.models import ExportRule

READING = {
    "--time-zone": ["Asia/Tokyo"],
    "--kind": ["buildings"],
    "--encoding": ["cp1250"],
    "--sheet": ["Data"],
    "--decimal-mark": ["point"],
    "--date-order": ["ymd"],
    "--unit": ["kWh"],
    "--area-unit": ["ft2"],
    "--clock": ["standard"],
    "--stamps": ["start"],
    "--year": [2023],
    "--align-sun": [],
    "--columns": ["department=name"],
    "--keep": ["name=Hall"],
}
EXPORT = {"--export": ["net-metering"], "--export-rate": [0.5]}
SCREEN = {
    "--weather": ["weather.csv"],
    "--tariff": [0.31],
    "--cost-per-kw": [777],
    "--discount-rate": [0.123],
    "--years": [17],
    "--emission-factor": ["egrid-nwpp"],
    "--currency": ["CZK"],
    "--country": ["MX"],
    "--region": ["WA"],
    "--budget": [100_000],
    "--csv": [],
    **EXPORT,
    **READING,
}
BILL = {
    "--generation": ["pv.csv"],
    "--kwp": [500],
    "--billing-demand": [70],
    "--voltage-level": ["primary"],
    "--tax-exempt": [],
    "--outside-city-limits": [],
    "--three-phase": [],
    **EXPORT,
    **READING,
}
YIELD = {
    "--kwp": [7],
    "--tilt": [40],
    "--azimuth": [200],
    "--mounting": ["roof"],
    "--tracking": ["single_axis"],
    "--module-type": ["multi_si"],
    "--losses": [0.1],
    "--dc-ac": [1.5],
    **READING,
}
LIST = ("screen", "list.csv", "--weather", "weather.csv", "--tariff", 0.1)
LOAD = ("bill", "--load", "load.csv", "--tariff")
ARRAY = ("yield", "--weather", "weather.csv", "--kwp", 5, "--tilt", 20, "--azimuth", 180)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("flags")
    ghi = (80, 95, 135, 170, 190, 190, 190, 170, 140, 120, 90, 75)
    months = (f"{calendar.month_abbr[n]},{each},18" for n, each in enumerate(ghi, start=1))
    for name, lines in {
        "weather.csv": [
            *("Latitude,32", "Longitude,-81", "Time zone,-5"),
            *("Month,GHI (kWh/m2),Temperature (C)", *months),
        ],
        "list.csv": [
            "name,use_type,annual_kwh,size_kw,roof_area_m2,tariff",
            *("Pumps,constant,900000,5,900,", "Hall,constant,900000,5,900,"),
            "Shed,constant,4000,10,900,0.2",
        ],
        "load.csv": ["2"] * 8760,
        "pv.csv": ["9" if hour % 24 == 12 else "0" for hour in range(8760)],
    }.items():
        (folder / name).write_text("\n".join(lines))
    return folder


@pytest.fixture(autouse=True)
def in_folder(folder, monkeypatch):
    monkeypatch.chdir(folder)


def silent_flags(capsys, command, flags):
    """The flags that are accepted, change nothing and are named in no warning."""

    def run(*more):
        try:
            execute_from_command_line(["sunrank", *map(str, (*command, *more)), "--json"])
        except SystemExit as stopped:
            assert more, capsys.readouterr().err
            return {"status": stopped.code, "cause": capsys.readouterr().err}, []
        answer = json.loads(capsys.readouterr().out)
        return answer, answer.pop("warnings")

    plain, plain_warnings = run()
    silent = []
    for flag, values in flags.items():
        answer, warnings = run(flag, *values)
        named = [text for text in warnings if text.startswith(f"{flag} ")]
        if answer == plain and not named and warnings == plain_warnings:
            silent.append(flag)
        if any(text.startswith(f"{flag} has no effect. ") for text in named):
            assert answer == plain or flag == "--export-rate", flag  # A rate also sets a rule.
    return silent


@pytest.mark.parametrize(
    ("command", "covered", "others"),
    [
        ("screen", SCREEN, {"--example", "--scenario", "--processes", "--ranges"}),
        ("bill", BILL, {"--tariff", "--load"}),
        ("yield", YIELD, {"--weather"}),
        ("inspect", READING, set()),
    ],
)
def test_these_tests_cover_every_flag(command, covered, others):
    loaded = load_command_class("portfolio", command)
    actions = loaded.create_parser("sunrank", command)._actions
    flags = {action.option_strings[-1] for action in actions if action.option_strings}
    general = {"--help", "--json", *loaded.suppressed_base_arguments}
    assert flags - general == covered.keys() | others


@pytest.mark.slow
@pytest.mark.parametrize("example", example_names())
def test_no_flag_is_silently_ignored_on_an_example(capsys, example):
    assert silent_flags(capsys, ("screen", "--example", example), SCREEN) == []


@pytest.mark.slow
@pytest.mark.parametrize(
    ("command", "flags"),
    [
        (LIST, {flag: values for flag, values in SCREEN.items() if flag != "--weather"}),
        ((*LOAD, 0.1), BILL),
        ((*LOAD, "PLM-18", "--generation", "load.csv"), BILL),
        (ARRAY, YIELD),
        ((*ARRAY, "--tracking", "two_axis"), {"--tilt": [40], "--azimuth": [200]}),
        *((("inspect", name), READING) for name in ("list.csv", "load.csv", "weather.csv")),
    ],
    ids=lambda value: " ".join(map(str, value)) if isinstance(value, tuple) else "",
)
def test_no_flag_is_silently_ignored_on_files(capsys, command, flags):
    assert silent_flags(capsys, command, flags) == []


@pytest.mark.parametrize("example", ["prokuplje", "bosnia-plants"])
@pytest.mark.parametrize("kind", ["sell-all", "net-billing", "net-metering"])
def test_export_flags_reach_a_grid_only_plant(sunrank, example, kind):
    answer = sunrank(
        "screen", "--example", example, "--export", kind, "--export-rate", 0.5, "--json"
    )
    assert answer["warnings"] == []
    for result in answer["results"]:
        assert result["first_year_saving"] == pytest.approx(0.5 * result["annual_kwh"])


def test_an_export_rate_alone_keeps_the_cap_of_a_projects_own_rule(sunrank):
    (result,) = sunrank("screen", "--example", "prokuplje", "--export-rate", 0.5, "--json")[
        "results"
    ]
    capped_kwh = min(result["annual_kwh"], 70_000)  # The rest earns the market's 0.10.
    by_hand = 0.5 * capped_kwh + 0.1 * (result["annual_kwh"] - capped_kwh)
    assert result["first_year_saving"] == pytest.approx(by_hand)


def test_export_flags_replace_a_projects_own_rule_behind_a_meter(sunrank, monkeypatch):
    def with_own_rules(name):
        records = example_records(name)
        for project in records.all(Project):
            project.export_rule = records.all(ExportRule)[1]  # Unpaid.
        return records

    command = ("screen", "--example", "czech-house", "--json")
    sell_all = ("--export", "sell-all", "--export-rate", 0.5)
    on_the_meters = sunrank(*command, *sell_all)["results"]
    monkeypatch.setattr(screen_source, "example_records", with_own_rules)
    assert sunrank(*command, *sell_all)["results"] == on_the_meters != sunrank(*command)["results"]


def test_another_currency_does_not_relabel_an_examples_amounts(sunrank):
    plain = sunrank("screen", "--example", "savannah", "--json")
    answer = sunrank("screen", "--example", "savannah", "--currency", "CZK", "--json")
    assert (answer["currency"], answer["results"]) == ("USD", plain["results"])
    (warning,) = answer["warnings"]
    assert "amounts are in USD, and Sunrank does not convert them" in warning


def test_a_dollar_tariff_in_another_currency_is_warned_of(sunrank):
    in_euros = ("--tariff", "PLM-18", "--currency", "EUR", "--cost-per-kw", 900, "--json")
    assert any("its prices are read as EUR" in w for w in sunrank(*LIST, *in_euros)["warnings"])


def test_projects_that_a_flag_does_not_affect_are_named(sunrank):
    answer = sunrank("screen", "--example", "bosnia-plants", "--cost-per-kw", 777, "--json")
    (warning,) = answer["warnings"]
    assert "--cost-per-kw has no effect on 2 of 3 projects (Hydro plant, Wind farm)." in warning
    solar = next(result for result in answer["results"] if result["kind"] == "pv")
    assert solar["capital_cost"] == 777 * 1080
    warnings = sunrank(*LIST, "--json")["warnings"]
    assert "--tariff has no effect on 1 of 3 projects (Shed)." in warnings[-1]


def test_a_billing_demand_that_no_charge_uses_is_warned_of(sunrank):
    def warnings(tariff):
        return " ".join(sunrank(*LOAD, tariff, "--billing-demand", 70, "--json")["warnings"])

    assert "--billing-demand changes no cost" in warnings(0.1)
    assert "--billing-demand" not in warnings("PLM-18")


def test_a_flag_in_force_is_not_warned_of(sunrank):
    stored = ("--currency", "USD", "--country", "US", "--region", "GA", "--discount-rate", 0.031)
    warnings = sunrank("screen", "--example", "savannah", *stored, "--json")["warnings"]
    assert [text for text in warnings if "has no effect. " in text] == []
    # Only the list's last row exports anything.
    warnings = sunrank(*LIST, "--export-rate", 0.04, "--json")["warnings"]
    assert [text for text in warnings if "--export" in text] == []


@pytest.mark.parametrize(
    ("command", "flag"),
    [
        (("screen", "--example", "prokuplje"), "--align-sun"),
        (("screen", "--example", "prokuplje", "--csv"), "--align-sun"),
        ((*LOAD, 0.1), "--tax-exempt"),
        ((*ARRAY, "--area-unit", "m2"), "--area-unit"),
        (("inspect", "list.csv"), "--align-sun"),
    ],
)
def test_without_json_the_warning_goes_to_standard_error(capsys, command, flag):
    execute_from_command_line(["sunrank", *map(str, command), *({flag} - set(command))])
    assert f"Warning: {flag} has no effect. " in capsys.readouterr().err
