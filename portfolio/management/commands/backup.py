import sys
import tempfile
from argparse import ArgumentParser
from os import fsync
from pathlib import Path
from typing import Any

from engine.checks import InputError
from portfolio.management import base
from portfolio.ops import processes
from portfolio.ops.backup import Manifest, write_backup


class Command(base.Command):
    help = "Write the whole installation, uploads and history included, to one new file."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", metavar="FILE", help="or - for standard output")

    def handle(self, *args: Any, **options: Any) -> None:
        name = options["file"]
        processes.reach_database()
        try:
            manifest = write_backup(sys.stdout.buffer) if name == "-" else _write_new(Path(name))
        except OSError as error:
            raise InputError(f"{name} cannot be written: {error.strerror}.") from None
        (self.stderr if name == "-" else self.stdout).write(f"Backed up {manifest}.", str)


def _write_new(path: Path) -> Manifest:
    """The file takes its name only once it is whole, and only its owner can read it."""
    if path.exists():
        raise InputError(f"{path} exists already. Choose another name, or move it away.")
    with tempfile.TemporaryDirectory(dir=path.parent, prefix=".sunrank-backup-") as folder:
        partial = Path(folder) / path.name
        partial.touch(mode=0o600)
        with partial.open("wb") as file:
            manifest = write_backup(file)
            file.flush()
            fsync(file.fileno())
        partial.rename(path)
    return manifest
