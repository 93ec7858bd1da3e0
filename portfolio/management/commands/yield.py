from argparse import ArgumentParser
from calendar import month_abbr
from dataclasses import asdict
from typing import Any, get_args

from engine.pv import simulate_pv
from engine.pv_system import MODULES, Mounting, PvArray, PvLosses, PvSystem, Tracking
from portfolio.management import base
from portfolio.management.unused_flags import (
    READING_REASONS,
    Options,
    no_effect,
    unused_flag_warnings,
)
from portfolio.readers.weather import WeatherFile, read_weather_file


class Command(base.Command):
    help = "Simulate the first year of one PV array."

    def add_arguments(self, parser: ArgumentParser) -> None:
        number: dict[str, Any] = {"type": float, "metavar": "N"}
        parser.add_argument("--weather", metavar="FILE", required=True)
        parser.add_argument("--kwp", required=True, help="DC rating in kW", **number)
        parser.add_argument("--tilt", required=True, help="degrees; flat is 0", **number)
        parser.add_argument("--azimuth", required=True, help="by compass; south is 180", **number)
        for flag, default, details in (
            ("--mounting", "free", {"choices": get_args(Mounting)}),
            ("--tracking", "fixed", {"choices": get_args(Tracking)}),
            ("--module-type", "mono_si", {"choices": list(MODULES)}),
            ("--losses", 0.14, number),
            ("--dc-ac", 1.2, number),
        ):
            parser.add_argument(flag, default=default, help="default: %(default)s", **details)
        base.add_json_argument(parser)
        base.add_read_arguments(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        array = PvArray(
            size_kw=options["kwp"],
            tilt_deg=options["tilt"],
            azimuth_deg=options["azimuth"],
            mounting=options["mounting"],
            tracking=options["tracking"],
            module_type=options["module_type"],
        )
        system = PvSystem(
            arrays=(array,),
            losses=PvLosses(total_fraction=options["losses"]),
            dc_ac_ratio=options["dc_ac"],
        )
        file = _read(options)
        result = simulate_pv(system, file.weather)

        def is_unchanged(other: Options) -> bool:
            again = _read(other)
            same_yield = simulate_pv(system, again.weather).annual_kwh == result.annual_kwh
            return same_yield and again.warnings == file.warnings

        warnings = list(file.warnings)
        from_equator = abs(array.azimuth_deg - 180) if file.weather.latitude >= 0 else None
        if array.tracking == "two_axis":
            reason = "A two-axis tracker always faces the sun."
            warnings += [no_effect(flag, reason) for flag in ("--tilt", "--azimuth")]
        elif from_equator is not None and from_equator > 135 and array.tilt_deg >= 5:
            warnings.append("The array faces north. Azimuth is by compass: south is 180.")
        warnings += unused_flag_warnings(options, READING_REASONS, is_unchanged)
        if options["json"]:
            self.write_json(
                {
                    "annual_kwh": result.annual_kwh,
                    "monthly_kwh": result.monthly_kwh.tolist(),
                    "performance_ratio": result.performance_ratio,
                    "losses": [asdict(step) for step in result.losses],
                    "warnings": warnings,
                }
            )
            return
        self.stdout.write(
            f"{array.size_kw:,g} kW at {file.weather.name} yields {result.annual_kwh:,.0f} kWh in "
            f"its first year, {result.annual_kwh / array.size_kw:,.0f} kWh per kW.\n"
            f"Mounting {array.mounting}, system losses {options['losses']:.1%}, "
            f"DC to AC ratio {system.dc_ac_ratio:g}.\n\n"
        )
        for month, kwh in zip(month_abbr[1:], result.monthly_kwh, strict=True):
            self.stdout.write(f"{month} {kwh:>12,.0f} kWh")
        self.write_warnings(warnings)


def _read(options: Options) -> WeatherFile:
    return read_weather_file(*base.read_bytes(options["weather"]), base.read_options(options))
