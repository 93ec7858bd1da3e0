"""Members, invitations, passwords, tokens and the limits on trying them."""

import re
from datetime import timedelta
from io import StringIO

import pytest
from django.contrib.auth.models import User
from django.core.management import call_command
from django.test import Client
from django.utils import timezone
from rest_framework.test import APIClient

from portfolio.accounts import throttling
from portfolio.models import ApiToken, Membership, Portfolio, SignInLink
from portfolio.models.access import Invitation, ResetLink, Tally

PASSWORD, NEW = "three green lanterns", "four quiet harbours"
NEW_TWICE = {"new": NEW, "again": NEW}


@pytest.fixture
def city(user):
    portfolio = Portfolio.objects.create(name="Tybee")
    Membership.objects.create(portfolio=portfolio, user=user, role="admin")
    return portfolio


@pytest.fixture
def ada(db):
    return User.objects.create_user("ada", "ada@example.org", PASSWORD)


def signed_in(user):
    client = Client()
    client.force_login(user)
    return client


def sign_in(password, name="ada", **meta):
    return Client().post("/sign-in/", {"username": name, "password": password}, **meta)


def invite(api, city, **body):
    reply = api.post("/api/v1/invitations/", {"portfolio": city.pk, "role": "editor"} | body)
    assert reply.status_code == 201
    return reply.json()


def test_invitation_link_works_once_without_a_mail_server(web, city, mailoutbox):
    page = web.post(f"/portfolios/{city.pk}/members/", {"role": "consultant", "email": "a@b.org"})
    link = re.search(r'value="http://testserver(/invitations/\w+/)"', page.text)[1]
    assert link not in web.get(f"/portfolios/{city.pk}/members/").text
    assert not mailoutbox
    newcomer, form = Client(), {"username": "kim", "password1": NEW, "password2": NEW}
    assert "Join Tybee" in newcomer.get(link).text
    assert (
        "too common"
        in newcomer.post(link, form | {"password1": "password", "password2": "password"}).text
    )
    assert "already exists" in newcomer.post(link, form | {"username": "ADMIN"}).text
    assert newcomer.post(link, form).url == f"/portfolios/{city.pk}/"
    assert "Your role is consultant" in newcomer.get(f"/portfolios/{city.pk}/members/").text
    assert str(city.history.first()) == "kim added kim (consultant)"
    assert Client().post(link, form | {"username": "eve"}).status_code == 404
    assert not User.objects.filter(username="eve")


def test_existing_user_joins_and_member_does_not_consume_the_invitation(
    api, api_as, web, city, ada
):
    link = invite(api, city, role="viewer")["link"]
    assert "member already" in web.post(link).text
    reply = api_as(ada).post("/api/v1/invitations/accept/", {"secret": link.split("/")[-2]})
    assert (reply.status_code, city.role_of(ada)) == (201, "viewer")
    assert not Invitation.objects.exists()


def test_invitation_is_invalid_after_expiry_withdrawal_or_admin_removal(api, api_as, city, member):
    old, withdrawn = invite(api, city), invite(api, city)
    Invitation.objects.filter(pk=old["id"]).update(created_at=timezone.now() - timedelta(7.01))
    api.delete(f"/api/v1/invitations/{withdrawn['id']}/")
    other = member(city, "admin")
    orphaned = invite(api_as(other), city, role="admin")
    assert Client().get(orphaned["link"]).status_code == 200
    api.patch(f"/api/v1/members/{other.memberships.get().pk}/", {"role": "editor"})
    assert {Client().get(each["link"]).status_code for each in (old, withdrawn, orphaned)} == {404}


def test_an_invitation_is_mailed_where_that_is_possible(api, city, settings, mailoutbox):
    settings.EMAIL_HOST = "127.0.0.1"
    sent = invite(api, city, email="kim@example.org")
    assert sent["mailed"]
    assert sent["link"] in mailoutbox[0].body
    settings.EMAIL_BACKEND, settings.EMAIL_PORT = "django.core.mail.backends.smtp.EmailBackend", 1
    assert not invite(api, city, email="kim@example.org")["mailed"]


def test_the_last_admin_can_neither_leave_nor_be_demoted(api, api_as, web, city, user, member):
    pk, viewer = user.memberships.get().pk, member(city, "viewer")
    url, page = f"/api/v1/members/{pk}/", f"/portfolios/{city.pk}/members/{pk}/"
    for reply in (
        api.delete(url),
        api.patch(url, {"role": "editor"}),
        web.post(f"{page}remove/", follow=True),
        web.post(f"{page}role/", {"role": "viewer"}, follow=True),
    ):
        assert "last admin" in reply.text
    assert city.role_of(user) == "admin"
    own = f"/api/v1/members/{viewer.memberships.get().pk}/"
    assert api_as(viewer).patch(own, {"role": "admin"}).status_code == 403
    assert api_as(viewer).delete(own).status_code == 204
    member(city, "admin")
    assert web.post(f"{page}remove/").url == "/portfolios/"
    assert api.get(f"/api/v1/portfolios/{city.pk}/").status_code == 404


def test_a_first_password_is_set_after_signing_in_by_link(db):
    user, client = User.objects.create_user("ada"), Client()
    link = f"/sign-in/{SignInLink.issue(user=user)}/"
    client.get(link)
    assert client.post("/account/password/", NEW_TWICE).url == "/account/"
    assert client.get("/account/").status_code == 200
    assert Client().get(link).url == "/sign-in/"
    assert sign_in(NEW).status_code == 302


