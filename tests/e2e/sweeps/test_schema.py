"""The API against its own OpenAPI description."""

import math
import re
from functools import partial
from itertools import cycle

import pytest
import schemathesis
from django.core.wsgi import get_wsgi_application
from hypothesis import HealthCheck, Phase, given, seed, settings
from hypothesis import strategies as st
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi import checks

from tests.e2e.sweeps.routes import API, all_routes, model_named, resolved
from tests.e2e.sweeps.world import openapi

pytestmark = pytest.mark.django_db

CHECKS = [
    not_a_server_error,
    checks.status_code_conformance,
    checks.content_type_conformance,
    checks.response_schema_conformance,
]
EXAMPLES = 3
NOT_FINITE = cycle((math.nan, math.inf, -math.inf))
# Fields that exclude another, and fields that need another.
RIVALS = {"price_per_kwh": ["definition"], "monthly_kwh": ["annual_kwh"]}
PARTNERS = {"latitude": {"longitude": 0}, "longitude": {"latitude": 0}}


def described():
    return [(route, method) for route in all_routes() for method in route.operations]


def found_url(world, route, method):
    """An address of the route at which there is something, with a query that it accepts."""
    ((name, values),) = route.arguments(world).items() or [("none", [None])]
    for value in values:
        url = f"{route.template.format(**{name: value})}?{route.query(world)}"
        if len(values) == 1:
            break
        if "GET" in route.methods:
            outcome = world.ask("admin", "GET", url)
        else:
            outcome = world.ask("admin", method, url, route.body(world, method, url))
        if outcome.status < 300:
            break
    return url, value


def fuzz(world, operation, route, method):
    url, pk = found_url(world, route, method)
    headers = {"Authorization": f"Bearer {world.actors['admin'].token}"}

    def send(case):
        with world.undone():
            case.call_and_validate(headers=headers, checks=CHECKS)

    # Random input is nearly always refused, so one request that succeeds comes first.
    path = {"id": pk} if pk else {}
    query = dict(pair.split("=") for pair in url.partition("?")[2].split("&") if pair)
    body = route.body(world, method, url) if method != "GET" else None
    if "file" not in (body or {}):
        sent = {"body": body, "media_type": "application/json"} if body else {}
        send(operation.Case(path_parameters=path, query=query, **sent))

    @seed(1)
    @settings(
        max_examples=EXAMPLES,
        deadline=None,
        database=None,
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
    )
    @given(st.one_of(*(operation.as_strategy(mode) for mode in schemathesis.GenerationMode)))
    def send_generated(case):
        case.path_parameters = path
        case.headers.pop("If-Match", None)
        for name in case.body if isinstance(case.body, dict) else ():
            if isinstance(case.body[name], int) and (model := model_named(name)):
                case.body[name] = world.ids(model)[0]
        send(case)

    if "requestBody" in route.operations[method] or len(list(operation.query)):
        send_generated()


def test_no_request_gives_a_500_or_a_reply_that_departs_from_the_schema(world, subtests, settings):
    settings.PVGIS_URL = settings.NSRDB_URL = settings.OPENEI_URL = "http://127.0.0.1:1"
    schema = schemathesis.openapi.from_dict(openapi() | {"security": []})
    schema.app = get_wsgi_application()
    schema.location = f"{API}schema/"
    schema.config.generation.update(with_security_parameters=False)
    for route, method in described():
        with subtests.test(f"{method} {route}"):
            fuzz(world, schema[route.template.replace("{pk}", "{id}")][method], route, method)


def test_the_schema_describes_every_route_of_the_api():
    undescribed = {
        (route.tail, method)
        for route in all_routes()
        for method in (route.methods if route.is_api else ())
        if method not in route.operations
    }
    assert undescribed == {("schema/", "GET"), ("docs/", "GET")}


