"""`export_report`."""

from __future__ import annotations

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from sebapp.analysis.seasons.account import CAPACITY
from sebapp.analysis.seasons.applied import AppliedLike
from sebapp.analysis.seasons.days import check_split
from sebapp.analysis.seasons.integration import MAX_GAP, GapFilling
from sebapp.analysis.seasons.overpasses import DateLike
from sebapp.analysis.seasons.season import (
    Season,
    SeasonChoices,
    account_of,
    compared,
    open_season,
    zones_of,
)
from sebapp.analysis.zones.kinds import LegendLike, Zones, ZonesLike
from sebapp.errors import SebappError
from sebapp.export.report.findings import Findings, Presentation
from sebapp.export.report.geopackage import as_geopackage
from sebapp.export.report.language import Language
from sebapp.export.report.page import as_html
from sebapp.export.report.tables import with_totals
from sebapp.export.report.workbook import as_workbook
from sebapp.io.files import atomic
from sebapp.io.files.paths import PathLike
from sebapp.io.write.csv_export import to_csv
from sebapp.models.presets import RECOMMENDED
from sebapp.progress import Progress, part

_WRITERS = {".html": as_html, ".xlsx": as_workbook, ".gpkg": as_geopackage}
SUFFIXES = *_WRITERS, ".csv"


def checked_paths(files: Iterable[PathLike], overwrite: bool) -> list[Path]:
    """Refuses, before any work is done, a kind of file that is unknown or a name that is taken."""
    paths = list(dict.fromkeys(map(atomic.output_path, files)))
    for path in paths:
        if path.suffix.lower() not in SUFFIXES:
            raise SebappError(
                f"{path.name} is no kind of report. End its name with {', '.join(SUFFIXES)}; for "
                "a PDF, print the .html from a browser."
            )
        atomic.check_free(path, overwrite=overwrite)
    return paths


def checked_layout(language: str, title: str | None, by: str) -> Presentation:
    check_split(by)
    return Presentation(Language(language), str(title or "").strip(), by == "month")


def findings_of(
    season: Season, zones: Zones, choices: SeasonChoices, against: Any, progress: Progress
) -> Findings:
    """Without `against`, no second season is compared."""
    share = 1 if against is None else 0.5
    account = account_of(season, zones, choices, part(progress, 0, share))
    if against is None:
        return Findings(account)
    return Findings(account, compared(season, account, against, part(progress, share, 1)))


def write(findings: Findings, path: Path, layout: Presentation, overwrite: bool) -> Path:
    """The kind of file is that of its suffix."""
    suffix = path.suffix.lower()
    if suffix == ".csv":
        table = with_totals(findings.account, layout.months)
        content = to_csv(table, simulated=findings.account.integration.simulated)
    else:
        content = _WRITERS[suffix](findings, layout)
    return atomic.write_bytes(path, content, overwrite=overwrite)


def export_report(
    season: Season | PathLike,
    path: PathLike,
    zones: ZonesLike | None = None,
    start: DateLike | None = None,
    end: DateLike | None = None,
    *,
    language: str = "en",
    title: str | None = None,
    against: Season | int | str | None = None,
    by: str = "month",
    max_gap: int = MAX_GAP,
    follow_rain: bool = False,
    capacity: float = CAPACITY,
    applied: AppliedLike = None,
    legend: LegendLike = None,
    group_by: str | None = None,
    overwrite: bool = False,
    progress: Progress = None,
) -> Path:
    """Write a season's water account by field: .html to print, .xlsx, .gpkg or .csv.

    Args:
        season: What `open_season` returns, with its own settings; or a fetched folder, which is
            opened with the recommended preset.
        language: "en", or "pt" or "es", whose translations are machine-made.
        title: Such as the farm's name.
        against: Adds a second season, as in `Season.compare`.
        The rest: As in `Season.totals`.
    """
    (out,), layout = checked_paths([path], overwrite), checked_layout(language, title, by)
    if isinstance(season, str | os.PathLike):
        season = open_season(season, preset=RECOMMENDED)
    if not isinstance(season, Season):
        raise SebappError(
            f"season cannot be {season!r:.40}. Give what sebapp.open_season returns, or a folder."
        )
    choices = SeasonChoices(start, end, GapFilling(max_gap, follow_rain), capacity, applied)
    areas = zones_of(season, zones, legend, group_by)
    return write(findings_of(season, areas, choices, against, progress), out, layout, overwrite)
