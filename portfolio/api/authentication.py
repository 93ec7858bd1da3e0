"""Bearer token authentication, permissions and rate limits."""

from typing import Any

from django.conf import settings
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework.authentication import TokenAuthentication
from rest_framework.exceptions import AuthenticationFailed
from rest_framework.permissions import SAFE_METHODS, IsAuthenticated
from rest_framework.request import Request
from rest_framework.throttling import BaseThrottle

from portfolio.accounts import throttling
from portfolio.models import ApiToken


class BearerAuthentication(TokenAuthentication):
    keyword = "Bearer"

    def authenticate(self, request: Request) -> Any:
        try:
            return super().authenticate(request)
        except AuthenticationFailed:
            who = f"bad tokens from {throttling.client_address(request)}"
            throttling.api_requests.count(who, settings.BAD_TOKENS_PER_MINUTE)
            raise

    def authenticate_credentials(self, key: str) -> tuple[Any, ApiToken]:
        token = ApiToken.find(key)
        if token is None:
            raise AuthenticationFailed("This token is unknown or has been revoked.")
        return token.user, token


class BearerScheme(OpenApiAuthenticationExtension):
    target_class = BearerAuthentication
    name = "bearer"
    priority = 1

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer"}


class SignedIn(IsAuthenticated):
    message = "This token is read-only."

    def has_permission(self, request: Request, view: Any) -> bool:
        read_only = isinstance(request.auth, ApiToken) and request.auth.read_only
        return super().has_permission(request, view) and (
            request.method in SAFE_METHODS or not read_only
        )


class PerUserThrottle(BaseThrottle):
    def allow_request(self, request: Request, view: Any) -> bool:
        throttling.api_requests.count(f"user {request.user.pk}", settings.API_REQUESTS_PER_MINUTE)
        return True
