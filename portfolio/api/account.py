"""The signed-in user's API tokens and password."""

from typing import Any

from django.contrib.auth import password_validation, update_session_auth_hash
from django.core.exceptions import ValidationError as PasswordError
from django.db.models import QuerySet
from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers, status
from rest_framework.exceptions import ValidationError
from rest_framework.request import Request
from rest_framework.response import Response

from portfolio.accounts import passwords
from portfolio.api.base import ApiView, ReadViewSet, routes
from portfolio.api.serializing import StrictSerializer, checked_body
from portfolio.models import ApiToken


class TokenSerializer(StrictSerializer, serializers.ModelSerializer):
    class Meta:
        model = ApiToken
        fields = ["id", "name", "read_only", "created_at"]


class NewTokenSerializer(TokenSerializer):
    token = serializers.CharField(read_only=True, help_text="It is shown only this once.")

    class Meta(TokenSerializer.Meta):
        fields = [*TokenSerializer.Meta.fields, "token"]


class TokenViewSet(ReadViewSet, mixins.DestroyModelMixin):
    """Your own tokens. Each acts with your roles; deleting one revokes it."""

    model = ApiToken
    serializer_class = TokenSerializer

    def get_queryset(self) -> QuerySet[ApiToken]:
        return ApiToken.valid().filter(user__pk=self.request.user.pk or 0)

    @extend_schema(responses={201: NewTokenSerializer})
    def create(self, request: Request) -> Response:
        sent = self.get_serializer(data=request.data)
        sent.is_valid(raise_exception=True)
        secret = ApiToken.issue(user=request.user, **sent.validated_data)
        made = self.get_serializer(ApiToken.find(secret)).data
        return Response({**made, "token": secret}, status.HTTP_201_CREATED)


class PasswordSerializer(StrictSerializer):
    current_password = serializers.CharField(trim_whitespace=False)
    new_password = serializers.CharField(trim_whitespace=False)


class PasswordView(ApiView):
    @extend_schema(request=PasswordSerializer, responses={204: None})
    def post(self, request: Request) -> Response:
        """Change your password. A first one is set on the account page, never by a token."""
        sent = checked_body(request, PasswordSerializer)
        user: Any = request.user
        if not passwords.verify_password(request, user, sent["current_password"]):
            raise ValidationError({"current_password": ["That is not your current password."]})
        try:
            password_validation.validate_password(sent["new_password"], user)
        except PasswordError as error:
            raise ValidationError({"new_password": error.messages}) from None
        user.set_password(sent["new_password"])
        user.save(update_fields=["password"])
        if request.auth is None:
            update_session_auth_hash(request, user)
        return Response(status=status.HTTP_204_NO_CONTENT)


urlpatterns = [
    path("account/password/", PasswordView.as_view(), name="password"),
    *routes({"tokens": TokenViewSet}),
]
