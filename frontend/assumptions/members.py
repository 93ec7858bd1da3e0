"""The Members page: roles and invitations."""

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from engine.checks import InputError
from frontend.common.views import PortfolioRequest, confirm, portfolio_view, posted, show
from portfolio.accounts import mail, members, roles
from portfolio.audit import display
from portfolio.models import Role
from portfolio.models.access import Invitation


class RoleForm(forms.Form):
    role = forms.ChoiceField(choices=Role.choices)
    version = forms.IntegerField(required=False)


class InvitationForm(forms.Form):
    role = forms.ChoiceField(choices=Role.choices)
    email = forms.EmailField(label="E-mail address (optional)", required=False, max_length=254)


@never_cache
@portfolio_view()
def member_list(request: PortfolioRequest) -> HttpResponse:
    portfolio, form, invited = request.portfolio, InvitationForm(posted(request)), None
    if form.is_bound:
        roles.require(request.role, Role.ADMIN)
    if form.is_valid():
        invited = members.invite(request, portfolio, **form.cleaned_data)
        form = InvitationForm()
    return show(
        request,
        "assumptions/members.html",
        under="members",
        members=portfolio.memberships.select_related("user").order_by("user__username"),
        invitations=Invitation.valid().filter(portfolio=portfolio).select_related("user"),
        roles=members.ROLE_MEANINGS,
        role=request.role,
        form=form,
        invited=invited,
        can_mail=mail.is_configured(),
    )


@portfolio_view(Role.ADMIN)
@require_POST
def member_role(request: PortfolioRequest, pk: int) -> HttpResponse:
    member = get_object_or_404(request.portfolio.memberships, pk=pk)
    form = RoleForm(request.POST)
    if not form.is_valid():
        messages.error(request, "Choose one of the four roles.")
    elif form.cleaned_data["version"] not in (None, member.version):
        since = display.changes_since(member, form.cleaned_data["version"])
        messages.error(request, f"Nothing was saved. {since}")
    else:
        member.expected_version = member.version
        try:
            members.change_role(member, form.cleaned_data["role"])
            messages.success(request, f"{member.user} now has the role of {member.role}.")
        except InputError as error:
            messages.error(request, str(error))
    return redirect("members", request.portfolio.pk)


@portfolio_view()
def member_remove(request: PortfolioRequest, pk: int) -> HttpResponse:
    member = get_object_or_404(request.portfolio.memberships, pk=pk)
    leaving = member.user_id == request.user.pk
    if not leaving:
        roles.require(request.role, Role.ADMIN)
    if request.method != "POST":
        return confirm(
            request,
            f"Leave {request.portfolio}?" if leaving else f"Remove {member.user}?",
            under="members",
            then="Access ends at once, for API tokens too, and open invitations from "
            f"{'you' if leaving else member.user} are withdrawn. Past work and its history stay. "
            "Coming back takes a new invitation.",
            verb="Leave" if leaving else "Remove",
            back=reverse("members", args=[request.portfolio.pk]),
        )
    try:
        members.remove(member)
    except InputError as error:
        messages.error(request, str(error))
    else:
        messages.success(request, f"{member.user} is no longer a member.")
        if leaving:
            return redirect("portfolios")
    return redirect("members", request.portfolio.pk)


@portfolio_view(Role.ADMIN)
@require_POST
def invitation_withdraw(request: PortfolioRequest, pk: int) -> HttpResponse:
    members.withdraw(get_object_or_404(request.portfolio.invitations, pk=pk))
    messages.success(request, "The invitation is withdrawn.")
    return redirect("members", request.portfolio.pk)
