"""Every route of the URL table, and the rules that fill in its path, query and body."""

import re
from dataclasses import dataclass
from functools import cache

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import URLResolver, get_resolver
from django.utils.regex_helper import normalize

from portfolio.models import Building, Run
from tests.e2e.sweeps.world import READINGS, openapi

API = "/api/v1/"
WORDS = {"extension": "csv", "name": "buildings"}
# What a route needs beyond the ids that its schema asks for.
QUERIES = {
    "portfolios/{pk}/compare-runs/": "before={run}",
    "results/{pk}/highest-price/": "metric=npv&value=0",
    "results/{pk}/sweep/": "input=discount_rate_fraction",
}
BODIES = {
    "account/password/": {"current_password": "none", "new_password": "four quiet harbours"},
    "incentive-programmes/add-built-in/": {"keys": ["us-qecb-2015"]},
    "owner-assumptions/": {"owner_type": "government"},
    "projects/{pk}/battery-variant/": {"battery": {"power_kw": 5, "capacity_kwh": 10}},
    "projects/{pk}/size-lighting/": {"target_loss_fraction": 0.3},
    "trial-bills/": {"annual_kwh": 1000, "tariff": None},
    "uploads/": {"file": SimpleUploadedFile("readings.csv", READINGS.encode())},
}


@dataclass(frozen=True)
class Route:
    """`template` is like /portfolios/{portfolio_id}/meters/{pk}/."""

    template: str
    view: object

    def __str__(self):
        return self.template

    @property
    def is_api(self):
        return self.template.startswith(API)

    @property
    def tail(self):
        return re.sub(rf"^({API}|/portfolios/{{portfolio_id}}/)", "", self.template)

    @property
    def operations(self):
        """What the schema says of it, by method."""
        described = openapi()["paths"].get(self.template.replace("{pk}", "{id}"), {})
        return {method.upper(): operation for method, operation in described.items()}

    @property
    def methods(self):
        if not self.is_api:
            return ["GET", "POST"]
        handlers = getattr(self.view, "actions", None) or dir(self.view.cls)
        return [m for m in ("GET", "POST", "PUT", "PATCH", "DELETE") if m.lower() in handlers]

    def arguments(self, world):
        """For each argument of the path, the values to try."""
        found = {}
        for before, name in re.findall(r"([\w-]*)[/.]\{(\w+)\}", self.template):
            if name == "secret" and before in world.secrets:
                found[name] = [world.secrets[before]]
            elif name in WORDS:
                found[name] = [WORDS[name]]
            elif before in resources() and (ids := world.ids(resources()[before])):
                found[name] = ids
            else:
                pytest.fail(f"No rule fills {name} in {self}. Add one here, or a record to World.")
        return found

    def query(self, world):
        asked = [p for p in self.operations.get("GET", {}).get("parameters", ()) if "required" in p]
        ids = [
            f"{each['name']}={world.ids(model)[0]}"
            for each in asked
            if each["in"] == "query" and (model := model_named(each["name"]))
        ]
        return QUERIES.get(self.tail, "").format(run=world.ids(Run)[0]) or "&".join(ids)

    def body_schema(self, method):
        content = self.operations[method].get("requestBody", {}).get("content", {})
        return resolved(next(iter(content.values()))["schema"]) if content else {}

    def body(self, world, method, url):
        """A valid body for the API: a record as it is stored, or else the ids that are required."""
        schema = self.body_schema(method)
        if not (fields := schema.get("properties")):
            return None
        stored = {}
        if "GET" in self.methods:
            read = world.ask("admin", "GET", url)
            stored = read.reply.json() if read.status == 200 else {}
            stored = stored["results"][-1] if stored.get("results") else stored
        body = {name: stored[name] for name in fields if name in stored}
        given = BODIES.get(self.tail, {})
        for name in (*schema.get("required", ()), *given):
            if model := model_named(name):
                body.setdefault(name, world.ids(model)[0])
        if self.tail == "invitations/accept/":
            body["secret"] = world.secrets["invitations"]
        return body | {name: value for name, value in given.items() if value is not None}


def resolved(schema):
    while "$ref" in schema or len(schema.get("allOf", ())) == 1:
        inner = schema["allOf"][0] if "allOf" in schema else None
        schema = inner or openapi()["components"]["schemas"][schema["$ref"].rpartition("/")[2]]
    return schema


def _walk(patterns, prefix=""):
    for each in patterns:
        regex = prefix + each.pattern.regex.pattern.removeprefix("^")
        if isinstance(each, URLResolver):
            yield from _walk(each.url_patterns, regex)
        else:
            ((text, _),) = normalize(regex)
            yield Route("/" + re.sub(r"%\((\w+)\)s", r"{\1}", text), each.callback)


@cache
def all_routes():
    return list(_walk(get_resolver().url_patterns))


@cache
def resources():
    """The model behind each word that comes before an id, as the API's lists name them."""
    lists = (route for route in all_routes() if route.is_api and route.tail.count("/") == 1)
    models = {route.tail.strip("/"): getattr(route.view.cls, "model", None) for route in lists}
    return {word: model for word, model in models.items() if model} | {"facilities": Building}


def model_named(name):
    """The model whose id a field or parameter holds, judging by the last word of its name."""
    word = re.split("-", name)[-1].removesuffix("_id").removeprefix("default_").replace("_", "-")
    word = {"financing": "financing-option", "superseded-by": "tariff"}.get(word, word)
    word = {"facility": "building", "study": "confidence-studies"}.get(word, word)
    for each in (word, word.rpartition("-")[2]):
        if model := resources().get(f"{each}s") or resources().get(each):
            return model
    return None
