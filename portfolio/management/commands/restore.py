import shutil
import sys
import tempfile
from argparse import ArgumentParser
from pathlib import Path
from typing import IO, Any

from engine.checks import InputError
from portfolio.management import base
from portfolio.ops import processes
from portfolio.ops.backup import restore_backup


class Command(base.Command):
    help = "Fill an empty database from a backup of this release or an earlier one."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", metavar="FILE", help="or - for standard input")

    def handle(self, *args: Any, **options: Any) -> None:
        with _opened(options["file"]) as file:
            processes.reach_database()
            self.stdout.write(f"Restored {restore_backup(file)}.")


def _opened(name: str) -> IO[bytes]:
    try:
        if name != "-":
            return Path(name).open("rb")
        copy = tempfile.TemporaryFile()  # noqa: SIM115 - a zip is read from its end.
        shutil.copyfileobj(sys.stdin.buffer, copy)
    except OSError as error:
        raise InputError(f"{name} cannot be read: {error.strerror}.") from None
    return copy
