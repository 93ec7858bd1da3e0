"""What the commands share: exit status 2 for refused input, reading files, and `--json`."""

from argparse import ArgumentParser, ArgumentTypeError
from dataclasses import fields
from pathlib import Path
from typing import Any, get_args

from django.core.management.base import BaseCommand, CommandError

from engine.calendar import check_time_zone
from engine.checks import InputError
from portfolio.readers.limits import check_size
from portfolio.readers.options import FileKind, ReadOptions
from records.shapes import as_json


class Command(BaseCommand):
    requires_system_checks = []
    suppressed_base_arguments = {
        *("--version", "--verbosity", "--settings", "--pythonpath"),
        *("--traceback", "--no-color", "--force-color"),
    }

    def execute(self, *args: Any, **options: Any) -> Any:
        try:
            return super().execute(*args, **options)
        except InputError as error:
            raise CommandError(str(error), returncode=2) from None

    def write_json(self, data: Any) -> None:
        self.stdout.write(as_json(data, indent=2).decode())

    def write_warnings(self, warnings: Any) -> None:
        for warning in warnings:
            self.stderr.write(f"Warning: {warning}", style_func=str)


def read_bytes(path: str) -> tuple[bytes, str]:
    """Return a file's content and its name."""
    file = Path(path)
    try:
        check_size(file.stat().st_size, file.name)
        return file.read_bytes(), file.name
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Check the path.") from None


def add_json_argument(parser: ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print JSON for a program to read")


def _pair(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals:
        raise ArgumentTypeError(f'"{text}" is not of the form NAME=VALUE')
    return name.strip(), value.strip()


def add_read_arguments(parser: ArgumentParser) -> None:
    """Add a flag for each field of `ReadOptions`."""
    group = parser.add_argument_group("if a file is ambiguous or misread")
    group.add_argument("--time-zone", help="the site's zone, such as America/New_York")
    group.add_argument("--kind", choices=get_args(FileKind), help="what the file holds")
    group.add_argument("--encoding", help="such as cp1250")
    group.add_argument("--sheet", help="the sheet of a workbook")
    group.add_argument("--decimal-mark", choices=("point", "comma"))
    group.add_argument("--date-order", choices=("dmy", "mdy", "ymd"))
    group.add_argument("--unit", help="of energy or power, such as kWh or kW")
    group.add_argument("--area-unit", choices=("m2", "ft2"))
    group.add_argument("--clock", choices=("wall", "standard", "utc"), help="that the stamps keep")
    group.add_argument("--stamps", choices=("start", "end"), help="which end of its interval")
    group.add_argument("--year", type=int, help="of a series without one, or to take from a list")
    group.add_argument("--align-sun", action="store_true", help="move weather to fit the sun")
    pairs: dict[str, Any] = {"type": _pair, "action": "append", "default": []}
    group.add_argument("--columns", metavar="OURS=HEADER", help="name a column", **pairs)
    group.add_argument("--keep", metavar="HEADER=VALUE", help="keep only these rows", **pairs)


def read_options(options: dict[str, Any]) -> ReadOptions:
    if options["time_zone"]:
        check_time_zone(options["time_zone"])
    given = {field.name: options[field.name] for field in fields(ReadOptions)}
    given.update(columns=dict(given["columns"]), keep=dict(given["keep"]))
    return ReadOptions(**given)
