"""The inputs of an appraisal."""

from dataclasses import dataclass

from engine.checks import Floats, InputError
from engine.finance.eligibility import Part
from engine.finance.financing import Financing
from engine.finance.incentives import Candidate, Incentive
from engine.finance.inputs import Costs, Economics, Escalation, OneOffCost, Operation
from engine.finance.rows import Mask, PerRow, minimum, vary
from engine.finance.tax import IncomeTax

_CASH = Financing()


@dataclass(frozen=True, slots=True, kw_only=True, eq=False)
class Proposal:
    """A project with one kind of financing, under one set of assumptions.

    With `rows` it is a batch of that many sizes or samples. The numbers of its `operation` and
    `costs`, its candidate's sizes and the two fields below may then have a leading axis, as
    `engine.finance.rows` describes. Years, financing, programmes and tax are the same in all rows.

    `energy_price_multiples` scales the purchase and export prices of years 0 to the horizon.
    Where `credits_arrive` is false, no tax credit is paid.
    """

    operation: Operation
    costs: Costs
    financing: Financing
    incentives: tuple[Incentive, ...]
    candidate: Candidate
    economics: Economics
    tax: IncomeTax | None
    rows: int | None = None
    energy_price_multiples: Floats | None = None
    credits_arrive: Mask = True

    def __post_init__(self) -> None:
        keys = [incentive.key for incentive in self.incentives]
        if len(set(keys)) < len(keys):
            twice = next(key for key in keys if keys.count(key) > 1)
            raise InputError(f'Two programmes have the key "{twice}". Rename or remove one.')

    @property
    def years(self) -> int:
        return self.operation.years

    @property
    def contract_years(self) -> int:
        """The years within the horizon in which a provider owns the system."""
        if self.financing.ownership == "own":
            return 0
        if self.financing.after_contract == "renew":
            return self.years
        return min(self.financing.contract_years, self.years)

    @property
    def service_years(self) -> int:
        """The years in which the system is in service."""
        removed = self.financing.ownership != "own" and self.financing.after_contract == "remove"
        return self.contract_years if removed else self.years

    def for_cash(self) -> "Proposal":
        """The same project bought outright, with its incentives and any grant."""
        financing = self.financing
        if financing.ownership != "own":
            return vary(self, financing=_CASH)
        if not financing.debts():
            return self
        grants = {name: getattr(financing, name) for name in ("grant_fraction", "grant_amount")}
        return vary(self, financing=Financing(**grants))

    def owner_pays(self, item: OneOffCost) -> bool:
        """Whether a one-off cost is in the owner's cash flow."""
        if self.contract_years and self.financing.provider_pays_one_offs:
            return self.contract_years < item.year <= self.service_years
        return item.year <= self.years

    @property
    def owners_upfront_fees(self) -> float:
        """The utility's fees at construction, unless a provider pays them."""
        if self.contract_years and self.financing.provider_pays_utility_charges:
            return 0.0
        return self.operation.upfront_fees

    @property
    def budget_cost(self) -> float:
        """What the owner of a single project must spend or borrow before operation.

        A cost avoided brings in no money to spend, so it does not lower this.
        """
        price = 0.0 if self.contract_years else self.costs.capital_cost
        one_offs = (each for each in self.costs.one_offs if not each.year and self.owner_pays(each))
        return price + self.owners_upfront_fees + sum(max(0.0, each.cost) for each in one_offs)

    def price_index(self, escalation: Escalation) -> Floats:
        """The multiple of the entered price in each year from 0 to the horizon."""
        index = self.economics.index(escalation, self.years)
        if self.energy_price_multiples is not None and escalation in ("purchase", "export"):
            return index * self.energy_price_multiples
        return index

    def cost_fraction(self, parts: set[Part]) -> PerRow:
        """The share of the capital cost that goes to these parts."""
        storage = self.costs.storage_cost_fraction
        return ("storage" in parts) * storage + ("generator" in parts) * (1 - storage)

    @property
    def own_grant(self) -> PerRow:
        """The grant entered with the financing, which cannot exceed the cost."""
        if self.financing.ownership != "own":
            return 0.0
        cost = self.costs.capital_cost
        return minimum(cost, self.financing.grant_fraction * cost + self.financing.grant_amount)
