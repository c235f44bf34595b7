"""Walks through a lesson, a step at a time."""

from __future__ import annotations

import logging
from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple

import panel as pn

from sebapp.errors import SebappError
from sebapp.export.report.language import LANGUAGES, Language
from sebapp.lessons import Experiment, StepOutcome, controls, find_lessons
from sebapp.lessons.experiment import weather_changes
from sebapp.lessons.lesson import AFTER
from sebapp.lessons.seasons import SEASON_LAYERS, OpenSeason
from sebapp.models.run import Run
from sebapp.models.settings import SETTINGS, Position
from sebapp.teaching.answers import Answer, Given, Question, inputs_of, questions_of
from sebapp.teaching.checking import AnswerChecker
from sebapp.teaching.markup import StepText, quiet
from sebapp.teaching.wording import lesson_language, machine_made, preferred
from sebapp.ui.parts.assets import style
from sebapp.ui.parts.widgets import Html, Notice, Part, button, card, fills, line, row, select
from sebapp.ui.state.background import Worker
from sebapp.ui.state.store import Store
from sebapp.ui.tabs.learn import link, plots
from sebapp.ui.tabs.learn.answer_book import AnswerBook
from sebapp.ui.tabs.learn.answering import AnswerForm
from sebapp.ui.tabs.learn.handing_in import HandingIn
from sebapp.ui.tabs.learn.own_settings import OwnSettings

_FIXED = {"flex": "0 0 auto"}


class _StepResult(NamedTuple):
    """`attempt` is what the student has just made of a task."""

    text: StepText
    revealed: bool
    attempt: Answer | None
    outcome: StepOutcome
    frame: plots.StepFrame


def _prose() -> Html:
    return Html(stylesheets=[style("lesson")], margin=(0, 10), styles=_FIXED)


def _positions(run: Run, names: Any) -> dict[str, Any]:
    return {n: getattr(run.settings if n in SETTINGS else run.weather, n) for n in names}


@cache  # once, however many students open the tab
def _tell_the_teacher(refusal: str) -> None:
    logging.getLogger("sebapp").warning("A lesson was left out. %s", refusal)


