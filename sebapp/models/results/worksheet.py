"""One pixel's calculation in stages, each line with its equation and this pixel's numbers."""

import math
import re
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from sebapp.engine.formula import Formula
from sebapp.engine.layers import LAYERS, LayerInfo
from sebapp.engine.window import Window
from sebapp.errors import SebappError
from sebapp.models.run import Run
from sebapp.models.spec.model import Stage

_NAME = re.compile(r"\{(.+?)\}")
_CONSTANTS = {"σ": "5.67×10⁻⁸"}


class Piece(NamedTuple):
    """A part of an equation, in symbols and in numbers. `name` is the line that works it out."""

    symbol: str
    number: str
    name: str = ""


class WorksheetLine(NamedTuple):
    """A layer or a term, with its equation in `pieces`; an input has none."""

    name: str
    info: LayerInfo
    value: float
    pieces: list[Piece]
    source: str
    note: str
    can_map: bool  # a layer that may differ from pixel to pixel


class Arrow(NamedTuple):
    """A term of the balance in W/m², positive in its usual direction."""

    label: str
    value: float
    is_gain: bool
    is_shortwave: bool = False


def _digits(value: float, figures: int = 4) -> int:
    size = math.floor(math.log10(abs(value))) if value and math.isfinite(value) else 0
    return min(max(figures - 1 - size, 0), 8)


def _piece(symbol: str, value: float, digits: int, name: str = "") -> Piece:
    text = f"{value:.{digits}f}".replace("-", "−")
    text = text.rstrip("0").rstrip(".") if digits else text
    is_compound = " − " in symbol or "/" in symbol
    return Piece(f"({symbol})" if is_compound else symbol, f"({text})" if value < 0 else text, name)


def _arithmetic(text: str) -> Piece:
    text = text.replace("-", "−").replace("+ −", "− ")
    return Piece(text, text)


def _scalar(value: Any) -> float:
    return float(np.asarray(value).item())


def _cut_off(text: str, value: float, info: LayerInfo) -> str:
    for function, bound in zip(("max", "min"), info.within, strict=True):
        if text and bound is not None and value == np.float32(bound):
            return f"{function}({text}, {bound:g})"
    return text


class _Sheet:
    """The lines written so far, each before those that it uses."""

    def __init__(self, run: Run, pixel: Window) -> None:
        self._run, self._pixel = run, pixel
        self.lines: dict[str, WorksheetLine] = {}

    def add_layer(self, name: str) -> None:
        if name in self.lines:
            return
        record, info = self._run.record(LAYERS[name], self._pixel), LAYERS[name].info
        self._add(name, info, record.value, record.formulas)
        for step in record.steps:  # those that chose a branch, and so stand in no equation
            self.add_layer(step)

    def add(self, name: str, formulas: dict[str, Formula]) -> None:
        if name in LAYERS:
            self.add_layer(name)
        elif name not in self.lines:
            term = formulas[name]
            digits = 2 if term.unit == "K" else _digits(_scalar(term.value), 3)
            info = LayerInfo(term.label, name, term.unit, digits=digits)
            self._add(name, info, term.value, formulas)

    def _add(self, name: str, info: LayerInfo, values: Any, formulas: dict[str, Formula]) -> None:
        formula, value = formulas[name], _scalar(values)
        can_map = name in LAYERS and np.ndim(values) == 2
        source = formula.source or info.source
        line = self.lines[name] = WorksheetLine(
            name, info, value, [], source, formula.note, can_map
        )
        for place, part in enumerate(_NAME.split(_cut_off(formula.text, value, info))):
            if place % 2:
                line.pieces.append(self._quantity(part, formula, formulas))
            elif part:
                line.pieces.append(_arithmetic(part))

    def _quantity(self, name: str, formula: Formula, formulas: dict[str, Formula]) -> Piece:
        if name in _CONSTANTS:
            return Piece(name, _CONSTANTS[name])
        if name in formula.numbers:
            value = _scalar(formula.numbers[name])
            return _piece(name, value, _digits(value, 5 if abs(value) > 10 else 4))
        self.add(name, formulas)
        line = self.lines[name]
        digits = max(line.info.digits, _digits(line.value))
        return _piece(line.info.symbol or line.info.label, line.value, digits, name)


def _rank(line: WorksheetLine) -> tuple[bool, bool, bool]:
    """Sorts the layers of the map's menu first, then other layers, then terms, then inputs."""
    return not line.pieces, not line.info.group, line.name not in LAYERS


def _stage_for(layer: str, plan: tuple[Stage, ...], albedo: str) -> Stage:
    """Where an extra layer is shown: beside `albedo` if it is of the surface, or else last."""
    if LAYERS[layer].info.group != LAYERS["albedo"].info.group:
        return plan[-1]
    return next((stage for stage in plan if albedo in stage.results), plan[-1])


def stages(run: Run, pixel: Window, extra: str = "") -> dict[Stage, list[WorksheetLine]]:
    """A pixel's calculation, stage by stage. `extra` is one more layer to show.

    Layers that the run cannot compute are left out.
    """
    model, sheet = run.model, _Sheet(run, pixel)
    plan = model.stages or tuple(Stage(LAYERS[name].info.label, (name,)) for name in model.chain)
    found: dict[Stage, list[WorksheetLine]] = {}
    for stage in plan:
        done = len(sheet.lines)
        for name in (*stage.results, *stage.also):
            with suppress(SebappError):
                sheet.add_layer(name)
        if ("rn24" if model.is_daily else "rn") in stage.results:
            for stream in model.streams:
                with suppress(SebappError):
                    sheet.add(stream.flux.name, run.record(stream.flux, pixel).formulas)
        found[stage] = list(sheet.lines.values())[done:]
    if extra in LAYERS:
        done = len(sheet.lines)
        with suppress(SebappError):
            sheet.add_layer(extra)
        found[_stage_for(extra, plan, model.surface.albedo.name)] += list(sheet.lines.values())[
            done:
        ]
    return {stage: sorted(lines, key=_rank) for stage, lines in found.items()}


def balance(run: Run, pixel: Window) -> tuple[list[Arrow], list[Arrow]]:
    """The radiation in and out; and G, H and LE, which share out what is left of it."""
    shares = [LAYERS[name] for name in run.model.shares]
    return (
        [
            Arrow(s.label, _scalar(run.get(s.flux, pixel)), s.is_gain, s.is_shortwave)
            for s in run.model.streams
        ],
        [Arrow(share.info.symbol, _scalar(run.get(share, pixel)), False) for share in shares],
    )
