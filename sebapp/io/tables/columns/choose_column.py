"""Of the columns whose names suit a quantity, the one that its values and physics bear out."""

import re
from collections.abc import Collection, Mapping

import numpy as np

from sebapp.io.tables.columns.checks import Checker, Interpretation
from sebapp.io.tables.columns.questions import ReadingLog
from sebapp.io.tables.columns.values import ColumnValues, Plausibility
from sebapp.io.tables.headers.names import sensor_height
from sebapp.io.tables.quantities import UNKNOWN_WORD
from sebapp.remarks import note, warning

NEAR_TIE = 1.0
_MISFIT = UNKNOWN_WORD  # so that a well-named column of bad values ties with a half-known name
_POSITION = re.compile(r"_\d+_\d+(?!\d)")  # as in TA_1_2_1, where the first sensor is the usual
# How far two sensors of the same thing may be apart: in the standard unit, and as a share.
_ALIKE = {"temperature": (1.0, 0.0), "humidity": (5.0, 0.0), "speed": (0.2, 0.1)}


def _score_by_values(source: ColumnValues) -> float:
    """The name's score, less a penalty for values that are constant, odd or impossible."""
    score = source.candidate.score - _MISFIT * source.is_constant()
    if unit := source.first_unit:
        return score - (source.fit(unit) != Plausibility.TYPICAL) * _MISFIT / 2
    possible = not source.candidate.unit and source.possible_units
    return score - _MISFIT / (2 if possible else 1)


def _in_first_units(sources: Mapping[str, ColumnValues]) -> Interpretation:
    return {q: (source, unit) for q, source in sources.items() if (unit := source.first_unit)}


def _scores(found: Mapping[str, list[ColumnValues]], checker: Checker) -> dict[ColumnValues, float]:
    """Each column's score by its name and values, less a penalty if a rival fails fewer checks."""
    scores = {s: _score_by_values(s) for rivals in found.values() for s in rivals}
    leaders = {q: max(rivals, key=scores.__getitem__) for q, rivals in found.items()}
    for quantity, rivals in found.items():
        readable = [source for source in rivals if source.first_unit]
        if len(readable) > 1:
            failed = [
                len(checker.failures(_in_first_units(leaders | {quantity: s}))) for s in readable
            ]
            for source, count in zip(readable, failed, strict=True):
                if count > min(failed):
                    scores[source] -= _MISFIT
                    source.reasons.append("it contradicts other columns")
    return scores


def _agree(one: ColumnValues, other: ColumnValues) -> bool:
    """Whether two columns are as close as two sensors of the same thing."""
    units = one.first_unit, other.first_unit
    if not (units[0] and units[1]):
        return one.numbers.equals(other.numbers)
    first, second = one.values(units[0]), other.values(units[1])
    both = np.isfinite(first + second)
    apart, share = _ALIKE.get(one.kind, (5.0, 0.05))
    if not both.any():
        return False
    return bool(np.abs(first - second)[both].mean() <= apart + share * np.abs(first[both]).mean())


def _is_ambiguous(best: ColumnValues, rival: ColumnValues) -> bool:
    """Whether two columns that score alike differ, with nothing to prefer one by."""
    heights = [sensor_height(source.name) or 2 for source in (best, rival)]
    by_position = all(_POSITION.search(source.name) for source in (best, rival))
    by_provider = bool(best.candidate.usual)
    return not (heights[0] != heights[1] or by_position or by_provider or _agree(best, rival))


def _is_mere_likeness(source: ColumnValues) -> bool:
    """Whether only letters of its name suggest a column, and its values are those of a code."""
    return source.candidate.is_by_letters and source.numbers.nunique() < min(3, len(source.numbers))


def choose_columns(
    found: Mapping[str, list[ColumnValues]],
    main: Collection[str],
    checker: Checker,
    log: ReadingLog,
) -> dict[str, ColumnValues]:
    """The best column for each quantity. A near tie over a `main` quantity becomes a question.

    If 'Temp_1' is always 0 and 'Temp_2' runs from 15 to 25, the air temperature is 'Temp_2'.
    If 'Temp_1' runs from 19 to 29 instead, the user is asked which it is.
    """
    found = {q: [s for s in rivals if not _is_mere_likeness(s)] for q, rivals in found.items()}
    found = {quantity: rivals for quantity, rivals in found.items() if rivals}
    scores = _scores(found, checker)
    chosen: dict[str, ColumnValues] = {}
    taken: set[str] = set()
    for source in sorted(scores, key=lambda source: -scores[source]):
        is_level = source.quantity.startswith(("lower_", "upper_"))  # one is the air's sensor too
        is_free = is_level or source.candidate.is_user_column or source.name not in taken
        if source.quantity not in chosen and is_free:
            chosen[source.quantity] = source
            taken |= set() if is_level else {source.name}
    for quantity, best in list(chosen.items()):
        best.reasons.insert(0, best.candidate.why)
        rivals = [s for s in found[quantity] if s.name not in taken and s is not best]
        rivals.sort(key=lambda source: -scores[source])
        tied = [s for s in rivals if scores[best] - scores[s] < NEAR_TIE and _is_ambiguous(best, s)]
        if tied and quantity in main:
            names = " or ".join(repr(source.name) for source in (best, *tied))
            log.ask_column([best, *tied], f"{names} may be the {best.label}, and they differ")
            del chosen[quantity]
        elif rivals:
            cause = "".join(f", as {reason}" for reason in rivals[0].reasons)
            log.remarks.append(
                note(
                    "column_preferred",
                    "The {label} is from {column!r}, not {rival}{cause}; the columns option "
                    "changes that.",
                    label=best.label,
                    column=best.name,
                    rival=" or ".join(repr(source.name) for source in rivals),
                    cause=cause,
                )
            )
        elif best.candidate.is_partial_match or best.candidate.is_by_letters:
            log.remarks.append(
                (warning if best.candidate.is_by_letters else note)(
                    "column_partly_understood",
                    "{column!r} was taken for the {label}, though part of its name is not "
                    "understood; the columns option changes that.",
                    column=best.name,
                    label=best.label,
                )
            )
    return {quantity: chosen[quantity] for quantity in found if quantity in chosen}
