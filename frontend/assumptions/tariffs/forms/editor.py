"""The tariff editor. Simple things come first; every form that the engine prices is here."""

import math
from dataclasses import asdict, fields, replace
from typing import Any, get_args

from django import forms

from engine import billing
from engine.checks import MAX_AMOUNT, InputError
from engine.provenance import PriceStanding
from frontend.assumptions.tariffs.forms import tables
from frontend.assumptions.tariffs.forms.base import (
    EngineInputForm,
    TextField,
    WarningsField,
    choice,
    number,
    share,
    tick,
)
from frontend.assumptions.tariffs.schedule_rules import by_month, periods_used
from frontend.common.forms.base import Section
from frontend.common.forms.fields import DayField, NumbersField, show_number
from frontend.common.forms.rows import RowsField
from portfolio.data.tariffs import add_tariff
from portfolio.readers.hourly_prices import read_hourly_prices
from portfolio.readers.limits import check_size
from tariffs.catalogue import export_rules
from tariffs.models import Tariff


def _names(shape: Any, prefix: str = "") -> tuple[str, ...]:
    return tuple(prefix + field.name for field in fields(shape))


FEES = ("franchise_fee_inside_fraction", "franchise_fee_outside_fraction", "sales_tax_fraction")
PLAIN = (
    *("name", "utility", "fixed_per_day", "fixed_per_month", "fixed_per_year", *FEES),
    *("demand_window_minutes", "holiday_region", "start_date", "end_date"),
    *("source", "notes", "warnings"),
)
SERIES = ("monthly_fuel_per_kwh", "hourly_prices_per_kwh")
# Each part's field of the tariff, and the prefix of its own fields in the form.
PARTS = {"ratchet": "ratchet_", "minimum_bill": "minimum_", "eligibility": ""}
BLOCKS_HELP = "Limits are running totals, and a period's last block has none."
TIMES_HELP = (
    "For example: On-peak, Jun-Sep, Weekdays, 14, 19 for 2 to 7 p.m. on the local clock. Empty "
    "months or hours mean all. A lower row overrides a higher one, and a period without a row "
    "takes all other times."
)


