"""What the environment makes of the security settings."""

import os
import runpy
import secrets
import subprocess

import pytest
from django.core.exceptions import ImproperlyConfigured

from tests.installation import SUNRANK, environment


@pytest.fixture
def settings_under(monkeypatch, tmp_path):
    def load(**variables):
        monkeypatch.setattr(os, "environ", environment(tmp_path, **variables))
        return runpy.run_module("portfolio.settings")

    return load


@pytest.mark.slow
def test_the_deployment_check_is_clean_in_production(tmp_path):
    variables = {"SUNRANK_ALLOWED_HOSTS": "sunrank.example.org"}
    env = environment(tmp_path, SUNRANK_SECRET_KEY=secrets.token_urlsafe(50), **variables)
    command = [SUNRANK, "check", "--deploy", "--fail-level", "WARNING"]
    done = subprocess.run(command, env=env, capture_output=True, text=True, check=False)
    assert "no issues (0 silenced)" in done.stdout, done.stderr


@pytest.mark.filterwarnings("ignore:.*found in sys.modules")
def test_loopback_stays_plain_and_a_bad_value_is_named(settings_under):
    plain = settings_under()
    assert not plain["SESSION_COOKIE_SECURE"]
    assert not plain["SECURE_SSL_REDIRECT"]
    assert plain["SECURE_PROXY_SSL_HEADER"] is None
    assert plain["API_REQUESTS_PER_MINUTE"] > 10 * 60 + 13_550 / 100
    assert not settings_under(SUNRANK_ALLOWED_HOSTS="intranet", SUNRANK_HTTPS="0")["HTTPS"]
    assert settings_under(SUNRANK_LOG_LEVEL="info")["LOGGING"]["root"]["level"] == "INFO"
    ours = ("HTTPS", "SIGN_IN_ATTEMPTS", "OIDC_ISSUER", "JOB_SILENCE_SECONDS", "LOG_LEVEL")
    for name in ("DATABASE_URL", "REDIS_URL", *(f"SUNRANK_{each}" for each in ours)):
        with pytest.raises(ImproperlyConfigured, match=name):
            settings_under(**{name: "maybe"})


def test_a_command_refuses_a_bad_setting_in_one_line(tmp_path):
    env = environment(tmp_path, SUNRANK_HTTPS="maybe")
    done = subprocess.run([SUNRANK, "serve"], env=env, capture_output=True, text=True, check=False)
    assert (done.returncode, done.stderr) == (2, 'SUNRANK_HTTPS must be 1 or 0, not "maybe".\n')


def test_pages_allow_no_script_but_our_own_files(client, db):
    policy = client.get("/sign-in/")["Content-Security-Policy"].split("; ")
    assert {"default-src 'self'", "script-src 'self'", "frame-ancestors 'none'"} <= set(policy)
