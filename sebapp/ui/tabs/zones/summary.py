"""What every kind of zone shows: a map, energy-partition bars and a table."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import holoviews as hv
import numpy as np
import pandas as pd
import shapely
from bokeh import models as bk

from sebapp.analysis.zones.statistics import with_units
from sebapp.analysis.zones.sums import CUBIC_METRES_PER_HECTARE_MILLIMETRE
from sebapp.models.results.arrays import MEGAJOULES
from sebapp.models.run import Run
from sebapp.palettes import FLUX_COLOURS
from sebapp.remarks import in_attrs
from sebapp.ui.parts.charts import add_marks, columns_of, replace_data
from sebapp.ui.parts.ground.views import FileStudyView
from sebapp.ui.parts.pictures import Picture, layer_picture, shown_info
from sebapp.ui.parts.studies import cards
from sebapp.ui.parts.studies.cards import ChartCard, MapCard, look
from sebapp.ui.parts.studies.tab import StudyTab
from sebapp.ui.parts.table import MOST_ROWS, Cell, TableWidget, amount, figure
from sebapp.ui.parts.widgets import card, column, number, row

_MOST_BARS = 10


class ZoneSummary(NamedTuple):
    run: Run
    table: pd.DataFrame
    shapes: dict[str, Any]
    picture: Picture | None = None  # of the classes, for zones that are not polygons


class ZoneMap(MapCard):
    """Outlines the zones, marks one line among them, and passes clicks on."""

    def __init__(self, lab: StudyTab, name: str, clicked: Callable[[float, float], None]) -> None:
        super().__init__(lab.store, lab.focus, name, clicked=clicked)
        line = bk.MultiLine(xs="xs", ys="ys", line_color=cards.PRESENT, line_width=3)
        self._marked = add_marks(self.map.plot, line, {"xs": [], "ys": []}, "marked").data_source

    def mark(self, shape: Any) -> None:
        """Pick out a polygon or a line; None for nothing."""
        outline = shape.boundary if shape is not None and shape.area else shape
        lines = [shapely.get_coordinates(part).T.tolist() for part in shapely.get_parts(outline)]
        replace_data(self._marked, columns_of(("xs", "ys"), lines))


def _shortened(name: str) -> str:
    return name if len(name) <= 26 else name[:25] + "…"


def _finding(table: pd.DataFrame) -> str:
    """The zones' water use in a sentence, whose depth times clear area gives its volume."""
    area, water = table.area_ha.sum(), table.water_m3.sum()
    clear = (table.area_ha * table.clear_share).sum()
    digits = 0 if clear >= 1000 else 1
    whole, seen = (f"{hectares:,.{digits}f} ha" for hectares in (area, clear))
    zones = f"{len(table):,} zones of {whole} in all" if len(table) > 1 else f"The zone of {whole}"
    if not clear:
        return f"{zones}: no pixel is clear."
    depth = water / clear / CUBIC_METRES_PER_HECTARE_MILLIMETRE
    given = f"off <b>{water:,.0f} m³</b> on this day, or <b>{number(depth, 2)} mm</b>."
    if seen != whole:
        return f"{zones}: the {seen} that are clear give {given}"
    return f"{zones} {'give' if len(table) > 1 else 'gives'} {given}"


