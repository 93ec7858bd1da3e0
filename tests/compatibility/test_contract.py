"""Each file in contracts/ is frozen for a release by tools/freeze_formats.py, and never changes."""

import json
from pathlib import Path

import pytest
from django.urls import resolve

from tools.contract import contract

FROZEN = sorted((Path(__file__).parent / "contracts").glob("*.json"))
each_release = pytest.mark.parametrize("path", FROZEN, ids=lambda path: path.stem)


def breaks(then, now, where=""):
    """Yield what is removed or changed, and each new argument that has no default."""
    if isinstance(then, list):
        yield from (f"{where} has lost {item}" for item in then if item not in now)
    elif not isinstance(then, dict):
        if then != now:
            yield f"{where} was {then}, and is {now}"
    else:
        for key, value in then.items():
            if key in now:
                yield from breaks(value, now[key], f"{where} {key}".strip())
            else:
                yield f"{where} has lost {key}".strip()
        if where.endswith("arguments") or where.split()[:-1] == ["commands"]:
            added = now.keys() - then.keys()
            yield from (f"{where} now needs {key}" for key in added if "default" not in now[key])


@each_release
def test_python_names_flags_and_settings_of_a_release_are_kept(path):
    frozen = json.loads(path.read_bytes())
    del frozen["pages"]
    assert list(breaks(frozen, contract())) == []


@each_release
def test_every_page_address_of_a_release_still_resolves(path):
    addresses = json.loads(path.read_bytes())["pages"]
    assert len(addresses) > 100
    for address in addresses:
        assert resolve("/" + address.replace("<int>", "1").replace("<slug>", "word"))


@pytest.mark.parametrize(
    ("now", "broken"),
    [
        ({}, ["has lost f"]),
        ({"f": {"arguments": {}}}, ["f arguments has lost a"]),
        ({"f": {"arguments": {"a": {}}}}, ["f arguments a has lost default"]),
        ({"f": {"arguments": {"a": {"default": "2"}}}}, ["f arguments a default was 1, and is 2"]),
        ({"f": {"arguments": {"a": {"default": "1"}, "b": {}}}}, ["f arguments now needs b"]),
        ({"f": {"arguments": {"a": {"default": "1"}, "b": {"default": "0"}}}, "g": {}}, []),
    ],
)
def test_the_comparison_tells_a_break_from_an_addition(now, broken):
    assert list(breaks({"f": {"arguments": {"a": {"default": "1"}}}}, now)) == broken
