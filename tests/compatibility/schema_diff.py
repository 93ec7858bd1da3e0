"""What in a new OpenAPI schema would break a client written against an old one."""

METHODS = ("get", "post", "put", "patch", "delete")


def breaking_changes(old, new):
    return sorted(set(_Comparison(old, new).routes()))


class _Comparison:
    def __init__(self, old, new):
        self.old, self.new = old, new

    def routes(self):
        for path, methods in self.old["paths"].items():
            for method in set(methods) & set(METHODS):
                where = f"{method.upper()} {path}"
                if (now := self.new["paths"].get(path, {}).get(method)) is None:
                    yield f"{where} is removed"
                else:
                    yield from self._route(methods[method], now, where)

    def _route(self, then, now, where):
        yield from self._shape(_parameters(then), _parameters(now), f"{where} parameter", True)
        old_body, new_body = then.get("requestBody", {}), now.get("requestBody", {})
        if new_body.get("required") and not old_body.get("required"):
            yield f"{where} request is newly required"
        yield from self._content(old_body, new_body, f"{where} request", True)
        for status, reply in then["responses"].items():
            if status not in now["responses"]:
                yield f"{where} {status} is removed"
            else:
                yield from self._content(
                    reply, now["responses"][status], f"{where} {status}", False
                )

    def _content(self, then, now, where, sent):
        for kind, body in then.get("content", {}).items():
            if kind not in now.get("content", {}):
                yield f"{where} as {kind} is removed"
            else:
                yield from self._shape(body["schema"], now["content"][kind]["schema"], where, sent)

    def _shape(self, then, now, where, sent):
        """What a client sends may only widen. What it receives may only gain fields and choices."""
        then, now = _resolved(then, self.old), _resolved(now, self.new)
        narrow, wide = (then, now) if sent else (now, then)
        if any(then.get(key) != now.get(key) for key in ("type", "format")):
            yield f"{where} is retyped"
            return
        if narrow.get("nullable") and not wide.get("nullable"):
            yield f"{where} {'no longer takes' if sent else 'may now be'} null"
        if sent and "enum" in now and not ("enum" in then and {*then["enum"]} <= {*now["enum"]}):
            yield f"{where} takes fewer choices"
        for name in set(wide.get("required", ())) - set(narrow.get("required", ())):
            if sent or name in now.get("properties", {}):
                yield f"{where} {name} is {'newly required' if sent else 'no longer always given'}"
        for name, shape in then.get("properties", {}).items():
            if name not in now.get("properties", {}):
                yield f"{where} {name} is removed"
            else:
                yield from self._shape(shape, now["properties"][name], f"{where} {name}", sent)
        for key in ("items", "additionalProperties"):
            if isinstance(then.get(key), dict) and isinstance(now.get(key), dict):
                yield from self._shape(then[key], now[key], where, sent)
        for key in ("anyOf", "oneOf"):
            for shape in then.get(key, ()):
                if all(any(self._shape(shape, other, where, sent)) for other in now.get(key, ())):
                    yield f"{where} has lost one of its forms"


def _parameters(route):
    given = {f"{each['in']} {each['name']}": each for each in route.get("parameters", ())}
    return {
        "properties": {name: each["schema"] for name, each in given.items()},
        "required": [name for name, each in given.items() if each.get("required")],
    }


def _resolved(shape, document):
    if "$ref" in shape:
        shape = document["components"]["schemas"][shape["$ref"].rpartition("/")[2]]
    for part in shape.get("allOf", ()):
        shape = _resolved(part, document) | shape
    return shape
