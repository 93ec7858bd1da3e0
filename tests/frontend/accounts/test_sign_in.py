"""Signing in by a link."""

from datetime import timedelta

from django.urls import reverse
from django.utils import timezone

from portfolio.models import SignInLink


def test_a_sign_in_link_works_for_a_day(client, user, savannah):
    link = reverse("sign-in-link", args=[SignInLink.issue(user=user)])
    assert client.get(link, follow=True).context["portfolio"] == savannah
    client.logout()
    SignInLink.objects.update(created_at=timezone.now() - timedelta(hours=25))
    assert "has expired" in client.get(link, follow=True).text
    assert client.get("/").url.startswith("/sign-in/")
