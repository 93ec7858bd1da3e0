"""Every route of the URL table, against every role, an outsider and an anonymous client."""

import re
from contextlib import contextmanager
from itertools import product
from unittest.mock import patch

import pytest
from django.http import QueryDict

from portfolio.models import Role
from tests.e2e.sweeps.routes import all_routes, model_named, resolved
from tests.e2e.sweeps.world import SECRET_WORD, THEIR_ID
from tests.frontend.forms import FormValues

PUBLIC = r"/(healthz|sign-in/.*|openid/.*|password-reset/.*|invitations/.*)"
# Open to anyone who is signed in, as it shows or changes nothing of a portfolio's.
PERSONAL = (
    r"/|/(sign-out|account)/.*|/portfolios/(new/|import/)?"
    r"|/api/v1/(portfolios/(import/)?|account/.*|tokens/.*|invitations/accept/)"
)
# The least role that may send anything but GET. The first match counts, and the default is editor.
WRITERS = {
    r"POST (trial-bills|results/\{pk\}/what-if)/": Role.VIEWER,
    r"\w+ (edit/|delete/|members/.*|invitations/.*|portfolios/\{pk\}/)": Role.ADMIN,
    r"POST weather/\{pk\}/default/|DELETE runs/\{pk\}/": Role.ADMIN,
    r".*/cancel/|DELETE reports/.*|POST reports/\{pk\}/delete/": Role.EDITOR,
    r".*/(bill/scale|scale-tariff)/": Role.EDITOR,
    r"\w+ (projects|runs|uploads|reports)/.*": Role.CONSULTANT,
    r"\w+ (best-sizes|confidence|confidence-studies)/.*": Role.CONSULTANT,
    r"\w+ (facilities|results)/.*|.*/(runs|sizing|best-size)/": Role.CONSULTANT,
}
ADMINS_READ = r"/api/v1/invitations/\{pk\}/"
LEADS_TO_A_FORM = r".*/(new|download|first-steps/\w+)/"
ASKS_ONLY = r".*/(trial-bills|what-if)/"
NO_PROVIDER = r"/openid/.*"


def least_role(route, method):
    asked = f"{method} {route.tail}"
    return next((r for rule, r in WRITERS.items() if re.fullmatch(rule, asked)), Role.EDITOR)


@contextmanager
def keys_read():
    """Note which names of a query or form a view asks for."""
    keys = set()

    def noting(name):
        original = getattr(QueryDict, name)

        def read(self, key, *args, **kwargs):
            keys.add(key)
            return original(self, key, *args, **kwargs)

        return patch.object(QueryDict, name, read)

    with noting("__getitem__"), noting("getlist"):
        yield keys


class RouteProbe:
    """One method of one route, with arguments that an admin's request finds."""

    def __init__(self, world, route, method, page):
        self.world, self.route, self.method = world, route, method
        choices, tried = route.arguments(world), []
        for values in product(*choices.values()):
            self.values = dict(zip(choices, values, strict=True))
            self.url = route.template.format(**self.values)
            self.query = route.query(world) if method == "GET" else ""
            self.body = self._body(page)
            with keys_read() as self.keys:
                self.admins = self.ask("admin")
            tried.append(dict(vars(self)))
            if self.admins.status not in (400, 404):
                return
        vars(self).update(min(tried, key=lambda each: each["admins"].status))
        if self.admins.status == 404 and not re.fullmatch(NO_PROVIDER, route.template):
            assert (route.is_api, method) == (False, "POST"), f"World has nothing for {route}."

    def _body(self, page):
        if self.method == "GET":
            return None
        if self.route.is_api:
            return self.route.body(self.world, self.method, self.url)
        values = FormValues(page.text).values if is_html(page) else {}
        return {name: [each or "" for each in given] for name, given in values.items()}

    def ask(self, who, *, path=None, query="", body=None):
        url = self.route.template.format(**self.values | (path or {}))
        sent = self.body | body if body else self.body
        outcome = self.world.ask(who, self.method, f"{url}?{self.query}&{query}", sent)
        outcome.what = f"{who}: {self.method} {url} {query} {body or ''} gave {outcome.status}"
        assert outcome.status < 500, outcome.what
        if self.method == "GET" and "/sign-in/" not in url:
            assert not outcome.changed, outcome.what
        if outcome.status >= 400:
            assert not outcome.changed, outcome.what
        theirs_to_see = who == "outsider" or (who == "both" and self.route.is_api)
        assert theirs_to_see or SECRET_WORD not in outcome.text, outcome.what
        return outcome

    def refused(self, who, statuses, **changes):
        outcome = self.ask(who, **changes)
        assert outcome.status in statuses, f"{outcome.what}: {outcome.text[:80]!r}"
        assert not outcome.changed, outcome.what
        return outcome

    def matches(self, rule):
        return bool(re.fullmatch(rule, self.route.template))


