"""What a release offers besides its REST schema: Python names, flags, addresses and settings."""

import inspect
import re
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path
from typing import Any

from django.core.management import get_commands, load_command_class
from django.urls import URLResolver, get_resolver

import engine
from portfolio import settings

NAMED_SINGLY = (
    "tariffs.urdb.read_urdb",
    "tariffs.openei.fetch_urdb",
    "tariffs.catalogue.lookup",
    "portfolio.wsgi.application",
    "portfolio.celery.app",
)


def contract() -> dict[str, Any]:
    """Describe the public interface. A later release may add to it, but not change it."""
    return {
        "python": {name: _described(_imported(name)) for name in _public_names()},
        "commands": {
            name: _flags(name) for name, app in sorted(get_commands().items()) if app == "portfolio"
        },
        "pages": sorted(path for path in _addresses(get_resolver()) if "api/v1/" not in path),
        "settings": sorted(
            set(re.findall(r'"(SUNRANK_\w+|DATABASE_URL|REDIS_URL)"', inspect.getsource(settings)))
        ),
    }


def _public_names() -> Iterator[str]:
    folders = sorted(Path(engine.__file__).parent.glob("*/__init__.py"))
    for package in ("engine", *(f"engine.{path.parent.name}" for path in folders)):
        yield from (f"{package}.{name}" for name in getattr(import_module(package), "__all__", ()))
    yield from NAMED_SINGLY


def _imported(path: str) -> Any:
    module, _, name = path.rpartition(".")
    return getattr(import_module(module), name)


def _described(value: Any) -> dict[str, Any]:
    if inspect.isfunction(inspect.unwrap(value)):
        return {"arguments": _arguments(value)}
    if not inspect.isclass(value) or issubclass(value, Exception):
        return {}
    members = sorted(name for name in dir(value) if not name.startswith("_"))
    methods = (name for name in members if inspect.isfunction(getattr(value, name)))
    return {
        "arguments": _arguments(value),
        "members": members,
        "methods": {name: {"arguments": _arguments(getattr(value, name))} for name in methods},
    }


def _arguments(function: Any) -> dict[str, dict[str, Any]]:
    """Describe a function's arguments. A default is recorded only if it is a plain value."""
    found = {}
    for position, each in enumerate(inspect.signature(function).parameters.values()):
        facts: dict[str, Any] = {}
        if each.kind is not each.KEYWORD_ONLY:
            facts["position"] = position
        if each.default is not each.empty:
            plain = isinstance(each.default, bool | int | float | str | tuple | None)
            facts["default"] = repr(each.default) if plain else "given"
        found[each.name] = facts
    return found


def _flags(command: str) -> dict[str, dict[str, Any]]:
    parser = load_command_class("portfolio", command).create_parser("sunrank", command)
    found: dict[str, dict[str, Any]] = {}
    for action in parser._actions:
        facts: dict[str, Any] = {"takes_value": action.nargs != 0}
        if action.choices:
            facts["choices"] = sorted(map(str, action.choices))
        if not action.required:
            facts["default"] = repr(action.default) if command == "yield" else "given"
        found |= dict.fromkeys(action.option_strings or [action.dest], facts)
    return found


def _addresses(resolver: URLResolver, prefix: str = "") -> Iterator[str]:
    for each in resolver.url_patterns:
        path = prefix + re.sub(r"<(\w+):\w+>", r"<\1>", str(each.pattern))
        if isinstance(each, URLResolver):
            yield from _addresses(each, path)
        elif choice := re.search(r"\^(.*)\\\.\(\?P<\w+>(.*)\)\$", path):
            stem = path[: choice.start()] + choice[1]
            yield from (f"{stem}.{extension}" for extension in choice[2].split("|"))
        else:
            yield path
