"""The units of columns that state none. Every possible reading is tried against physics."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from enum import Enum
from itertools import product

import numpy as np

from sebapp.io.tables.columns.checks import AGREES, FAILS, Check, Judge, Reading
from sebapp.io.tables.columns.questions import OpenQuestions
from sebapp.io.tables.columns.values import ColumnValues, Plausibility
from sebapp.io.tables.headers.units import conversion, is_imperial
from sebapp.remarks import note

_ODD = 1.5  # the cost of values that are possible but not typical
_CLEAR_LEAD = 1.0
_GROSS = 5  # units this far apart cannot be confused by a sensor's or a method's error
_MOST_READINGS = 5000
# Columns that no file keeps in different units.
_TOGETHER = {"rn": "energy", "g": "energy", "h": "energy", "wind_u": "axes", "wind_v": "axes"}
_BY_KIND = ("temperature", "depth")
_ORDER = ("temperature", "humidity", "flux", "latent flux", "pressure", "speed", "run")
_MIDDLING = {"shortwave": 220.0, "wind_speed": 2.5, "le": 70.0, "wind_run": 2.5}


class _Basis(Enum):
    """Why a unit was taken. The value is shown in the "read as" table."""

    VALUES = "the usual unit for such values"
    PROVIDER = "the provider's unit"
    SIBLINGS = "the unit of the columns like it"
    EQUATION = "only in this unit"


@dataclass(eq=False)
class _Unknown:
    """Columns that share one unit. `default` may be assumed; `costs` has each possible one."""

    sources: list[ColumnValues]
    costs: dict[str, float] = field(default_factory=dict)
    default: str | None = None
    offered: tuple[str, ...] = ()
    basis: _Basis = _Basis.VALUES


def _family(source: ColumnValues) -> str:
    return (
        source.kind if source.kind in _BY_KIND else _TOGETHER.get(source.quantity, source.quantity)
    )


def _unknown(sources: list[ColumnValues], beside: str | None) -> _Unknown:
    """`beside` is the unit that a column of the same family states."""
    lead = sources[0]
    offered = lead.offered_units
    units = dict.fromkeys([*filter(None, [beside]), *(offered or lead.possible_units)])
    fits = {unit: min(source.fit(unit) for source in sources) for unit in units}
    assumable = [] if offered else [beside] if beside and fits[beside] else lead.usual_units
    typical = any(fit == Plausibility.TYPICAL for fit in fits.values())
    costs = {
        unit: 0.0 if fit == Plausibility.TYPICAL else _ODD
        for unit, fit in fits.items()
        if fit == Plausibility.TYPICAL or (fit and (unit in (*assumable, *offered) or not typical))
    }
    default = next((unit for unit in assumable if costs.get(unit) == 0), None)
    if len(offered) == 1 and offered[0] in costs:
        return _Unknown(sources, {offered[0]: 0}, offered[0], basis=_Basis.PROVIDER)
    basis = _Basis.SIBLINGS if beside and default == beside else _Basis.VALUES
    return _Unknown(sources, costs, default, offered, basis)


def _unknowns(sources: Iterable[ColumnValues]) -> list[_Unknown]:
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


class _Search:
    """Settles one unknown after another, each against the best readings of those still open."""

    def __init__(
        self,
        sources: dict[str, ColumnValues],
        seen: Iterable[str],
        judge: Judge,
        doubts: OpenQuestions,
    ) -> None:
        self.sources, self.judge, self.doubts = sources, judge, doubts
        self.seen = [*seen, *(source.unit for source in sources.values())]
        self.open = _unknowns(sources.values())
        self.assumed: list[str] = []

    def _reading(self, units: Mapping[_Unknown, str]) -> Reading:
        settled = {q: (source, source.unit) for q, source in self.sources.items() if source.unit}
        return settled | {s.quantity: (s, unit) for u, unit in units.items() for s in u.sources}

    def _best(self, unknown: _Unknown) -> dict[str, tuple[float, Reading]]:
        """For each of its units, the best reading of the whole table, and what that costs."""
        rest = [other for other in self.open if other.costs]
        while np.prod([len(other.costs) for other in (unknown, *rest)]) > _MOST_READINGS:
            rest.pop()
        best: dict[str, tuple[float, Reading]] = {}
        for unit, own in unknown.costs.items():
            for others in product(*(other.costs for other in rest)):
                units = {unknown: unit, **dict(zip(rest, others, strict=True))}
                reading = self._reading(units)
                cost = self.judge.cost(reading) + sum(u.costs[units[u]] for u in units)
                if unit not in best or cost < best[unit][0]:
                    best[unit] = cost, reading
                if cost == own:
                    break
        return best

    def _rival_system(self, unknown: _Unknown) -> str | None:
        """A unit that the rest of the file makes as likely as the usual one."""
        lead = unknown.sources[0]
        if unknown.basis is not _Basis.VALUES:
            return None
        if lead.kind == "speed":
            lines = {conversion("speed", unit, 1) for unit in self.seen} - {None, (1, 0.0)}
            if same := [unit for unit in unknown.costs if conversion("speed", unit, 1) in lines]:
                return same[0]
        imperial = any(map(is_imperial, self.seen))
        return next((unit for unit in unknown.costs if imperial and is_imperial(unit)), None)

    def _proof(self, unknown: _Unknown, reading: Reading) -> Check | None:
        """An equation that holds with these units. Only whole days prove those of sunshine."""
        lead, own = unknown.sources[0], {source.quantity for source in unknown.sources}
        # Clouds can dim any day, so the sun proves a unit only against brighter ones.
        rivals = [unit for unit, cost in unknown.costs.items() if not cost]
        dimmest = min(rivals, key=lambda unit: np.nanmean(lead.values(unit)), default=None)
        by_sun = lead.is_daily and dimmest == reading[lead.quantity][1]
        by_sun &= not lead.candidate.is_loose
        for check, misfit in self.judge.misfits(reading).items():
            is_sun = check.id == "sunshine"
            if own & set(check.confirms) and misfit <= AGREES and (by_sun or not is_sun):
                return check
        return None

    def _take(
        self, unknown: _Unknown, unit: str, basis: _Basis, proof: Check | None = None
    ) -> None:
        self.seen.append(unit)
        for source in unknown.sources:
            source.unit = unit
            source.reasons.append(f"{basis.value}: {proof.passed}" if proof else basis.value)
            if proof:
                source.cited_checks.add(proof.id)
            if basis is not _Basis.PROVIDER:
                self.assumed.append(f"{source.name!r} as {source.label} in {unit}")

    def _ask(self, unknown: _Unknown, cause: str, likeliest: str) -> None:
        lead = unknown.sources[0]
        if not likeliest or all(
            self.doubts.is_spare(source, self.sources) for source in unknown.sources
        ):
            for source in unknown.sources:
                self.doubts.leave_out(source, f"it {cause}")
        else:
            self.doubts.which_unit(lead, cause, likeliest)
            self.seen.append(likeliest)
        for source in unknown.sources:
            del self.sources[source.quantity]

    def settle_next(self) -> None:
        unknown = self.open.pop(0)
        lead, default = unknown.sources[0], unknown.default
        span = f"{lead.numbers.min():g} to {lead.numbers.max():g}"
        if not unknown.costs:
            return self._ask(unknown, f"has values ({span}) that fit no unit", "")
        rival = self._rival_system(unknown)
        if rival and not unknown.costs[rival]:
            unknown.costs = {unit: unknown.costs[unit] for unit in (rival, default or rival)}
        best = self._best(unknown)
        ranked = sorted(best, key=lambda unit: (best[unit][0], _oddness(lead, unit, rival)))
        winner, cost = ranked[0], best[ranked[0]][0]
        if default and not rival and best[default][0] - cost < FAILS - AGREES:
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
        elif default and (failed := self.judge.failures(best[default][1])):
            cause = f"states no unit, and in {default} {failed[0].failed}"
        return self._ask(unknown, cause, winner)


def _oddness(source: ColumnValues, unit: str, rival: str | None) -> float:
    """Orders the units that physics leaves, for a proposal."""
    if rival or source.candidate.usual or source.quantity not in _MIDDLING:
        return unit != rival
    mean = np.nanmean(np.abs(source.values(unit))) + 1e-9
    return float(abs(np.log(mean / _MIDDLING[source.quantity])))


def _are_far_apart(source: ColumnValues, one: str, other: str) -> bool:
    first, second = (conversion(source.kind, unit, source.step) or (1, 0) for unit in (one, other))
    is_sunshine = source.quantity == "shortwave"  # whose check a wrong latitude fails too
    return not is_sunshine and not 1 / _GROSS < first[0] / second[0] < _GROSS


def _take_stated(
    source: ColumnValues, sources: dict[str, ColumnValues], doubts: OpenQuestions
) -> None:
    """A stated unit stands unless the values are impossible in it."""
    unit, told = source.candidate.unit, source.candidate.is_unit_told
    is_fraction = source.kind == "humidity" and source.fit(unit) < source.fit("fraction")
    if is_fraction and source.fit(unit) and not told:
        doubts.which_unit(source, f"is marked {unit}, but never rises much above 1", "fraction")
        del sources[source.quantity]
        return
    if source.fit(unit) or (conversion(source.kind, unit, 1) and source.numbers.count() == 1):
        source.unit = unit
        source.reasons.append("your unit" if told else "the file's unit")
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
    if told or source.candidate.is_told or (likelier and not doubts.is_spare(source, sources)):
        doubts.which_unit(source, cause, likelier[0] if len(likelier) == 1 else "")
    else:
        doubts.leave_out(source, f"it {cause}")
    del sources[source.quantity]


def settle_units(
    sources: dict[str, ColumnValues], seen: Iterable[str], judge: Judge, doubts: OpenQuestions
) -> None:
    """Give each source its unit, or remove it with a question or a note.

    `seen` is the units that the file states anywhere.
    """
    for source in list(sources.values()):
        if source.candidate.unit:
            _take_stated(source, sources, doubts)
        elif len(source.candidate.usual) == 1 and source.offered_units:
            source.unit = source.offered_units[0]
            source.reasons.append(_Basis.PROVIDER.value)
    search = _Search(sources, seen, judge, doubts)
    while search.open:
        search.settle_next()
    if search.assumed:
        doubts.remarks.append(
            note(
                "units_assumed",
                "The file states no unit, so it was read with {columns}.",
                columns=", ".join(search.assumed),
            )
        )
