"""What follows from a save: a ranking goes out of date, the history grows, old links end."""

from typing import Any

from django.contrib.auth.models import User
from django.db.models import Model
from django.db.models.signals import post_delete, post_save, pre_save

from portfolio.audit import log
from portfolio.data.snapshot import TABLES
from portfolio.models import Portfolio
from portfolio.models.access import ResetLink, SignInLink
from portfolio.models.portfolios import note_inputs_changed


def _changed(sender: type[Model], instance: Any, origin: Any = None, **_: Any) -> None:
    if not isinstance(origin, Portfolio):
        note_inputs_changed(instance.pk if sender is Portfolio else instance.portfolio_id)


def _user_saving(instance: User, raw: bool, **_: Any) -> None:
    """A new password or address ends the links that were issued under the old."""
    same = User.objects.filter(pk=instance.pk, password=instance.password, email=instance.email)
    if instance.pk and not raw and not same.exists():
        SignInLink.objects.filter(user=instance).delete()
        ResetLink.objects.filter(user=instance).delete()


log.connect()
pre_save.connect(_user_saving, sender=User)
_INPUTS: list[type[Model]] = [Portfolio, *TABLES.values()]
for model in _INPUTS:
    post_save.connect(_changed, sender=model)
    post_delete.connect(_changed, sender=model)
