"""The form for a table's reader options, for weather and towers alike."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import panel as pn

from sebapp.errors import OptionNeeded, SebappError
from sebapp.io.tables.open_table import LAYOUT_OPTIONS
from sebapp.io.tables.options import ReaderOption, merged_answers
from sebapp.io.weather import ColumnGuess
from sebapp.ui.parts.weather.mapping import ColumnMapping
from sebapp.ui.parts.weather.reading import Answer, Questions
from sebapp.ui.parts.widgets import Notice, Part, button, grid, line, select, text_box
from sebapp.ui.parts.wording import MORE_OPTIONS, choices_of

_MAPPING_OPTIONS = ("columns", "units")  # these have the mapping step in place of a box


def columns_of(
    path: Path, options: Mapping[str, Any], guess: Callable[..., ColumnGuess]
) -> ColumnGuess | None:
    """A file's columns, with the user's choices if they are valid; None for a grid or bad file."""
    for names in ((*LAYOUT_OPTIONS, "date_format", *_MAPPING_OPTIONS), LAYOUT_OPTIONS):
        with suppress(SebappError):
            return guess(path, **{name: options.get(name) for name in names})
    return None


class ReaderForm(Part):
    """The options named in `first` are always in view. `submit` gets the answers of a click."""

    def __init__(
        self,
        action: str,
        options: Mapping[str, ReaderOption],
        first: Sequence[str],
        mapping: ColumnMapping,
        submit: Callable[[Sequence[Answer]], None],
    ) -> None:
        super().__init__()
        self._action, self._first, self._submit = action, first, submit
        self.mapping, self._questions = mapping, Questions(submit)
        self._fields = {
            n: self._field(each) for n, each in options.items() if n not in _MAPPING_OPTIONS
        }
        # Both stay empty until they are needed, since each widget on a page slows it.
        self._form, self._more = (pn.Column(sizing_mode="stretch_width") for _ in range(2))
        self._layout = pn.Column(self._questions, self._form, sizing_mode="stretch_width")

    def _field(self, option: ReaderOption) -> Any:
        if option.choices:
            labels = {label: choice for choice, label in choices_of(option).items()}
            return select(
                option.label, {"Automatic": "", **labels}, value="", description=option.help
            )
        box = text_box(option.label, description=option.help)
        box.param.watch(lambda _: self._submit(()), "enter_pressed")
        return box

    def set_visible(self, shown: bool) -> None:
        self._layout.visible = shown
        if shown and not self._form.objects:
            actions = line(
                button(self._action, lambda: self._submit(()), variant="contained", margin=6),
                button(MORE_OPTIONS, lambda: self._show_more(not self._more.objects)),
            )
            first = grid(*(self._fields[name] for name in self._first), columns=3)
            self._form.objects = [first, actions, self._more]

    def _show_more(self, shown: bool) -> None:
        if shown != bool(self._more.objects):
            others = (field for name, field in self._fields.items() if name not in self._first)
            self._more.objects = [grid(*others, columns=3), self.mapping] if shown else []

    def fill(self, options: Mapping[str, Any]) -> None:
        for name, field in self._fields.items():
            text = str(options.get(name, ""))
            if isinstance(field, pn.widgets.TextInput):
                field.param.update(value=text, value_input=text)
            else:
                field.value = text.lower() if text.lower() in field.values else ""

    def take(self, before: Mapping[str, Any], answers: Sequence[Answer]) -> dict[str, Any]:
        """The options as the form now has them, with the columns of `before` and `answers`."""
        typed = {n: getattr(f, "value_input", f.value) for n, f in self._fields.items()}
        earlier = {name: before[name] for name in _MAPPING_OPTIONS if name in before}
        given = {name: text for name, text in typed.items() if text} | self.mapping.options()
        options = merged_answers([*earlier.items(), *given.items(), *answers])
        self.fill(options)
        return options

    def refuse(self, error: SebappError, notice: Notice) -> None:
        """Ask its questions, if it has any, or else show it in `notice`."""
        if isinstance(error, OptionNeeded):
            self.ask(error)
        else:
            notice.error(str(error))

    def ask(self, asked: OptionNeeded | None) -> None:
        questions = asked.questions if asked else ()
        for name, field in self._fields.items():
            field.css_classes = ["asked"] if any(q.option == name for q in questions) else []
        if any(q.option not in self._first and not q.choices for q in questions):
            self._show_more(True)
        self._questions.ask(asked)