def numbers_in(schema, path=()):
    """Each numeric field's path and schema. 0 stands for an item of a list."""
    schema = resolved(schema)
    if schema.get("type") in ("number", "integer"):
        yield path, schema
    for name, field in schema.get("properties", {}).items():
        yield from numbers_in(field, (*path, name))
    for each in schema.get("anyOf", ()):
        yield from numbers_in(each, path)
    if isinstance(schema.get("items"), dict):
        yield from numbers_in(schema["items"], (*path, 0))


def with_value(data, path, value):
    if not path:
        return value
    step, *rest = path
    if step == 0:
        first, *others = data if isinstance(data, list) and data else [None]
        return [with_value(first, rest, value), *others]
    data = data if isinstance(data, dict) else {}
    return data | {step: with_value(data.get(step), rest, value)}


def bad_values(field):
    """The three that are not finite meet one check for all fields, so they take turns."""
    return next(NOT_FINITE), 1e25, -1 if field.get("minimum", -1) >= 0 else -1e18


def names(outcome, path, value):
    """A refusal is filed under the field's name, begins with it, or names the field in words."""
    reply = outcome.reply.json() if outcome.status == 400 else {}
    leaf = [step for step in path if step][-1]
    in_words = rf"{leaf}[:,]|[A-Z].+ must be .+, not {re.escape(f'{value:g}')}\."
    message = reply.get("detail") or "".join(reply.get("__all__", ()))
    return path[0] in reply or bool(re.match(in_words, message))


def unnamed(ask, body, values):
    """Send bad values, several at once where a refusal names each, and yield those it does not."""
    together = {path[0]: value for path, value in values.items() if len(path) == 1}
    refusal = ask(body | together)
    for path, value in values.items():
        if not (len(path) == 1 and refusal.status == 400 and path[0] in refusal.reply.json()):
            rivals = RIVALS.get(path[0], ())
            rest = {name: each for name, each in body.items() if name not in rivals}
            outcome = ask(with_value(PARTNERS.get(path[0], {}) | rest, path, value))
            if outcome.changed or not names(outcome, path, value):
                yield f"{path} = {value}: {outcome.status} {outcome.text[:120]}"


def test_absurd_numbers_in_a_body_are_refused_by_name(world):
    faults, seen = [], set()
    for route, method in described():
        numbers = {}
        if "file" in route.body_schema(method).get("properties", {}):
            continue  # What goes with a file can also be sent as JSON, to correct its upload.
        for name, field in route.body_schema(method).get("properties", {}).items():
            # A resource's methods share their checks, as does a nested shape wherever it is used.
            inside = dict(numbers_in(field, (name,)))
            key = tuple(inside) if len(inside) > 1 else (route.tail.removesuffix("{pk}/"), name)
            if key not in seen:
                seen.add(key)
                numbers |= inside
        if not numbers:
            continue
        url, _ = found_url(world, route, method)
        body = route.body(world, method, url)
        ask = partial(world.ask, "admin", method, url)
        for values in zip(*map(bad_values, numbers.values()), strict=True):
            found = unnamed(ask, body, dict(zip(numbers, values, strict=True)))
            faults += [f"{method} {route} {each}" for each in found]
    assert not faults, "\n".join(faults)


def test_absurd_numbers_in_a_query_are_refused_by_name(world):
    faults = []
    for route in (route for route, method in described() if method == "GET"):
        url = None
        for parameter in route.operations["GET"].get("parameters", ()):
            name, numbers = parameter["name"], dict(numbers_in(parameter["schema"]))
            if parameter["in"] == "query" and numbers:
                url = url or found_url(world, route, "GET")[0]
                for value in bad_values(*numbers.values()):
                    outcome = world.ask("admin", "GET", f"{url}&{name}={value:g}".replace("+", ""))
                    if not names(outcome, [name], value):
                        faults.append(f"{route} {name}={value}: {outcome.text[:150]}")
    assert not faults, "\n".join(faults)
