"""Inviting people to a portfolio, changing their roles and removing them."""

from dataclasses import dataclass
from typing import Any

from django.db import transaction
from django.http import HttpRequest
from django.urls import reverse

from engine.checks import InputError
from portfolio.accounts import mail
from portfolio.audit import log
from portfolio.common import formatting
from portfolio.models import Membership, Portfolio, Role
from portfolio.models.access import Invitation, digest_secret
from portfolio.models.history import Action

ROLE_MEANINGS = {
    Role.VIEWER: "Reads and downloads everything.",
    Role.CONSULTANT: "Reads everything, uploads data, proposes projects and starts runs.",
    Role.EDITOR: "Does what a consultant does, and changes buildings, meters and assumptions.",
    Role.ADMIN: "Does everything, including managing members and deleting the portfolio.",
}


@dataclass(frozen=True)
class NewInvitation:
    """A new invitation and its link. Only the hash is stored, so the link is shown once."""

    invitation: Invitation
    link: str
    mailed: bool


def invite(request: HttpRequest, portfolio: Portfolio, role: str, email: str = "") -> NewInvitation:
    with transaction.atomic():
        secret = Invitation.issue(user=request.user, portfolio=portfolio, role=role, email=email)
        invitation = Invitation.objects.get(digest=digest_secret(secret))
        log.write(invitation, Action.CREATED)
    link = request.build_absolute_uri(reverse("invitation", args=[secret]))
    text = (
        f'{request.user} invites you to "{portfolio}" in Sunrank, as {role}.\n\n{link}\n\n'
        f"The link works once, until {formatting.day(invitation.expires_at)}.\n"
    )
    return NewInvitation(invitation, link, mail.send(email, f"Invitation to {portfolio}", text))


@transaction.atomic
def withdraw(invitation: Invitation) -> None:
    log.write(invitation, Action.DELETED)
    invitation.delete()


@transaction.atomic
def accept(invitation: Invitation, user: Any) -> Membership:
    invitation.portfolio.lock()
    if invitation.portfolio.role_of(user):
        raise InputError("You are a member already. The invitation stays open for someone else.")
    if not invitation.spend():
        raise InputError("This invitation has been used. Ask for a new one.")
    return Membership.objects.create(
        portfolio=invitation.portfolio, user=user, role=invitation.role
    )


@transaction.atomic
def change_role(member: Membership, role: str) -> None:
    if role != Role.ADMIN:
        _revoke_admin(member)
    member.role = role
    member.save()


@transaction.atomic
def remove(member: Membership) -> None:
    _revoke_admin(member)
    member.delete()


def _revoke_admin(member: Membership) -> None:
    member.portfolio.lock()  # Otherwise two admins could remove each other at the same time.
    admins = member.portfolio.memberships.filter(role=Role.ADMIN, user__is_active=True)
    if list(admins.values_list("pk", flat=True)) == [member.pk]:
        raise InputError(
            f"{member.user} is the portfolio's last admin. Make someone else an admin first."
        )
    for invitation in member.portfolio.invitations.filter(user=member.user):
        withdraw(invitation)
