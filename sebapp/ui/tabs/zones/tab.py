"""The four kinds of zone."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any, cast

import pandas as pd
import panel as pn
import shapely
from bokeh import models as bk
from bokeh.palettes import Category20, Set3

from sebapp.analysis.zones.fields import read_fields
from sebapp.analysis.zones.kinds import SUREAL
from sebapp.analysis.zones.statistics import statistics_of
from sebapp.engine.layers import LayerInfo
from sebapp.io.landcover.legends import MAPBIOMAS, MAPBIOMAS_COLOURS
from sebapp.io.rasters import read_onto
from sebapp.models.results.arrays import MEGAJOULES
from sebapp.models.run import Run
from sebapp.progress import Progress
from sebapp.sample import sample_folder
from sebapp.ui.parts.charts import columns_of, replace_data
from sebapp.ui.parts.file_kinds import LAND_COVERS, LEGENDS
from sebapp.ui.parts.files import FileChooser, PolygonChooser
from sebapp.ui.parts.ground.dates import is_sample
from sebapp.ui.parts.ground.views import FileStudyTab
from sebapp.ui.parts.pictures import Picture, layer_picture
from sebapp.ui.parts.studies.cards import PRESENT
from sebapp.ui.parts.widgets import button, switch_for, text_box
from sebapp.ui.state.store import Store
from sebapp.ui.tabs.zones.summary import SummaryView, ZoneSummary

_CLASS_COLOURS = Set3[12] + Category20[20]


def _classes(table: pd.DataFrame) -> dict[int, tuple[str, str]]:
    """The largest classes' names and colours; MapBiomas's own, where the class is one of its."""
    largest = table.nlargest(len(_CLASS_COLOURS), "area_ha").code
    return {
        code: (name, MAPBIOMAS_COLOURS[code] if MAPBIOMAS.get(code) == name else colour)
        for (name, code), colour in zip(largest.items(), _CLASS_COLOURS, strict=False)
    }


class _FileView(SummaryView):
    file: FileChooser
    sample_file: str
    missing: str
    _choosers: tuple[FileChooser, ...] = ()

    def add(self, chooser: FileChooser) -> FileChooser:
        chooser.param.watch(lambda _: self.refresh(), "paths")
        self._choosers += (chooser,)
        self.controls.append(pn.Column(chooser, width=310))
        return chooser

    def path(self) -> Path | None:
        built_in = sample_folder() / self.sample_file if is_sample(self.store.run.scene) else None
        return next(iter(self.file.paths), built_in)

    def result_key(self) -> Any:
        return super().result_key(), [chooser.edition for chooser in self._choosers]

    def origin(self) -> str:
        return "" if self.file.paths else "These are the sample's zones. "

    def refresh(self) -> None:
        if not self.file.paths:
            self.file.show_open(words=self.sample_file if self.path() else "")
        super().refresh()

    def missing_input(self) -> str:
        return "" if self.path() else self.missing


class FieldsView(_FileView):
    title, filename, sample_file = "Fields", "fields.csv", "fields.geojson"
    missing = "Choose or upload field polygons: GeoJSON, KML, a GeoPackage or a shapefile."
    promise = (
        "Your fields drawn on the map, and for each its area, its daily ET, the cubic metres that "
        "it used and its energy balance, in a table to sort and download."
    )

    def build(self) -> None:
        super().build()
        self.file = self.add(PolygonChooser(self.store, "Field polygons"))
        self._group = text_box("Group by attribute", placeholder="None", width=150)
        self._group.param.watch(lambda _: self.refresh(), "value")
        self.controls.append(self._group)

    def options(self) -> Any:
        return self.path(), (self._group.value or "").strip() or None

    def study(self, run: Run) -> Callable[[Progress], ZoneSummary]:
        path, group_by = self.options()

        def compute(progress: Progress) -> ZoneSummary:
            shapes = read_fields(path, run.scene.rio.crs, group_by)
            return ZoneSummary(run, statistics_of(run, shapes, progress=progress), shapes)

        return compute

    def draw(self) -> None:
        super().draw()
        cast(ZonesTab, self.lab).publish(self, self.result.shapes)


class LandCoverView(_FileView):
    title, filename, sample_file = "Land cover", "land_cover.csv", "landcover.tif"
    missing = "Choose or upload a GeoTIFF of land cover. WorldCover and MapBiomas need no legend."
    promise = (
        "A map of the classes, and for each its area, its daily ET, the cubic metres that it used "
        "and its energy balance: forest beside pasture beside cropland."
    )
    uses = ("megajoules",)

    def build(self) -> None:
        super().build()
        self.file = self.add(FileChooser(self.store, "Land-cover raster", LAND_COVERS))
        self._legend = self.add(FileChooser(self.store, "Legend (optional)", LEGENDS))

    def options(self) -> Any:
        return self.path(), next(iter(self._legend.paths), None)

    def study(self, run: Run) -> Callable[[Progress], ZoneSummary]:
        path, legend = self.options()

        def compute(progress: Progress) -> ZoneSummary:
            table = statistics_of(run, path, legend=legend, progress=progress)
            codes = read_onto(run.scene, path, "nearest").variable
            info = LayerInfo("Land cover", classes=_classes(table))
            return ZoneSummary(
                run, table, {}, Picture(run.grid, lambda w: codes[w.slices].values, info, path)
            )

        return compute


class SurealView(SummaryView):
    title, filename, uses = "SUREAL classes", "sureal.csv", ("megajoules",)

    def build(self) -> None:
        super().build()
        self._safer = button(
            "Use SAFER, as in Teixeira's tables", lambda: self.store.apply(model="safer")
        )
        self.controls.append(self._safer)

    def refresh(self) -> None:
        self._safer.visible = self.store.run.settings.model != "safer"
        super().refresh()

    def study(self, run: Run) -> Callable[[Progress], ZoneSummary]:
        picture = layer_picture(run, "sureal_class")
        return lambda progress: ZoneSummary(
            run, statistics_of(run, SUREAL, progress=progress), {}, picture
        )


class DrawnView(SummaryView):
    title, filename, shows_without_result = "Draw your own", "drawn_zones.csv", True

    def build(self) -> None:
        super().build()
        self._shapes: dict[str, Any] = {}
        self._corners: list[tuple[float, float]] = []
        self._crs = self.store.run.scene.rio.crs
        self._dots = bk.ColumnDataSource({"x": [], "y": []})
        plot = self.map.map.plot
        plot.line("x", "y", source=self._dots, line_color=PRESENT, line_width=2)
        plot.scatter(
            "x", "y", source=self._dots, name="corners", size=8, color=PRESENT, line_color="black"
        )
        self._name = text_box("Name", placeholder="Optional", width=130)
        self._finish = button("Finish the zone", self._close, variant="contained", disabled=True)
        self.controls.extend([self._name, self._finish, button("Undo", self._undo)])

    def clicked(self, x: float, y: float) -> None:
        self._set_corners([*self._corners, (x, y)])

    def _set_corners(self, corners: list[tuple[float, float]]) -> None:
        self._corners, self._finish.disabled = corners, len(corners) < 3
        replace_data(self._dots, columns_of("xy", corners))

    def _close(self) -> None:
        shape = shapely.make_valid(shapely.Polygon(self._corners)).buffer(0)
        if not shape.area or not shape.intersects(shapely.box(*self.store.run.grid.bounds)):
            self.store.message = "These corners enclose none of the scene. Undo some, and go on."
            return
        name = (self._name.value_input or "").strip() or f"Drawn {len(self._shapes) + 1}"
        while name in self._shapes:
            name += "′"
        self._shapes = self._shapes | {name: shape}
        self._name.param.update(value="", value_input="")
        self._set_corners([])
        self.refresh()

    def _undo(self) -> None:
        """Take back the last corner, or else the last zone."""
        if self._corners:
            self._set_corners(self._corners[:-1])
        else:
            self._shapes = dict(list(self._shapes.items())[:-1])
            self.refresh()

    def missing_input(self) -> str:
        return "" if self._shapes else "Click a zone's corners on the map, and then finish it."

    def options(self) -> Any:
        return self._shapes

    def refresh(self) -> None:
        run = self.store.run
        if run.scene.rio.crs != self._crs:
            self._crs, self._shapes = run.scene.rio.crs, {}
            self._set_corners([])
        cast(ZonesTab, self.lab).publish(self, self._shapes)
        super().refresh()
        self.reveal_results(self.result is not None)
        if self.result is None:
            picture = layer_picture(run, self.focus.layer, self.store.megajoules)
            self.map.entitle(picture.info.title)
            self.map.display(picture, self._shapes.values())
            self.map.mark(None)

    def draw(self) -> None:
        self.reveal_results(True)
        super().draw()

    def study(self, run: Run) -> Callable[[Progress], ZoneSummary]:
        shapes = self._shapes
        return lambda progress: ZoneSummary(
            run, statistics_of(run, shapes, progress=progress), shapes
        )


class ZonesTab(FileStudyTab):
    describes_tables = False

    def __init__(self, store: Store) -> None:
        self._polygons: dict[SummaryView, dict[str, Any]] = {}
        self._scene, self._publishing = store.run.scene, False
        unit = switch_for(MEGAJOULES, store, "megajoules")
        views: list[Any] = [FieldsView, LandCoverView, SurealView, DrawnView]
        super().__init__(store, "Zones", views, {"megajoules": unit})

    def refresh(self) -> None:
        if not self._publishing:
            super().refresh()

    def publish(self, view: SummaryView, shapes: dict[str, Any]) -> None:
        """Offer the open polygons to the other tabs."""
        if (scene := self.store.run.scene).rio.crs != self._scene.rio.crs:
            self._polygons, self._scene = {}, scene
        ours = {name for own in self._polygons.values() for name in own}
        zones = {name: shape for name, shape in self.store.zones.items() if name not in ours}
        self._polygons[view] = shapes
        zones |= {name: shape for own in self._polygons.values() for name, shape in own.items()}
        if zones != self.store.zones:
            self._publishing = True
            try:
                self.store.zones = zones
            finally:
                self._publishing = False
