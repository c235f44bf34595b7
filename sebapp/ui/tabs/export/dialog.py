"""Layers, the figure, the summary, and settings to keep or to load."""

from __future__ import annotations

import shutil
import tempfile
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import panel as pn

from sebapp.engine.layers import LAYERS
from sebapp.export.figure import figure_of_run
from sebapp.export.layers import FORMATS, default_layers, export_layers
from sebapp.export.methods import methods_of
from sebapp.export.saved import Saved
from sebapp.export.settings import python_lines, settings_toml
from sebapp.export.table import summary_csv
from sebapp.io.files.atomic import write_bytes
from sebapp.io.files.settings_file import read_tables
from sebapp.models.results.arrays import MEGAJOULES
from sebapp.models.run import Run
from sebapp.progress import Report
from sebapp.ui.parts.download import Download
from sebapp.ui.parts.figure_menu import KINDS
from sebapp.ui.parts.file_kinds import SETTINGS_FILES
from sebapp.ui.parts.files import FileChooser
from sebapp.ui.parts.job import ProgressPanel
from sebapp.ui.parts.widgets import Html, Part, button, card, line, select, tick_boxes
from sebapp.ui.state.store import Store
from sebapp.ui.tabs.export.code_box import CodeBox
from sebapp.ui.tabs.export.uploads import with_bare_uploads


def _title(words: str, hint: str) -> Html:
    text = f'<h2>{words} &ensp;<span class="quiet">{hint}</span></h2>'
    return Html(text, margin=(4, 8), align="center")


class ExportPanel(Part):
    """The dialog's body. Files are made off the event loop, from the run as it was at the click."""

    def __init__(self, store: Store) -> None:
        super().__init__()
        self._store = store
        self._job = ProgressPanel(store)
        self._download = Download(self._job.notice.info)
        self._layers = tick_boxes("Layers")
        formats = {each.label: name for name, each in FORMATS.items()}
        self._format = select("Format", formats, value="geotiff", width=120, align="end")
        steps = {"Exact": 0, **{f"{step:g}": step for step in (0.001, 0.01, 0.1)}}
        self._precision = select(
            "Round to", steps, value=0, width=100, align="end",
            description="In each layer's unit. A rounded file is much smaller.",
        )  # fmt: skip
        self._figure = select("Figure as", {"PNG, for a slide": "", **KINDS}, value="", width=170)
        self._code = CodeBox(height=130, sizing_mode="stretch_width", margin=4)
        self._chooser = FileChooser(store, "Load settings", SETTINGS_FILES)
        self._chooser.param.watch(self._load, "paths")
        self._layout = self._arrange()
        store.param.watch(lambda _: self._refresh(), "revision")
        self._code.param.watch(lambda _: self._refresh(), "shown")
        self._refresh()
        self._layers.value = [store.layer if store.layer in LAYERS else "et24"]

    def _arrange(self) -> pn.Column:
        wide: dict[str, Any] = {"sizing_mode": "stretch_width", "margin": 0}
        save: dict[str, Any] = {"icon": "download", "variant": "outlined", "margin": (4, 6)}
        layers = card(
            _title("Maps", "At full resolution, with CRS, units and settings; a band a layer."),
            self._layers,
            line(
                button("ET and fluxes", self._choose_fluxes),
                self._format,
                self._precision,
                button("Download layers", self._save_layers, **save | {"variant": "contained"}),
                **wide,
            ),
        )
        report = card(
            _title("For a report", "The map with its plots; statistics; a paragraph with BibTeX."),
            line(
                self._figure,
                button("Figure", self._save_figure, **save),
                button("Summary (CSV)", self._save_summary, **save),
                button("Methods text", self._save_methods, **save),
                **wide,
            ),
        )
        keep = button(
            "Save settings",
            self._save_settings,
            "outlined",
            "download",
            align="start",
            margin=(18, 6, 4, 0),
        )
        settings = card(
            _title("Repeat this result", "Here, with sebapp run --settings, or in a notebook."),
            line(self._chooser, keep, **wide),
            self._code,
        )
        self._job.notice.info("Every file holds the result as it now stands.")
        status = pn.Column(self._job, min_height=42, **wide)  # so that no button jumps
        return pn.Column(status, layers, report, settings, self._download, **wide)

    @property
    def _run(self) -> Run:
        return with_bare_uploads(self._store.run, self._store.uploads)

    def _refresh(self) -> None:
        if not self._code.shown:  # a closed dialog must cost the sliders nothing
            return
        run = self._run
        offered = list(dict.fromkeys(["et24", *run.mapped_layers]))
        chosen = [name for name in self._layers.value or () if name in offered]
        options = {
            f"{LAYERS[name].info.label} {LAYERS[name].info.symbol}": name for name in offered
        }
        self._layers.param.update(options=options, value=chosen)
        self._code.text = python_lines(run)

    def _choose_fluxes(self) -> None:
        self._layers.value = default_layers(self._store.run)

    def _unit(self, names: list[str]) -> str | None:
        has_daily = any(LAYERS[name].info.daily_flux for name in names)
        return MEGAJOULES if self._store.megajoules and has_daily else None

    def _make(self, ending: str, write: Callable[[Run, Path, Report], object]) -> None:
        run, uploads = self._run, self._store.uploads
        name = f"{run.scene.attrs['scene_id']}_{ending}"

        def compute(progress: Report) -> Path:
            folder = Path(tempfile.mkdtemp(dir=uploads))
            try:
                write(run, folder / name, progress)
                progress(1)  # raises if it was cancelled meanwhile
            except BaseException:
                shutil.rmtree(folder, ignore_errors=True)
                raise
            return folder / name

        self._job.start(f"Making {ending}", compute, self._download.send)

    def _make_small(self, ending: str, content: Callable[[Run], bytes]) -> None:
        self._make(ending, lambda run, path, _: write_bytes(path, content(run)))

    def _save_layers(self) -> None:
        names = list(self._layers.value or ())
        options: dict[str, Any] = {
            "unit": self._unit(names),
            "precision": self._precision.value or None,
        }
        self._make(
            (names[0] if len(names) == 1 else "layers") + FORMATS[self._format.value].suffixes[0],
            lambda run, path, done: export_layers(run, path, names, progress=done, **options),
        )

    def _save_figure(self) -> None:
        name = self._store.layer if self._store.layer in LAYERS else "et24"
        unit = self._unit([name])
        kind, _, width = (self._figure.value or "png").partition(" ")
        self._make_small(
            f"{name}.{kind}", lambda run: figure_of_run(run, name, unit, kind, width or None)
        )

    def _save_methods(self) -> None:
        self._make_small("methods.txt", lambda run: str(methods_of(run)).encode())

    def _save_summary(self) -> None:
        self._make_small("summary.csv", summary_csv)

    def _save_settings(self) -> None:
        self._make_small("settings.toml", settings_toml)

    def _load(self, event: Any) -> None:
        """Load a settings file. Its paths are ignored, lest an upload open the server's files."""
        if event.new:
            path = event.new[0]
            self._job.start(
                f"Reading {path.name}",
                lambda _: Saved.from_tables(read_tables(path), path.name),
                self._apply,
            )

    def _apply(self, saved: Saved) -> None:
        store = self._store
        scene = store.run.scene
        weather = saved.weather_for(scene) or store.run.weather
        weather = replace(weather, mapping=saved.mapping) if saved.mapping else weather
        store.apply(weather=weather, **vars(saved.settings))
        self._chooser.clear()
        warnings = saved.cautions(scene)
        say = self._job.notice.warning if warnings else self._job.notice.info
        say(" ".join([f"Loaded {saved.name}.", *warnings]))
