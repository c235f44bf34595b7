"""What is known of one kind of table, and how it finds its columns."""

import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from typing import Any

from sebapp.io.files.text import fold
from sebapp.io.tables.headers.names import split_unit
from sebapp.io.tables.parse.table import Table
from sebapp.io.tables.providers.site import Facts
from sebapp.io.tables.quantities import EXACT, Candidate, candidates
from sebapp.io.tables.time.stamps import TIME_ROLES


@dataclass(frozen=True)
class Provider:
    """`signature` is sought in the folded titles and header, whose cells are joined by '|'.

    `columns` gives each quantity's patterns, best first and joined by ' or ', and its unit when
    the file has none, or the units to choose from. Without it, or for what it does not find if
    `also_by_name`, columns are known by their names. `stamp` is what a row's time marks, except for
    the `instants`. With `fixed_clock`, the file's own word on its clock cannot be overruled; with
    `fixed_units`, the units here hold whatever the header says. `not_daily_means` says
    what some columns of a daily table really are, though their names suggest the day's mean.
    `first_row` must be found in the first record too. `header` names the columns of files that have
    none. `units` gives those that the table itself shows, by quantity. `caution` is a warning.
    """

    name: str
    signature: str = ""
    columns: Mapping[str, tuple[str, str]] = field(default_factory=dict)
    stamp: str | None = None
    instants: Collection[str] = ()
    facts: Callable[[Table], Facts] = lambda table: {}
    defaults: Mapping[str, Any] = field(default_factory=dict)
    fixed_clock: bool = False
    fixed_units: bool = False
    also_by_name: bool = False
    not_daily_means: Mapping[str, str] = field(default_factory=dict)
    origin: str = "measured"
    clock_hint: str = ""
    credit: str = ""
    caution: str = ""
    first_row: str = ""
    header: tuple[str, ...] = ()
    units: Callable[[Table], Mapping[str, str]] = lambda table: {}
    daily_flag_is_share: bool = False  # of the day that is good, and not a grade
    midnight_ends_day: bool = False  # a daily row stamped 00:00 is of the day before

    def _matching(self, table: Table, key: str) -> list[str]:
        if key not in self.columns:
            return []
        names = {column: fold(split_unit(column)[0]) for column in table.columns}
        matches = [
            [column for column, name in names.items() if name and re.fullmatch(pattern, name)]
            for pattern in self.columns[key][0].split(" or ")
        ]
        filled = [[c for c in columns if has_values(table, c)] for columns in matches]
        return next(filter(None, filled + matches), [])

    def misleading(self, column: str) -> str | None:
        """What a column of a daily table is, if it is not the day's mean."""
        return self.not_daily_means.get(fold(split_unit(column)[0]))

    def time_columns(self, table: Table) -> dict[str, str]:
        """The columns of time that the provider names, by role."""
        return {role: found[0] for role in TIME_ROLES if (found := self._matching(table, role))}

    def candidates(self, table: Table, quantity: str) -> list[Candidate]:
        """The table's columns that may hold a quantity, likeliest first."""
        found = self._matching(table, quantity)
        if not found and (self.also_by_name or not self.columns):
            return candidates(table, quantity)
        usual = tuple(filter(None, self.columns[quantity][1].split(" or "))) if found else ()
        if found and (shown := self.units(table).get(quantity)):
            usual = (shown,)
        why = f"{self.name}'s name for it"
        stated = {
            c: "" if self.fixed_units or not table.unit(c).strip("-") else table.unit(c)
            for c in found
        }
        return [Candidate(column, unit, EXACT + 3, why, usual) for column, unit in stated.items()]


def has_values(table: Table, column: str) -> bool:
    """Whether a column has any value in the table's first rows."""
    return any(cell and not cell.startswith("-999") for cell in table.sample[column])
