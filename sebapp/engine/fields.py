"""Settings are declared as the fields of frozen dataclasses."""

import dataclasses
from typing import Any

from sebapp.engine.kinds import Choice, Number, Numbers, Setting, Switch


def declare(setting: Setting) -> Any:
    return dataclasses.field(default=setting.default, metadata={"setting": setting})


def choice(label: str, group: str, help: str, **options: str) -> Any:
    """The first option is the default."""
    return declare(Choice(label, group, help, next(iter(options)), options))


def number(label: str, group: str, help: str, default: float | None, **limits: Any) -> Any:
    return declare(Number(label, group, help, default, **limits))


def numbers(label: str, group: str, help: str, parts: str, default: Any = None) -> Any:
    return declare(Numbers(label, group, help, default, tuple(parts.split(", "))))


def switch(label: str, group: str, help: str, default: bool) -> Any:
    return declare(Switch(label, group, help, default))


def declared(settings: Any) -> dict[str, Setting]:
    """A dataclass's settings by name."""
    return {field.name: field.metadata["setting"] for field in dataclasses.fields(settings)}
