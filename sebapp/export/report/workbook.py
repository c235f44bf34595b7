"""The report as an Excel workbook."""

from __future__ import annotations

import io
from collections.abc import Iterable
from datetime import date
from typing import Any

import pandas as pd
from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Alignment, Font
from openpyxl.utils import get_column_letter

from sebapp.analysis.seasons.account import summed
from sebapp.export.report import findings as words
from sebapp.export.report.findings import Findings, Presentation
from sebapp.export.report.language import Language
from sebapp.export.report.tables import all_fields, by_field, for_people

_FORMATS = {"area_ha": "#,##0.0", "observations": "0.0", "shortfall_mm_day": "0.0"}
_HEADING = {"font": Font(bold=True), "alignment": Alignment(wrap_text=True, vertical="top")}


def _headings(language: Language) -> dict[str, str]:
    """The columns that a workbook has, in their order."""
    say = language.say
    depth, volume, other = "{} (mm)".format, "{} (m³)".format, say("other season")
    et, water, low, high = say("ET"), say("Water used"), say("low"), say("high")
    return {
        "zone": say("Field"), "period": say("Period"), "other_period": say("Compared with"),
        "area_ha": f"{say('Area')} (ha)", "et_mm": depth(et), "et_low_mm": depth(f"{et}, {low}"),
        "et_high_mm": depth(f"{et}, {high}"), "other_et_mm": depth(f"{et}, {other}"),
        "difference_mm": depth(say("Difference")), "weather_part_mm": depth(say("Weather's part")),
        "land_part_mm": depth(say("Land's part")), "water_whole_m3": volume(water),
        "water_low_m3": volume(f"{water}, {low}"), "water_high_m3": volume(f"{water}, {high}"),
        "reference_et_mm": depth(say("Reference ET")),
        "other_reference_et_mm": depth(f"{say('Reference ET')}, {other}"),
        "precipitation_mm": depth(say("Rain")),
        "other_precipitation_mm": depth(f"{say('Rain')}, {other}"),
        "net_irrigation_mm": depth(say("Net irrigation")),
        "other_net_irrigation_mm": depth(f"{say('Net irrigation')}, {other}"),
        "applied_mm": depth(say("Water applied")), "consumed_share": say("Share consumed"),
        "stressed": say("Short of water"), "shortfall_mm_day": say("Shortfall (mm/day)"),
        "short_dates": say("Dates short of water"), "green_dates": say("Green dates"),
        "days": say("Days"), "covered_days": say("Days with ET"),
        "observations": say("Clear dates"),
        "date": say("Date"), "clear_share": say("Clear"), "status": say("Use"),
    }  # fmt: skip


def _cell(sheet: Any, value: Any, number_format: str = "", **style: Any) -> Any:
    if pd.isna(value):
        return None
    is_text = isinstance(value, str)
    cell = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub("", value) if is_text else value)
    if is_text:
        cell.data_type = "s"  # a name that starts with = is no formula
    elif number_format and not isinstance(value, bool | date):
        cell.number_format = number_format
    for name, look in style.items():
        setattr(cell, name, look)
    return cell


def _add_table(book: Workbook, title: str, table: pd.DataFrame, language: Language) -> None:
    sheet, plain = book.create_sheet(title), for_people(table).reset_index()
    headings = {name: text for name, text in _headings(language).items() if name in plain}
    formats = [_FORMATS.get(n, "0%" if n.endswith("_share") else "#,##0") for n in headings]
    for column, name in enumerate(headings, 1):
        is_wide = name in ("zone", "period", "other_period", "status")
        sheet.column_dimensions[get_column_letter(column)].width = 25 if is_wide else 13
    sheet.freeze_panes = "B2"
    sheet.append([_cell(sheet, text, **_HEADING) for text in headings.values()])
    for row in zip(*(plain[name].tolist() for name in headings), strict=True):
        sheet.append([_cell(sheet, *each) for each in zip(row, formats, strict=True)])


def _about(findings: Findings, layout: Presentation) -> Iterable[tuple[str, list[str]]]:
    account, language = findings.account, layout.language
    yield layout.title or language.say("Water account"), [words.headline(account, language)]
    remarks = [each.text for each in words.said(findings.remarks, language)]
    yield language.say("Warnings and notes"), remarks
    yield language.say("Method"), words.method(findings, language)
    yield language.say("Error"), words.error(account, language)
    yield language.say("Credits"), words.credits(account, language)


def as_workbook(findings: Findings, layout: Presentation) -> bytes:
    account, language, book = findings.account, layout.language, Workbook(write_only=True)
    say, shares = language.say, account.clear_shares
    sheet = book.create_sheet(say("About"))
    sheet.column_dimensions["A"].width = 120
    for heading, paragraphs in _about(findings, layout):
        sheet.append([_cell(sheet, heading, **_HEADING)])
        for text in paragraphs:
            sheet.append([_cell(sheet, text, alignment=_HEADING["alignment"])])
    whole = summed(account.whole).to_frame(account.span.label).T.rename_axis("period")
    months = [all_fields(account.by_month)] if layout.months else []
    tables = {say("Fields"): by_field(account), say("All fields"): pd.concat([*months, whole])}
    if layout.months:
        tables[say("By month")] = account.by_month
    if findings.comparison:
        tables[say("Two seasons")] = findings.comparison.by("month" if layout.months else "season")
    dates = pd.DataFrame({"clear_share": shares}, dtype=float).rename_axis("date")
    tables[say("Dates")] = dates.assign(
        status=[words.date_status(account, d, language) for d in shares]
    )
    for title, table in tables.items():
        _add_table(book, title, table, language)
    book.save(content := io.BytesIO())
    return content.getvalue()
