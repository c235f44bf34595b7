"""What to do about a check that fails with the columns and units settled."""

from itertools import combinations

import numpy as np

from sebapp.io.tables.columns.checks import AGREES, FAILS, Check, Checker, Interpretation, closure
from sebapp.io.tables.columns.questions import ReadingLog
from sebapp.io.tables.columns.values import ColumnValues
from sebapp.io.tables.quantities import name_words
from sebapp.remarks import note, warning

_SWAPS = (("minimum_temperature", "maximum_temperature"), ("minimum_humidity", "maximum_humidity"))
_SYMBOLS = {"h": "H", "le": "LE", "g": "G"}
_SEA_LEVEL = (98, 105)  # kPa


def _interpretation(sources: dict[str, ColumnValues]) -> Interpretation:
    return {quantity: (source, source.unit) for quantity, source in sources.items()}


def _runs_against(values: dict[str, np.ndarray], name: str) -> bool:
    """Whether a flux falls as the sun's energy rises."""
    sun = values.get("rn", values.get("shortwave"))
    if sun is None or (both := np.isfinite(sun + values[name])).sum() < 8:
        return False
    own, sun = values[name][both], sun[both]
    return bool(np.ptp(sun) > 150 and np.ptp(own) and np.corrcoef(own, sun)[0, 1] < -0.7)


def _reversed_fluxes(values: dict[str, np.ndarray], daily: bool) -> tuple[list[str], str]:
    """The fluxes that the file counts towards the surface, and the evidence in words."""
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


def _correct_signs(sources: dict[str, ColumnValues], checker: Checker, log: ReadingLog) -> None:
    names, how = _reversed_fluxes(checker.values(_interpretation(sources)), checker.sample.daily)
    names = [name for name in names if not sources[name].unit.startswith(("-1 ", "+1 "))]
    for name in names:
        sources[name].unit = f"-1 {sources[name].unit}"
        sources[name].reasons.append(f"sign reversed: {how}")
    if names:
        log.remarks.append(
            note(
                "sign_reversed",
                "The sign of {fluxes} was reversed, as {cause}: the file counts fluxes that leave "
                "the surface as negative. To keep it, set units to {quantity}:+1 W/m².",
                fluxes=" and ".join(_SYMBOLS[name] for name in names),
                cause=how,
                quantity=names[0],
            )
        )


def _unswap(sources: dict[str, ColumnValues], checker: Checker, log: ReadingLog) -> None:
    """Swap a minimum and a maximum that are the wrong way round."""
    for low, high in _SWAPS:
        if any(check.uses == (low, high) for check in checker.failures(_interpretation(sources))):
            sources[low], sources[high] = sources[high], sources[low]
            sources[low].quantity, sources[high].quantity = low, high
            for name in (low, high):
                sources[name].reasons.append("swapped, as the minimum was above the maximum")
            log.remarks.append(
                note(
                    "extremes_swapped",
                    "{maximum!r} is above {minimum!r}, so they were swapped.",
                    maximum=sources[high].name,
                    minimum=sources[low].name,
                )
            )


def _tell_the_crop(sources: dict[str, ColumnValues], checker: Checker, log: ReadingLog) -> None:
    """ETr is the tall crop's in America, and grass's elsewhere. The weather tells which."""
    tall = sources.get("tall_reference_et")
    if not tall or "reference_et" in sources or tall.candidate.is_user_column:
        return
    if tall.candidate.why != "its name" or "etr" not in name_words(tall.name):
        return
    rest = {q: each for q, each in _interpretation(sources).items() if each[0] is not tall}
    as_tall, as_short = (
        next(
            (
                m
                for c, m in checker.misfits(rest | {q: (tall, tall.unit)}).items()
                if c.uses[0] == q
            ),
            None,
        )
        for q in ("tall_reference_et", "reference_et")
    )
    if as_tall is not None and as_short is not None and as_short <= AGREES < as_tall:
        sources["reference_et"] = sources.pop("tall_reference_et")
        tall.quantity = "reference_et"
        tall.reasons.append("the weather gives it for grass, and not for the tall crop")
    elif as_tall is None or as_tall > AGREES:
        wording = (
            "{column!r} was taken for the tall crop's reference ET, which the file's weather does "
            "not confirm. If it is of grass, say so with columns=reference_et:NAME."
        )
        log.remarks.append(warning("crop_assumed", wording, column=tall.name))


def _other_unit(
    check: Check, source: ColumnValues, interpretation: Interpretation, checker: Checker
) -> str | None:
    """A unit in which a gross failure becomes an agreement: the header may be wrong."""
    if not (check.confirms and source.is_daily and source.candidate.unit):
        return None
    if source.candidate.is_user_unit or checker.misfits(interpretation)[check] < 2 * FAILS:
        return None
    for unit in source.possible_units:
        misfits = checker.misfits({**interpretation, source.quantity: (source, unit)})
        if misfits.get(check, FAILS) <= AGREES:
            return unit
    return None


def _handle_failure(
    check: Check, sources: dict[str, ColumnValues], checker: Checker, log: ReadingLog
) -> None:
    interpretation = _interpretation(sources)
    suspects = [sources[quantity] for quantity in check.suspects if quantity in sources]
    first, names = suspects[0], ", ".join(repr(source.name) for source in suspects)
    if first.quantity == "pressure":
        at_sea_level = _SEA_LEVEL[0] < np.nanmedian(first.values()) < _SEA_LEVEL[1]
        if at_sea_level and not first.candidate.is_user_column:
            log.leave_out(sources.pop("pressure"), "at this elevation it is that of sea level")
            return
    elif log.is_dispensable(first, sources) and first.quantity != "wind_speed":
        log.leave_out(sources.pop(first.quantity), f"{check.failed} ({names})")
        return
    for source in suspects:
        if unit := _other_unit(check, source, interpretation, checker):
            log.ask_unit(source, f"is marked {source.unit}, but then {check.failed}", unit)
            del sources[source.quantity]
            return
    is_order = len(check.uses) == 2
    if is_order and not any(s.candidate.is_user_column or s.candidate.usual for s in suspects):
        log.ask_column(suspects, f"{check.failed}, by {names}")
        del sources[first.quantity]
    else:
        log.remarks.append(
            warning(
                "check_failed",
                "Check {columns} and the units: {failure}.",
                columns=names,
                failure=check.failed,
            )
        )


def repair(sources: dict[str, ColumnValues], checker: Checker, log: ReadingLog) -> None:
    """Respond to failed checks, and add the checks that passed to each source's `reasons`.

    Reversed signs and swapped extremes are corrected. For any other failure the column is left out,
    the user is asked, or a remark is made.
    """
    _correct_signs(sources, checker, log)
    _unswap(sources, checker, log)
    _tell_the_crop(sources, checker, log)
    for check in checker.failures(_interpretation(sources)):
        if check in checker.failures(
            _interpretation(sources)
        ):  # an earlier response may have ended it
            _handle_failure(check, sources, checker, log)
    for check, misfit in checker.misfits(_interpretation(sources)).items():
        for source in (sources[q] for q in check.suspects[:1] if q in sources and misfit <= AGREES):
            if check.id not in source.cited_checks and not source.other_unit:
                source.cited_checks.add(check.id)
                source.reasons.append(check.passed)
