"""Financing changes neither ranks nor which costs count: in the command, the API and the pages."""

import json
import random
from datetime import date
from importlib import import_module

import pytest
from django.apps import apps
from django.core.management import execute_from_command_line
from django.urls import reverse

from portfolio.data import snapshot
from portfolio.models.plans import Plan
from portfolio.screening.case import Screening
from portfolio.screening.order import rank
from portfolio.screening.results import screen_case

CASH, BOND, LOAN, PPA, DEAR_PPA, LEASE = range(1, 7)
FINANCING = {
    CASH: {},
    BOND: {"bond_fraction": 1, "bond_rate_fraction": 0.01, "bond_years": 25},
    LOAN: {"loan_fraction": 0.6, "loan_rate_fraction": 0.09, "loan_years": 8},
    PPA: {"ownership": "ppa", "ppa_price_per_kwh": 0.11, "contract_years": 25},
    DEAR_PPA: {"ownership": "ppa", "ppa_price_per_kwh": 0.155, "contract_years": 25},
    LEASE: {
        **{"ownership": "lease", "lease_per_kw_year": 130, "contract_years": 10},
        **{"after_contract": "buy", "buyout_fraction": 0.3},
    },
}
ROOF_WORK = [
    {"label": "New roof", "year": 0, "cost": 60_000},
    {"label": "Refit", "year": 12, "cost": 40_000},
]


def pv(building, financing=CASH, cost_per_kw=1500, size_kw=80, **fields):
    return building, {
        "financing_id": financing,
        "cost_per_kw": cost_per_kw,
        "size_kw": size_kw,
        **fields,
    }


def town(*projects):
    ids = {name: i for i, name in enumerate(dict.fromkeys(name for name, _ in projects), start=1)}
    place = {"latitude": 35.0, "longitude": -80.0}
    means = place | {
        **{"elevation_m": 100, "utc_offset_hours": -5, "wind_speed_m_s": 2},
        "ghi_kwh_m2": [75, 90, 135, 170, 190, 195, 195, 175, 140, 120, 85, 70],
        "air_temperature_c": [5, 7, 11, 16, 20, 24, 26, 25, 22, 16, 11, 6],
    }
    scenario = {
        **{"id": 1, "name": "Base", "construction_start": "2028-01-01", "in_service": "2028-06-01"},
        **{"discount_rate_fraction": 0.045, "inflation_fraction": 0.015},
    }
    prices = {"energy_periods": [{"name": "All", "tiers": [{"price_per_kwh": 0.16}]}]}
    return {
        "sunrank_portfolio": 1,
        "portfolio": place
        | {"name": "Town", "currency": "USD", "country": "US", "time_zone": "America/New_York"}
        | {f"default_{name}_id": 1 for name in ("weather", "scenario", "tariff")},
        "weather": [{"id": 1, "name": "Inland", "monthly_means": means}],
        "tariffs": [{"id": 1, "name": "Flat", "definition": prices}],
        "scenarios": [scenario],
        "financing_options": [
            {"id": pk, "name": f"Offer {pk}", "definition": terms}
            for pk, terms in FINANCING.items()
        ],
        "buildings": [{"id": pk, "name": name, "use_type": "constant"} for name, pk in ids.items()],
        "meters": [{"id": pk, "building_id": pk, "annual_kwh": 3e6} for pk in ids.values()],
        "projects": [
            {"id": pk, "building_id": ids[name], "name": f"Array {pk}", **fields}
            for pk, (name, fields) in enumerate(projects, start=1)
        ],
    }


def screened(*projects):
    cases = Screening(snapshot.read(town(*projects)), 1, date.today()).cases()
    results = [screen_case(case) for case in cases]
    assert not any(each.error for each in results)
    return results


CONTRACTS = (
    pv("Pool", PPA),
    pv("Pool with roof work", DEAR_PPA, one_off_costs=ROOF_WORK),
    pv("Hall"),
)
ALTERNATIVES = (
    pv("Garage", DEAR_PPA, 700, size_kw=4),
    pv("Garage", CASH, 900, size_kw=250),
    pv("Museum", CASH, 800),
)
BORROWED = (
    pv("Dearest", BOND, 4200),
    pv("Dearer", BOND, 2200),
    pv("Dear", BOND, 1900),
    pv("Cheap", CASH, 1100),
)


