"""Printing and saving the tables of the commands on towers, zones and seasons."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd


def say_resumed(scenes: Collection[str]) -> None:
    if scenes:
        print(f"Resumed: an earlier run had done {len(scenes)} of the scenes.", end="\n\n")


def free_paths(folder: str | None, names: Iterable[str], overwrite: bool) -> dict[str, Path]:
    """Each table's CSV file, checked to be free before any work is done. Empty with no folder."""
    from sebapp.io.files.atomic import check_free, output_path

    paths = {name: output_path(folder) / f"{name}.csv" for name in names} if folder else {}
    for path in paths.values():
        check_free(path, overwrite=overwrite)
    return paths


def save_tables(
    paths: Mapping[str, Path], tables: Mapping[str, pd.DataFrame], simulated: bool, overwrite: bool
) -> None:
    from sebapp.io.files.atomic import write_bytes
    from sebapp.io.write.csv_export import to_csv

    for name, path in paths.items():
        write_bytes(path, to_csv(tables[name], simulated=simulated), overwrite=overwrite)
        print(f"Wrote {path}")


def print_table(
    title: str, table: pd.DataFrame, simulated: bool, decimals: int | None = None
) -> None:
    def figure(value: float) -> str:
        by_size = 0 if abs(value) >= 1000 else 2 if abs(value) >= 1 else 3
        return f"{value:z.{by_size if decimals is None else decimals}f}"

    print(f"{title} (simulated)" if simulated else title)
    plain = table.reset_index(drop=table.index.names == [None])
    print(plain.to_string(index=False, na_rep="-", float_format=figure), end="\n\n")
