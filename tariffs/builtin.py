"""Unsaved records for what ships with Sunrank. A portfolio gets copies, which it may edit."""

from engine import billing
from tariffs.catalogue import CatalogueEntry
from tariffs.catalogue.incentives import incentive_programmes
from tariffs.models import ExportRule, IncentiveProgramme, Tariff


def tariff_record(tariff: billing.Tariff) -> Tariff:
    record = Tariff()
    record.define(tariff)
    return record


def catalogue_record(entry: CatalogueEntry) -> Tariff:
    record = tariff_record(entry.tariff)
    record.catalogue_key = entry.key
    return record


def export_rule_record(rule: billing.ExportRule) -> ExportRule:
    record = ExportRule()
    record.define(rule)
    return record


def programme_records(country: str) -> list[IncentiveProgramme]:
    """Return the programmes of one country."""
    records = []
    for incentive in incentive_programmes():
        if country in incentive.countries:
            records.append(IncentiveProgramme())
            records[-1].define(incentive)
    return records