@pytest.fixture
def command(tmp_path, capsys):
    def run(projects, *flags):
        (path := tmp_path / "town.json").write_text(json.dumps(town(*projects)))
        execute_from_command_line(["sunrank", "screen", str(path), "--processes", "1", *flags])
        printed = capsys.readouterr().out
        return json.loads(printed) if "--json" in flags else printed

    return run


@pytest.fixture
def run_of(user, screen):
    return lambda projects: screen(snapshot.store(snapshot.read(town(*projects)), admin=user))


@pytest.fixture
def plan_of(api, work):
    def solve(run, **limits):
        created = api.post("/api/v1/plans/", {"run": run.pk, "name": "P", **limits}, format="json")
        work()
        return Plan.objects.get(pk=created.json()["id"])

    return solve


def ranking(api, run, query=""):
    return api.get(f"/api/v1/portfolios/{run.portfolio_id}/ranking/?{query}").json()["results"]


def page(web, name, *ids):
    return " ".join(web.get(reverse(name, args=ids)).content.decode().split())


@pytest.mark.parametrize("seed", range(5))
def test_financing_never_changes_a_rank(seed):
    rng = random.Random(seed)
    designs = [
        (f"Site {rng.randrange(6)}", rng.choice([900, 2000, 4000, 6000]), rng.choice([20, 90, 200]))
        for _ in range(10)
    ]

    def order(choices):
        results = screened(*(pv(name, rng.choice(choices), *rest) for name, *rest in designs))
        return [(r.building, r.size_kw, r.capital_cost, r.payback_years) for r in rank(results)]

    assert order(list(FINANCING)) == order([CASH])


@pytest.mark.parametrize("financing", FINANCING)
def test_every_entered_cost_reaches_the_ledger(financing):
    rng = random.Random(financing)
    amount, year = rng.uniform(500, 5000), rng.randint(1, 25)
    yearly = sum(1.015 ** (each - 1) / 1.045**each for each in range(1, 26))
    costs = [
        ({"one_off_costs": ROOF_WORK}, 60_000 + 40_000 * 1.015**11 / 1.045**12),
        (
            {"one_off_costs": [{"label": "Survey", "year": year, "cost": amount}]},
            amount * 1.015 ** (year - 1) / 1.045**year,
        ),
        ({"running_costs": [{"label": "Standby charge", "per_year": amount}]}, amount * yearly),
        ({"running_cost_per_year": amount}, amount * yearly),
    ]
    plain, *others = screened(pv("A", financing), *(pv("A", financing, **c) for c, _ in costs))
    assert [plain.npv - each.npv for each in others] == pytest.approx([v for _, v in costs])


def test_at_its_highest_price_a_project_just_breaks_even():
    (dear,) = screened(pv("Hall", PPA, 5000))
    (at_limit,) = screened(pv("Hall", CASH, dear.highest_price / 80))
    assert dear.payback_years is None
    assert at_limit.npv == pytest.approx(0, abs=0.01)


def test_projects_that_never_pay_back_follow_nearest_first():
    ranked = rank(screened(pv("Small", CASH, 9000, 5), pv("Large", CASH, 4500, 300), pv("Pays")))
    assert [each.building for each in ranked] == ["Pays", "Large", "Small"]
    assert ranked[1].npv < ranked[2].npv < 0


def test_between_equal_alternatives_the_better_financing_stands():
    assert rank(screened(pv("Hall", LOAN), pv("Hall", BOND)))[0].project == "Array 2"


def test_command_charges_a_budget_only_what_the_owner_spends(command):
    found = command(CONTRACTS, "--budget", "100000", "--json")
    assert {r["building"]: (r["budget_cost"], r["selected"]) for r in found["results"]} == {
        "Pool": (0, True),
        "Hall": (120_000, False),
        "Pool with roof work": (60_000, False),
    }
    assert (found["plan"]["budget_cost"], found["plan"]["capital_cost"]) == (0, 120_000)


def test_command_buys_the_most_valuable_alternative(command):
    rows = command(ALTERNATIVES, "--budget", "300000", "--json")["results"]
    assert [(row["size_kw"], row["selected"]) for row in rows] == [(80, True), (250, True)]