class LearnTab(Part):
    def __init__(self, store: Store) -> None:
        super().__init__()
        self._store = store
        self._own = OwnSettings(store)
        self._lessons, refusals = find_lessons(store.data_root)
        self._questions = questions_of(*self._lessons)
        self._place = link.linked_place(store, self._questions)
        link.check_language(store)
        self._book = AnswerBook(store.run.scene, self._retell)
        self._is_retrying = self._is_at_task = False
        self._requested: Any = None
        self._handing_in: HandingIn | None = None
        self._worker: Worker[_StepResult] = Worker(store, self._show, self._refuse)
        self._bars = _prose()
        self._plots = plots.LessonPlots(store, self._bars, self._tapped)
        for refusal in refusals:
            _tell_the_teacher(refusal)
        self._layout = row(self._text_card(), self._plots)
        self._ask()
        store.follow("Learn", self._refresh, "pixel")

    def _text_card(self) -> pn.Column:
        self._menu = select("Lesson", {"": 0}, value=0)
        self._menu.param.watch(lambda event: self._open_lesson(event.new), "value")
        self._languages = select("Language", {v: k for k, v in LANGUAGES.items()}, width=108)
        self._languages.param.watch(lambda event: self._choose_language(event.new), "value")
        self._introduction, self._sets, self._verdict = _prose(), _prose(), _prose()
        self._form = AnswerForm(self._reveal)
        self._notice, self._storage = Notice(styles=_FIXED), Notice(styles=_FIXED)
        self._back = button("", lambda: self._go(self._place - 1))
        self._again = button("", lambda: self._go(self._place, is_retrying=True))
        self._restore = button("", self._give_back)
        self._hand_in = button("", self._open_hand_in)
        self._next = button("", lambda: self._go(self._place + 1), variant="outlined")
        self._unseen = pn.Column(self._book.browser, margin=0, styles=_FIXED)
        body = pn.Column(
            self._introduction, self._form, self._sets, self._verdict, self._notice, self._storage,
            scroll="y-auto", **fills(),
        )  # fmt: skip
        steering = line(
            self._back, self._again, self._restore, pn.HSpacer(), self._next,
            sizing_mode="stretch_width", styles=_FIXED | {"flex-wrap": "wrap"},
        )  # fmt: skip
        menus = line(
            self._menu, self._languages, self._hand_in, sizing_mode="stretch_width", styles=_FIXED
        )
        return card(menus, body, steering, self._unseen, grow=5)

    @property
    def _question(self) -> Question:
        return self._questions[self._place]

    def _language(self) -> Language:
        return lesson_language(self._store.lang or preferred(self._book.browser.languages))

    def _season(self) -> OpenSeason | None:
        from sebapp.ui.parts.ground.dates import dates_of

        dates = dates_of(self._store)
        return dates.season if dates else None

    def _choose_language(self, code: str) -> None:
        if code != self._language().code:
            self._store.lang = code
            self._retell()

    def _open_lesson(self, number: int) -> None:
        if self._lessons[number] is not self._question.lesson:
            self._go(self._questions.index(Question(self._lessons[number], 1)))

    def _go(self, place: int, is_retrying: bool = False) -> None:
        self._place = min(max(place, 0), len(self._questions) - 1)
        self._is_retrying, self._is_at_task = is_retrying, False
        self._form.clear()
        self._verdict.text = self._bars.text = ""
        self._retell()

    def _retell(self) -> None:
        self._ask()
        self._refresh()

    def _ask(self) -> None:
        question, language = self._question, self._language()
        text, say = StepText(question, language), language.say
        self._text, self._requested = text, None
        titles = {
            f"{n + 1}. {StepText(Question(lesson, 1), language).own(lesson.title)}": n
            for n, lesson in enumerate(self._lessons)
        }
        chosen = self._lessons.index(question.lesson)
        self._menu.param.update(label=say("Lesson"), options=titles, value=chosen)
        self._languages.param.update(label=say("Language"), value=language.code)
        self._store.param.update(lesson=question.lesson.name, step=str(question.number))
        self._introduction.text = self._in_language(text.introduction())
        self._form.ask(text)
        self._back.param.update(label=say("Back"), disabled=self._place == 0)
        self._again.label = say("Start again") if question.step.controls else say("Predict again")
        self._restore.label, self._hand_in.label = say("Restore my settings"), say("Hand in")
        is_last = question.number == len(question.lesson.steps)
        self._next.param.update(
            label=say("Next lesson") if is_last else say("Next step"),
            disabled=self._place == len(self._questions) - 1,
        )
        self._storage.clear()
        if self._book.is_refused:
            self._storage.warning(
                say("This browser will not keep your answers. Hand in before you close the page.")
            )
        elif self._book.was_damaged:
            self._storage.warning(
                say("The answers that this browser kept are damaged, so you start afresh.")
            )

    def _in_language(self, markup: str, role: str = "none") -> str:
        return f'<div class="lesson" lang="{self._text.language.code}" role="{role}">{markup}</div>'

    def _answer(self, first: Given, latest: Given) -> Answer:
        inputs, clicked = inputs_of(self._own.run), self._store.pixel
        return Answer(self._question.step.title, first, latest, inputs, clicked and tuple(clicked))

    def _reveal(self) -> None:
        step = self._question.step
        if not self._form.is_allowed:
            return
        try:
            given, weather = (
                self._form.given(self._text),
                weather_changes(step, AFTER, self._own.weather),
            )
        except SebappError as error:
            self._notice.error(str(error))
            return
        self._own.lend(controls(step), weather, [n for n in step.controls if n not in SETTINGS])
        self._is_retrying, self._is_at_task = False, bool(step.controls)
        if not step.controls:
            self._book.record(self._question, self._answer(given, given))
        self._refresh()

    def _give_back(self) -> None:
        self._is_at_task = False  # or the student's own settings would count as an attempt
        self._own.restore()

    def _open_hand_in(self) -> None:
        if self._handing_in:
            self._handing_in.reopen()
            return
        self._handing_in = HandingIn(
            self._store, self._book, self._lessons,
            lambda: AnswerChecker(self._lessons, self._store.run, self._season()), self._language,
        )  # fmt: skip
        self._unseen.append(self._handing_in)

    def _tapped(self, position: Position) -> None:
        grid = self._store.run.grid
        if pixel := grid.pixel_at(*position):
            self._store.pixel = grid.position(pixel)

    def _stored(self) -> Answer | None:
        return None if self._is_retrying else self._book.work.answer_to(self._question)

    def _tell_what_it_sets(self, revealed: bool) -> None:
        text, step = self._text, self._question.step
        notes = [text.asked_for() + "."] if step.controls else []
        notes.append(text.what_it_sets())
        fixed = controls(step) | (self._weather_set() if revealed else {})
        fixed = {name: value for name, value in fixed.items() if name not in step.controls}
        if revealed and fixed != _positions(self._store.run, fixed):
            notes.append(
                text.language.say(
                    "The controls now differ; the results below are for this step's settings."
                )
            )
        self._sets.text = quiet(" ".join([*notes, machine_made(text.language)]).strip())

    def _weather_set(self) -> dict[str, float]:
        try:
            return weather_changes(self._question.step, AFTER, self._own.weather)
        except SebappError:  # the step will be refused
            return {}

    def _refresh(self) -> None:
        store, text, step = self._store, self._text, self._question.step
        self._book.turn_to(store.run.scene)
        run, clicked, stored = self._own.run, store.pixel, self._stored()
        revealed = self._is_at_task or stored is not None
        self._form.set_visible(not revealed)
        self._again.visible, self._restore.visible = revealed, self._own.can_restore
        self._tell_what_it_sets(revealed)
        if not revealed:
            self._verdict.text = self._bars.text = ""
        attempt = (
            self._answer(None, _positions(store.run, step.controls)) if self._is_at_task else None
        )
        moved = attempt.moved if attempt else stored.moved if stored else None
        layers = {step.look, *(field.layer for field in step.fields)}
        season = None if layers.isdisjoint(SEASON_LAYERS) else self._season()
        settings = run.replace(**controls(step)).settings
        request = revealed, moved, clicked, run.grid, run.weather, settings, season
        if request == self._requested:
            return
        self._requested = request

        def compute() -> _StepResult:
            experiment = Experiment(step, run, clicked, moved=moved, season=season)
            outcome = experiment.outcome()  # before the prediction too, so a refusal comes first
            frame = plots.frame(experiment, revealed, text.language)
            return _StepResult(text, revealed, attempt, outcome, frame)

        self._worker.request(compute)

    def _show(self, result: _StepResult) -> None:
        text, revealed, attempt, outcome, frame = result
        if attempt and frame.picture.grid is self._store.run.grid:
            is_solved = outcome.happened is text.step.claim
            self._book.record(
                text.question, replace(attempt, first=attempt.latest if is_solved else None)
            )
        stored = self._stored()
        if text is not self._text or revealed != (stored is not None):
            return
        self._notice.clear()
        self._form.allow(True)
        if stored:
            given = attempt.latest if attempt else stored.moved or stored.latest
            verdict = text.verdict(outcome, given)
            if not text.step.controls and stored.latest != stored.first:
                verdict += quiet(text.language.say("Hand in also keeps your first answer."))
            self._verdict.text = self._in_language(verdict, "status")
            self._bars.text = text.bars(outcome)
        self._plots.draw(frame)

    def _refuse(self, error: SebappError) -> None:
        self._verdict.text = self._bars.text = ""
        self._form.allow(False)
        self._notice.warning(self._text.refusal(error))
        self._plots.draw(plots.true_colour_frame(self._store, self._text.language))