def is_html(outcome):
    return outcome.status == 200 and outcome.reply["Content-Type"].startswith("text/html")


def only_reads(page):
    """Whether a page has no form of its own, so that it takes a POST for a GET."""
    forms = re.findall(r"<form [^>]*>", page.text.partition("<main")[2]) if is_html(page) else []
    path = page.reply.request["PATH_INFO"]
    own = rf'(?!.*action=)|.*action="{re.escape(path)}["?]'
    return page.status != 405 and not any('"post"' in f and re.match(own, f) for f in forms)


def check_strangers(probe):
    if probe.matches(PUBLIC):
        assert not probe.ask("anonymous").changed - {"auth_user"}
    elif probe.route.is_api:
        probe.refused("anonymous", {401})
    else:
        assert probe.refused("anonymous", {302}).reply.url.startswith("/sign-in/")
    if probe.matches(PUBLIC) or probe.matches(PERSONAL):
        if probe.values and not probe.matches(PUBLIC):
            probe.refused("outsider", {404, 405})
        return
    if probe.values:
        outcome = probe.refused("outsider", {404, 405})
    else:
        outcome = probe.refused("outsider", {200} if probe.method == "GET" else {400})
    assert "Ours" not in outcome.text, outcome.what


def check_roles(probe, page):
    if probe.matches(PUBLIC) or probe.matches(PERSONAL):
        return
    route, status = probe.route, probe.admins.status
    if probe.method == "POST" and not route.is_api and only_reads(page):
        # What an admin cannot change this way, no lesser role can.
        assert not probe.admins.changed, f"{route} has no form, yet a POST changes something."
        return
    needed = least_role(route, "POST" if probe.method == "GET" else probe.method)
    for role in (Role.VIEWER, Role.CONSULTANT, Role.EDITOR):
        if probe.matches(ADMINS_READ):
            probe.refused(role, {404})
        elif role in needed.and_above():
            outcome = probe.ask(role)
            assert outcome.status == status, outcome.what
        elif probe.method != "GET":
            probe.refused(role, {403})
        else:  # A form may be closed to those who could not send it, and no other page.
            is_form = not route.is_api and (probe.matches(LEADS_TO_A_FORM) or not only_reads(page))
            probe.refused(role, {status, 403} if is_form else {status})


def check_their_ids(probe):
    route = probe.route
    # To an admin of both, the other's records exist in the API, but never under our pages.
    in_portfolio = "portfolio_id" in probe.values
    who = "both" if in_portfolio else "admin"
    for name, value in probe.values.items():
        if isinstance(value, int) and probe.admins.status != 405:
            asker = "admin" if name == "portfolio_id" else who
            probe.refused(asker, {404}, path={name: THEIR_ID})
    if probe.method == "GET":
        listed = route.operations.get("GET", {}).get("parameters", ())
        keys = probe.keys | {each["name"] for each in listed if each["in"] == "query"}
        ids = sorted(filter(model_named, keys))
        for name in ids:
            outcome = probe.ask(who, query=f"{name}={THEIR_ID}")
            # The names in a PDF or a workbook are compressed, so there must be no such file.
            assert re.search("text/|json", outcome.reply["Content-Type"]), outcome.what
            if outcome.status == 200 and route.is_api and "count" in outcome.reply.json():
                assert outcome.reply.json()["count"] == 0, outcome.what
        if others := keys - {*ids, "format", "page", "script"}:
            probe.ask(who, query="&".join(f"{name}={THEIR_ID}" for name in sorted(others)))
    elif route.is_api:
        for name, field in route.body_schema(probe.method).get("properties", {}).items():
            if model_named(name) and resolved(field).get("type") == "integer":
                probe.refused("admin", {400, 404}, body={name: THEIR_ID})
                if name != "portfolio" or probe.values:
                    probe.refused("both", {400, 404}, body={name: THEIR_ID})
    elif in_portfolio:
        for name in sorted(filter(model_named, probe.keys)):
            probe.ask(who, query=f"{name}={THEIR_ID}", body={name: THEIR_ID})


def check_route(world, route):
    page = None
    for method in route.methods:
        probe = RouteProbe(world, route, method, page)
        page = page or probe.admins
        if route.is_api and method == "GET":
            assert probe.admins.status == 200, f"Give {route} a query: {probe.admins.text[:300]}"
        elif route.is_api:
            probe.refused("read-only", {200, 403} if probe.matches(ASKS_ONLY) else {403})
        check_strangers(probe)
        check_roles(probe, page)
        if method == "GET" or route.is_api or not only_reads(page):
            check_their_ids(probe)


@pytest.mark.django_db
def test_every_route_keeps_to_the_roles_and_to_its_portfolio(world, subtests):
    # One test, so that parallel workers do not each build the world.
    for route in all_routes():
        with subtests.test(str(route)):
            check_route(world, route)
