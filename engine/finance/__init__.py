"""Project finance: costs, financing, incentives and tax in; a ledger and its metrics out."""

from engine.finance.appraisal import (
    Appraisal,
    DeadlineLoss,
    appraise,
    appraise_proposal,
    deadline_loss,
    with_financing,
)
from engine.finance.awards import IncentiveOutcome
from engine.finance.financing import Financing
from engine.finance.incentives import Adjustment, Candidate, Incentive, OwnerType, claims_offered
from engine.finance.inputs import (
    Costs,
    Economics,
    OneOffCost,
    Operation,
    PricePath,
    Replacement,
    Stream,
)
from engine.finance.ledger import Category, Ledger, Line
from engine.finance.metrics import Metrics, measure, ranking_key
from engine.finance.price import PriceLimit, Target, highest_price
from engine.finance.returns import discount_factors
from engine.finance.tax import IncomeTax

__all__ = [
    "Adjustment",
    "Appraisal",
    "Candidate",
    "Category",
    "Costs",
    "DeadlineLoss",
    "Economics",
    "Financing",
    "Incentive",
    "IncentiveOutcome",
    "IncomeTax",
    "Ledger",
    "Line",
    "Metrics",
    "OneOffCost",
    "Operation",
    "OwnerType",
    "PriceLimit",
    "PricePath",
    "Replacement",
    "Stream",
    "Target",
    "appraise",
    "appraise_proposal",
    "claims_offered",
    "deadline_loss",
    "discount_factors",
    "highest_price",
    "measure",
    "ranking_key",
    "with_financing",
]
