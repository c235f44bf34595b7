"""The units of columns that state none. Every possible combination is tried against physics."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from enum import Enum
from itertools import product

import numpy as np

from sebapp.io.tables.columns.checks import AGREES, FAILS, Check, Checker, Interpretation
from sebapp.io.tables.columns.questions import ReadingLog
from sebapp.io.tables.columns.values import ColumnValues, Plausibility
from sebapp.io.tables.headers.units import conversion, is_imperial

_ODD_COST = 1.5  # the cost of values that are possible but not typical
_CLEAR_LEAD = 1.0
_GROSS_RATIO = 5  # units this far apart cannot be confused by a sensor's or a method's error
_MOST_INTERPRETATIONS = 5000
# Columns that no file keeps in different units.
_TOGETHER = {"rn": "energy", "g": "energy", "h": "energy", "wind_u": "axes", "wind_v": "axes"}
_BY_KIND = ("temperature", "depth")
_ORDER = ("temperature", "humidity", "flux", "latent flux", "pressure", "speed", "run")
_DOUBTED = ("wind_speed", "wind_u", "wind_run", "shortwave")  # no value gives their unit away
_TYPICAL_MEAN = {"shortwave": 220.0, "wind_speed": 2.5, "le": 70.0, "wind_run": 2.5}


class _Basis(Enum):
    """Why a unit was taken. The value is shown in the "read as" table."""

    VALUES = "the usual unit for such values"
    PROVIDER = "the provider's unit"
    SIBLINGS = "the unit of the columns like it"
    EQUATION = "only in this unit"


@dataclass(eq=False)
class _UnknownUnit:
    """The unit that some columns share and do not state.

    `costs` has a penalty for each possible unit, `offered` lists the provider's, and `default` may
    be assumed without proof, on the `basis` given.
    """

    sources: list[ColumnValues]
    costs: dict[str, float] = field(default_factory=dict)
    default: str | None = None
    offered: tuple[str, ...] = ()
    basis: _Basis = _Basis.VALUES


def _family(source: ColumnValues) -> str:
    """A key that is the same for columns that must share a unit."""
    return (
        source.kind if source.kind in _BY_KIND else _TOGETHER.get(source.quantity, source.quantity)
    )


def _unknown(sources: list[ColumnValues], beside: str | None) -> _UnknownUnit:
    """The units that these columns could share. `beside` is one stated in the same family."""
    lead = sources[0]
    offered = lead.offered_units
    units = dict.fromkeys([*filter(None, [beside]), *(offered or lead.possible_units)])
    fits = {unit: min(source.fit(unit) for source in sources) for unit in units}
    assumable = [] if offered else [beside] if beside and fits[beside] else lead.usual_units
    typical = any(fit == Plausibility.TYPICAL for fit in fits.values())
    costs = {
        unit: 0.0 if fit == Plausibility.TYPICAL else _ODD_COST
        for unit, fit in fits.items()
        if fit == Plausibility.TYPICAL or (fit and (unit in (*assumable, *offered) or not typical))
    }
    default = next((unit for unit in assumable if costs.get(unit) == 0), None)
    if len(offered) == 1 and offered[0] in costs:
        return _UnknownUnit(sources, {offered[0]: 0}, offered[0], basis=_Basis.PROVIDER)
    basis = _Basis.SIBLINGS if beside and default == beside else _Basis.VALUES
    return _UnknownUnit(sources, costs, default, offered, basis)


def _unknowns(sources: Iterable[ColumnValues]) -> list[_UnknownUnit]:
    families: dict[str, list[ColumnValues]] = {}
    for source in sources:
        families.setdefault(_family(source), []).append(source)
    found = []
    for family in families.values():
        beside = next((source.unit for source in family if source.unit), None)
        if unsettled := [source for source in family if not source.unit]:
            joint = _unknown(unsettled, beside)
            found += [joint] if joint.costs else [_unknown([s], beside) for s in unsettled]
    kinds = [*_ORDER, *(unknown.sources[0].kind for unknown in found)]
    return sorted(found, key=lambda unknown: kinds.index(unknown.sources[0].kind))


class _UnitSearch:
    """Settles one unknown unit after another, each against the best guesses for the rest."""

    def __init__(
        self,
        sources: dict[str, ColumnValues],
        seen: Iterable[str],
        checker: Checker,
        log: ReadingLog,
    ) -> None:
        self.sources, self.checker, self.log = sources, checker, log
        self.seen = [*seen, *(source.unit for source in sources.values())]
        self.open = _unknowns(sources.values())
        self.assumed: list[ColumnValues] = []

    def _interpretation(self, units: Mapping[_UnknownUnit, str]) -> Interpretation:
        settled = {q: (source, source.unit) for q, source in self.sources.items() if source.unit}
        return settled | {s.quantity: (s, unit) for u, unit in units.items() for s in u.sources}

    def _best(self, unknown: _UnknownUnit) -> dict[str, tuple[float, Interpretation]]:
        """For each possible unit, the lowest cost of the whole table, and its interpretation."""
        rest = [other for other in self.open if other.costs]
        while np.prod([len(other.costs) for other in (unknown, *rest)]) > _MOST_INTERPRETATIONS:
            rest.pop()
        best: dict[str, tuple[float, Interpretation]] = {}
        for unit, own in unknown.costs.items():
            for others in product(*(other.costs for other in rest)):
                units = {unknown: unit, **dict(zip(rest, others, strict=True))}
                interpretation = self._interpretation(units)
                cost = self.checker.cost(interpretation) + sum(u.costs[units[u]] for u in units)
                if unit not in best or cost < best[unit][0]:
                    best[unit] = cost, interpretation
                if cost == own:
                    break
        return best

    def _rival_unit(self, unknown: _UnknownUnit) -> str | None:
        """A unit that the file's other units make as likely as the usual one: °F beside mph."""
        lead = unknown.sources[0]
        if unknown.basis is not _Basis.VALUES:
            return None
        if lead.kind == "speed":
            lines = {conversion("speed", unit, 1) for unit in self.seen} - {None, (1, 0.0)}
            if same := [unit for unit in unknown.costs if conversion("speed", unit, 1) in lines]:
                return same[0]
        imperial = any(map(is_imperial, self.seen))
        return next((unit for unit in unknown.costs if imperial and is_imperial(unit)), None)

    def _proof(self, unknown: _UnknownUnit, interpretation: Interpretation) -> Check | None:
        """A check whose equation holds in these units. Only daily rows prove those of sunshine."""
        lead, own = unknown.sources[0], {source.quantity for source in unknown.sources}
        # Clouds can dim any day, so the sun proves a unit only against brighter ones.
        rivals = [unit for unit, cost in unknown.costs.items() if not cost]
        dimmest = min(rivals, key=lambda unit: np.nanmean(lead.values(unit)), default=None)
        by_sun = lead.is_daily and dimmest == interpretation[lead.quantity][1]
        by_sun &= not lead.candidate.is_partial_match
        for check, misfit in self.checker.misfits(interpretation).items():
            is_sun = check.id == "sunshine"
            if own & set(check.confirms) and misfit <= AGREES and (by_sun or not is_sun):
                return check
        return None

    def _take(
        self, unknown: _UnknownUnit, unit: str, basis: _Basis, proof: Check | None = None
    ) -> None:
        self.seen.append(unit)
        for source in unknown.sources:
            source.unit = unit
            why = f"{basis.value}: {proof.passed}" if proof else basis.value
            source.reasons.append(
                f"assumed; it may be {source.other_unit}" if source.other_unit else why
            )
            if proof:
                source.cited_checks.add(proof.id)
            if basis is not _Basis.PROVIDER:
                self.assumed.append(source)

    def _ask(self, unknown: _UnknownUnit, cause: str, likeliest: str) -> None:
        """Ask for the unit. Columns that fit none, or are dispensable, are left out instead."""
        lead = unknown.sources[0]
        if not likeliest or all(
            self.log.is_dispensable(source, self.sources) for source in unknown.sources
        ):
            for source in unknown.sources:
                self.log.leave_out(source, f"it {cause}")
        else:
            self.log.ask_unit(lead, cause, likeliest)
            self.seen.append(likeliest)
        for source in unknown.sources:
            del self.sources[source.quantity]

    def settle_next(self) -> None:
        unknown = self.open.pop(0)
        lead, default = unknown.sources[0], unknown.default
        span = f"{lead.numbers.min():g} to {lead.numbers.max():g}"
        if not unknown.costs:
            return self._ask(unknown, f"has values ({span}) that fit no unit", "")
        rival = self._rival_unit(unknown)
        if rival in lead.narrowed_to:
            default, rival = rival, None
        if rival and not unknown.costs[rival]:
            unknown.costs = {unit: unknown.costs[unit] for unit in (rival, default or rival)}
        best = self._best(unknown)
        ranked = sorted(best, key=lambda unit: (best[unit][0], _proposal_rank(lead, unit, rival)))
        winner, cost = ranked[0], best[ranked[0]][0]
        if default and not rival and best[default][0] - cost < FAILS - AGREES:
            if unknown.basis is _Basis.VALUES and lead.quantity in _DOUBTED:
                lead.other_unit = _likeliest_other(lead, default, {u: best[u][0] for u in ranked})
            return self._take(unknown, default, unknown.basis)
        if rival in unknown.offered or (unknown.offered and len(best) == 1):
            return self._take(unknown, rival or winner, _Basis.PROVIDER)
        leads = all(best[unit][0] - cost >= _CLEAR_LEAD for unit in ranked[1:])
        proof = self._proof(unknown, best[winner][1])
        if leads and proof and (rival or not default or _are_far_apart(lead, winner, default)):
            return self._take(unknown, winner, _Basis.EQUATION, proof)
        cause = f"states no unit, and its values ({span}) do not tell"
        if default and rival:
            cause = f"states no unit, in a file whose other units make {rival} likely"
        elif default and (failed := self.checker.failures(best[default][1])):
            cause = f"states no unit, and in {default} {failed[0].failed}"
        return self._ask(unknown, cause, winner)


