"""Typed access to a TOML table, with errors that say where in the file they are."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from typing import Any, NoReturn

from sebapp.errors import SebappError, unknown_name

_REQUIRED: Any = object()
_KINDS = {
    str: "text in quotes",
    bool: "true or false",
    int: "a whole number",
    float: "a number",
    list: "a list in [ ]",
    dict: "a table in { }",
}


class TomlTable:
    def __init__(self, content: Any, place: str, keys: Collection[str] | None = None) -> None:
        """A key that is not among `keys` is refused, since a misspelt one would do nothing."""
        self.place = place
        if not isinstance(content, dict):
            self.refuse(f"This must be {_KINDS[dict]}.")
        self.content: dict[str, Any] = content
        for key in content:
            if keys is not None and key not in keys:
                self.refuse(unknown_name("key", key[:60], keys))

    def refuse(self, words: str, key: str = "") -> NoReturn:
        raise SebappError(f"{self.place}{f', {key}' if key else ''}: {words}")

    @contextmanager
    def blaming(self, key: str) -> Iterator[None]:
        """Prefix any error raised inside with the table's place and `key`."""
        try:
            yield
        except SebappError as error:
            self.refuse(str(error), key)

    def get(self, key: str, kind: type, default: Any = _REQUIRED) -> Any:
        if key not in self.content:
            if default is _REQUIRED:
                self.refuse(f"{key} is missing. Add it, as {_KINDS[kind]}.")
            return default
        value = self.content[key]
        if type(value) is not kind and (type(value), kind) != (int, float):
            self.refuse(f"It cannot be {value!r:.60}. Give {_KINDS[kind]}.", key)
        return value

    def text(self, key: str) -> str:
        if not (words := str(self.get(key, str)).strip()):
            self.refuse("It is empty. Write some text.", key)
        return words

    def check_name(self, key: str, kind: str, name: Any, known: Collection[str]) -> str:
        if not isinstance(name, str) or name not in known:
            self.refuse(unknown_name(kind, str(name)[:60], known), key)
        return name

    def name(self, key: str, kind: str, known: Collection[str], default: Any = _REQUIRED) -> Any:
        name = self.get(key, str, default)
        return name if name is default else self.check_name(key, kind, name, known)

    def several(self, key: str, kind: type, least: int, most: int) -> Any:
        """A list or a table of `least` to `most` entries. It may be absent if `least` is 0."""
        found = self.get(key, kind) if least else self.get(key, kind, kind())
        if not least <= len(found) <= most:
            self.refuse(f"There are {len(found)}. Give {least} to {most}.", key)
        return found