class SummaryView(FileStudyView):
    progress_label = "Summing by zone"
    uses: tuple[str, ...] = ("layer", "megajoules")

    def build(self) -> None:
        self._selected: str | None = None
        self.map = ZoneMap(self.lab, f"{self.title} map", self.clicked)
        self._bars = ChartCard(self.store, f"{self.title} bars")
        self._table = TableWidget(
            self.title, lambda place: self._select(self._listed().index[place])
        )
        charts = row(self.map.card, self._bars.card, grow=3)
        self._table_card = card(self._table, grow=2)
        self.body.append(column(charts, self._table_card))

    def origin(self) -> str:
        """Where the zones come from, if the controls do not show it."""
        return ""

    def reveal_results(self, shown: bool) -> None:
        self._bars.card.visible = self._table_card.visible = shown

    def _in_shown_units(self) -> pd.DataFrame:
        table = self.result.table.copy()
        table.attrs["units"] = units = dict(table.attrs["units"])
        for name in units:
            factor = shown_info(name, self.store.megajoules)[1]
            table[[f"{name}_mean", f"{name}_std"]] *= factor
            units[name] = MEGAJOULES if factor != 1 else units[name]
        return table

    def table(self) -> pd.DataFrame | None:
        return None if self.result is None else with_units(self._in_shown_units())

    def _listed(self) -> pd.DataFrame:
        table = self._in_shown_units()
        return table if len(table) <= MOST_ROWS else table.nlargest(MOST_ROWS, "area_ha")

    def clicked(self, x: float, y: float) -> None:
        if self.result is not None and self.result.shapes:
            names, shapes = zip(*self.result.shapes.items(), strict=True)
            under = np.flatnonzero(shapely.contains_xy(shapes, x, y))
            self._select(names[under[-1]] if under.size else None)

    def _select(self, name: str | None) -> None:
        self._selected = name
        if self.result is not None:
            self._draw_zones()

    def draw(self) -> None:
        run, table, shapes, picture = self.result
        is_cut = len(table) > MOST_ROWS
        cut = f"The {MOST_ROWS:,} largest are listed; the CSV has all. " if is_cut else ""
        self.report(
            _finding(table),
            f"{self.origin()}{cut}Means and m³ are of a zone's clear part, open water included. "
            "Spread is how much its pixels differ; for the error, see Validate.",
            in_attrs(table.attrs),
        )
        layer = layer_picture(run, self.focus.layer, self.store.megajoules)
        self.map.entitle((picture or layer).info.title)
        self.map.display(picture or layer, [shapes[n] for n in self._listed().index if n in shapes])
        self._draw_zones()

    def _draw_zones(self) -> None:
        listed = self._listed()
        names = list(listed.index)
        self.map.mark(self.result.shapes.get(self._selected))
        infos = {name: shown_info(name, self.store.megajoules)[0] for name in listed.attrs["units"]}

        def cells(name: str, zone: Any) -> list[Cell]:
            found = [name, amount(zone.area_ha, 1), amount(zone.area_ha * zone.clear_share, 1)]
            found += [amount(zone.water_m3), figure(zone.bowen_ratio, 2)]
            for layer, info in infos.items():
                digits = 1 if info.unit in ("K", "°C") else info.digits
                found.append(figure(getattr(zone, f"{layer}_mean"), digits))
                if layer == "et24":
                    found.append(figure(zone.et24_std, digits))
            return found

        headings = ["Zone", "Area\nha", "Clear\nha", "Water\nm³/day", "Bowen\nratio"]
        for layer, info in infos.items():
            headings.append(f"{info.symbol or info.label}\n{info.unit}".strip())
            if layer == "et24":
                headings.append(f"{info.symbol}'s spread\ns.d., {info.unit}")
        rows = (cells(zone.Index, zone) for zone in listed.itertuples())
        self._table.fill(
            headings, rows, names.index(self._selected) if self._selected in names else None
        )
        self._draw_bars(listed, infos)

    def _draw_bars(self, listed: pd.DataFrame, infos: dict[str, Any]) -> None:
        shares = zip(self.result.run.model.shares, FLUX_COLOURS.values(), strict=True)
        layers = {name: colour for name, colour in shares if name in infos}  # G24 may be left out
        known = listed.dropna(subset=[f"{name}_mean" for name in layers])
        size = known.area_ha.mask(known.index == self._selected, np.inf)
        shown = known[known.index.isin(size.nlargest(_MOST_BARS).index)]
        bars, unit = [], infos[next(iter(layers))].unit
        for place, (name, zone) in enumerate(shown.iterrows()):
            ends = {False: 0.0, True: 0.0}  # a negative flux runs leftward from zero
            for layer, colour in layers.items():
                flux, info = zone[f"{layer}_mean"], infos[layer]
                start, ends[flux < 0] = ends[flux < 0], ends[flux < 0] + flux
                left, right = sorted([start, start + flux])
                tip = f"{name}: {info.symbol} {number(flux, info.digits)} {unit}"
                bars.append((left, place - 0.36, right, place + 0.36, colour, tip))
        chart = hv.Rectangles(bars, vdims=["colour", "tip"])
        elements = [look(chart, color="colour", line_alpha=0, tools=cards.hover())]
        when = "over the day" if "le24" in layers else "at the overpass"
        aside = f"the {len(shown)} largest zones" if len(shown) < len(known) else ""
        self._bars.entitle(f"Net radiation's parts {when} ({unit})", aside)
        self._bars.display(
            elements + cards.row_tints(shown.index == self._selected),
            **cards.rows([_shortened(name) for name in shown.index] or [""]),
        )
        self._bars.show_key((infos[name].label, colour) for name, colour in layers.items())