def _proposal_rank(source: ColumnValues, unit: str, rival: str | None) -> float:
    """Breaks ties between units that physics allows: the lowest is proposed."""
    if rival or source.candidate.usual or source.quantity not in _TYPICAL_MEAN:
        return unit != rival
    mean = np.nanmean(np.abs(source.values(unit))) + 1e-9
    return float(abs(np.log(mean / _TYPICAL_MEAN[source.quantity])))


def _likeliest_other(source: ColumnValues, taken: str, costs: Mapping[str, float]) -> str:
    """The best of the units, which come likeliest first, that no check rules out; or nothing."""
    lines = {unit: conversion(source.kind, unit, source.step) for unit in costs}
    rest = [u for u in costs if lines[u] != lines[taken] and costs[u] - costs[taken] < _CLEAR_LEAD]
    return "km/h" if "km/h" in rest else next(iter(rest), "")


def _are_far_apart(source: ColumnValues, one: str, other: str) -> bool:
    """Whether two units differ by more than any error of a sensor could explain."""
    first, second = (conversion(source.kind, unit, source.step) or (1, 0) for unit in (one, other))
    is_sunshine = source.quantity == "shortwave"  # whose check a wrong latitude fails too
    return not is_sunshine and not 1 / _GROSS_RATIO < first[0] / second[0] < _GROSS_RATIO