def test_command_lists_by_price_whatever_is_borrowed(command):
    rows = [line.split() for line in command(BORROWED).splitlines()[3:7]]
    assert [row[1] for row in rows] == ["Cheap", "Dear", "Dearer", "Dearest"]
    assert rows[3][4] == "never"
    assert len({row[-1] for row in rows}) == 1  # The same array pays up to the same price.


def test_api_and_pages_go_by_the_payback_for_cash(api, web, run_of):
    run = run_of(BORROWED)
    rows = ranking(api, run)
    assert [row["building"] for row in rows] == ["Cheap", "Dear", "Dearer", "Dearest"]
    assert rows[1]["discounted_payback_years"] == 0
    ceiling = rows[1]["unfinanced_payback_years"] - 0.01
    assert ranking(api, run, f"max_payback_years={ceiling}") == rows[:1]
    assert ranking(api, run, "pays_back=false") == rows[3:]
    listed = page(web, "ranking", run.portfolio_id)
    assert f"{rows[1]['unfinanced_payback_years']:.1f} years" in listed
    assert f"${rows[3]['highest_price']:,.0f}" in listed
    assert "at once" not in listed.lower()
    dearest = page(web, "facility", run.portfolio_id, rows[3]["building_id"])
    assert f"would pay back at a price of ${rows[3]['highest_price']:,.0f}" in dearest
    assert "at once" in page(web, "facility-paying", run.portfolio_id, rows[1]["building_id"])


def test_api_and_pages_show_the_most_valuable_alternative(api, web, run_of):
    run = run_of(ALTERNATIVES)
    assert [row["project"] for row in ranking(api, run)] == ["Array 3", "Array 2"]
    assert "Array 1" not in page(web, "ranking", run.portfolio_id)


@pytest.mark.parametrize("limits", [{"budget": 100_000}, {"yearly_budgets": [100_000]}])
def test_plan_takes_a_contract_for_nothing_and_shows_its_payback_for_cash(
    web, run_of, plan_of, limits
):
    run = run_of(CONTRACTS)
    plan, hall = plan_of(run, **limits), run.results.get(building="Hall")
    (chosen,), totals = plan.outcome.projects, plan.outcome.totals
    assert (chosen.building, totals.budget_cost, totals.unspent) == ("Pool", 0, 100_000)
    assert (chosen.discounted_payback_years, totals.capital_cost) == (0, 120_000)
    assert [chosen.payback_years, totals.payback_years] == pytest.approx([hall.payback_years] * 2)
    assert "at once" not in page(web, "plan", run.portfolio_id, plan.pk)


def test_payback_ceiling_ignores_borrowing(run_of, plan_of):
    run = run_of(BORROWED)
    ceiling = run.results.get(building="Cheap").payback_years + 0.1
    outcome = plan_of(run, budget=1e7, max_payback_years=ceiling).outcome
    assert [each.building for each in outcome.projects] == ["Cheap"]


def test_a_run_of_the_first_release_keeps_the_owners_payback(api, web, run_of):
    run = run_of((*BORROWED, *CONTRACTS))
    budget_costs = list(run.results.values_list("budget_cost"))
    run.results.update(
        unfinanced_npv=None, payback_years=None, budget_cost=None, highest_price=None
    )
    import_module("portfolio.migrations.0008_fill_ranked_figures").fill_results(apps, None)
    assert list(run.results.values_list("budget_cost")) == budget_costs
    at_once = {row["building"] for row in ranking(api, run, "max_payback_years=0")}
    assert at_once >= {"Dear", "Dearer", "Pool"}
    listed = page(web, "ranking", run.portfolio_id)
    assert "without borrowing" in listed
    assert "Highest price" not in listed


def test_a_plan_keeps_the_payback_for_cash_of_projects_priced_together(run_of, plan_of):
    def paybacks(financing):
        lights = {"kind": "efficiency", "capital_cost": 30_000, "financing_id": financing}
        run = run_of(
            (pv("Hall", financing), ("Hall", lights | {"saved_kwh": 60_000, "analysis_years": 12}))
        )
        outcome = plan_of(run, budget=1e6).outcome
        assert any(each.priced_with for each in outcome.projects)
        return [each.payback_years for each in (*outcome.projects, outcome.totals)]

    assert paybacks(BOND) == pytest.approx(paybacks(CASH))
