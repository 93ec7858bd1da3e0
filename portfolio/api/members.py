"""Members, invitations and the audit log."""

from typing import Any

import django_filters as filters
from django.db import transaction
from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers, status
from rest_framework.decorators import action
from rest_framework.exceptions import NotFound
from rest_framework.request import Request
from rest_framework.response import Response

from portfolio.accounts import members
from portfolio.api.base import ReadViewSet, VersionedViewSet, routes
from portfolio.api.filters import IdFilter, by_ids
from portfolio.api.serializing import ObjectField, StrictSerializer, VisibleRelation, checked_body
from portfolio.api.versions import check_version, version_field
from portfolio.models import Membership, Portfolio, Role
from portfolio.models.access import Invitation
from portfolio.models.history import Change


class MemberSerializer(StrictSerializer, serializers.ModelSerializer):
    username = serializers.CharField(source="user.username", read_only=True)
    version = version_field()

    class Meta:
        model = Membership
        fields = ["id", "portfolio", "username", "role", "version"]
        read_only_fields = ["portfolio"]


class MemberViewSet(VersionedViewSet, ReadViewSet):
    """People join by invitation. The last admin can neither leave nor be demoted."""

    model = Membership
    serializer_class = MemberSerializer
    filterset_class = by_ids("portfolio")

    def get_queryset(self) -> QuerySet[Membership]:
        return super().get_queryset().select_related("user")

    @transaction.atomic
    def partial_update(self, request: Request, pk: str) -> Response:
        """Change a member's role."""
        member = self._lock_member(self.get_object(), Role.ADMIN)
        sent = self.get_serializer(member, data=request.data, partial=True)
        sent.is_valid(raise_exception=True)
        check_version(member, sent.validated_data.get("version"))
        members.change_role(member, sent.validated_data.get("role", member.role))
        return Response(sent.data)

    @transaction.atomic
    def destroy(self, request: Request, pk: str) -> Response:
        """Remove a member, or leave. The invitations that they sent are withdrawn."""
        member = self.get_object()
        members.remove(
            self._lock_member(member, Role.VIEWER if member.user == request.user else Role.ADMIN)
        )
        return Response(status=status.HTTP_204_NO_CONTENT)

    def _lock_member(self, member: Membership, role: Role) -> Membership:
        member.portfolio.lock()  # Locked first, as in `portfolio.accounts.members`.
        self.require(member.portfolio, role)
        return self.lock_current(member)


class InvitationSerializer(StrictSerializer, serializers.ModelSerializer):
    portfolio = VisibleRelation(queryset=Portfolio.objects.all())
    invited_by = serializers.CharField(source="user.username", read_only=True)
    expires_at = serializers.DateTimeField(read_only=True)

    class Meta:
        model = Invitation
        fields = ["id", "portfolio", "role", "email", "invited_by", "expires_at"]


class SentInvitationSerializer(InvitationSerializer):
    link = serializers.CharField(read_only=True, help_text="It is shown only this once.")
    mailed = serializers.BooleanField(read_only=True, help_text="If not, pass the link on.")

    class Meta(InvitationSerializer.Meta):
        fields = [*InvitationSerializer.Meta.fields, "link", "mailed"]


class AcceptanceSerializer(StrictSerializer):
    secret = serializers.CharField(help_text="The last part of the invitation's link.")


class InvitationViewSet(ReadViewSet, mixins.DestroyModelMixin):
    """The open invitations of the portfolios of which you are an admin."""

    model = Invitation
    serializer_class = InvitationSerializer
    filterset_class = by_ids("portfolio")

    def get_queryset(self) -> QuerySet[Invitation]:
        if not self.request.user.is_authenticated:
            return Invitation.objects.none()
        own = Portfolio.objects.open_to(self.request.user, Role.ADMIN)
        return Invitation.valid().filter(portfolio__in=own).select_related("user")

    @extend_schema(responses={201: SentInvitationSerializer})
    def create(self, request: Request) -> Response:
        """Make a link that lets one person join, within seven days."""
        sent = self.get_serializer(data=request.data)
        sent.is_valid(raise_exception=True)
        self.require(sent.validated_data["portfolio"], Role.ADMIN)
        invited = members.invite(request, **sent.validated_data)
        reply = {"link": invited.link, "mailed": invited.mailed}
        return Response(
            {**self.get_serializer(invited.invitation).data, **reply}, status.HTTP_201_CREATED
        )

    def perform_destroy(self, instance: Invitation) -> None:
        members.withdraw(instance)

    @extend_schema(request=AcceptanceSerializer, responses={201: MemberSerializer})
    @action(detail=False, methods=["post"])
    def accept(self, request: Request) -> Response:
        """Join a portfolio with the account that you have."""
        secret = checked_body(request, AcceptanceSerializer)["secret"]
        if (invitation := Invitation.find(secret)) is None:
            raise NotFound("The invitation has expired, been used or been withdrawn.")
        member = members.accept(invitation, request.user)
        return Response(MemberSerializer(member).data, status.HTTP_201_CREATED)


class ChangeSerializer(serializers.ModelSerializer):
    before = ObjectField(allow_null=True, help_text="The fields that changed, as they were.")
    after = ObjectField(allow_null=True, help_text="The same fields, as they became.")

    class Meta:
        model = Change
        fields: Any = "__all__"


class ChangeFilter(filters.FilterSet):
    portfolio = IdFilter("portfolio_id")
    record_type = filters.CharFilter()
    record_id = IdFilter()
    username = filters.CharFilter()


class HistoryViewSet(ReadViewSet):
    """Who changed what, newest first."""

    model = Change
    serializer_class = ChangeSerializer
    filterset_class = ChangeFilter


urlpatterns = routes(
    {"members": MemberViewSet, "invitations": InvitationViewSet, "history": HistoryViewSet}
)
