"""The report as one HTML file, which needs no network and prints on A4."""

from __future__ import annotations

import io
from collections import namedtuple
from collections.abc import Iterator
from functools import cache
from typing import Any, NamedTuple

import jinja2

from sebapp.analysis.seasons.account import Account, summed
from sebapp.analysis.seasons.days import Period
from sebapp.export.report import curves, maps
from sebapp.export.report import findings as words
from sebapp.export.report.findings import Findings, Presentation
from sebapp.export.report.tables import all_fields
from sebapp.scene import centre

_NARROW_MONTHS = 6  # up to so many, two panels stand side by side
_MONTHS_A_LINE = 13
_CHART_WIDTHS = {True: 290, False: 650}


class Panel(NamedTuple):
    """`field` is a row of the ranking. `months` has lines of periods and the field's rows."""

    field: Any
    curve: curves.Curve
    months: list[list[tuple[Period, Any]]]


@cache
def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__, "templates"), autoescape=True, trim_blocks=True,
        lstrip_blocks=True, undefined=jinja2.StrictUndefined,
    )  # fmt: skip
    return environment.get_template("report.html")


def _panels(account: Account, axes: curves.Axes, with_months: bool) -> Iterator[Panel]:
    periods = account.integration.periods
    count, a_line = len(periods), _MONTHS_A_LINE - (len(periods) > _MONTHS_A_LINE)
    table = account.by_month.to_records(index=False)[: None if with_months else 0]
    row_type = namedtuple("row_type", table.dtype.names)  # type: ignore[misc]
    for field in account.ranking.itertuples():
        place = account.area.index.get_loc(field.Index)
        rows = map(row_type._make, table[place * count : (place + 1) * count].tolist())
        months = list(zip(periods, rows, strict=False))
        lines = [months[first : first + a_line] for first in range(0, len(months), a_line)]
        yield Panel(field, axes.curve(place), lines)


def _compared(findings: Findings, layout: Presentation) -> dict[str, Any] | None:
    if not (comparison := findings.comparison):
        return None
    fields = comparison.by("season").droplevel("period")
    months = all_fields(comparison.by("month")).itertuples()
    return {
        "span": comparison.other.span,
        "total": summed(fields),
        "months": list(zip(comparison.this.integration.periods, months, strict=True)),
        "fields": list(fields.sort_values("land_part_mm").itertuples()),
        "map": maps.difference_map(comparison, layout.language),
    }


def as_html(findings: Findings, layout: Presentation) -> bytes:
    account, language = findings.account, layout.language
    ready = account.integration
    is_narrow = len(ready.periods) <= _NARROW_MONTHS
    axes = curves.Axes(account, _CHART_WIDTHS[is_narrow], language)
    months = zip(ready.periods, all_fields(account.by_month).itertuples(), strict=True)
    longitude, latitude = centre(ready.frame.scene)
    remarks = (remark for remark in findings.remarks if remark.id != "simulated")
    page = _template().stream(
        _=language.say, language=language, title=layout.title, account=account,
        simulated=ready.simulated, place=f"{latitude:.3f}, {longitude:.3f}",
        total=summed(account.whole), months=list(months) if layout.months else [],
        has_range=bool(account.error.months), has_rain=bool(ready.rain.notna().any()),
        has_stress=ready.shows_stress, has_applied="applied_mm" in account.whole,
        ranking=list(account.ranking.itertuples()), map=maps.fields_map(account, language),
        map_width=maps.WIDTH, axes=axes, chart_height=curves.HEIGHT, is_narrow=is_narrow,
        panels=_panels(account, axes, layout.months), compared=_compared(findings, layout),
        dates=[(day, words.date_status(account, day, language)) for day in account.clear_shares],
        remarks=words.said(remarks, language), method=words.method(findings, language),
        error=words.error(account, language), credits=words.credits(account, language),
    )  # fmt: skip
    page.dump(content := io.BytesIO(), "utf-8", "replace")
    return content.getvalue()
