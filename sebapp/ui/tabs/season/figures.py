"""An account's figures in the page, to the digits that their range supports."""

from __future__ import annotations

from typing import Any

from sebapp.analysis.seasons.account import Account, summed
from sebapp.export.report.language import Language
from sebapp.ui.parts.table import Cell, figure

_ENGLISH = Language()


def _range(row: Any) -> tuple[float, float]:
    return row.et_low_mm, row.et_high_mm


def _cell(row: Any, value: float, text: str) -> Cell:
    return figure(value, 0, text + "*" * bool(row.covered_days < row.days))


def et(row: Any) -> Cell:
    """This and the other cells are of a row of an account's tables."""
    return _cell(row, row.et_mm, _ENGLISH.figure(row.et_mm, *_range(row)))


def ranged_et(row: Any) -> Cell:
    return _cell(row, row.et_mm, _ENGLISH.ranged(row.et_mm, *_range(row)))


def volume(row: Any) -> Cell:
    water = row.water_whole_m3
    return _cell(row, water, _ENGLISH.figure(water, row.water_low_m3, row.water_high_m3))


def net_irrigation(row: Any) -> Cell:
    return _cell(row, row.net_irrigation_mm, _ENGLISH.figure(row.net_irrigation_mm, *_range(row)))


def consumed(row: Any) -> Cell:
    return figure(100 * getattr(row, "consumed_share", float("nan")), 0)


def headline(account: Account) -> str:
    """Markup."""
    total, count = summed(account.whole), int(account.whole.et_mm.notna().sum())
    if not count:
        return "No field has ET on any of these days."
    volumes = total.water_whole_m3, total.water_low_m3, total.water_high_m3
    sure = (
        f"90 % range {_ENGLISH.range(*volumes)}" if account.error.months else "error not measured"
    )
    words = (
        f"{count:,} field{'s' * (count > 1)} used <b>{_ENGLISH.figure(*volumes)} m³</b> ({sure}), "
        f"or <b>{_ENGLISH.figure(total.et_mm, *_range(total))} mm</b>"
    )
    if (days := round(total.covered_days)) < total.days - 0.5:
        words += f" on {days} of the {total.days:.0f} days"
    return words + "."
