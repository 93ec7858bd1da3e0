"""The `sunrank` command. Each subcommand is a Django management command."""

import gc
import os
import sys
from importlib.metadata import version

import django
from django.core.exceptions import ImproperlyConfigured
from django.core.management import execute_from_command_line

OVERVIEW = """\
Sunrank tells a city which energy projects to build first.

usage: sunrank COMMAND [options]      (sunrank COMMAND --help explains one)

Without a server
  screen    rank a building list, a portfolio export or an example
  yield     simulate one PV array's first year
  bill      work out one year's bills
  inspect   say what an upload of a file would read

The application
  demo      load and screen the examples, and serve them on this computer
  serve     run the web server
  worker    run a Celery worker
  adduser   create a user and print a sign-in link
  resetlink print a link with which a user sets a new password
  backup    write the whole installation to one file
  restore   fill an empty database from a backup

Django's own commands work too: sunrank help --commands
"""


def main() -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # Our arrays are too small to share out.
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "portfolio.settings")
    arguments = sys.argv[1:]
    if arguments in ([], ["--help"], ["-h"], ["help"]):
        sys.stdout.write(OVERVIEW)
    elif arguments == ["--version"]:
        sys.stdout.write(f"{version('sunrank')}\n")
    else:
        _run(arguments)


def _run(arguments: list[str]) -> None:
    _set_up()
    try:
        execute_from_command_line(["sunrank", *arguments])
        sys.stdout.flush()
    except BrokenPipeError:  # Its reader, such as `head`, has had enough.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)
    # A screening holds nothing open, and tidying up would be a twentieth of its time.
    if arguments[0] == "screen":
        sys.stderr.flush()
        os._exit(0)


def _set_up() -> None:
    """Load the application. None of that is garbage, so no collection ever looks at it."""
    gc.disable()
    try:
        django.setup()
    except ImproperlyConfigured as error:
        sys.stderr.write(f"{error}\n")
        sys.exit(2)
    gc.freeze()
    gc.set_threshold(50_000)
    gc.enable()
