"""A class's hand-ins as one table, with every result worked out again."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from sebapp.errors import SebappError
from sebapp.export.saved import Saved
from sebapp.io.files.paths import is_hidden, walk
from sebapp.lessons import Lesson
from sebapp.lessons.seasons import OpenSeason, layer_info
from sebapp.models.changes import typed_over
from sebapp.models.run import Run
from sebapp.progress import Progress, reporting
from sebapp.teaching.answers import Question, Work, questions_of
from sebapp.teaching.checking import AnswerChecker, Checked
from sebapp.teaching.hand_in import read_hand_in
from sebapp.teaching.markup import StepText
from sebapp.teaching.wording import lesson_language

TABLES = ("marks", "questions")
_MOST_FILES = 2000
Ground = tuple[Run, OpenSeason | None]
"""A scene with the teacher's weather, and its other dates."""


class Marks(NamedTuple):
    """`passed_over` has a sentence for each file that is not in the tables."""

    marks: pd.DataFrame
    questions: pd.DataFrame
    passed_over: list[str]
    simulated: bool


class _Paper(NamedTuple):
    file: str
    work: Work
    checked: list[Checked]
    notes: list[str]


def _files(folder: Path) -> list[Path]:
    """Also those below it: a course's site gives each student a folder."""
    if not folder.is_dir():
        raise SebappError(f"{folder} is not a folder. Give the one that holds the class's files.")
    files, ours = [], [f"{name}.csv" for name in TABLES]
    for path in walk(folder):
        parts = path.relative_to(folder).parts
        if path.is_file() and path.name not in ours and not any(map(is_hidden, parts)):
            files.append(path)
        if len(files) > _MOST_FILES:
            raise SebappError(f"{folder} holds over {_MOST_FILES} files. Give one class's folder.")
    return sorted(files)


def _cropped(run: Run, scene: Mapping[str, Any]) -> Run:
    """The teacher's scene, as the student had it. No path in a hand-in is ever opened."""
    if tuple(scene["extent"]) != tuple(run.grid.bounds) and (
        window := run.grid.window(tuple(scene["extent"]))
    ):
        rows, columns = window.slices
        run = Run(run.scene.isel(y=rows, x=columns), run.weather, run.settings)
    if differences := Saved.from_tables({"scene": dict(scene)}, "It").cautions(run.scene):
        raise SebappError(f"{differences[0]} Open the scene as the class had it.")
    return run


def _is_as_filed(checked: Checked) -> bool:
    if not checked.outcome:
        return True
    values, filed = checked.question.step.values, checked.answer.numbers
    return all(
        math.isclose(
            number, filed.get(name, math.inf), rel_tol=1e-3,
            abs_tol=10.0 ** -layer_info(values[name].field.layer).digits,
        )
        for name, number in checked.outcome.numbers.items()
    )  # fmt: skip


def _notes(work: Work, checked: list[Checked], checker: AnswerChecker) -> list[str]:
    def has_own_weather(each: Checked) -> bool:
        given = checker.run.weather
        is_known = each.outcome and given.air_temperature is not None
        return bool(is_known and typed_over(checker.run_of(each.answer).weather, given))

    known = [each.question.key for each in checked]
    found = {
        "Not marked, as the lesson is missing or has changed": [
            key[:60] for key in work.answers if key not in known
        ],
        "The file's results differ": [c.question.key for c in checked if not _is_as_filed(c)],
        "With other weather than yours": [c.question.key for c in checked if has_own_weather(c)],
    }
    refused = (f"Not marked: {c.question.key}. {c.refusal}" for c in checked if c.refusal)
    return [*(f"{words}: {', '.join(keys)}." for words, keys in found.items() if keys), *refused]


def _in_words(checked: Checked) -> str:
    """An answer that could not be checked may hold anything."""
    text, answer = StepText(checked.question, lesson_language()), checked.answer
    if not checked.outcome:
        return answer.first if isinstance(answer.first, str) else ""
    words = text.given(answer.counted)
    is_reworded = text.step.kind == "sentence" and answer.latest != answer.first
    return f"{words}\nLater: {text.given(answer.latest)}" if is_reworded else words


def _by_student(papers: list[_Paper], questions: Iterable[Question]) -> pd.DataFrame:
    rows = []
    for file, work, checked, notes in papers:
        marks = [each.is_right for each in checked]
        row: dict[str, Any] = {
            "student": work.student, "right": marks.count(True),
            "marked": len(marks) - marks.count(None), "answered": len(marks), "file": file,
            "scene": work.scene["id"], "notes": " ".join(notes),
        }  # fmt: skip
        for each in checked:
            row |= {
                each.question.key: each.is_right,
                f"{each.question.key} answer": _in_words(each),
            }
        rows.append(row)
    table = pd.DataFrame(rows)
    keys = [question.key for question in questions if question.key in table]
    order = [*list(rows[0])[:7], *keys, *(f"{key} answer" for key in keys)]
    return table[order].astype(dict.fromkeys(keys, "boolean")).astype(dict.fromkeys(keys, "Int8"))


def _by_question(papers: list[_Paper]) -> pd.DataFrame:
    """The most missed first."""
    marked: dict[Question, list[Checked]] = defaultdict(list)
    for each in (c for paper in papers for c in paper.checked if c.is_right is not None):
        marked[each.question].append(each)
    rows = []
    for question, answers in marked.items():
        wrong = Counter(_in_words(each) or "(none)" for each in answers if not each.is_right)
        commonest = wrong.most_common(1)[0][0] if wrong else ""
        share = round(100 * wrong.total() / len(answers))
        rows.append(
            (question.key, question.step.title, len(answers), wrong.total(), share, commonest)
        )
    names = ["question", "title", "marked", "wrong", "wrong [%]", "commonest wrong answer"]
    table = pd.DataFrame(rows, columns=names)
    return table.sort_values(
        ["wrong", "wrong [%]"], ascending=False, kind="stable", ignore_index=True
    )


def mark_folder(
    folder: Path, lessons: Sequence[Lesson], ground_of: Callable[[str], Ground],
    progress: Progress = None,
) -> Marks:  # fmt: skip
    """`ground_of` takes a scene's id."""
    checkers: dict[str, AnswerChecker] = {}
    papers, passed_over = [], []
    for path in reporting(_files(folder), progress):
        file = path.relative_to(folder).as_posix()
        try:
            work = read_hand_in(path)
            if (scene := repr(work.scene)) not in checkers:
                run, season = ground_of(work.scene["id"])
                checkers[scene] = AnswerChecker(lessons, _cropped(run, work.scene), season)
            checked = list(checkers[scene].check(work))
            papers.append(_Paper(file, work, checked, _notes(work, checked, checkers[scene])))
        except SebappError as error:
            passed_over.append(f"{file} was passed over. {error}")
    if not papers:
        why = passed_over[:10] or ["Put the students' .html files there."]
        raise SebappError("\n".join([f"{folder} holds no file that can be marked.", *why]))
    simulated = all(checker.run.scene.attrs["simulated"] for checker in checkers.values())
    by_student = _by_student(papers, questions_of(*lessons))
    return Marks(by_student, _by_question(papers), passed_over, simulated)
