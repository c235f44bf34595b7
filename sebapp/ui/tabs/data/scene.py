"""Choosing a scene, its DEM, its land cover and its crop."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from html import escape
from pathlib import Path
from typing import Any

import numpy as np
import panel as pn
import xarray as xr

from sebapp.errors import OptionNeeded, SebappError
from sebapp.io.landcover.maps import known_map
from sebapp.io.landsat import add_dem, add_landcover, crop_scene, describe_scene
from sebapp.io.landsat.options import options_of
from sebapp.io.weather.opening import own_record
from sebapp.models.layers import land
from sebapp.models.run import Run
from sebapp.progress import Report
from sebapp.sample import open_sample
from sebapp.ui.parts.file_kinds import ELEVATIONS, LAND_COVERS, LEGENDS, SCENES
from sebapp.ui.parts.files import FileChooser, PolygonChooser
from sebapp.ui.parts.job import ProgressPanel
from sebapp.ui.parts.mapview import MapView
from sebapp.ui.parts.pictures import TRUE_COLOUR, layer_picture
from sebapp.ui.parts.widgets import Html, button, fills, heading, text_box
from sebapp.ui.parts.wording import as_markup
from sebapp.ui.state import scenes
from sebapp.ui.state.background import Worker
from sebapp.ui.state.store import Store
from sebapp.weather import Weather

_VARIABLES = {"dem": "elevation", "landcover": "landcover"}

_PREVIEW = {"min-height": "var(--map, 160px)"}


def _facts(run: Run) -> str:
    codes = run.get(land.mask_codes, run.overview)
    counts = np.bincount(codes.ravel(), minlength=max(land.MASK_REASONS) + 1) / codes.size
    masked = (
        f"{words} {counts[code]:.1%}" for code, words in land.MASK_REASONS.items() if counts[code]
    )
    facts = describe_scene(run.scene) | {"Clear": "; ".join([f"{counts[0]:.1%}", *masked])}
    rows = (
        f'<tr><th style="white-space:nowrap">{escape(key)}</th><td>{as_markup(value)}</td></tr>'
        for key, value in facts.items()
    )
    return f"<table>{''.join(rows)}</table>"


class SceneCard(pn.viewable.Viewer):
    """The scene's choosers, facts and preview.

    `on_new_scene` is called once another acquisition is open, which needs its own weather.
    """

    def __init__(self, store: Store, on_new_scene: Callable[[], None]) -> None:
        super().__init__()
        self._store, self._on_new_scene = store, on_new_scene
        self._answers: dict[str, Any] = {}
        self._asked_option = ""
        self._job = ProgressPanel(store, self._show_open_files)
        self._shown = store.run.scene
        self._scene = FileChooser(store, "Landsat scene", SCENES, multiple=True)
        self._dem = FileChooser(store, "Elevation model", ELEVATIONS)
        self._cover = FileChooser(store, "Land cover", LAND_COVERS)
        self._legend = FileChooser(store, "Land-cover legend", LEGENDS)
        self._legend_row = pn.Column(self._legend, visible=False, sizing_mode="stretch_width")
        self._polygon = PolygonChooser(store, "Crop to polygons")
        self._scene.param.watch(lambda _: self._open({}), "paths")
        self._dem.param.watch(lambda event: self._amend(add_dem, event.new), "paths")
        self._polygon.param.watch(lambda event: self._amend(crop_scene, event.new), "paths")
        self._cover.param.watch(lambda _: self._cover_chosen(), "paths")
        self._legend.param.watch(self._legend_chosen, "paths")
        self._answer = text_box()
        self._answer.param.watch(lambda _: self._answered(), "enter_pressed")
        self._question = pn.Row(
            self._answer, button("Open", self._answered, variant="contained"), visible=False,
            sizing_mode="stretch_width",
        )  # fmt: skip
        self._uncrop = button("Undo crop", self._undo_crop)
        self._facts = Html(margin=4)
        self._preview = MapView(store, "preview")
        self._worker: Worker[str] = Worker(store, lambda text: setattr(self._facts, "text", text))
        self._layout = pn.Column(
            pn.Row(
                heading("Scene", align="center"), self._uncrop,
                button("Open the sample", self._open_sample),
                sizing_mode="stretch_width",
            ),
            self._scene, self._dem, self._cover, self._legend_row, self._polygon,
            self._job, self._question, self._facts,
            pn.Column(self._preview, sizing_mode="stretch_both", styles=_PREVIEW), **fills(),
        )  # fmt: skip
        store.follow("Data", self._refresh)

    def _refresh(self) -> None:
        run = self._store.run
        self._uncrop.visible = "bounds" in options_of(run.scene)
        if run.scene is not self._shown:  # a question about another scene is void
            self._shown, self._question.visible = run.scene, False
        self._show_open_files()
        self._worker.request(lambda: _facts(run))
        self._preview.display(layer_picture(run, TRUE_COLOUR))

    def _show_open_files(self) -> None:
        """Each chooser names what the open scene is made of, unless a choice is still under way."""
        if self._job.running or self._question.visible:
            return
        scene = self._store.run.scene
        options, source = options_of(scene), Path(scene.attrs.get("source", ""))
        is_chosen = self._scene.paths and source == self._source()
        self._scene.show_open(self._scene.paths if is_chosen else (), scene.attrs["scene_id"])
        choosers = {
            "dem": self._dem,
            "landcover": self._cover,
            "legend": self._legend,
            "bounds": self._polygon,
        }
        for name, chooser in choosers.items():
            given = options.get(name)
            steps = given if isinstance(given, list) else [given]  # crops add up
            if files := [Path(s) for s in steps if isinstance(s, str) and Path(s).is_absolute()]:
                chooser.show_open(files)
            else:
                chooser.show_open(words="The scene's own" if _VARIABLES.get(name) in scene else "")
        self._legend_row.visible = bool(self._cover.paths)

    def _source(self) -> Path:
        """The path to open: the one chosen, or the folder of several uploads."""
        first, *others = self._scene.paths
        return first.parent if others else first

    def _load(self, make: Callable[[], xr.Dataset], show: Callable[[xr.Dataset], None]) -> None:
        def compute(progress: Report) -> xr.Dataset:
            return scenes.load(make(), progress)

        self._question.visible = False
        self._job.start("Reading the scene", compute, show, self._refused)

    def _open(self, answers: dict[str, Any]) -> None:
        self._answers = answers
        if self._scene.paths:
            where = self._source()
            self._load(lambda: scenes.shared_scene(where, **answers), self._show_new)
        else:
            self._drop_choice()

    def _drop_choice(self) -> None:
        self._job.cancel()
        self._question.visible = False
        self._show_open_files()

    def _show_new(self, scene: xr.Dataset, **changes: Any) -> None:
        record, weather = None, Weather()
        try:
            if record := own_record(scene):
                weather = record.at(scene)
                self._store.weather_files = (), {}
        except SebappError as error:
            record = None
            self._job.notice.error(str(error))
        self._store.open(scene, weather, record, **changes)
        self._on_new_scene()

    def show_fetched(self, scene: xr.Dataset, **changes: Any) -> None:
        self._job.cancel()
        self._show_new(scene, **changes)

    def _open_sample(self) -> None:
        scene, weather = open_sample()
        self._store.weather_files = (), {}
        self._load(lambda: scene, lambda _: self._store.open(scene, weather))

    def _amend(self, change: Callable[[xr.Dataset, Any], xr.Dataset], paths: list[Any]) -> None:
        scene = self._store.run.scene
        if paths:
            self._load(lambda: change(scene, paths[0]), self._store.amend)
        else:
            self._drop_choice()

    def _cover_chosen(self) -> None:
        self._legend.show_open()
        self._legend_row.visible = bool(self._cover.paths)
        self._add_cover(None)

    def _legend_chosen(self, event: Any) -> None:
        self._add_cover(event.new[0] if event.new else None)

    def _add_cover(self, legend: Any) -> None:
        self._amend(partial(add_landcover, legend=legend), self._cover.paths)

    def _undo_crop(self) -> None:
        scene = self._store.run.scene
        options = {name: value for name, value in options_of(scene).items() if name != "bounds"}
        self._load(
            lambda: scenes.shared_scene(scene.attrs["source"], **options), self._show_uncropped
        )

    def _show_uncropped(self, scene: xr.Dataset) -> None:
        had_grids = bool(self._store.run.weather.grids)
        self._store.amend(scene)
        if had_grids:  # they cover only the crop
            self._on_new_scene()

    def _refused(self, error: SebappError) -> None:
        if isinstance(error, OptionNeeded) and error.option in ("date", "sensor", "legend"):
            self._job.notice.warning(str(error))
            self._asked_option, self._question.visible = error.option, True
            example = " or ".join(error.choices) or "2020-09-05"
            self._answer.param.update(
                label=error.question, placeholder=example, value="", value_input=""
            )
        else:
            self._job.notice.error(str(error))

    def _answered(self) -> None:
        answer = self._answer.value_input
        if self._asked_option != "legend":
            self._open(self._answers | {self._asked_option: answer})
        elif known_map(answer):  # never a path, which could lead out of the data folder
            self._add_cover(answer)
        else:
            self._job.notice.warning("Type worldcover or mapbiomas, or choose a legend's file.")

    def __panel__(self) -> pn.viewable.Viewable:
        return self._layout
