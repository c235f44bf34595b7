"""Which columns may hold which quantity: as the provider or the names say, unless the user does."""

import re
from collections.abc import Collection
from dataclasses import dataclass, replace

from sebapp.errors import SebappError, unknown_name
from sebapp.io.files.text import fold
from sebapp.io.tables.headers.names import split_unit
from sebapp.io.tables.options import Options
from sebapp.io.tables.parse.table import Table
from sebapp.io.tables.providers.known import recognise
from sebapp.io.tables.providers.provider import Provider, has_values
from sebapp.io.tables.quantities import (
    EXACT,
    QUANTITIES,
    Candidate,
    Column,
    two_levels,
    written_unit,
)
from sebapp.io.tables.time import stamps

_MOST_RIVALS = 5


@dataclass(frozen=True)
class ColumnGuess:
    """A table's column names, and the column and unit taken for each quantity or part of time."""

    provider: str
    columns: tuple[str, ...]
    mapping: dict[str, Column]


def _resolve(table: Table, chosen: Column) -> Column:
    """The table's column that a user's 'Temp' or 'Temp[°F]' stands for, and the unit they gave."""
    bare = {fold(split_unit(name)[0]): name for name in reversed(table.columns)}
    halves = {fold(a): b for row in table.header for a, b in zip(row, table.columns, strict=False)}
    names = (
        halves | bare | {fold(name): name for name in table.columns} | {n: n for n in table.columns}
    )
    by_position = {f"#{at}": name for at, name in enumerate(table.columns, 1)}
    if not any(map(str.isdigit, table.columns)):
        by_position |= {key[1:]: name for key, name in by_position.items()}
    names = by_position | names
    last = re.fullmatch(r"(.*?)\s*\[([^\[\]]*)\]", chosen.name, re.DOTALL)
    for text, unit in (chosen, last.groups() if last else split_unit(chosen.name)):
        if name := names.get(text) or names.get(fold(text)):
            return Column(name, chosen.unit or unit)
    raise SebappError(f"{table.name}: {unknown_name('column', chosen.name, table.columns[:60])}")


def _user_columns(table: Table, options: Options) -> dict[str, Column]:
    given = options.get("columns", {}).items()
    return {quantity: _resolve(table, column) for quantity, column in given if column.name}


def time_columns(table: Table, provider: Provider, options: Options) -> dict[str, str]:
    """The columns that tell the time, by role (`stamps.TIME_ROLES`). The user's choice wins."""
    from_user = _user_columns(table, options)
    timing = stamps.guess_time_columns(table) | provider.time_columns(table)
    if from_user.keys() & {"year", "day", "day_of_year"}:
        timing.pop("time", None)
    if "date_format" in options and not stamps.tells_dates(timing | from_user):
        timing |= stamps.column_in_format(table, options["date_format"])
    taken = {column.name for column in from_user.values()}
    given = options.get("columns", {})
    timing = {
        role: name for role, name in timing.items() if name not in taken and role not in given
    }
    return timing | {role: c.name for role, c in from_user.items() if role in stamps.TIME_ROLES}


def rival_columns(
    table: Table, provider: Provider, wanted: Collection[str], options: Options
) -> dict[str, list[Candidate]]:
    """The columns that may hold each wanted quantity, the likeliest by name first."""
    from_user, levels = _user_columns(table, options), two_levels(table)
    taken = {
        *time_columns(table, provider, options).values(),
        *(c.name for c in from_user.values()),
    }
    found = {}
    for quantity in wanted:
        own = [levels[quantity]] if quantity in levels else provider.candidates(table, quantity)
        if quantity in from_user:
            name, unit = from_user[quantity]
            known = next((c for c in own if c.name == name), None)
            known = known or Candidate(name, written_unit(table, name, QUANTITIES[quantity].kind))
            own = [Candidate(name, unit or known.unit, 2 * EXACT, "your choice", known.usual,
                             is_user_column=True, is_user_unit=bool(unit))]  # fmt: skip
        elif quantity in options.get("columns", {}):
            own = []
        else:
            own = [candidate for candidate in own if candidate.name not in taken]
        if len(own) > _MOST_RIVALS:
            own = sorted(own, key=lambda c: not has_values(table, c.name))[:_MOST_RIVALS]
        if unit := options.get("units", {}).get(quantity):
            own = [replace(candidate, unit=unit, is_user_unit=True) for candidate in own]
        found[quantity] = own
    return found


def map_columns(table: Table, wanted: Collection[str], options: Options) -> ColumnGuess:
    """The mapping by names alone, overruled by the options `columns` and `units`."""
    provider = recognise(table)
    mapping = {role: Column(name) for role, name in time_columns(table, provider, options).items()}
    found = rival_columns(table, provider, wanted, options)
    ranked = sorted(((c, q) for q in found for c in found[q]), key=lambda pair: -pair[0].score)
    for candidate, quantity in ranked:
        if candidate.is_user_column or candidate.name not in (
            column.name for column in mapping.values()
        ):
            mapping.setdefault(quantity, candidate.column)
    return ColumnGuess(provider.name, table.columns, mapping)
