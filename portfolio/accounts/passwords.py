"""Checking a password, and resetting it by link."""

from django.contrib.auth.models import User
from django.db.models import Q
from django.http import HttpRequest
from django.urls import reverse

from portfolio.accounts import mail, throttling
from portfolio.models.access import ResetLink

MAX_RESET_MAILS = 5


def verify_password(request: HttpRequest, user: User, password: str) -> bool:
    """Check a signed-in user's password, under the same rate limit as signing in."""
    throttling.attempt(request, "password", user.username)
    if known := user.check_password(password):
        throttling.reset_attempts(request, "password", user.username)
    return known


def may_set_password(user: User) -> bool:
    """Single sign-on accounts get no password, so that the provider can still revoke access."""
    return user.has_usable_password() or not user.identities.exists()


def reset_path(user: User) -> str:
    return reverse("password-reset", args=[ResetLink.issue(user=user)])


def mail_reset_links(request: HttpRequest, name_or_address: str) -> None:
    """Email a reset link to each matching account that has a password.

    Accounts without one are skipped, because a reset would bypass their OpenID provider.
    """
    throttling.attempt(request, "reset", name_or_address)
    named = Q(username=name_or_address) | Q(email__iexact=name_or_address)
    for user in User.objects.filter(named, is_active=True).exclude(email=""):
        if user.has_usable_password() and (
            ResetLink.valid().filter(user=user).count() < MAX_RESET_MAILS
        ):
            text = (
                f"Choose a new password for {user} in Sunrank:\n\n"
                f"{request.build_absolute_uri(reset_path(user))}\n\n"
                "The link works once, for three hours. If you did not ask for it, ignore it.\n"
            )
            mail.send(user.email, "Your Sunrank password", text)
