"""Signing in through an OpenID Connect provider, by mozilla-django-oidc."""

import logging
import re
from itertools import count
from typing import Any
from urllib.parse import urlsplit

import jwt
import requests
from django.conf import settings
from django.contrib import messages
from django.contrib.auth import login
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.models import User
from django.core.exceptions import SuspiciousOperation
from django.db import transaction
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import Resolver404, resolve
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_GET, require_http_methods
from mozilla_django_oidc.auth import OIDCAuthenticationBackend
from mozilla_django_oidc.utils import import_from_settings
from mozilla_django_oidc.views import OIDCAuthenticationRequestView

from engine.checks import InputError
from portfolio.models.access import Identity, Invitation

logger = logging.getLogger(__name__)

ENDPOINTS = {
    "OIDC_OP_AUTHORIZATION_ENDPOINT": "authorization_endpoint",
    "OIDC_OP_TOKEN_ENDPOINT": "token_endpoint",
    "OIDC_OP_JWKS_ENDPOINT": "jwks_uri",
}
# The library reads a provider's replies without checking their shape, hence KeyError.
PROVIDER_ERRORS = (requests.RequestException, jwt.PyJWTError, SuspiciousOperation, KeyError)
CONNECTING = "openid_connecting"


class DiscoveryMixin:
    """Read the provider's endpoints from its discovery document instead of from settings."""

    def __init__(self) -> None:
        address = f"{settings.OIDC_ISSUER.rstrip('/')}/.well-known/openid-configuration"
        reply = requests.get(address, timeout=settings.OIDC_TIMEOUT)
        reply.raise_for_status()
        published = reply.json()
        if published["issuer"] != settings.OIDC_ISSUER:
            raise SuspiciousOperation(f"The provider calls itself {published['issuer']!r}.")
        self._found = {name: published[key] for name, key in ENDPOINTS.items()}
        self._found["OIDC_OP_USER_ENDPOINT"] = None  # The ID token says all that we need.
        super().__init__()

    def get_settings(self, name: str, *default: Any) -> Any:
        return self._found[name] if name in self._found else import_from_settings(name, *default)


class OIDCLoginView(DiscoveryMixin, OIDCAuthenticationRequestView):
    pass


class OIDCBackend(DiscoveryMixin, OIDCAuthenticationBackend):
    def get_or_create_user(self, access_token: str, id_token: str, payload: Any) -> Any:
        """Return the claims. The library checks signature, expiry and nonce, but not these."""
        audience, client = payload["aud"], settings.OIDC_RP_CLIENT_ID
        ours = client in (audience if isinstance(audience, list) else [audience])
        ours = ours and payload.get("azp", client) == client
        sound = payload["iss"] == settings.OIDC_ISSUER and payload["exp"] and payload["sub"]
        if not (ours and sound):
            raise jwt.InvalidTokenError("The ID token is of another issuer or for another client.")
        return payload


def _failed(request: HttpRequest, cause: str) -> HttpResponse:
    messages.error(request, cause)
    return redirect("account" if request.user.is_authenticated else "sign-in")


def _provider_failed(request: HttpRequest, error: Exception) -> HttpResponse:
    logger.warning("Signing in through the OpenID provider failed: %r", error)
    return _failed(
        request,
        f"Signing in through {settings.OIDC_NAME} failed. The server log has the cause.",
    )


@login_not_required
@never_cache
@require_http_methods(["GET", "POST"])
def start(request: HttpRequest) -> HttpResponse:
    """A GET signs in. Connecting the present account takes a POST, which no other site can send."""
    if not settings.OIDC_ISSUER:
        raise Http404
    request.session[CONNECTING] = request.user.pk if request.method == "POST" else None
    try:
        return OIDCLoginView().get(request)
    except PROVIDER_ERRORS as error:
        return _provider_failed(request, error)


@login_not_required
@never_cache
@require_GET
def callback(request: HttpRequest) -> HttpResponse:
    if not settings.OIDC_ISSUER:
        raise Http404
    begun = request.session.pop("oidc_states", {}).get(request.GET.get("state"))
    if begun is None or not request.GET.get("code"):
        return _failed(request, "The sign-in was cancelled, or has expired. Try again.")
    try:
        claims = OIDCBackend().authenticate(
            request, nonce=begun["nonce"], code_verifier=begun["code_verifier"]
        )
    except PROVIDER_ERRORS as error:
        return _provider_failed(request, error)
    destination = request.session.pop("oidc_login_next", None) or ""
    try:
        user = _user_of(request, claims, invited=_is_invitation(destination))
    except InputError as error:
        return _failed(request, str(error))
    login(request, user)
    return redirect(destination if destination.startswith("/") else "home")


def _is_invitation(address: str) -> bool:
    try:
        match = resolve(urlsplit(address).path)
    except Resolver404:
        return False
    return match.url_name == "invitation" and Invitation.find(match.kwargs["secret"]) is not None


@transaction.atomic
def _user_of(request: HttpRequest, claims: dict[str, Any], *, invited: bool) -> User:
    key = {"issuer": claims["iss"], "subject": claims["sub"]}
    identity = Identity.objects.filter(**key).first()
    connecting = request.session.pop(CONNECTING, None)
    if connecting is not None and connecting == request.user.pk:
        identity = identity or Identity.objects.create(user_id=connecting, **key)
        if identity.user_id != connecting:
            raise InputError("That sign-in is already connected to another account.")
    elif identity is None:
        if not (invited or settings.OIDC_CREATE_USER):
            raise InputError(
                "You have no account here yet. Ask a portfolio's admin for an invitation, or sign "
                "in with your password and connect the two on your account page."
            )
        user = User.objects.create_user(_free_name(claims))
        identity = Identity.objects.create(user=user, **key)
    if not identity.user.is_active:
        raise InputError("This account has been closed.")
    return identity.user


def _free_name(claims: dict[str, Any]) -> str:
    wanted = str(claims.get("preferred_username") or claims.get("email") or "")
    stem = re.sub(r"[^\w.@+-]", "", wanted)[:140] or "user"
    names = (f"{stem}-{number}" if number > 1 else stem for number in count(1))
    return next(name for name in names if not User.objects.filter(username__iexact=name).exists())
