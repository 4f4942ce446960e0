"""Plain data as TOML, which the standard library can only read."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

_DEEPEST_HEADER = 3
_WIDTH = 100


def toml_text(data: Mapping[str, Any]) -> str:
    """A document of tables, lists, text, numbers and flags. Empty tables and lists of settings are left out."""
    return "\n".join(_table(data, ())) + "\n"


def _table(data: Mapping[str, Any], path: tuple[str, ...]) -> Iterator[str]:
    later: list[str] = []
    for key, value in data.items():
        name = ".".join(map(_key, (*path, key)))
        if _is_blank(key, value):
            continue
        if isinstance(value, Mapping) and len(path) < _DEEPEST_HEADER and (not path or _has_structure(value)):
            body = list(_table(value, (*path, key)))
            later += body if body[:1] == [""] else ["", f"[{name}]", *body]
        elif not path and isinstance(value, list):
            later += [line for item in value for line in ("", f"[[{name}]]", *_table(item, (key,)))]
        elif isinstance(value, list) and len(_value(value)) > _WIDTH and isinstance(value[0], Mapping):
            yield from (f"{_key(key)} = [", *(f"    {_value(item)}," for item in value), "]")
        else:
            yield f"{_key(key)} = {_value(value)}"
    yield from later


def _has_structure(table: Mapping[str, Any]) -> bool:
    return any(isinstance(value, Mapping) for value in table.values())


def _is_blank(key: str, value: Any) -> bool:
    return value == {} or (value == [] and key in ("legs", "waypoints", "late_steps"))


def _key(key: str) -> str:
    return key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else _value(key)


def _value(value: Any) -> str:
    if isinstance(value, Mapping):
        return f"{{ {', '.join(f'{_key(k)} = {_value(v)}' for k, v in value.items() if v != {})} }}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_value, value))}]"
    if isinstance(value, str):
        return '"' + re.sub(r'["\\\x00-\x1f\x7f]', lambda match: f"\\u{ord(match[0]):04x}", value) + '"'
    return str(value).lower().removesuffix(".0")
