"""`sebapp marks`."""

from __future__ import annotations

from typing import Annotated, Any

import typer

from sebapp.cli import console, course, options, study_outputs

Folder = Annotated[str, typer.Argument(help="The files that Hand in saved.", show_default=False)]
Scenes = Annotated[
    list[str] | None,
    options.text_option("--scene", "PATH", "The class's scene, unless the sample. Repeatable."),
]
Out = Annotated[str | None, options.text_option("--out", "DIR", "For marks.csv and questions.csv.")]
_MOST_MISSED, _MOST_LETTERS = 10, 44


def _printable(text: Any, most: int | None = _MOST_LETTERS) -> Any:
    """A student's text must not steer the terminal."""
    if not isinstance(text, str):
        return text
    return "".join(letter if letter.isprintable() else " " for letter in text)[:most]


def marks(
    folder: Folder,
    out: Out = None,
    scene: Scenes = None,
    data_root: course.DataRoot = None,
    weather: options.WeatherFiles = None,
    assignments: options.Assignments = None,
    bounds: options.Bounds = None,
    dem: options.Dem = None,
    landcover: options.Landcover = None,
    overwrite: options.Overwrite = False,
) -> None:
    """Mark a class's homework. Results are worked out again; it is no proof against cheating."""
    from sebapp.errors import SebappError
    from sebapp.io.files.paths import local_path
    from sebapp.remarks import warning
    from sebapp.teaching.marks import TABLES, mark_folder

    paths = study_outputs.free_paths(out, TABLES, overwrite)
    recipe = options.recipe(
        weather=weather, assignments=assignments, bounds=bounds, dem=dem, landcover=landcover
    )
    lessons, scenes = course.lessons_in(data_root), course.Scenes(recipe, scene)
    try:
        with console.progress_bar("Marking") as advance:
            found = mark_folder(local_path(folder), lessons, scenes.with_id, advance)
    except SebappError as error:
        lines = (_printable(line, None) for line in str(error).split("\n"))
        raise SebappError("\n".join(lines)) from None
    noted = found.marks[found.marks.notes != ""]
    sentences = [*found.passed_over, *(noted.file + ": " + noted.notes)]
    console.say(warning("hand_in", "{what}", what=_printable(s, None)) for s in sentences)
    brief = found.marks[["student", "right", "marked", "answered", "file"]]
    study_outputs.print_table("Marks", brief.map(_printable), False)
    missed = found.questions[found.questions.wrong > 0].head(_MOST_MISSED)
    if len(missed):
        study_outputs.print_table("Most often wrong", missed.map(_printable), False)
    study_outputs.save_tables(paths, found._asdict(), found.simulated, overwrite)
    if not paths:
        print("Add --out DIR for every answer, with the students' sentences.")
    print("This is for homework: it is no proof against cheating.")
