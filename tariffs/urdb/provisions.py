"""A URDB record's provisions other than prices: ratchet, export rule, eligibility and notes."""

import re

from engine.billing import Eligibility, EnergyPeriod, ExportRule, Ratchet
from engine.checks import InputError
from tariffs.urdb.record import Record, to_list

COMMENTS = {
    "description": "Description",
    "basicinformationcomments": "General",
    "energycomments": "Energy",
    "demandcomments": "Demand",
    "voltagecategory": "Voltage level",
    "voltageminimum": "Least voltage",
    "voltagemaximum": "Greatest voltage",
    "phasewiring": "Wiring",
    "fixedchargeeaaddl": "Fixed charge for each further meter (not priced)",
}
ATTRIBUTES = ("fixedattrs", "energyattrs", "demandattrs")
HIDDEN_CHARGE = re.compile(
    r"minimum (?:\w+ ){0,2}(?:charge|bill|demand)|ratchet|does not fit|other adjustments"
    r"|with riders|not included|saturday|in excess of \d+ kw\b",
    re.IGNORECASE,
)


def read_ratchet(record: Record) -> Ratchet | None:
    """Read the look-back fields, or else the older twelve percentages."""
    share = record.number("lookbackpercent")
    counted = record.numbers("lookbackmonths")
    if counted and len(counted) != 12:
        raise InputError(f"lookbackmonths must hold 12 values, not {len(counted)}.")
    span = int(record.number("lookbackrange") or 0)
    if share:
        shares = [share * bool(flag) for flag in counted] if any(counted) else [share] * 12
        if any(counted) or not span:
            record.warn(
                f"its ratchet is read as counting the peaks of {sum(map(bool, shares))} months of "
                f"the year for {span or 11} months. These fields are often mis-entered; check them."
            )
    else:
        shares = record.numbers("demandratchetpercentage")
        if not any(shares):
            return None
        if len(shares) != 12:
            raise InputError(f"demandratchetpercentage must hold 12 values, not {len(shares)}.")
        record.warn(
            "its ratchet gives no look-back, so each month's share of its peak is carried for 11 "
            "months. Check the rate sheet."
        )
    if max(shares) > 1:
        record.warn(f"a ratchet share of {max(shares):g} is read as a percentage.")
        shares = [value / 100 for value in shares]
    if len(set(shares)) > 2:
        record.warn("only the highest and the lowest of its monthly ratchet shares are used.")
    return Ratchet(
        summer_months=tuple(m for m, value in enumerate(shares, start=1) if value == max(shares)),
        summer_fraction=max(shares),
        winter_fraction=min(shares),
        lookback_months=span or 11,
    )


def read_export_rule(record: Record, periods: tuple[EnergyPeriod, ...]) -> ExportRule | None:
    """Return the rule that the record names, or None if it names none that can be priced."""
    named = record.text("dgrules")
    if not named and record.text("usenetmetering").lower() in ("true", "1"):
        named = "Net Metering"
    rule, source = named.lower(), "OpenEI Utility Rate Database"
    if rule == "net metering":
        return ExportRule(
            kind="net_metering",
            name="Net metering",
            price_per_kwh=0.0,
            source=source,
            warnings=(
                f"{record.name} is listed with net metering but without its terms, so surplus kWh "
                "roll over and expire unpaid each December. Confirm that the utility offers net "
                "metering to a new system of this size.",
            ),
        )
    if rule and not rule.startswith(("net billing", "buy all")):
        record.warn(f'its export rule "{named:.60}" is not known and is left out.')
        return None
    if all(period.sell_price_per_kwh is None for period in periods):
        caveat = (
            f"{record.name} is listed as buy all, sell all, but with no sell price. Generation is "
            "counted as used on site, with exports unpaid. If the utility does buy it all, there "
            "is no bill saving: enter a sell-all rule with its price."
        )
        unpaid = ExportRule(kind="unpaid", name="Exports unpaid", warnings=(caveat,))
        return unpaid if rule.startswith("buy all") else None
    caveats = []
    if not rule:
        caveats.append("has sell prices but names no export rule, so net billing is assumed")
    if any(period.sell_price_per_kwh is None for period in periods):
        caveats.append("has no sell price for some periods, whose exports are counted as unpaid")
    return ExportRule(
        kind="sell_all" if rule.startswith("buy all") else "net_billing",
        name=named or "Net billing",
        prices_from_tariff=True,
        source=source,
        warnings=tuple(f"{record.name} {caveat}." for caveat in caveats),
    )


def read_eligibility(record: Record) -> Eligibility:
    """A limit of 0, or one too large to mean anything, is no limit."""

    def limit(key: str) -> float | None:
        value = record.number(key)
        return value if value and 0 < value < 1e12 else None

    return Eligibility(
        min_demand_kw=limit("peakkwcapacitymin"),
        max_demand_kw=limit("peakkwcapacitymax"),
        min_monthly_kwh=limit("peakkwhusagemin"),
        max_monthly_kwh=limit("peakkwhusagemax"),
    )


def read_notes(record: Record) -> str:
    """Collect the free-text fields, which often describe further charges."""
    notes = [f"{title}: {record.text(key)}" for key, title in COMMENTS.items() if record.text(key)]
    for key in ATTRIBUTES:
        value = record.fields.get(key, [])
        for entry in [value] if isinstance(value, dict | str) else to_list(value, key):
            pairs = entry.items() if isinstance(entry, dict) else [("Further", entry)]
            text = "; ".join(f"{name.strip(': ')}: {item}" for name, item in pairs)
            notes.append("".join(filter(str.isprintable, text)))
    return "\n".join(notes)


def warn_of_unpriced(record: Record) -> None:
    """Warn of each charge in the record that cannot be computed from kWh data."""
    coincident = record.structure("coincidentratestructure")
    if any(tier.get("rate") or tier.get("adj") for period in coincident for tier in period):
        record.warn("its charge on demand at the utility's system peak cannot be priced; left out.")
    if reactive := record.number("demandreactivepowercharge"):
        record.warn(f"its reactive power charge of {reactive:g} per kVAR is left out.")
    service = record.text("servicetype")
    if service.lower() in ("energy", "delivery"):
        record.warn(
            f"it covers {service.lower()} only, which is just a part of the bill. Add the other "
            "part as a rider, or savings will be understated."
        )
    if any(key in record.fields for key in ATTRIBUTES):
        record.warn("it lists further terms as free text, which are not priced. See its notes.")
    text = " ".join(record.text(key) for key in COMMENTS)
    if phrases := dict.fromkeys(f'"{match.lower()}"' for match in HIDDEN_CHARGE.findall(text)):
        record.warn(
            f"its text hints at terms that its prices may not hold ({', '.join(phrases)}). "
            "See its notes."
        )
