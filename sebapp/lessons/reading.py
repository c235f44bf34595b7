"""Finds and reads lesson files: the built-in ones, and a teacher's."""

from __future__ import annotations

import tomllib
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from sebapp.errors import SebappError
from sebapp.io.files.paths import children, inside, unreadable
from sebapp.io.files.text import marked_encoding
from sebapp.lessons.lesson import Lesson
from sebapp.lessons.steps import read_step
from sebapp.lessons.toml_table import TomlTable

FORMAT_VERSION = 2
BUILT_IN = Path(__file__).with_name("builtin")
_MOST_BYTES, _MOST_STEPS, _MOST_FILES = 100_000, 12, 100


class Library(NamedTuple):
    """The lessons that were found, and a message for each file that could not be read."""

    lessons: list[Lesson]
    refusals: list[str]


def _parse(path: Path) -> dict[str, Any]:
    try:
        with path.open("rb") as stream:
            content = stream.read(_MOST_BYTES + 1)
    except OSError as error:
        raise unreadable(path.name, error) from None
    if len(content) > _MOST_BYTES:
        raise SebappError(f"{path.name} is over {_MOST_BYTES // 1000} kB. Split the lesson.")
    try:
        text = content.decode(marked_encoding(content) or "utf-8")
    except UnicodeError as error:
        line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise SebappError(
            f"{path.name}, line {line}: This is not UTF-8 text. Save the file again as UTF-8."
        ) from None
    try:
        return tomllib.loads("\n".join(text.splitlines()))
    except (ValueError, RecursionError) as error:
        raise SebappError(
            f"{path.name} is not TOML: {error!s:.200}. Check the quotes, commas and brackets there."
        ) from None


def read_lesson(path: Path | str) -> Lesson:
    """A lesson, checked as far as it can be without a scene."""
    path = Path(path)
    content = _parse(path)
    # First, since a later format's keys would be reported as misspelt.
    version = TomlTable(content, path.name).get("format_version", int)
    if not 1 <= version <= FORMAT_VERSION:
        raise SebappError(
            f"{path.name} has format_version {version!r:.20}, and this sebapp reads 1 to "
            f"{FORMAT_VERSION}. Correct it, or upgrade sebapp."
        )
    table = TomlTable(content, path.name, ("format_version", "title", "step"))
    if not isinstance(content.get("step"), list):
        table.refuse("There is no step. Start each with a line [[step]], in double brackets.")
    steps = enumerate(table.several("step", list, 1, _MOST_STEPS), 1)
    return Lesson(
        table.text("title"),
        tuple(read_step(step, f"{path.name}, step {n}") for n, step in steps),
        path.name.rpartition(".")[0],
    )


def _files(folder: Path) -> list[Path]:
    files = [path for path in children(folder) if path.suffix.lower() == ".toml"]
    if len(files) > _MOST_FILES:
        raise SebappError(
            f"The folder {folder.name} holds {len(files)} lessons. Keep at most {_MOST_FILES}."
        )
    return files


def find_lessons(data_root: Path | None = None) -> Library:
    """The built-in lessons, then those in the data root's `lessons` folder, by file name."""
    built_in = sorted(_files(BUILT_IN), key=lambda path: int(path.name.partition("-")[0]))
    found = Library([replace(read_lesson(path), is_built_in=True) for path in built_in], [])
    if data_root is None or not (data_root / "lessons").is_dir():
        return found
    try:
        files = _files(inside(data_root, "lessons", contents=False))
    except SebappError as error:
        return Library(found.lessons, [str(error)])
    for path in files:
        try:
            inside(data_root, Path("lessons", path.name), contents=False)
            lesson = read_lesson(path)
            while any(lesson.name == other.name for other in found.lessons):  # an edited copy
                lesson = replace(lesson, name=f"{lesson.name}-own")
            found.lessons.append(lesson)
        except SebappError as error:
            found.refusals.append(str(error))
    return found