def _take_stated(source: ColumnValues, sources: dict[str, ColumnValues], log: ReadingLog) -> None:
    """A stated unit stands unless the values are impossible in it."""
    unit, from_user = source.candidate.unit, source.candidate.is_user_unit
    is_fraction = source.kind == "humidity" and source.fit(unit) < source.fit("fraction")
    if is_fraction and source.fit(unit) and not from_user:
        log.ask_unit(source, f"is marked {unit}, but never rises much above 1", "fraction")
        del sources[source.quantity]
        return
    if source.fit(unit) or (conversion(source.kind, unit, 1) and source.numbers.count() == 1):
        source.unit = unit
        source.reasons.append("your unit" if from_user else "the file's unit")
        return
    likelier = [
        other for other in source.possible_units if source.fit(other) == Plausibility.TYPICAL
    ]
    if conversion(source.kind, unit, 1):
        faulty = source.impossible(unit)
        cause = f"cannot be {source.label} in {unit}: it has {faulty.iloc[0]:g} on line "
        cause += str(faulty.index[0])
    else:
        cause = f"is in {unit!r}, which is not a known unit of {source.label}"
    is_chosen = from_user or source.candidate.is_user_column
    if is_chosen or (likelier and not log.is_dispensable(source, sources)):
        log.ask_unit(source, cause, likelier[0] if len(likelier) == 1 else "")
    else:
        log.leave_out(source, f"it {cause}")
    del sources[source.quantity]


def choose_units(
    sources: dict[str, ColumnValues], seen: Iterable[str], checker: Checker, log: ReadingLog
) -> list[ColumnValues]:
    """Give each source its unit, or remove it with a question or a remark.

    `seen` is the units that the file states anywhere. It returns the sources that state none.

    A 'Temp' from 288 to 298 is read in K, since it is impossible in °C.
    One from 59 to 77 is probably in °F, but nothing proves it, so the user is asked.
    """
    for source in list(sources.values()):
        if source.candidate.unit:
            _take_stated(source, sources, log)
        elif len(source.candidate.usual) == 1 and source.offered_units:
            source.unit = source.offered_units[0]
            source.reasons.append(_Basis.PROVIDER.value)
    search = _UnitSearch(sources, seen, checker, log)
    while search.open:
        search.settle_next()
    return search.assumed
