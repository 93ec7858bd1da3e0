from argparse import ArgumentParser
from typing import Any

from engine.checks import check_range
from portfolio.jobs import worker
from portfolio.management import base
from portfolio.ops import processes
from portfolio.screening.fingerprint import code_fingerprint


class Command(base.Command):
    help = "Run a Celery worker. Start more of them for more speed."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--concurrency", type=int, default=1, metavar="N", help="needs Redis")

    def handle(self, *args: Any, **options: Any) -> None:
        check_range("--concurrency", options["concurrency"], 1, 256)
        processes.require_secret_key()
        processes.await_database()
        code_fingerprint()  # Now, as an upgrade may replace the files before the first job comes.
        worker.work(options["concurrency"])
