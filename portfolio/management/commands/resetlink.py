from argparse import ArgumentParser
from typing import Any

from django.contrib.auth.models import User

from engine.checks import InputError
from portfolio.accounts import passwords
from portfolio.management import base
from portfolio.ops import processes


class Command(base.Command):
    help = "Print a link with which a user chooses a new password."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("username")

    def handle(self, *args: Any, **options: Any) -> None:
        processes.prepare_database()
        name = options["username"]
        user = User.objects.filter(username=name, is_active=True).first()
        if user is None:
            raise InputError(f'There is no active user "{name}". `sunrank adduser` creates one.')
        self.stdout.write(
            "Open it once, within three hours, at the server's address followed by: "
            f"{passwords.reset_path(user)}"
        )
