"""Walks through a lesson, a step at a time."""

from __future__ import annotations

import logging
from functools import cache
from typing import Any, NamedTuple

import panel as pn

from sebapp.errors import SebappError, unknown_name
from sebapp.lessons import Experiment, LessonStep, StepOutcome, controls, find_lessons
from sebapp.lessons.lesson import BEFORE, Prediction
from sebapp.models.settings import Position
from sebapp.ui.parts.assets import style
from sebapp.ui.parts.components import Choices
from sebapp.ui.parts.widgets import Html, Notice, Part, button, card, fills, line, row, select
from sebapp.ui.state.background import Worker
from sebapp.ui.state.store import Store
from sebapp.ui.tabs.learn import markup, plots
from sebapp.ui.tabs.learn.own_settings import OwnSettings

_FIXED = {"flex": "0 0 auto"}


class _StepResult(NamedTuple):
    step: LessonStep
    revealed: bool
    outcome: StepOutcome
    frame: plots.StepFrame


def _prose() -> Html:
    return Html(stylesheets=[style("lesson")], margin=(0, 10), styles=_FIXED)


@cache  # once, however many students open the tab
def _tell_the_teacher(refusal: str) -> None:
    logging.getLogger("sebapp").warning("A lesson was left out. %s", refusal)


class LearnTab(Part):
    def __init__(self, store: Store) -> None:
        super().__init__()
        self._store = store
        self._own = OwnSettings(store)
        self._lessons, refusals = find_lessons(store.data_root)
        self._steps = [(n, step) for n, lesson in enumerate(self._lessons) for step in lesson.steps]
        self._place = self._linked_place()
        self._predictions: dict[LessonStep, Prediction | None] = {}  # of the steps tried
        self._requested: Any = None
        self._worker: Worker[_StepResult] = Worker(store, self._show, self._refuse)
        self._bars = _prose()
        self._plots = plots.LessonPlots(store, self._bars, self._tapped)
        for refusal in refusals:
            _tell_the_teacher(refusal)
        self._layout = row(self._text_card(), self._plots)
        self._ask()
        store.follow("Learn", self._refresh, "pixel")

    def _linked_place(self) -> int:
        names, store = [lesson.name for lesson in self._lessons], self._store
        if (name := store.lesson or names[0]) not in names:
            store.message = f"Part of this link was ignored. {unknown_name('lesson', name, names)}"
            return 0
        own = (place for place, (n, _) in enumerate(self._steps) if n == names.index(name))
        places = {str(number): place for number, place in enumerate(own, 1)}
        if (step := store.step or "1") not in places:
            store.message = (
                f"Part of this link was ignored. The lesson has no step {step!r:.20}. "
                f"Give a number from 1 to {len(places)}."
            )
        return places.get(step, places["1"])

    def _text_card(self) -> pn.Column:
        titles = {f"{n + 1}. {lesson.title}": n for n, lesson in enumerate(self._lessons)}
        self._menu = select("Lesson", titles, value=0, styles=_FIXED)
        self._menu.param.watch(lambda event: self._open_lesson(event.new), "value")
        self._introduction, self._sets, self._verdict = _prose(), _prose(), _prose()
        self._choices = Choices(
            label="Your prediction", look="list", sizing_mode="stretch_width", margin=(2, 10)
        )
        self._try = button(
            "Set the controls and see", self._reveal, variant="contained", align="start",
            margin=(4, 10),
        )  # fmt: skip
        self._prediction = pn.Column(
            self._choices, self._try, sizing_mode="stretch_width", styles=_FIXED
        )
        self._notice = Notice(styles=_FIXED)
        self._back = button("Back", lambda: self._go(self._place - 1))
        self._again = button("Predict again", self._forget)
        self._restore = button("Restore my settings", self._own.restore)
        self._next = button("Next", lambda: self._go(self._place + 1), variant="outlined")
        body = pn.Column(
            self._introduction, self._prediction, self._sets, self._verdict, self._notice,
            scroll="y-auto", **fills(),
        )  # fmt: skip
        steering = line(
            self._back, self._again, self._restore, pn.HSpacer(), self._next,
            sizing_mode="stretch_width", styles=_FIXED,
        )  # fmt: skip
        return card(self._menu, body, steering, grow=5)

    @property
    def _step(self) -> LessonStep:
        return self._steps[self._place][1]

    def _open_lesson(self, number: int) -> None:
        if number != self._steps[self._place][0]:
            self._go([n for n, _ in self._steps].index(number))

    def _go(self, place: int) -> None:
        self._place = min(max(place, 0), len(self._steps) - 1)
        self._ask()
        self._refresh()

    def _ask(self) -> None:
        number, step = self._steps[self._place]
        steps = self._lessons[number].steps
        self._menu.value = number
        self._store.param.update(lesson=self._lessons[number].name, step=str(steps.index(step) + 1))
        self._introduction.text = markup.introduction(step, steps.index(step) + 1, len(steps))
        options = {choice.text: n for n, choice in enumerate(step.choices)}
        self._choices.param.update(options=options, value=None)
        self._back.disabled = self._place == 0
        self._next.param.update(
            label="Next lesson" if step is steps[-1] else "Next step",
            disabled=self._place == len(self._steps) - 1,
        )
        self._verdict.text = self._bars.text = ""
        self._requested = None

    def _reveal(self) -> None:
        chosen = self._choices.value
        self._predictions[self._step] = None if chosen is None else self._step.choices[chosen]
        self._own.lend(controls(self._step))
        self._refresh()

    def _forget(self) -> None:
        self._predictions.pop(self._step, None)
        self._go(self._place)

    def _tapped(self, position: Position) -> None:
        grid = self._store.run.grid
        if pixel := grid.pixel_at(*position):
            self._store.pixel = grid.position(pixel)

    def _refresh(self) -> None:
        step, run, clicked = self._step, self._store.run, self._store.pixel
        revealed = step in self._predictions
        self._prediction.visible, self._again.visible = not revealed, revealed
        self._restore.visible = self._own.can_restore
        moved = revealed and not controls(step).items() <= vars(run.settings).items()
        self._sets.text = markup.what_it_sets(step, moved)
        experiment = Experiment(step, run, clicked)
        request = revealed, clicked, run.grid, run.weather, experiment.runs[BEFORE].settings
        if request != self._requested:
            self._requested = request
            # The outcome is found before the prediction too: a refusal should not come after it.
            self._worker.request(
                lambda: _StepResult(
                    step, revealed, experiment.outcome(), plots.frame(experiment, revealed)
                )
            )

    def _show(self, result: _StepResult) -> None:
        step, revealed, outcome, frame = result
        if step is not self._step or revealed != (step in self._predictions):
            return
        self._notice.clear()
        self._try.disabled = False
        if revealed:
            self._verdict.text = markup.verdict(step, outcome, self._predictions[step])
            self._bars.text = markup.bars(step, outcome)
        self._plots.draw(frame)

    def _refuse(self, error: SebappError) -> None:
        self._verdict.text = self._bars.text = ""
        self._try.disabled = True
        self._notice.warning(f"This step cannot be done here. {error}")
        self._plots.draw(plots.true_colour_frame(self._store))