def test_changing_a_password_needs_the_old_one_and_ends_sessions_and_links(ada, api_as):
    here, elsewhere, reset = signed_in(ada), signed_in(ada), ResetLink.issue(user=ada)
    wrong = here.post("/account/password/", NEW_TWICE | {"current": "guess"})
    assert "not your current password" in wrong.text
    assert "not your current" in here.post("/account/email/", {"email": "", "current": "x"}).text
    assert here.post("/account/password/", NEW_TWICE | {"current": PASSWORD}).status_code == 302
    assert (here.get("/account/").status_code, elsewhere.get("/account/").status_code) == (200, 302)
    assert ResetLink.find(reset) is None
    body, api = {"current_password": NEW, "new_password": PASSWORD}, api_as(ada)
    assert api.post("/api/v1/account/password/", body).status_code == 204
    assert api.post("/api/v1/account/password/", body).status_code == 400


def test_password_reset_by_mail_does_not_reveal_accounts(ada, settings, mailoutbox):
    assert "sends no mail" in Client().get("/password-reset/").text
    settings.EMAIL_HOST = "127.0.0.1"
    for name in ("nobody", "ADA@example.org"):
        assert "on its way" in Client().post("/password-reset/", {"name": name}, follow=True).text
    (message,) = mailoutbox
    link = re.search(r"http\S+", message.body)[0]
    assert Client().post(link, NEW_TWICE).url == "/account/"
    assert Client().get(link).status_code == 404
    assert (sign_in(PASSWORD).status_code, sign_in(NEW).status_code) == (200, 302)


def test_a_reset_link_comes_from_the_command_line_and_expires(ada, monkeypatch):
    monkeypatch.setattr("portfolio.ops.processes.prepare_database", lambda: None)
    call_command("resetlink", "ada", stdout=(printed := StringIO()))
    link = printed.getvalue().split()[-1]
    assert "A new password for ada" in Client().get(link).text
    ResetLink.objects.update(created_at=timezone.now() - timedelta(hours=3.01))
    assert Client().post(link, NEW_TWICE).status_code == 404


def test_token_is_shown_once_stored_hashed_and_revocable(web):
    page = web.post("/account/", {"name": "Map", "access": "read"})
    secret = re.search(r'readonly value="(\w+)"', page.text)[1]
    assert "no-store" in page["Cache-Control"]
    assert secret not in web.get("/account/").text + str(ApiToken.objects.values())
    api = APIClient(headers={"Authorization": f"Bearer {secret}"})
    (listed,) = api.get("/api/v1/tokens/").json()["results"]
    assert api.post("/api/v1/tokens/", {"name": "Stronger"}).status_code == 403
    web.post(f"/account/tokens/{listed['id']}/revoke/")
    assert api.get("/api/v1/tokens/").status_code == 401


def test_session_requests_need_a_csrf_token(user, city):
    client = Client(enforce_csrf_checks=True)
    client.force_login(user)
    assert "form has expired" in client.post(f"/portfolios/{city.pk}/delete/").text
    assert client.delete(f"/api/v1/portfolios/{city.pk}/").status_code == 403


def test_failed_sign_ins_are_rate_limited_but_successful_ones_are_not(ada, settings):
    settings.SIGN_IN_ATTEMPTS = 2
    assert [sign_in(PASSWORD).status_code for _ in range(3)] == [302] * 3
    assert [sign_in("guess").status_code for _ in range(3)] == [200, 200, 429]
    held = sign_in(PASSWORD, headers={"X-Forwarded-For": "192.0.2.9"})
    assert (held.status_code, int(held["Retry-After"]) <= 900) == (429, True)
    assert sign_in(PASSWORD, REMOTE_ADDR="192.0.2.9").status_code == 302
    Tally.objects.update(expires_at=timezone.now())
    assert sign_in(PASSWORD).status_code == 302


@pytest.mark.parametrize(
    ("proxies", "header", "address"),
    [
        (0, "192.0.2.1", "127.0.0.1"),
        (1, "192.0.2.66, 192.0.2.1:4711", "192.0.2.1"),
        (1, "", "127.0.0.1"),
        (2, "192.0.2.66, 2001:db8::7, 192.0.2.1", "2001:db8::/64"),
    ],
)
def test_forwarded_address_is_trusted_only_from_own_proxies(rf, settings, proxies, header, address):
    settings.TRUSTED_PROXIES = proxies
    assert throttling.client_address(rf.get("/", headers={"X-Forwarded-For": header})) == address


@pytest.fixture
def one_minute(monkeypatch):
    """Stop the limits' clock, and start their counts afresh."""
    monkeypatch.setattr(throttling, "time", type("Clock", (), {"time": staticmethod(lambda: 615)}))
    monkeypatch.setattr(throttling, "api_requests", throttling.RateLimit())


def test_rate_limit_is_shared_across_processes_with_batched_writes(
    db, one_minute, django_assert_max_num_queries
):
    processes, allowed = [throttling.RateLimit() for _ in range(4)], 0
    with django_assert_max_num_queries(100):
        for turn in range(5000):
            try:
                processes[turn % 4].count("user 1", 3000)
                allowed += 1
            except throttling.TooManyAttemptsError:
                continue
    assert 3000 <= allowed <= 3000 + 4 * 150


def test_rate_limited_api_response_gives_retry_after(api, api_as, ada, settings, one_minute):
    settings.API_REQUESTS_PER_MINUTE = settings.BAD_TOKENS_PER_MINUTE = 2
    guesser = APIClient(headers={"Authorization": "Bearer guess"})
    assert [guesser.get("/api/v1/runs/").status_code for _ in range(3)] == [401, 401, 429]
    replies = [api.get("/api/v1/runs/") for _ in range(3)]
    assert [reply.status_code for reply in replies] == [200, 200, 429]
    assert replies[-1]["Retry-After"] == "45"
    assert api_as(ada).get("/api/v1/runs/").status_code == 200
