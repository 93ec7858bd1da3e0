"""Turning on and off the scaling of a tariff's prices to what its meters paid."""

from typing import Any

from django.db import transaction
from django.db.models import Q, QuerySet

from engine.checks import InputError
from portfolio.models import Meter, Result


def meter_of(result: Result) -> Meter | None:
    """The result's meter as it is now, unless it has been deleted."""
    meters = Meter.objects.filter(portfolio_id=result.run.portfolio_id)
    return meters.filter(pk=(result.detail or {}).get("meter_id") or 0).first()


def offers_scaling(result: Result) -> bool:
    return bool(_paid(result).get("offers_scaling"))


def _paid(result: Result) -> dict[str, Any]:
    return (result.detail or {}).get("paid") or {}


def meters_on_same_tariff(meter: Meter) -> QuerySet[Meter]:
    default_id = meter.portfolio.default_tariff_id
    tariff_id = meter.tariff_id or default_id
    same = Q(tariff_id=tariff_id)
    if tariff_id == default_id:
        same |= Q(tariff=None)
    return Meter.objects.filter(same, portfolio_id=meter.portfolio_id)


@transaction.atomic
def scale_tariff(result: Result, *, whole_tariff: bool) -> list[Meter]:
    """Scale the result's meter, or all on its tariff to which the run offers it. Return them."""
    meters = _meters(result, whole_tariff).filter(scale_tariff_to_bills=False)
    results = result.run.results.filter(building_id__in=meters.values("building_id"))
    offered = {
        each.detail["meter_id"]
        for each in results.only("run", "detail").iterator()
        if offers_scaling(each)
    }
    return _set([meter for meter in meters if meter.pk in offered], scaled=True)


@transaction.atomic
def undo_scaling(result: Result, *, whole_tariff: bool) -> list[Meter]:
    """Go back to the tariff's own prices. Return the meters that this changes."""
    meters = _meters(result, whole_tariff).filter(scale_tariff_to_bills=True)
    return _set(list(meters), scaled=False)


def _meters(result: Result, whole_tariff: bool) -> QuerySet[Meter]:
    if (meter := meter_of(result)) is None:
        raise InputError("This result has no meter, or its meter has been deleted.")
    return meters_on_same_tariff(meter) if whole_tariff else Meter.objects.filter(pk=meter.pk)


def _set(meters: list[Meter], *, scaled: bool) -> list[Meter]:
    for meter in meters:  # One by one, so that the history has each.
        meter.scale_tariff_to_bills = scaled
        meter.save(update_fields=["scale_tariff_to_bills", "updated_at"])
    return meters
