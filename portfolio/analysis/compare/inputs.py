"""Listing a result's inputs for display, and finding where several results differ."""

from collections.abc import Sequence
from dataclasses import dataclass

from engine.finance import Financing
from engine.provenance import Assumption
from portfolio.common import formatting
from portfolio.models import Result
from portfolio.screening import runs
from portfolio.screening.assumptions import resolve_finance
from portfolio.screening.financing_text import describe_financing
from portfolio.screening.provenance import Provenance
from tariffs.models import Tariff


def inputs_of(result: Result) -> dict[str, Assumption]:
    """Return a result's assumptions by key, with the terms of its financing.

    Results of release 0.1.0 do not list their incentives, so those are added from their detail.
    """
    currency = result.run.currency
    found = [Assumption(**each) for each in result.detail["assumptions"]]
    option = runs.case_of(result).layer("financing").financing
    if option and option.parsed != Financing():
        words = describe_financing(option.parsed, currency)
        found.append(
            Assumption(
                key="financing_terms",
                group="Money",
                label="Terms of paying",
                value=words,
                origin="entered",
            )
        )
    found += [
        Assumption(
            key=f"incentive:{each['key']}",
            group="Incentives",
            label=each["name"],
            value=formatting.money(each["amount"], currency),
            origin="assumed" if each["unverified"] else "entered",
            note=each["explanation"],
        )
        for each in result.detail["incentives"]
        if each["applies"]
    ]
    return {each.key: each for each in found}


@dataclass(frozen=True, kw_only=True)
class Difference:
    """One input with its value in each result; None where a result has no such input."""

    key: str
    group: str
    label: str
    values: tuple[str | None, ...]
    origins: tuple[str | None, ...]


def differences(results: Sequence[Result]) -> list[Difference]:
    """Return the inputs that are not the same in all of `results`, group by group."""
    stated = [inputs_of(result) | _bill_before(result) for result in results]
    every = {key: each for inputs in stated for key, each in inputs.items()}
    groups = list(dict.fromkeys(each.group for each in every.values()))
    found = []
    for key, first in sorted(every.items(), key=lambda item: groups.index(item[1].group)):
        row = [inputs.get(key) for inputs in stated]
        values = tuple(each.value if each else None for each in row)
        if len(set(values)) > 1:
            origins = tuple(each.origin if each else None for each in row)
            found.append(
                Difference(
                    key=key, group=first.group, label=first.label, values=values, origins=origins
                )
            )
    return found


def _bill_before(result: Result) -> dict[str, Assumption]:
    """Return the modelled bill as an input, to reveal price changes under one tariff name."""
    if not (bills := result.detail.get("bills")):
        return {}
    bill = Assumption(
        key="bill_before",
        group="Tariff",
        label="Modelled yearly bill without the project",
        value=formatting.money(bills["before"]["annual_total"], result.run.currency),
        origin="assumed",
    )
    return {bill.key: bill}


def utility_of(result: Result) -> str:
    """Return the utility named on the result's tariff, or "" if it names none."""
    name = (result.detail.get("bills") or {}).get("before", {}).get("tariff")
    tariffs = runs.case_of(result).screening.records.all(Tariff)
    return next((each.parsed.utility for each in tariffs if each.name == name), "")


def real_discount_rate(result: Result) -> float:
    """Return the real discount rate, using the long-term inflation rate."""
    case = runs.case_of(result)
    economics = resolve_finance(case, Provenance(result.run.currency)).economics
    return (1 + result.detail["discount_rate_fraction"]) / (
        1 + economics.inflation.rate_fraction
    ) - 1
