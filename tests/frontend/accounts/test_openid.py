"""Signing in through a stand-in OpenID provider on loopback."""

import base64
import hashlib
import json
import threading
import time
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import parse_qsl, urlsplit

import jwt
import pytest
from cryptography.hazmat.primitives.asymmetric import rsa
from django.contrib.auth import get_user
from django.contrib.auth.models import User
from django.test import Client

from portfolio.models import Membership, Portfolio
from portfolio.models.access import Identity, Invitation
from tests.stand_in_server import unreachable_url

KEY, OTHER_KEY = (rsa.generate_private_key(65537, 2048) for _ in range(2))


class Provider(BaseHTTPRequestHandler):
    def do_GET(self):
        issuer = self.server.issuer
        key = jwt.algorithms.RSAAlgorithm.to_jwk(KEY.public_key(), as_dict=True)
        endpoints = {f"{name}_endpoint": f"{issuer}/{name}" for name in ("authorization", "token")}
        discovery = {"issuer": issuer, "jwks_uri": f"{issuer}/keys"} | endpoints
        self.answer({"keys": [key | {"kid": "1"}]} if self.path == "/keys" else discovery)

    def do_POST(self):
        form = dict(parse_qsl(self.rfile.read(int(self.headers["Content-Length"])).decode()))
        proof = base64.urlsafe_b64encode(hashlib.sha256(form["code_verifier"].encode()).digest())
        sound = (form["client_secret"], proof.decode().rstrip("=")) == ("s", self.server.challenge)
        self.answer({"id_token": self.server.token} if sound else {})

    def answer(self, data):
        self.send_response(200)
        self.end_headers()
        self.wfile.write(json.dumps(data).encode())

    def log_message(self, *args):
        """Keep the test output quiet."""


@pytest.fixture
def arrive(db, settings):
    """Go to the provider and come back as someone with these claims. Return the last page."""
    with HTTPServer(("127.0.0.1", 0), Provider) as server:
        settings.OIDC_ISSUER = server.issuer = f"http://127.0.0.1:{server.server_port}"
        settings.OIDC_RP_CLIENT_ID, settings.OIDC_RP_CLIENT_SECRET = "sunrank", "s"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()

        def round_trip(client, *, method="get", then="/account/", key=KEY, state=None, **claims):
            departure = getattr(client, method)(f"/openid/?next={then}").url
            asked = dict(parse_qsl(urlsplit(departure).query))
            usual = {"iss": server.issuer, "aud": "sunrank", "sub": "42", "nonce": asked["nonce"]}
            usual |= {"exp": time.time() + 600, "email": "ada@example.org"}
            server.challenge = asked["code_challenge"]
            server.token = jwt.encode(usual | claims, key, "RS256", {"kid": "1"})
            back = {"code": "1", "state": state or asked["state"]}
            return client.get(asked["redirect_uri"], back, follow=True)

        yield round_trip
        server.shutdown()


def test_matching_email_does_not_sign_in_until_the_account_is_connected(arrive, client):
    ada = User.objects.create_user("ada", "ada@example.org", "three green lanterns")
    assert "no account here" in arrive(stranger := Client(), email_verified=True).text
    assert not get_user(stranger).is_authenticated
    client.force_login(ada)
    arrive(client)
    assert not Identity.objects.exists()
    assert "You can sign in through" in arrive(client, method="post").text
    arrive(later := Client(), email="renamed@example.org")
    assert get_user(later) == ada
    client.force_login(User.objects.create_user("eve"))
    assert "another account" in arrive(client, method="post").text
    User.objects.filter(pk=ada.pk).update(is_active=False)
    assert "has been closed" in arrive(Client()).text


def test_an_invited_newcomer_gets_an_account_of_their_own(arrive, client, user):
    city = Portfolio.objects.create(name="Tybee")
    Membership.objects.create(portfolio=city, user=user, role="admin")
    link = f"/invitations/{Invitation.issue(user=user, portfolio=city, role='viewer')}/"
    assert "no account here" in arrive(client, then="/invitations/guess/").text
    assert "Join as admin-2" in arrive(client, then=link, preferred_username="admin").text
    client.post(link)
    assert city.role_of(get_user(client)) == "viewer"
    assert client.get("/account/password/").status_code == 403


@pytest.mark.parametrize(
    "fault",
    [
        {"aud": "other"},
        {"iss": "other"},
        {"exp": 1},
        {"nonce": "old"},
        {"sub": ""},
        {"key": OTHER_KEY},
        {"state": "other"},
    ],
    ids=lambda fault: next(iter(fault)),
)
def test_a_token_that_is_not_for_this_sign_in_is_refused(arrive, client, settings, fault):
    settings.OIDC_CREATE_USER = True
    assert 'class="notice error"' in arrive(client, **fault).text
    assert not User.objects.exists()
    assert "Your account" in arrive(client).text


def test_a_provider_that_is_down_gives_a_message(db, client, settings):
    with unreachable_url() as settings.OIDC_ISSUER:
        assert "organisation failed" in client.get("/openid/", follow=True).text