class TariffForm(EngineInputForm):
    sections = (
        Section("From the bill", ("name", "utility", "fixed_per_month", "energy")),
        Section("Seasons and times of use", ("energy_times", "tier_basis"), folded=True),
        Section(
            "Holidays",
            ("holidays", "holiday_region"),
            folded=True,
            about="A holiday is priced as a weekend.",
        ),
        Section(
            "Demand charges",
            ("flat_demand", "flat_demand_times", "demand", "demand_times", "demand_window_minutes"),
            folded=True,
            about="Demand is the highest power drawn in a month, in kW.",
        ),
        Section(
            "Demand ratchet",
            _names(billing.Ratchet, "ratchet_"),
            folded=True,
            about="With a ratchet, billing demand is the greatest of the month's peak, a share of "
            "earlier peaks, and a floor.",
        ),
        Section(
            "Other fixed charges and the minimum bill",
            ("fixed_per_day", "fixed_per_year", *_names(billing.MinimumBill, "minimum_")),
            folded=True,
            about="The minimum is a floor on the fixed, energy and demand charges together.",
        ),
        Section("Fuel and sell prices", ("monthly_fuel_per_kwh", "period_extras"), folded=True),
        Section("Riders, fees and tax", ("riders", *FEES), folded=True),
        Section("Hourly prices", ("hourly_prices_per_kwh", "hourly_file"), folded=True),
        Section("Exported energy", ("export_rule",), folded=True),
        Section(
            "Who it is for",
            _names(billing.Eligibility),
            folded=True,
            about="A site outside these limits gets a warning.",
        ),
        Section(
            "Dates, source and warnings",
            ("start_date", "end_date", "superseded_by", "standing", "source", "notes", "warnings"),
            folded=True,
        ),
    )

    name = forms.CharField(max_length=200, help_text="As printed on the bill.")
    utility = forms.CharField(required=False)
    fixed_per_month = number(
        "Fixed charge",
        "¤ a month",
        "Also called the customer or basic service charge.",
        low=-MAX_AMOUNT,
    )
    energy = RowsField(
        tables.ENERGY,
        label="Energy prices",
        required=True,
        error_messages={"required": "Enter at least one price per kWh."},
        help_text="For a single price, fill in only the price: 12.5 cents is 0.125. For seasons or "
        f"times of use, name each period. For blocks, add a row each. {BLOCKS_HELP} Hours of "
        "demand are kWh per kW of billing demand; a row with two limits ends at the lower.",
    )
    energy_times = RowsField(tables.TIMES, label="When each period applies", help_text=TIMES_HELP)
    tier_basis = choice(
        "Blocks count", [("", "The whole month's use"), ("period", "Each period's own use")]
    )
    holidays = RowsField(tables.HOLIDAYS, label="Holidays")
    holiday_region = forms.CharField(
        label="Also the public holidays of", required=False, help_text="A code such as US or US-GA."
    )
    flat_demand = RowsField(
        tables.DEMAND,
        label="Prices on billing demand",
        help_text=f"Name periods only if the price changes with the season. {BLOCKS_HELP}",
    )
    flat_demand_times = RowsField(
        tables.SEASONS,
        label="Seasons of those prices",
        help_text="Such as Jun-Sep. A period without a row takes all other months.",
    )
    demand = RowsField(
        tables.DEMAND,
        label="Prices on the peak within a time of use",
        help_text="Add a period priced at 0 for the hours that are free.",
    )
    demand_times = RowsField(tables.TIMES, label="When those periods apply", help_text=TIMES_HELP)
    demand_window_minutes = number("Demand is measured over", "minutes", low=1, high=60, whole=True)
    ratchet_summer_months = tables.MonthsField(
        label="Summer months",
        required=False,
        help_text="Such as Jun-Sep. Empty if all months count alike.",
    )
    ratchet_summer_fraction = share("Share of earlier summer peaks")
    ratchet_winter_fraction = share("Share of other earlier peaks")
    ratchet_winter_own_peak_fraction = share(
        "Share of its own peak outside summer", "100 if empty."
    )
    ratchet_lookback_months = number(
        "Earlier peaks count for", "months", "11 if empty.", low=1, high=60, whole=True
    )
    ratchet_floor_kw = number("Least billing demand", "kW")
    fixed_per_day = number("Daily charge", "¤ a day", low=-MAX_AMOUNT)
    fixed_per_year = number("Yearly charge", "¤ a year", low=-MAX_AMOUNT)
    minimum_per_month = number("Minimum bill", "¤ a month")
    minimum_per_day = number("Added to the minimum for each day", "¤")
    minimum_per_kw = number("Added for each kW of billing demand", "¤")
    minimum_above_kw = number("Counting only demand above", "kW")
    minimum_per_year = number("Yearly minimum", "¤ a year")
    minimum_limits_export_credit = tick("Export credit stops at the minimum")
    monthly_fuel_per_kwh = NumbersField(
        label="Fuel price per kWh", required=False, help_text="One price, or twelve from January."
    )
    period_extras = RowsField(
        tables.PERIOD_EXTRAS,
        label="By energy period",
        help_text="A sell price counts under an export rule that uses the tariff's own prices.",
    )
    riders = RowsField(
        tables.RIDERS,
        label="Riders",
        help_text="Further lines on the bill, applied in order; a discount is negative. The base "
        "is the fixed, energy, demand and minimum charges. The bill so far adds fuel and earlier "
        "riders.",
    )
    franchise_fee_inside_fraction = share("Franchise fee inside city limits")
    franchise_fee_outside_fraction = share("Franchise fee outside city limits")
    sales_tax_fraction = share("Sales tax", "Not charged to a meter that is exempt.")
    hourly_prices_per_kwh = NumbersField(
        label="Price per kWh in each hour",
        required=False,
        help_text="8,760 prices from 1 January in standard time, added to the energy prices above.",
    )
    hourly_file = forms.FileField(
        label="Or a file of them",
        required=False,
        help_text="CSV or xlsx, with prices in the last column. Its header may say MWh or cents.",
    )
    export_rule = choice(
        "Usual export rule",
        [],
        help_text="The tariff keeps a copy. A meter or project may name another.",
    )
    min_demand_kw = number("Least demand", "kW")
    max_demand_kw = number("Greatest demand", "kW")
    min_monthly_kwh = number("Least use", "kWh a month")
    max_monthly_kwh = number("Greatest use", "kWh a month")
    start_date = DayField(label="In force from", required=False)
    end_date = DayField(label="In force until", required=False)
    superseded_by = forms.ModelChoiceField(
        Tariff.objects.all(),
        label="Replaced by",
        required=False,
        help_text=Tariff._meta.get_field("superseded_by").help_text,
    )
    standing = choice(
        "The prices are",
        [("", "Published"), *((each, each.capitalize()) for each in get_args(PriceStanding)[1:])],
        help_text="Derived prices are worked out from others; stand-ins replace unknown ones.",
    )
    source = TextField("Source")
    notes = TextField("Notes")
    warnings = WarningsField()

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        own = self.original and self.original.export_rule
        self.rules: dict[str, billing.ExportRule] = {"own": own} if own else {}
        self.rules |= {str(r.pk): r.parsed for r in self.instance.portfolio.exportrule_set.all()}
        self.rules |= export_rules()
        choices: Any = self.fields
        choices["export_rule"].choices = [("", "None: exports are unpaid")] + [
            (key, f"{'As now: ' * (key == 'own')}{rule.name or rule.kind.replace('_', ' ')}")
            for key, rule in self.rules.items()
        ]
        others = choices["superseded_by"]
        others.queryset = others.queryset.exclude(pk=self.instance.pk)
        self.file_error = self._paste_file()

    def _paste_file(self) -> str:
        """Move a file's prices into the box, where they outlast an error elsewhere in the form."""
        if file := self.files.get("hourly_file"):
            try:
                check_size(file.size or 0, file.name or "")
                prices = read_hourly_prices(file.read(), file.name or "")
            except InputError as error:
                return str(error)
            data: Any = self.data
            self.data = data = data.copy()
            data["hourly_prices_per_kwh"] = " ".join(map(show_number, prices))
        return ""

    def values_of(self, original: billing.Tariff | None) -> dict[str, Any]:
        if original is None:
            return {}
        periods = original.energy_periods
        values = {name: getattr(original, name) or None for name in PLAIN + SERIES}
        for part, prefix in PARTS.items():
            if given := getattr(original, part):
                values |= {prefix + name: value for name, value in asdict(given).items()}
        for table, (own, schedule) in _timed(original).items():
            values[table] = tables.price_rows(own)
            values[f"{table}_times"] = tables.time_rows(schedule, own)
        return values | {
            "period_extras": [
                {"period": name, "fuel_per_kwh": period.fuel_per_kwh or None}
                | {"sell_price_per_kwh": period.sell_price_per_kwh}
                for name, period in zip(tables.names_of(periods), periods, strict=True)
                if period.fuel_per_kwh or period.sell_price_per_kwh is not None
            ],
            "holidays": [asdict(h) | {"observed": h.observed or None} for h in original.holidays],
            "riders": tables.rider_rows(original.riders),
            "tier_basis": "period" if original.tier_basis == "period" else None,
            "standing": None if original.standing == "published" else original.standing,
            "export_rule": "own" if original.export_rule else None,
            "superseded_by": self.instance.superseded_by_id,
        }

    def clean(self) -> None:
        if self.file_error:
            self.add_error("hourly_file", self.file_error)
        if self.errors:
            return
        data = dict(self.cleaned_data)
        parts: dict[str, Any] = self.given(*PLAIN, "tier_basis", "standing") | {
            "energy_periods": self._energy_periods(data),
            "flat_demand_periods": self._demand_periods("flat_demand", data),
            "demand_periods": self._demand_periods("demand", data),
            "energy_schedule": self._schedule("energy", data),
            "flat_demand_months": tuple(
                day[0] for day in self._schedule("flat_demand", data).weekday
            ),
            "demand_schedule": self._schedule("demand", data),
            "holidays": self._each_row("holidays", data, lambda row: billing.Holiday(**row)),
            "riders": self._each_row("riders", data, tables.rider_from),
            "ratchet": self._ratchet(),
            "minimum_bill": self._minimum(),
            "eligibility": billing.Eligibility(**self.given(*_names(billing.Eligibility))),
            "export_rule": self.rules.get(data["export_rule"]),
            "urdb_label": self.original.urdb_label if self.original else "",
        }
        fuel, hourly = (tuple(data[name] or ()) for name in SERIES)
        parts |= {SERIES[0]: fuel * 12 if len(fuel) == 1 else fuel, SERIES[1]: hourly}
        for name in (*SERIES, "holiday_region"):
            with self.about(name):
                replace(billing.flat_tariff(0), **({name: parts[name]} if name in parts else {}))
        dates = data["start_date"], data["end_date"]
        if all(dates) and dates[1] < dates[0] and {"start_date", "end_date"} & {*self.changed_data}:
            self.add_error("end_date", "This is before the start. Correct one of the dates.")
        if not self.errors:
            with self.about(None):
                self.value = billing.Tariff(**parts)

    def _energy_periods(self, data: dict[str, Any]) -> tuple[billing.EnergyPeriod, ...]:
        groups = tables.by_period(data["energy"])
        extras: list[tables.Row] = [{} for _ in groups]
        for at, row in enumerate(data["period_extras"] or (), start=1):
            with self.about("period_extras"):
                own = extras[tables.period_of(row, at, [name for name, _, _ in groups])]
                if own:
                    raise InputError(f"Row {at}, Period: It has a row already. Keep one.")
                own |= {key: value for key, value in row.items() if key != "period"}
        periods = []
        for (name, where, rows), extra in zip(groups, extras, strict=True):
            with self.about("energy", where):
                tiers = tuple(billing.EnergyTier(**row) for row in rows)
                periods.append(billing.EnergyPeriod(name=name, tiers=tiers, **extra))
        return tuple(periods)

    def _demand_periods(self, table: str, data: dict[str, Any]) -> tuple[billing.DemandPeriod, ...]:
        periods = []
        for name, where, rows in tables.by_period(data[table] or ()):
            with self.about(table, where):
                periods.append(tables.demand_period(name, rows))
        return tuple(periods)

    def _schedule(self, table: str, data: dict[str, Any]) -> billing.Schedule:
        """Build the schedule, allowing periods that were already unused in the stored tariff."""
        idle = []
        if self.original:
            periods, schedule = _timed(self.original)[table]
            used = periods_used(schedule)
            idle = [name for at, name in enumerate(tables.names_of(periods)) if at not in used]
        names = [name for name, _, _ in tables.by_period(data[table] or ())]
        with self.about(f"{table}_times"):
            return tables.schedule_from(data[f"{table}_times"] or (), names, idle)
        return billing.Schedule()

    def _each_row(self, table: str, data: dict[str, Any], build: Any) -> tuple[Any, ...]:
        built = []
        rows = enumerate(data[table] or (), start=1)
        for at, row in sorted(rows, key=lambda pair: pair[1].get("order", math.inf)):
            with self.about(table, f"Row {at}"):
                built.append(build(row))
        return tuple(built)

    def _ratchet(self) -> billing.Ratchet | None:
        given = self.given(*_names(billing.Ratchet), prefix="ratchet_")
        if not given:
            return None
        given.setdefault("summer_months", ())
        ratchet = billing.Ratchet(**given)
        if ratchet.summer_months and "summer_fraction" not in given:
            self.add_error(
                "ratchet_summer_fraction", "Enter this share, or clear the summer months."
            )
        if not ratchet.summer_months and ratchet.summer_fraction not in (
            0,
            ratchet.winter_fraction,
        ):
            self.add_error(
                "ratchet_summer_months", "Enter the months to which the summer share applies."
            )
        return ratchet

    def _minimum(self) -> billing.MinimumBill | None:
        given = self.given(*_names(billing.MinimumBill), prefix="minimum_")
        return None if given == {"limits_export_credit": False} else billing.MinimumBill(**given)

    def save(self) -> Tariff:
        record = self.instance
        if self.original and replace(self.value, name=self.original.name) != self.original:
            record.catalogue_key = ""
        record.define(self.value)
        record.superseded_by = self.cleaned_data["superseded_by"]
        if record.pk is None:
            return add_tariff(record.portfolio, record)
        record.save()
        return record


def _timed(tariff: billing.Tariff) -> dict[str, tuple[tuple[Any, ...], billing.Schedule]]:
    """Return the periods and the schedule behind each table of prices."""
    months = tariff.flat_demand_months if tariff.flat_demand_periods else (0,) * 12
    return {
        "energy": (tariff.energy_periods, tariff.energy_schedule),
        "flat_demand": (tariff.flat_demand_periods, by_month(months)),
        "demand": (tariff.demand_periods, tariff.demand_schedule),
    }
