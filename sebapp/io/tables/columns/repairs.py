"""What to do about a check that fails with the columns and units settled."""

from itertools import combinations

import numpy as np

from sebapp.io.tables.columns.checks import AGREES, FAILS, Check, Judge, Reading, closure
from sebapp.io.tables.columns.questions import OpenQuestions
from sebapp.io.tables.columns.values import ColumnValues
from sebapp.remarks import note

_SWAPS = (("minimum_temperature", "maximum_temperature"), ("minimum_humidity", "maximum_humidity"))
_SYMBOLS = {"h": "H", "le": "LE", "g": "G"}
_SEA_LEVEL = (98, 105)  # kPa


def _reading(sources: dict[str, ColumnValues]) -> Reading:
    return {quantity: (source, source.unit) for quantity, source in sources.items()}


def _runs_against(values: dict[str, np.ndarray], name: str) -> bool:
    """Whether a flux falls as the sun's energy rises."""
    sun = values.get("rn", values.get("shortwave"))
    if sun is None or (both := np.isfinite(sun + values[name])).sum() < 8:
        return False
    own, sun = values[name][both], sun[both]
    return bool(np.ptp(sun) > 150 and np.ptp(own) and np.corrcoef(own, sun)[0, 1] < -0.7)


def _reversed_fluxes(values: dict[str, np.ndarray], daily: bool) -> tuple[list[str], str]:
    """The fluxes that are counted towards the surface, and how that shows."""
    against = [name for name in _SYMBOLS if name in values and _runs_against(values, name)]
    soil = ["g"] if "g" in against and not daily else []

    def misfit(names: tuple[str, ...] | list[str]) -> float:
        return abs((closure(values | {name: -values[name] for name in names}) or 0) - 0.85)

    if closure(values) is not None:
        best = min((c for n in (1, 2) for c in combinations(("h", "le"), n)), key=misfit)
        if misfit([]) > 0.5 and misfit([*best, *soil]) < 0.35:
            both = "Rn − G = −(H + LE)" if len(best) == 2 else "only so is H + LE near Rn − G"
            return [*best, *soil], both
        return (soil if misfit(soil) < misfit([]) else []), "it falls as Rn rises"
    if "le" in values and np.isfinite(values["le"]).sum() > 2:
        low, high = np.nanquantile(values["le"], [0.02, 0.98])
        if low < -30 and high < -low / 3:
            others = [name for name in against if name != "le" and not daily]
            return [*others, "le"], "LE is negative by day"
    return [], ""


def _mend_signs(sources: dict[str, ColumnValues], judge: Judge, doubts: OpenQuestions) -> None:
    names, how = _reversed_fluxes(judge.values(_reading(sources)), judge.evidence.daily)
    names = [name for name in names if not sources[name].unit.startswith(("-1 ", "+1 "))]
    for name in names:
        sources[name].unit = f"-1 {sources[name].unit}"
        sources[name].reasons.append(f"sign reversed: {how}")
    if names:
        doubts.remarks.append(
            note(
                "sign_reversed",
                "The sign of {fluxes} was reversed, as {cause}: the file counts fluxes that leave "
                "the surface as negative. To keep it, set units to {quantity}:+1 W/m².",
                fluxes=" and ".join(_SYMBOLS[name] for name in names),
                cause=how,
                quantity=names[0],
            )
        )


def _unswap(sources: dict[str, ColumnValues], judge: Judge, doubts: OpenQuestions) -> None:
    for low, high in _SWAPS:
        if any(check.uses == (low, high) for check in judge.failures(_reading(sources))):
            sources[low], sources[high] = sources[high], sources[low]
            sources[low].quantity, sources[high].quantity = low, high
            for name in (low, high):
                sources[name].reasons.append("swapped, as the minimum was above the maximum")
            doubts.remarks.append(
                note(
                    "extremes_swapped",
                    "{maximum!r} is above {minimum!r}, so they were swapped.",
                    maximum=sources[high].name,
                    minimum=sources[low].name,
                )
            )


def _other_unit(check: Check, source: ColumnValues, reading: Reading, judge: Judge) -> str | None:
    """A unit in which a gross failure becomes an agreement: the header may be wrong."""
    if not (check.confirms and source.is_daily and source.candidate.unit):
        return None
    if source.candidate.is_unit_told or judge.misfits(reading)[check] < 2 * FAILS:
        return None
    for unit in source.possible_units:
        if judge.misfits({**reading, source.quantity: (source, unit)}).get(check, FAILS) <= AGREES:
            return unit
    return None


def _respond(
    check: Check, sources: dict[str, ColumnValues], judge: Judge, doubts: OpenQuestions
) -> None:
    reading = _reading(sources)
    suspects = [sources[quantity] for quantity in check.suspects if quantity in sources]
    first, names = suspects[0], ", ".join(repr(source.name) for source in suspects)
    if first.quantity == "pressure":
        at_sea_level = _SEA_LEVEL[0] < np.nanmedian(first.values()) < _SEA_LEVEL[1]
        if at_sea_level and not first.candidate.is_told:
            doubts.leave_out(sources.pop("pressure"), "at this elevation it is that of sea level")
            return
    elif doubts.is_spare(first, sources) and first.quantity != "wind_speed":
        doubts.leave_out(sources.pop(first.quantity), f"{check.failed} ({names})")
        return
    for source in suspects:
        if unit := _other_unit(check, source, reading, judge):
            doubts.which_unit(source, f"is marked {source.unit}, but then {check.failed}", unit)
            del sources[source.quantity]
            return
    is_order = len(check.uses) == 2
    if is_order and not any(s.candidate.is_told or s.candidate.usual for s in suspects):
        doubts.which_column(suspects, f"{check.failed}, by {names}")
        del sources[first.quantity]
    else:
        doubts.remarks.append(
            note(
                "check_failed",
                "Check {columns} and the units: {failure}.",
                columns=names,
                failure=check.failed,
            )
        )


def repair(sources: dict[str, ColumnValues], judge: Judge, doubts: OpenQuestions) -> None:
    """Take the other reading where there is only one; else ask, or warn if the user has said."""
    _mend_signs(sources, judge, doubts)
    _unswap(sources, judge, doubts)
    for check in judge.failures(_reading(sources)):
        if check in judge.failures(_reading(sources)):  # an earlier response may have ended it
            _respond(check, sources, judge, doubts)
    for check, misfit in judge.misfits(_reading(sources)).items():
        for source in (sources[q] for q in check.suspects[:1] if q in sources and misfit <= AGREES):
            if check.id not in source.cited_checks:
                source.cited_checks.add(check.id)
                source.reasons.append(check.passed)
