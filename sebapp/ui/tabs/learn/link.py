"""The step and the language that a link asks for."""

from __future__ import annotations

from collections.abc import Sequence

from sebapp.errors import unknown_name
from sebapp.export.report.language import LANGUAGES
from sebapp.teaching.answers import Question
from sebapp.ui.state.store import Store


def _ignore(store: Store, why: str) -> None:
    store.message = f"Part of this link was ignored. {why}"


def linked_place(store: Store, questions: Sequence[Question]) -> int:
    """The position in `questions`."""
    names = [question.lesson.name for question in questions]
    if (name := store.lesson or names[0]) not in names:
        _ignore(store, unknown_name("lesson", name, dict.fromkeys(names)))
        return 0
    places = {str(q.number): place for place, q in enumerate(questions) if q.lesson.name == name}
    if (step := store.step or "1") not in places:
        _ignore(
            store, f"The lesson has no step {step!r:.20}. Give a number from 1 to {len(places)}."
        )
    return places.get(step, places["1"])


def check_language(store: Store) -> None:
    if (code := store.lang.lower().partition("-")[0]) not in ("", *LANGUAGES):
        _ignore(store, f"lang cannot be {store.lang!r:.20}. Give {', '.join(LANGUAGES)}.")
    store.lang = code if code in LANGUAGES else ""
