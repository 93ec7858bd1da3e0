"""Adding a tariff to a portfolio, shared by the pages and the API."""

from dataclasses import replace

from django.conf import settings
from django.db import transaction

from engine import billing
from portfolio.models import Portfolio
from tariffs.builtin import catalogue_record
from tariffs.catalogue import CatalogueEntry, catalogue
from tariffs.models import Tariff
from tariffs.openei import fetch_urdb
from tariffs.urdb import read_urdb


@transaction.atomic
def add_tariff(portfolio: Portfolio, record: Tariff, *, with_successors: bool = False) -> Tariff:
    """Store a new tariff. The first becomes the default.

    `with_successors` links a catalogue tariff to its later editions, adding any that are missing.
    """
    first = not portfolio.tariff_set.exists()
    record.portfolio = portfolio
    record.save()
    if first:
        portfolio.default_tariff = record
        portfolio.save(update_fields=["default_tariff", "updated_at"])
    entry = catalogue().get(record.catalogue_key)
    if with_successors and entry and entry.superseded_by:
        held = portfolio.tariff_set.filter(catalogue_key=entry.superseded_by).first()
        record.superseded_by = held or add_tariff(
            portfolio,
            from_catalogue(catalogue()[entry.superseded_by], portfolio),
            with_successors=True,
        )
        record.save()
    return record


def from_catalogue(entry: CatalogueEntry, portfolio: Portfolio) -> Tariff:
    return catalogue_record(replace(entry, tariff=with_currency_warning(entry.tariff, portfolio)))


def with_currency_warning(tariff: billing.Tariff, portfolio: Portfolio) -> billing.Tariff:
    """Add a warning to a tariff priced in US dollars if the portfolio uses another currency."""
    if portfolio.currency == "USD":
        return tariff
    warning = (
        f"{tariff.name} comes from a source that prices in US dollars, and its figures are read "
        f"as {portfolio.currency} without conversion. Check them against a bill."
    )
    return replace(tariff, warnings=(*tariff.warnings, warning))


def download_tariff(label: str) -> billing.Tariff:
    """Fetch a tariff from the Utility Rate Database. It is slow: call it outside a transaction."""
    reply = fetch_urdb(label, base_url=settings.OPENEI_URL, api_key=settings.OPENEI_API_KEY)
    return read_urdb(reply)
