"""A portfolio's members, its invitations and its history."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.text import capfirst
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from engine.checks import InputError
from frontend.forms.accounts import InvitationForm, RoleForm
from frontend.views.base import (
    PortfolioRequest,
    confirm,
    id_parameter,
    page_of,
    portfolio_view,
    posted,
    show,
)
from portfolio.accounts import mail, members, roles
from portfolio.audit import display, log
from portfolio.models import Role
from portfolio.models.access import Invitation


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
        "members.html",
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


@portfolio_view()
def history(request: PortfolioRequest) -> HttpResponse:
    everything = request.portfolio.history.all()
    wanted = {
        "record_type": request.GET.get("type", "").replace("\0", ""),
        "username": request.GET.get("user", "").replace("\0", ""),
        "record_id": id_parameter(request, "record"),
    }
    filters = {name: value for name, value in wanted.items() if value}
    page = page_of(request, everything.filter(**filters))
    kinds = log.tracked_models().items()
    usernames = everything.exclude(username="").values_list("username", flat=True)
    return show(
        request,
        "history.html",
        under="history",
        page=page,
        entries=display.tell(page, request.portfolio.currency),
        filters=filters,
        kinds=sorted((name, capfirst(model._meta.verbose_name_plural)) for name, model in kinds),
        usernames=usernames.order_by("username").distinct(),
    )
