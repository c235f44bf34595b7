"""The envelope of a settings file or a run.json: text, a format version, and nested tables."""

import json
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import tomli_w

from sebapp.errors import SebappError
from sebapp.io.files.limits import size_in_words
from sebapp.io.files.paths import unreadable
from sebapp.io.files.text import to_text
from sebapp.version import __version__

FORMAT_VERSION = 1
MAX_SETTINGS_BYTES = 5_000_000
_REMEDY = "Mend it, or save the settings again."


def stamped(tables: Mapping[str, Any]) -> dict[str, Any]:
    """The tables, after the versions of the format and of the program."""
    return {"format_version": FORMAT_VERSION, "sebapp_version": __version__, **tables}


def to_toml(tables: Mapping[str, Any], heading: str) -> bytes:
    return f"# {heading}\n{tomli_w.dumps(stamped(tables))}".encode(errors="replace")


def to_json(tables: Mapping[str, Any]) -> bytes:
    """Strict JSON, in which a number that is not finite becomes null."""
    finite = json.loads(json.dumps(stamped(tables)), parse_constant=lambda _: None)
    return f"{json.dumps(finite, indent=2)}\n".encode()


def read_tables(path: Path) -> dict[str, Any]:
    try:
        with path.open("rb") as stream:
            return parse_tables(stream.read(MAX_SETTINGS_BYTES + 1), path.name)
    except OSError as error:
        raise unreadable(path, error) from None


def parse_tables(content: bytes, name: str) -> dict[str, Any]:
    """The tables of TOML or JSON. A file written by hand may leave the versions out."""
    if len(content) > MAX_SETTINGS_BYTES:
        raise SebappError(
            f"{name} is over {size_in_words(MAX_SETTINGS_BYTES)}, too large for a settings file. "
            "Choose the .toml that was saved."
        )
    try:
        text = to_text(content).strip()
        tables = json.loads(text) if text.startswith("{") else tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise SebappError(f"{name} is not a settings file: {error!s:.200}. {_REMEDY}") from None
    version = tables.pop("format_version", FORMAT_VERSION)
    if type(version) not in (int, float) or not version >= 1 or version % 1:
        raise SebappError(
            f"{name} has format_version {version!r:.20}, which is not a version. Write "
            f"{FORMAT_VERSION}, without quotes."
        )
    if version > FORMAT_VERSION:
        raise SebappError(
            f"{name} has format_version {version!r:.20}, and sebapp {__version__} reads up to "
            f"{FORMAT_VERSION}. Upgrade sebapp."
        )
    if not tables.keys() - {"sebapp_version"}:
        raise SebappError(f"{name} holds no settings. {_REMEDY}")
    return tables
