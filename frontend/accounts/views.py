"""Signing in, one's own account, forgotten passwords and accepting an invitation."""

from functools import wraps
from typing import Any

from csp.decorators import csp_replace
from django.conf import settings
from django.contrib import messages
from django.contrib.auth import login, update_session_auth_hash
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.models import User
from django.contrib.auth.views import LoginView
from django.db import IntegrityError, transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from engine.checks import InputError
from frontend.accounts import forms
from frontend.common.views import View, posted, refusal
from portfolio.accounts import mail, members, passwords
from portfolio.accounts.throttling import TooManyAttemptsError
from portfolio.models import ApiToken, Role, SignInLink
from portfolio.models.access import Invitation, ResetLink


class UserRequest(HttpRequest):
    user: User


def throttled(view: View) -> View:
    @wraps(view)
    def limited(request: HttpRequest, **kwargs: Any) -> HttpResponse:
        try:
            return view(request, **kwargs)
        except TooManyAttemptsError as error:
            response = refusal(request, "Please wait", error, status=429)
            response["Retry-After"] = error.seconds
            return response

    return limited


def _page(request: HttpRequest, template: str, **context: Any) -> HttpResponse:
    return render(request, template, context | _provider())


def _provider() -> dict[str, str]:
    return {"provider": settings.OIDC_NAME if settings.OIDC_ISSUER else ""}


def _expired_link(request: HttpRequest) -> HttpResponse:
    cause = "It has expired, been used or been withdrawn. Ask for a new one."
    return refusal(request, "This link no longer works", cause, status=404)


@login_not_required
@throttled
def sign_in(request: HttpRequest) -> Any:
    return LoginView.as_view(
        template_name="accounts/sign_in.html",
        authentication_form=forms.SignInForm,
        extra_context=_provider(),
    )(request)


@login_not_required
@never_cache
def sign_in_by_link(request: HttpRequest, secret: str) -> HttpResponse:
    link = SignInLink.find(secret)
    if link is None:
        messages.error(
            request, "That sign-in link has expired or been replaced. Ask for a new one."
        )
        return redirect("sign-in")
    login(request, link.user)
    return redirect("home")


@never_cache
@csp_replace({"form-action": None})  # Connecting redirects a form to the OpenID provider.
def account(request: Any) -> HttpResponse:
    form, secret = forms.TokenForm(posted(request)), ""
    if form.is_valid():
        name, read_only = form.cleaned_data["name"], form.cleaned_data["access"] == "read"
        secret = ApiToken.issue(user=request.user, name=name, read_only=read_only)
        form = forms.TokenForm()
    return _page(
        request,
        "accounts/account.html",
        form=form,
        secret=secret,
        tokens=ApiToken.valid().filter(user=request.user),
        connected=request.user.identities.filter(issuer=settings.OIDC_ISSUER).exists(),
        may_set_password=passwords.may_set_password(request.user),
    )


@require_POST
def token_revoke(request: UserRequest, pk: int) -> HttpResponse:
    token = get_object_or_404(ApiToken, user=request.user, pk=pk)
    token.delete()
    messages.success(request, f'The token "{token}" is revoked.')
    return redirect("account")


@throttled
def password_change(request: UserRequest) -> HttpResponse:
    if not passwords.may_set_password(request.user):
        cause = f"You sign in through {settings.OIDC_NAME}, which keeps your password."
        return refusal(request, "There is no password here", cause, status=403)
    form = forms.PasswordForm(posted(request), request)
    if form.is_valid():
        form.save()
        update_session_auth_hash(request, request.user)
        messages.success(
            request, "Your password is saved. Your other sessions and links are ended."
        )
        return redirect("account")
    title = "Change your password" if "current" in form.fields else "Set a password"
    return _page(request, "accounts/ask.html", form=form, title=title, button="Save the password")


@throttled
def email_change(request: UserRequest) -> HttpResponse:
    form = forms.EmailForm(posted(request), request, initial={"email": request.user.email})
    if form.is_valid():
        request.user.email = form.cleaned_data["email"]
        request.user.save(update_fields=["email"])
        messages.success(request, "Your e-mail address is saved.")
        return redirect("account")
    return _page(
        request, "accounts/ask.html", form=form, title="Your e-mail address", button="Save"
    )


@login_not_required
@throttled
def password_forgotten(request: HttpRequest) -> HttpResponse:
    form = forms.ForgottenForm(posted(request)) if mail.is_configured() else None
    if form is not None and form.is_valid():
        passwords.mail_reset_links(request, form.cleaned_data["name"])
        messages.success(request, "If that account has an e-mail address, a link is on its way.")
        return redirect("sign-in")
    return _page(
        request,
        "accounts/forgotten.html",
        form=form,
        title="Forgotten password",
        button="Send a link",
    )


@login_not_required
@never_cache
def password_reset(request: HttpRequest, secret: str) -> HttpResponse:
    if (link := ResetLink.find(secret)) is None:
        return _expired_link(request)
    form = forms.NewPasswordForm(posted(request))
    form.user = link.user
    if form.is_valid():
        if not link.spend():
            return _expired_link(request)
        form.save()
        login(request, link.user)
        messages.success(request, "Your password is saved. Revoke any token that you do not know.")
        return redirect("account")
    title = f"A new password for {link.user}"
    return _page(request, "accounts/ask.html", form=form, title=title, button="Save the password")


@login_not_required
@never_cache
def invitation(request: HttpRequest, secret: str) -> HttpResponse:
    if (found := Invitation.find(secret)) is None:
        return _expired_link(request)
    form = None
    if not request.user.is_authenticated:
        form = forms.JoinForm(posted(request), initial={"email": found.email})
    if request.method == "POST" and (form is None or form.is_valid()):
        try:
            _join(request, found, form)
        except InputError as error:
            messages.error(request, str(error))
        else:
            messages.success(request, f'You have joined "{found.portfolio}" as {found.role}.')
            return redirect("ranking", found.portfolio_id)
    meaning = members.ROLE_MEANINGS[Role(found.role)]
    return _page(request, "accounts/invitation.html", form=form, invitation=found, meaning=meaning)


def _join(request: HttpRequest, found: Invitation, form: forms.JoinForm | None) -> None:
    visitor = request.user
    try:
        with transaction.atomic():
            # The history names whoever the request's user is.
            request.user = user = visitor if form is None else form.save()
            members.accept(found, user)
    except IntegrityError:
        raise InputError("That username has just been taken. Choose another.") from None
    finally:
        request.user = visitor
    if form is not None:
        login(request, form.instance)
