"""`sebapp handout`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated

import typer

from sebapp.cli import console, course, options, study_inputs
from sebapp.errors import SebappError, unknown_name

if TYPE_CHECKING:
    from sebapp.lessons import Lesson

Lessons = Annotated[
    list[str] | None,
    options.text_option("--lesson", "NAME", "Its file's name or its number. Repeatable; else all."),
]
Out = Annotated[str, typer.Option(metavar="DIR", help="For worksheet.html and key.html.")]
Day = Annotated[
    str | None, options.text_option("--date", "YYYY-MM-DD", "Of several scenes; else the first.")
]


def _chosen(lessons: list[Lesson], names: list[str]) -> list[Lesson]:
    by_name = {lesson.name: lesson for lesson in lessons}
    known = {str(number): lesson for number, lesson in enumerate(lessons, 1)} | by_name
    stems = [name.strip().removesuffix(".toml") for text in names for name in text.split(",")]
    for stem in stems:
        if stem not in known:
            raise SebappError(unknown_name("lesson", stem, by_name))
    return list(dict.fromkeys(known[stem] for stem in stems)) or lessons


def handout(
    scenes: study_inputs.Scenes = None,
    lesson: Lessons = None,
    out: Out = "handout",
    language: options.LanguageCode = "en",
    date: Day = None,
    data_root: course.DataRoot = None,
    weather: options.WeatherFiles = None,
    assignments: options.Assignments = None,
    bounds: options.Bounds = None,
    dem: options.Dem = None,
    landcover: options.Landcover = None,
    overwrite: options.Overwrite = False,
) -> None:
    """Lessons to print: a worksheet, and a key with the scene's numbers and maps."""
    from sebapp.io.files.atomic import check_free, output_path, write_bytes
    from sebapp.remarks import warning
    from sebapp.teaching import handout as printing
    from sebapp.teaching.wording import lesson_language

    paths = [output_path(out) / name for name in ("worksheet.html", "key.html")]
    for path in paths:
        check_free(path, overwrite=overwrite)
    words, lessons = lesson_language(language), _chosen(course.lessons_in(data_root), lesson or [])
    recipe = options.recipe(
        weather=weather, assignments=assignments, bounds=bounds, dem=dem, landcover=landcover
    )
    run, season = course.Scenes(recipe, scenes).on(date)
    with console.progress_bar("Doing each step") as advance:
        *pages, left_out = printing.handout(lessons, run, season, words, advance)
    console.say(warning("step_left_out", "{why}", why=why) for why in left_out)
    for path, page in zip(paths, pages, strict=True):
        print(f"Wrote {write_bytes(path, page, overwrite=overwrite)}")
