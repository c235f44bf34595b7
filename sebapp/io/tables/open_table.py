"""From a file and the options on its layout to one station's table."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from pathlib import Path

from sebapp.io.files.netcdf import NETCDF_STARTS
from sebapp.io.files.text import fold
from sebapp.io.tables import find_header
from sebapp.io.tables.headers.legend import read_legend
from sebapp.io.tables.options import Options
from sebapp.io.tables.parse import decode
from sebapp.io.tables.parse.ambiguity import ChoiceNeeded
from sebapp.io.tables.parse.decode import Row
from sebapp.io.tables.parse.table import HEAD_ROWS, Table, is_record, sample_of
from sebapp.io.tables.providers.known import recognise
from sebapp.remarks import Remark

LAYOUT_OPTIONS = ("encoding", "sheet", "separator", "header_row", "station")
_STATION = re.compile(
    r"(num.|cod(igo)?.|id.?)?(stations?|stn|poste|estacao|estacion|site)(.?(id|name|code))?|name|id"
)
_MOST_OFFERED = 30


def _station_column(table: Table) -> str | None:
    return next((name for name in table.columns if _STATION.fullmatch(fold(name))), None)


def which_station(table: Table) -> ChoiceNeeded | None:
    """The question for a table of several stations; None if it has one."""
    column = _station_column(table)
    cells = table.cells([column], [])[column] if column else None
    if cells is None or not 1 < cells.nunique() <= len(cells) / 2:
        return None
    names = list(cells.unique()[:_MOST_OFFERED])
    return ChoiceNeeded(
        f"{table.name}: it holds {cells.nunique()} stations, by its column {column!r}.",
        f"Set station to one of: {', '.join(names)}.",
        option="station",
        question="Which station is wanted?",
        choices=names,
    )


def _of_station(table: Table, station: str) -> Table:
    column = _station_column(table)
    at, first = table.columns.index(column) if column else 0, table.sample.index[0]

    def rows() -> Iterator[Row]:
        for number, row in table.rows():
            if number < first or (column and row[at : at + 1] and row[at].strip() == station):
                yield number, row

    records = ((n, row) for n, row in rows() if n >= first and is_record(row))
    if not (head := list(islice(records, HEAD_ROWS))):
        raise which_station(table) or ChoiceNeeded(
            f"{table.name}: it has no station named {station!r}.",
            "Leave station out.",
            option="station",
            choices=[""],
        )
    return replace(table, rows=rows, sample=sample_of(head, table.columns), text="")


def read_table(path: Path, options: Options) -> Table:
    """The table in a text file, a workbook or a site's NetCDF file, below whatever titles it has.

    The lines 'Station 7', 'Date;Temp', ';°C' and '2020-06-01;21,5' give the columns Date and Temp,
    with the separator ';', the preamble [['Station 7']] and the unit °C for Temp.
    """
    start = decode.first_bytes(path)
    if start.startswith(NETCDF_STARTS):
        from sebapp.io.tables.netcdf_table import read_series

        return read_series(path)
    remarks: list[Remark] = []
    if start.startswith(b"PK") and decode.is_workbook(path):
        table = find_header.in_workbook(path, options)
    else:
        text = decode.read_text(path, options.get("encoding"), remarks)
        table = find_header.in_text(path.name, text, options)
    if not table.header and (known := recognise(table).header):
        names = (*known, *table.columns[len(known) :])[: len(table.columns)]
        table = replace(table, columns=names, sample=table.sample.set_axis(list(names), axis=1))
    table = replace(table, legend=read_legend(table.titles, table.columns), remarks=tuple(remarks))
    return _of_station(table, options["station"]) if "station" in options else table
