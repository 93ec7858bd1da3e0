from argparse import ArgumentParser
from calendar import month_abbr
from typing import Any, get_args

from django.utils import timezone

from engine import billing
from portfolio.analysis.bill_preview import Statement, statement_of
from portfolio.common import formatting
from portfolio.management import base
from portfolio.management.bill_series import BillSeries, read_series
from portfolio.management.tariff_arguments import (
    add_tariff_arguments,
    find_export_rule,
    find_tariff,
)
from portfolio.management.unused_flags import (
    READING_REASONS,
    Options,
    unused_flag_warnings,
)
from records.shapes import to_json_data

# By option: why it may change nothing.
ACCOUNT_REASONS = {
    "voltage_level": "None of the tariff's prices depends on the voltage.",
    "tax_exempt": "The tariff has no tax from which an account can be exempt.",
    "outside_city_limits": "None of the tariff's fees depends on the city limits.",
    "three_phase": "No metering fee in use depends on the number of phases.",
}
EXPORT_REASONS = {
    "export_rate": "No exported energy is paid for, or it already earns that price.",
    "kwp": "No limit, price or fee of the export rule changes at that size.",
}
NO_GENERATION = "Without --generation nothing is exported, so no export rule applies."


class Command(base.Command):
    help = "Work out one year's bills."

    def add_arguments(self, parser: ArgumentParser) -> None:
        add_tariff_arguments(parser, required=True)
        parser.add_argument(
            "--load", metavar="FILE", required=True, help="start,kwh, a meter file or 8,760 values"
        )
        parser.add_argument("--generation", metavar="FILE", help="the same, or a PV yield file")
        number: dict[str, Any] = {"type": float, "metavar": "N"}
        parser.add_argument("--kwp", help="the system's size, to check export limits", **number)
        account = parser.add_argument_group("the account")
        account.add_argument("--billing-demand", help="in kW; by default from the load", **number)
        account.add_argument(
            "--voltage-level", choices=get_args(billing.VoltageLevel), default="secondary"
        )
        for flag in ("--tax-exempt", "--outside-city-limits", "--three-phase"):
            account.add_argument(flag, action="store_true")
        base.add_json_argument(parser)
        base.add_read_arguments(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        series = _read(options)
        statement, without = _bill(options, series)
        data = to_json_data(statement)

        def is_unchanged(other: Options) -> bool:
            reread = any(other[name] != options[name] for name in READING_REASONS)
            other_statement, other_without = _bill(other, _read(other) if reread else series)
            return (to_json_data(other_statement), other_without) == (data, without)

        reasons = ACCOUNT_REASONS | READING_REASONS
        if series.generation_kwh is None:
            reasons |= dict.fromkeys(("export", *EXPORT_REASONS), NO_GENERATION)
        else:
            reasons |= EXPORT_REASONS
        warnings = [*statement.warnings, *unused_flag_warnings(options, reasons, is_unchanged)]
        if options["json"]:
            self.write_json(
                data | {"warnings": warnings, "annual_total_without_generation": without}
            )
            return
        self._write(statement)
        if series.generation_kwh is not None:
            self.stdout.write(
                f"\nWithout generation the year costs {formatting.number(without, 2)}."
            )
        self.write_warnings(warnings)

    def _write(self, bill: Statement) -> None:
        self.stdout.write(
            f"On {bill.tariff}, {sum(bill.imported_kwh):,.0f} kWh bought cost "
            f"{formatting.number(bill.annual_total, 2)}, in the tariff's "
            f"currency.\n{bill.basis}\n\n"
        )
        rows = [*((line.name, line.annual) for line in bill.lines), ("Total", bill.annual_total)]
        width = max(len(name) for name, _ in rows)
        for name, amount in rows:
            self.stdout.write(f"{name:<{width}} {formatting.number(amount, 2):>16}")
        self.stdout.write(
            f"\n{'':3}{'Bought, kWh':>14}{'Exported, kWh':>15}{'Demand, kW':>12}{'Bill':>15}"
        )
        for at, month in enumerate(month_abbr[1:]):
            self.stdout.write(
                f"{month}{bill.imported_kwh[at]:>14,.0f}{bill.exported_kwh[at]:>15,.0f}"
                f"{bill.billing_demand_kw[at]:>12,.1f}"
                f"{formatting.number(bill.monthly_total[at], 2):>15}"
            )


def _read(options: Options) -> BillSeries:
    return read_series(
        options["load"],
        options["generation"],
        base.read_options(options),
        hours_matter=billing.depends_on_hour(find_tariff(options["tariff"])),
    )


def _bill(options: Options, series: BillSeries) -> tuple[Statement, float]:
    """Return the year's statement, and its total without generation."""
    tariff = find_tariff(options["tariff"])
    account = billing.Account(
        voltage_level=options["voltage_level"],
        inside_city_limits=not options["outside_city_limits"],
        tax_exempt=options["tax_exempt"],
        three_phase=options["three_phase"],
        billing_demand_kw=options["billing_demand"],
    )
    warnings = [*series.warnings, billing.staleness_warning(tariff, timezone.localdate())]
    if account.billing_demand_kw is not None and not billing.depends_on_demand(tariff):
        warnings.append("--billing-demand changes no cost, as no charge depends on demand.")
    basis, rule = series.description, None
    if series.generation_kwh is not None:
        rule = find_export_rule(options, tariff) or billing.usual_export_rule(tariff)
        basis += f" Exports: {rule.kind.replace('_', ' ')}."
    site = (tariff, account, series.calendar, series.load_kwh)
    size_kw = series.size_kw if options["kwp"] is None else options["kwp"]
    bill = billing.year_bill(*site, series.generation_kwh, rule, size_kw=size_kw)
    return statement_of(bill, basis, warnings), billing.year_bill(*site).annual_total
