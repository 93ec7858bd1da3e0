"""The minimum role needed to change each kind of record, shared by the pages and the API."""

from django.core.exceptions import PermissionDenied
from django.db import models

from portfolio.models import Membership, Portfolio, Project, Role, Run

_WRITE_ROLES: dict[type[models.Model], Role] = {
    Portfolio: Role.ADMIN,
    Membership: Role.ADMIN,
    Project: Role.CONSULTANT,
    Run: Role.CONSULTANT,
}


def write_role(model: type[models.Model]) -> Role:
    return _WRITE_ROLES.get(model, Role.EDITOR)


def require(role: Role | None, needed: Role) -> None:
    if role not in needed.and_above():
        raise PermissionDenied(
            f"This needs the role of {needed.value} in the portfolio. Ask one of its admins."
        )
