"""Sunrank beside PySAM on the same work. docs/performance.md explains the rows."""

import os
import platform
import subprocess
import sys
import tempfile
from argparse import ArgumentParser

import django

from tests.benchmarks import city, no_server, server

ROWS = {
    "engine": no_server.engine,
    "command": no_server.command,
    "scale": no_server.scale,
    "studies": no_server.studies,
    "server": server.server,
    "jobs": server.jobs,
    "state": server.state,
}
SCRIPTS = ("planning", "meter_reading")


def main():
    names = [*ROWS, *SCRIPTS]
    parser = ArgumentParser(prog="make bench", description=__doc__)
    parser.add_argument("rows", nargs="*", metavar="ROW", help=f"of {', '.join(names)}; else all")
    parser.add_argument(
        "--buildings", type=int, default=1355, help="scale and state take ten times"
    )
    parser.add_argument("--tariff", choices=city.TARIFFS, help="by default both")
    options = parser.parse_args()
    if unknown := set(options.rows) - set(names):
        parser.error(f"There is no row {unknown.pop()}. Choose from {', '.join(names)}.")
    if options.buildings < no_server.SAM_SAMPLE:
        parser.error(f"Give at least {no_server.SAM_SAMPLE} buildings.")
    if not city.DATA.is_dir():
        parser.error("The benchmark needs the real sample files in ../shared/data.")
    print(f"Python {platform.python_version()} on {os.cpu_count()} {platform.machine()} cores")
    with tempfile.TemporaryDirectory() as folder:
        os.environ.update(DJANGO_SETTINGS_MODULE="portfolio.settings", SUNRANK_DATA_DIR=folder)
        django.setup()
        for name in options.rows or names:
            if name in SCRIPTS:
                subprocess.run([sys.executable, "-m", f"tests.benchmarks.{name}"], check=True)
                continue
            for tariff in [options.tariff] if options.tariff else city.TARIFFS:
                ROWS[name](tariff, options.buildings)


if __name__ == "__main__":
    main()
