"""What the utility pays for energy sent to the grid."""

from dataclasses import dataclass
from typing import Literal

from engine.checks import MAX_AMOUNT, InputError, check_choice, check_fraction, check_range

ExportKind = Literal["net_billing", "net_metering", "sell_all", "unpaid"]

MAX_PRICE = 1e6  # Large enough for any currency, so it catches only NaN and absurd values.


def check_limit(name: str, value: float | None) -> None:
    """Reject a negative or implausibly large limit. None means no limit."""
    if value is not None:
        check_range(name, value, 0, MAX_AMOUNT, "Leave it empty for no limit.")


@dataclass(frozen=True, kw_only=True)
class SizeBand:
    """The export price for systems up to and including `up_to_kw`."""

    up_to_kw: float
    price_per_kwh: float

    def __post_init__(self) -> None:
        check_range("A size band's limit in kW", self.up_to_kw, 0, MAX_AMOUNT)
        check_range("A size band's price per kWh", self.price_per_kwh, 0, MAX_PRICE)


@dataclass(frozen=True, kw_only=True)
class ExportRule:
    """How exports are counted and paid.

    - `net_billing`: each exported kWh earns the price.
    - `net_metering`: exports cancel imports of the same month and period. With `rollover` a
      surplus is kept as kWh until the end of `true_up_month` (None: for good); without, it is
      settled monthly. The surplus settled earns the price, which may be 0; at a true-up that is
      only what is left with all periods taken together.
    - `sell_all`: all generation earns the price and the site buys all its load.
    - `unpaid`: exports earn nothing.

    The price is that of the smallest size band that holds the system, else `price_per_kwh`; with
    `prices_from_tariff` it is the tariff's own sell and hourly prices. With `term_years` it is a
    contract price, rising by `escalation_fraction` a year. After the term, and beyond the yearly
    cap, energy earns `market_price_per_kwh`.
    """

    kind: ExportKind
    name: str = ""
    price_per_kwh: float | None = None
    prices_from_tariff: bool = False
    size_bands: tuple[SizeBand, ...] = ()
    rollover: bool = True
    true_up_month: int | None = 12
    term_years: int | None = None
    escalation_fraction: float = 0.0
    yearly_cap_kwh: float | None = None
    market_price_per_kwh: float | None = None
    monthly_fee: float = 0.0
    three_phase_monthly_fee: float | None = None
    application_fee: float = 0.0
    application_fee_per_kw: float = 0.0
    application_fee_waived_up_to_kw: float = 0.0
    min_size_kw: float | None = None
    max_size_kw: float | None = None
    source: str = ""
    warnings: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        check_choice("The kind of export rule", self.kind, ExportKind)
        for name, amount, high in (
            ("The export price per kWh", self.price_per_kwh, MAX_PRICE),
            ("The market price per kWh", self.market_price_per_kwh, MAX_PRICE),
            ("The monthly metering fee", self.monthly_fee, MAX_AMOUNT),
            ("The three-phase metering fee", self.three_phase_monthly_fee, MAX_AMOUNT),
            ("The application fee", self.application_fee, MAX_AMOUNT),
            ("The application fee per kW", self.application_fee_per_kw, MAX_AMOUNT),
        ):
            if amount is not None:
                check_range(name, amount, 0, high)
        check_limit("The size without an application fee", self.application_fee_waived_up_to_kw)
        check_limit("The yearly cap in kWh", self.yearly_cap_kwh)
        check_limit("The smallest system in kW", self.min_size_kw)
        check_limit("The largest system in kW", self.max_size_kw)
        check_fraction("The contract's yearly escalation", self.escalation_fraction, -0.5, 0.5)
        if self.true_up_month is not None:
            check_range("The true-up month", self.true_up_month, 1, 12)
        if self.term_years is not None:
            check_range("The contract's term in years", self.term_years, 1, 100)
        self._check_prices()

    def _check_prices(self) -> None:
        stated = self.price_per_kwh is not None or bool(self.size_bands)
        if self.kind == "unpaid":
            if self.price_per_kwh or self.size_bands or self.prices_from_tariff:
                raise InputError("Unpaid exports have no price. Clear it or choose net billing.")
        elif stated == self.prices_from_tariff:
            raise InputError(
                "The export rule needs either a price per kWh (0 if the surplus is unpaid) or the "
                "tariff's own sell prices, and not both."
            )
        if self.prices_from_tariff and self.kind == "net_metering":
            raise InputError("Net metering settles its surplus at one price. Enter that price.")
        if self.escalation_fraction and self.term_years is None:
            raise InputError("A contract's escalation needs its term. Enter the term in years.")
        limited = self.term_years is not None or self.yearly_cap_kwh is not None
        if limited and self.market_price_per_kwh is None:
            raise InputError(
                "Enter the market price per kWh paid after the contract's term or beyond its "
                "yearly cap; 0 if nothing is paid."
            )

    def price_for(self, size_kw: float | None) -> float:
        """Return the stated price per kWh for a system of this size."""
        if self.size_bands and size_kw is None:
            raise InputError("The export price depends on the system's size. Enter it in kW.")
        bands = sorted(self.size_bands, key=lambda band: band.up_to_kw)
        prices = [band.price_per_kwh for band in bands if (size_kw or 0) <= band.up_to_kw]
        return prices[0] if prices else self.price_per_kwh or 0.0

    def application_fee_for(self, size_kw: float) -> float:
        """Return the one-off fee for connecting a system of this size."""
        if size_kw <= self.application_fee_waived_up_to_kw:
            return 0.0
        return self.application_fee + self.application_fee_per_kw * size_kw

    def size_warnings(self, size_kw: float) -> tuple[str, ...]:
        """Say which of the rule's size limits this system breaks."""
        rule = self.name or "the export rule"
        advice = "Ask the utility which terms would apply."
        found = []
        if self.max_size_kw is not None and size_kw > self.max_size_kw:
            found.append(f"above the {self.max_size_kw:,g} kW limit of {rule}")
        if self.min_size_kw is not None and size_kw < self.min_size_kw:
            found.append(f"below the {self.min_size_kw:,g} kW minimum of {rule}")
        in_no_band = self.size_bands and all(size_kw > band.up_to_kw for band in self.size_bands)
        if in_no_band and self.price_per_kwh is None:
            found.append(f"above every size band of {rule}, so its exports are counted as unpaid")
        return tuple(f"At {size_kw:,.1f} kW the system is {text}. {advice}" for text in found)
