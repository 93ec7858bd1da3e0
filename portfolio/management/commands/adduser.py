from argparse import ArgumentParser
from typing import Any

from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.urls import reverse

from engine.checks import InputError
from portfolio.management import base
from portfolio.models import ApiToken, SignInLink
from portfolio.ops import processes


class Command(base.Command):
    help = "Create a user if there is none of that name, and print a sign-in link for them."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("username")
        parser.add_argument("--token", action="store_true", help="also print a new API token")

    def handle(self, *args: Any, **options: Any) -> None:
        name = options["username"]
        try:
            User._meta.get_field("username").clean(name, None)
        except ValidationError as error:
            raise InputError(f'The name "{name}" cannot be used. {error.messages[0]}') from None
        processes.prepare_database()
        user, _ = User.objects.get_or_create(username=name, defaults={"password": "!"})
        path = reverse("sign-in-link", args=[SignInLink.issue(user=user)])
        self.stdout.write(f"Sign in within a day, at the server's address followed by: {path}")
        if options["token"]:
            self.stdout.write(f"API token: {ApiToken.issue(user=user, name='Command line')}")
