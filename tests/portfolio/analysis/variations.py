"""The example's buildings on many tariffs, export rules, ways of paying and taxes."""

from copy import copy
from dataclasses import replace
from datetime import date

from portfolio.data.examples import example_records
from portfolio.screening.case import Screening
from portfolio.screening.what_if import WhatIf
from tariffs.models import ExportRule, FinancingOption, IncentiveProgramme

THEN, TODAY = 1, 2
GARAGE, CITY_HALL, CIVIC_CENTER, WATER, HOUSING, HOUSE = 0, 1, 2, 3, 6, 11


def paying(**terms):
    return FinancingOption(name="Terms", definition=terms)


def exporting(**terms):
    return ExportRule(name="Rule", definition=terms)


def programme(**terms):
    return IncentiveProgramme(
        name=terms["key"], definition=terms | {"source": "Made up for a test."}
    )


def trial(building, scenario=TODAY, programmes=(), owner=None, meter=None, **project_fields):
    screening = Screening(example_records("savannah"), scenario, date(2026, 3, 1))
    screening.programmes += programmes
    case = list(screening.cases())[building]
    project, site, own_meter = copy(case.project), copy(case.building), copy(case.meters[0])
    site.owner_type = owner or site.owner_type
    for record, values in ((project, project_fields), (own_meter, meter or {})):
        for name, value in values.items():
            setattr(record, name, value)
    return WhatIf.of(replace(case, project=project, building=site, meters=(own_meter,)))


LOAN = paying(loan_fraction=0.8, loan_rate_fraction=0.06, loan_years=12, loan_fee_fraction=0.02)
TAXED = {"owner": "business", "income_tax_fraction": 0.27, "depreciation": "macrs_5"}
CONTRACT = {"contract_years": 15, "contract_escalation_fraction": 0.02}
BIG_HOUSE = {"building": HOUSE, "size_kw": 9, "capital_cost": 25_000}
VARIATIONS = {
    **{f"hours-use and bond {n}": {"building": n, "scenario": THEN} for n in range(12)},
    **{f"today {n}": {"building": n} for n in range(12)},
    "time of use, demand credited": {"building": CIVIC_CENTER, "size_kw": 900},
    "demand from the shape": {"building": CITY_HALL, "meter": {"annual_cost": None}},
    "straight-line ageing, prices growing from year 1": {
        "building": HOUSING,
        "linear_ageing": True,
        "first_year_loss_fraction": 0.03,
        "escalate_first_year": True,
    },
    "mostly exported": {"building": HOUSING, "size_kw": 60},
    "net metering, yearly true-up": BIG_HOUSE
    | {"export_rule": exporting(kind="net_metering", price_per_kwh=0.03, true_up_month=3)},
    "net metering, credit kept for good": BIG_HOUSE
    | {"export_rule": exporting(kind="net_metering", price_per_kwh=0, true_up_month=None)},
    "net metering on hours-use": {
        "building": GARAGE,
        "export_rule": exporting(kind="net_metering", price_per_kwh=0.03),
    },
    "feed-in contract": {
        "building": HOUSING,
        "export_rule": exporting(
            kind="sell_all", price_per_kwh=0.15, term_years=12, market_price_per_kwh=0.04
        ),
    },
    "loan, losses carried forward": {"building": CITY_HALL, "financing": LOAN, **TAXED},
    "losses lapse": {"building": HOUSING, "tax_losses": "lapse", **TAXED},
    "losses offset": {"building": WATER, "tax_losses": "offset", "financing": LOAN, **TAXED},
    "lease, then removed": {
        "building": CITY_HALL,
        "financing": paying(
            ownership="lease", lease_per_kw_year=110, after_contract="remove", **CONTRACT
        ),
    },
    "agreement, then bought": {
        "building": HOUSING,
        "financing": paying(
            ownership="ppa",
            ppa_price_per_kwh=0.09,
            after_contract="buy",
            buyout_fraction=0.3,
            **CONTRACT,
        ),
        **TAXED,
    },
    "capped grant and loan": {
        "building": HOUSING,
        "scenario": THEN,
        "capital_cost": 30_000,
        "financing": LOAN,
        "programmes": [programme(key="grant", kind="grant", cost_fraction=0.5, max_amount=16_000)],
    },
    "capped payment on exports": {
        "building": HOUSING,
        "size_kw": 30,
        "programmes": [
            programme(
                key="premium",
                kind="production_payment",
                per_kwh=0.2,
                paid_on="exports",
                max_cost_fraction=0.5,
                fee=300,
                fee_per_year=60,
            )
        ],
        **TAXED,
    },
    "payment in place of savings": {
        "building": CITY_HALL,
        "programmes": [
            programme(
                key="sale",
                kind="production_payment",
                per_kwh=0.12,
                term_years=10,
                replaces_savings=True,
            )
        ],
    },
}
