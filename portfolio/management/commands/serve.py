from argparse import ArgumentParser
from typing import Any

from django.conf import settings

from engine.checks import check_range
from portfolio.management import base
from portfolio.ops import processes


class Command(base.Command):
    help = "Migrate the database and run the web server; without REDIS_URL, also a worker."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--host", default="127.0.0.1", help="default: %(default)s")
        parser.add_argument("--port", type=int, default=8000, metavar="N")
        parser.add_argument("--processes", type=int, default=2, metavar="N")

    def handle(self, *args: Any, **options: Any) -> None:
        check_range("--processes", options["processes"], 1, 256)
        processes.require_secret_key()
        listener = processes.listen(options["host"], options["port"])
        processes.prepare_database()
        with processes.Supervisor(
            listener, web_workers=options["processes"], with_worker=not settings.REDIS_URL
        ) as supervisor:
            self.stdout.write(f"Serving on http://{options['host']}:{listener.getsockname()[1]}")
            self.stdout.flush()
            supervisor.watch()
