"""Which column holds which quantity: as the provider or the names say, unless the user does."""

from collections.abc import Collection
from dataclasses import dataclass

from sebapp.errors import SebappError, unknown_name
from sebapp.io.tables import stamps
from sebapp.io.tables.columns import QUANTITIES, Column, written_unit
from sebapp.io.tables.decode import fold
from sebapp.io.tables.options import Options
from sebapp.io.tables.providers import recognise
from sebapp.io.tables.table import Table, split_unit


@dataclass(frozen=True)
class ColumnGuess:
    """A table's column names, and the column and unit taken for each quantity or part of time."""

    provider: str
    columns: tuple[str, ...]
    mapping: dict[str, Column]


def _resolve(table: Table, quantity: str, chosen: Column) -> Column:
    """The table's column that a user's 'Temp' or 'Temp[°F]' stands for."""
    bare = {fold(split_unit(name)[0]): name for name in reversed(table.columns)}
    names = bare | {fold(name): name for name in table.columns} | {n: n for n in table.columns}
    for text, unit in (chosen, split_unit(chosen.name)):
        if name := names.get(text) or names.get(fold(text)):
            if quantity in QUANTITIES:
                unit = chosen.unit or unit or written_unit(table, name, QUANTITIES[quantity].kind)
            return Column(name, unit)
    raise SebappError(f"{table.name}: {unknown_name('column', chosen.name, table.columns[:60])}")


def map_columns(table: Table, wanted: Collection[str], options: Options) -> ColumnGuess:
    """The provider's or the guessed columns, overruled by the options `columns` and `units`."""
    provider = recognise(table)
    chosen = {
        quantity: _resolve(table, quantity, column)
        for quantity, column in options.get("columns", {}).items()
        if column.name
    }
    timing = {role: Column(name) for role, name in stamps.guess_time_columns(table).items()}
    if "year" in chosen:
        timing.pop("time", None)
    taken = {column.name for column in (timing | chosen).values()}
    guessed = {q: c for q, c in provider.find(table, wanted).items() if c.name not in taken}
    taken = {column.name for column in chosen.values()}
    timing = {role: column for role, column in timing.items() if column.name not in taken}
    mapping = {q: c for q, c in (timing | guessed).items() if q not in options.get("columns", {})}
    mapping |= {q: c for q, c in chosen.items() if q in wanted or q in stamps.TIME_ROLES}
    for quantity, unit in options.get("units", {}).items():
        if quantity in mapping:
            mapping[quantity] = Column(mapping[quantity].name, unit)
    return ColumnGuess(provider.name, table.columns, mapping)
