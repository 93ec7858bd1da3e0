"""Seeded projects that reach every rule of the cash flow, with limits that their sizes cross."""

import random

import numpy as np

from engine.finance import Adjustment, Costs, Financing, IncomeTax, OneOffCost, Replacement, Stream
from engine.finance.eligibility import CandidateWithStorage
from engine.finance.proposal import Proposal
from tests.engine.finance.builders import candidate, economics, operation, programme

SIZES_KW = (0.0, 8.0, 25.0, 50.0, 62.5, 100.0, 180.0, 400.0)
LOAN = {"loan_rate_fraction": 0.06, "loan_years": 12}
BOND = {"bond_rate_fraction": 0.04, "bond_years": 30, "bond_tax_exempt": True}
FINANCING = {
    "cash": {},
    "grant": {"grant_amount": 30_000, "grant_fraction": 0.1},
    "loan": LOAN | {"loan_fraction": 0.7, "loan_fee_fraction": 0.02, "loan_fee_per_year": 90},
    "full loan": LOAN | {"loan_fraction": 1.0, "loan_grace_years": 2, "grace_interest": "added"},
    "tax-exempt bond": BOND | {"bond_fraction": 0.9, "grant_amount": 20_000},
    "loan and bond": LOAN
    | BOND
    | {"loan_fraction": 0.5, "bond_fraction": 0.1, "drawn_months_before_service": 18},
    "ppa": {"ownership": "ppa", "ppa_price_per_kwh": 0.07, "contract_years": 9},
    "lease": {"ownership": "lease", "lease_per_kw_year": 90, "contract_years": 7},
}
LOSSES = (None, "offset", "carry_forward", "lapse")
PAYS = {
    "tax_credit": {"cost_fraction": 0.3, "tax_exempt_cut_fraction": 0.15},
    "grant": {"amount": 25_000, "cost_fraction": 0.1},
    "rebate": {"per_kw": 350},
    "production_payment": {"per_kwh": 0.09},
    "certificates": {"per_kwh_by_year": (0.03, 0.0, 0.02)},
    "bond_subsidy": {"rate_cut_fraction": 0.03},
    "loan_subsidy": {"rate_cut_fraction": 0.04},
}


def some_of(rng, chance, **options):
    return {name: value for name, value in options.items() if rng.random() < chance}


def random_programme(rng, key):
    kind = rng.choice(list(PAYS))
    once = kind in ("tax_credit", "grant", "rebate")
    adjustments = (
        Adjustment(label="small systems", add_fraction=0.1 * once, factor=1.2, below_kw=50),
        Adjustment(label="large systems", factor=rng.choice([0, 0.5]), from_kw=100),
    )
    fields = some_of(
        rng,
        0.25,
        min_kw=25,
        max_kw=100,
        size_basis="ac",
        technologies=rng.choice([("pv",), ("battery",)]),
        adjustments=adjustments,
        max_amount=rng.choice([9_000, 60_000]),
        max_cost_fraction=0.25,
        max_paid_kw=60,
        exclusive_group="state",
        stacking_order=rng.choice([-1, 1]),
        taxable=True,
        fee=200,
        fee_per_kw=3,
        fee_per_year=40,
    )
    if once:
        fields |= some_of(
            rng,
            0.35,
            payment_year=2,
            basis_net_of=("grant", "rebate"),
            combined_cap_fraction=0.6,
            depreciation_cut_fraction=0.5,
        )
    elif kind in ("production_payment", "certificates"):
        fields |= some_of(rng, 0.4, term_years=6, growth_fraction=0.02, replaces_savings=True)
        fields |= rng.choice(
            [
                {"paid_on": "exports"},
                {"paid_on": "self_consumption"},
                {"peak_per_kwh": 0.2, "peak_months": (6, 7), "peak_hours": (14, 15)},
                {},
            ]
        )
    return programme(kind, key, **PAYS[kind] | fields)


def operation_at(size_kw, years):
    """Only large systems export, and only some pay for fuel, so the sizes' streams differ."""
    kwh = 1400 * size_kw * 0.995 ** np.arange(years)
    exported_kwh = np.maximum(kwh - 70_000, 0.0)
    streams = (
        Stream(key=key, label=key, values=values, escalation=escalation, category=category)
        for key, values, escalation, category in (
            ("exports", 0.04 * exported_kwh, "export", "saving"),
            ("metering", np.full(years, -60.0 * (size_kw > 10)), "none", "charge"),
            ("fuel_1", -0.004 * kwh * (size_kw < 150), "inflation", "running"),
        )
        if values.any()
    )
    by_hour = size_kw * np.arange(12 * 24.0).reshape(12, 24) ** (1 + size_kw / 400)
    return operation(
        years,
        0.13 * (kwh - exported_kwh),
        streams,
        generation_kwh=kwh,
        self_consumed_kwh=kwh - exported_kwh,
        exported_kwh=exported_kwh,
        avoided_co2_t=kwh / 2500,
        upfront_fees=150.0 * (size_kw > 25),
        month_hour_kwh=None if size_kw == 25 else by_hour,
    )


def random_sizes(seed, financing, losses):
    """One project at each of `SIZES_KW`."""
    rng = random.Random(f"{seed} {financing} {losses}")
    years, storage = rng.choice([10, 25]), rng.random() < 0.3
    tax = losses and IncomeTax(
        rate_fraction=0.25,
        losses=losses,
        **some_of(rng, 0.5, depreciation="macrs_5", bonus_fraction=0.4),
    )
    shared = {
        "financing": Financing(
            **FINANCING[financing],
            after_contract=rng.choice(["remove", "renew", "buy"]),
            buyout_fraction=0.3,
            contract_escalation_fraction=0.02,
        ),
        "incentives": tuple(random_programme(rng, f"p{n}") for n in range(rng.randrange(8))),
        "economics": economics(0.05, 0.025, 0.02, -0.01, escalate_first_year=rng.random() < 0.5),
        "tax": tax,
    }
    shares = some_of(
        rng,
        0.6,
        insurance_fraction=0.004,
        maintenance_fraction=0.006,
        running_per_kw_year=12,
        running_per_year=200,
        property_tax_fraction=0.008,
        assessed_decline_fraction=0.05,
    )

    def at(size_kw):
        facts = candidate(size_kw=size_kw, size_ac_kw=0.8 * size_kw)
        if storage:
            fields = {name: getattr(facts, name) for name in facts.__dataclass_fields__}
            facts = CandidateWithStorage(**fields, storage_kw=size_kw / 2)
        parts = [Replacement(label="Inverter", cost=110 * size_kw, life_years=8)]
        if size_kw > 60:
            parts.append(Replacement(label="Fan", cost=900, life_years=4, escalates=False))
        costs = Costs(
            capital_cost=2600 * size_kw**0.9,
            replacements=tuple(parts),
            one_offs=(OneOffCost(label="Roof", year=3, cost=20 * size_kw - 500),),
            residual_value=40 * size_kw,
            storage_cost_fraction=storage * (0.2 + size_kw / 2000),
            **shares,
        )
        return Proposal(
            operation=operation_at(size_kw, years), costs=costs, candidate=facts, **shared
        )

    return [at(size_kw) for size_kw in SIZES_KW]
