"""Every number that a model of settings takes, with its bounds, from the model's JSON schema."""

from typing import NamedTuple


class Number(NamedTuple):
    """In a `path`, 0 stands for an item of a list, and `*` for any key."""

    path: tuple
    whole: bool
    least: float | None
    most: float | None

    @property
    def name(self):
        return ".".join(part for part in self.path if part not in (0, "*"))


def numbers_of(model):
    schema = model.model_json_schema()
    return list(dict.fromkeys(_walk(schema, schema.get("$defs", {}), ())))


def _walk(node, defined, path):
    if not isinstance(node, dict):
        return
    if "$ref" in node:
        yield from _walk(defined[node["$ref"].rpartition("/")[2]], defined, path)
    if node.get("type") in ("number", "integer"):
        least, most = (node.get(end, node.get(f"exclusive{end.title()}")) for end in ("minimum", "maximum"))
        yield Number(path, node["type"] == "integer", least, most)
    below = [
        *((own, path) for own in node.get("anyOf", ())),
        *((own, (*path, key)) for key, own in node.get("properties", {}).items()),
        *((own, (*path, 0)) for own in (node.get("items"), *node.get("prefixItems", ()))),
        (node.get("additionalProperties"), (*path, "*")),
    ]
    for own, place in below:
        yield from _walk(own, defined, place)


def placed(values, path, value, key="1"):
    """A copy of `values` with `value` at `path`. In a list, it is the last item."""
    if not path:
        return value
    first, rest = path[0], path[1:]
    if first == 0:
        items = list(values or [None])
        return [*items[:-1], placed(items[-1], rest, value, key)]
    values, first = values if isinstance(values, dict) else {}, key if first == "*" else first
    return values | {first: placed(values.get(first), rest, value, key)}
