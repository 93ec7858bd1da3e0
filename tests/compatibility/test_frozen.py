"""Each folder here was written by tools/freeze_formats.py for one release, and never changes."""

import json
from copy import deepcopy
from pathlib import Path

import pytest
from django.apps import apps
from django.db import models

from portfolio.data import snapshot
from portfolio.screening import ranking
from records.fields import VersionedJSONField
from tests.compatibility.schema_diff import breaking_changes
from tests.installation import environment, run_python, sunrank

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/backup.zip"))
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)


@pytest.mark.slow
@each_release
def test_a_frozen_backup_restores_and_every_record_loads(release, tmp_path):
    env = environment(tmp_path / "data", SUNRANK_SECRET_KEY="a key for this test alone " * 3)
    done = sunrank("restore", release / "backup.zip", env=env)
    assert done.returncode == 0, done.stderr
    run_python(f"from tests.compatibility.restored import check; check({str(release)!r})", env)


@pytest.mark.slow
@each_release
def test_frozen_exports_import_and_screen(release, user, screen):
    exports = [json.loads(path.read_bytes()) for path in release.glob("*.sunrank.json")]
    assert exports
    for export in exports:
        run = screen(snapshot.store(snapshot.read(export), admin=user))
        assert ranking.ranked(run).count() == len(export["buildings"])


@each_release
def test_the_api_is_compatible_with_a_frozen_schema(release, api):
    present = json.loads(api.get("/api/v1/schema/?format=json").content)
    assert breaking_changes(json.loads((release / "openapi.json").read_bytes()), present) == []


def test_all_stored_json_carries_a_format_version():
    fields = [field for model in apps.get_models() for field in model._meta.fields]
    stored = [field for field in fields if isinstance(field, models.JSONField)]
    assert stored
    assert [str(field) for field in stored if not isinstance(field, VersionedJSONField)] == []


def small_schema():
    def body(name):
        return {"content": {"application/json": {"schema": {"$ref": f"#/c/schemas/{name}"}}}}

    thing = {
        "type": "object",
        "required": ["size"],
        "properties": {"size": {"type": "number"}, "kind": {"type": "string", "enum": ["a", "b"]}},
    }
    route = {
        "parameters": [{"in": "query", "name": "page", "schema": {"type": "integer"}}],
        "requestBody": body("In"),
        "responses": {"200": body("Out")},
    }
    shapes = {"In": thing, "Out": deepcopy(thing)}
    return {"paths": {"/x/": {"post": route}}, "components": {"schemas": shapes}}


@pytest.mark.parametrize(
    ("place", "value", "broken"),
    [
        ("paths./x/", {}, "is removed"),
        ("paths./x/.post.parameters", [], "parameter query page is removed"),
        ("paths./x/.post.responses", {}, "200 is removed"),
        ("components.schemas.In.required", ["size", "kind"], "request kind is newly required"),
        ("components.schemas.In.properties.kind.enum", ["a"], "request kind takes fewer choices"),
        ("components.schemas.Out.properties", {"size": {"type": "number"}}, "200 kind is removed"),
        ("components.schemas.Out.properties.size.type", "string", "200 size is retyped"),
        ("components.schemas.Out.properties.size.nullable", True, "200 size may now be null"),
        ("components.schemas.Out.required", [], "200 size is no longer always given"),
        ("components.schemas.Out.properties.colour", {"type": "string"}, None),
        ("components.schemas.In.properties.size.nullable", True, None),
        ("components.schemas.In.required", [], None),
    ],
)
def test_the_comparison_tells_a_breaking_change_from_an_addition(place, value, broken):
    node = changed = small_schema()
    *steps, last = place.split(".")
    for step in steps:
        node = node[step]
    node[last] = value
    assert breaking_changes(small_schema(), changed) == ([f"POST /x/ {broken}"] if broken else [])
