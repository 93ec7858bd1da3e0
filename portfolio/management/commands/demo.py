from argparse import ArgumentParser
from typing import Any

from django.conf import settings
from django.contrib.auth.models import User
from django.db import transaction
from django.urls import reverse

from portfolio.data import snapshot
from portfolio.data.examples import example_names, example_records
from portfolio.management import base
from portfolio.models import UNFINISHED, ApiToken, Portfolio, Run, SignInLink, Status
from portfolio.ops import processes
from portfolio.screening.runs import queue_run

HOST = "127.0.0.1"
USER_NAME = "demo"
TOKEN_NAME = "Printed at start"


class Command(base.Command):
    help = "Load and screen the examples, and serve them on this computer only."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--port", type=int, default=8000, metavar="N", help="0: any free one")

    def handle(self, *args: Any, **options: Any) -> None:
        listener = processes.listen(HOST, options["port"])
        address = f"http://{HOST}:{listener.getsockname()[1]}"
        processes.reach_database()
        processes.use_local_secret_key()
        # Server and worker come first, so that they load their libraries meanwhile.
        with processes.Supervisor(listener, web_workers=1, with_worker=True) as supervisor:
            processes.prepare_database()
            user, is_new = User.objects.get_or_create(
                username=USER_NAME, defaults={"password": "!"}
            )
            if is_new or not user.memberships.exists():
                self._say("Loading and screening the examples. This takes longest the first time.")
                _load_examples(user)
            runs = Run.objects.filter(portfolio__in=Portfolio.objects.open_to(user))
            awaited = runs.filter(requested_by=None, status__in=UNFINISHED)
            if not supervisor.watch(until=lambda: not awaited.exists()):
                return
            for run in runs.filter(requested_by=None, status=Status.FAILED):
                self.write_warnings([f"{run.portfolio} could not be screened. {run.error}"])
            link, token = _new_credentials(user)
            self._say(
                f"Sunrank is running; Ctrl+C stops it. Its data is in "
                f"{'its database' if settings.DATABASE_URL else settings.DATA_DIR}.\n"
                f"Sign in: {address}{reverse('sign-in-link', args=[link])}\n"
                f"API token: {token}"
            )
            supervisor.watch()

    def _say(self, text: str) -> None:
        self.stdout.write(text)
        self.stdout.flush()


@transaction.atomic
def _load_examples(user: User) -> None:
    for name in example_names():
        portfolio = snapshot.store(example_records(name), admin=user)
        # The default scenario runs last, as the latest run is the one that the ranking shows.
        for scenario in portfolio.scenario_set.exclude(pk=portfolio.default_scenario_id or 0):
            queue_run(portfolio, scenario=scenario)
        queue_run(portfolio)


@transaction.atomic
def _new_credentials(user: User) -> tuple[str, str]:
    SignInLink.objects.filter(user=user).delete()
    ApiToken.objects.filter(user=user, name=TOKEN_NAME).delete()
    return SignInLink.issue(user=user), ApiToken.issue(user=user, name=TOKEN_NAME)
