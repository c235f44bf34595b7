"""Offers the DEM or the land cover that lies unused beside the open scene."""

from __future__ import annotations

import json
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from html import escape
from pathlib import Path
from typing import NamedTuple

import panel as pn
import xarray as xr

from sebapp.errors import SebappError
from sebapp.io.files.paths import inside
from sebapp.io.landsat import add_dem, add_landcover
from sebapp.ui.parts.file_kinds import is_named_as_cover, is_named_as_elevation
from sebapp.ui.parts.job import ProgressPanel
from sebapp.ui.parts.widgets import Html, Part, button
from sebapp.ui.state import scenes
from sebapp.ui.state.store import Store

_MOST_OFFERED = 4


class _Use(NamedTuple):
    variable: str
    words: str
    is_named_for: Callable[[str], bool]
    add: Callable[[xr.Dataset, Path], xr.Dataset]


_USES = (
    _Use("elevation", "the elevation model", is_named_as_elevation, add_dem),
    _Use("landcover", "the land cover", is_named_as_cover, add_landcover),
)


def _unused(store: Store) -> list[tuple[Path, _Use]]:
    """Unread rasters named like a DEM or land cover, within the folders that the page may open."""
    scene = store.run.scene
    names = json.loads(scene.attrs.get("passed_over", "[]"))
    wanted = [(n, use) for use in _USES if use.variable not in scene for n in names]
    source, found = Path(scene.attrs.get("source", "")), []
    for name, use in wanted:
        if not use.is_named_for(name):
            continue
        path = (source if source.is_dir() else source.parent) / name
        for root in filter(None, (store.data_root, store.uploads)):
            with suppress(SebappError):
                if (allowed := inside(root, path)).is_file():
                    found.append((allowed, use))
                    break
    return found[:_MOST_OFFERED]


class Offer(Part):
    """The offer, as one line above every tab. It is empty while there is nothing to offer."""

    def __init__(self, store: Store) -> None:
        super().__init__()
        self._store, self._scene = store, store.run.scene
        self._declined: set[Path] = set()
        self._layout = pn.Column(sizing_mode="stretch_width")
        store.param.watch(lambda _: self._follow(), "revision")
        self._draw()

    def _follow(self) -> None:
        if self._scene is not self._store.run.scene:
            self._scene = self._store.run.scene
            self._draw()

    def _draw(self) -> None:
        found = [each for each in _unused(self._store) if each[0] not in self._declined]
        if not found:
            self._layout.objects = []
            return
        job, paths = ProgressPanel(self._store), [path for path, _ in found]
        names = escape(", ".join(path.name for path in paths))
        buttons = [
            button(
                f"Use {path.name} as {use.words}", partial(self._use, job, path, use), "outlined"
            )
            for path, use in found
        ]
        words = Html(
            f'<p role="status">Beside this scene, and not in use: {names}</p>',
            sizing_mode=None, align="center", margin=(0, 8),
        )  # fmt: skip
        line = pn.Row(
            words, *buttons, button("No, thanks", lambda: self._decline(paths)),
            sizing_mode="stretch_width", styles={"flex-wrap": "wrap"},
        )  # fmt: skip
        self._layout.objects = [line, job]

    def _decline(self, paths: list[Path]) -> None:
        self._declined.update(paths)
        self._draw()

    def _use(self, job: ProgressPanel, path: Path, use: _Use) -> None:
        scene = self._scene

        def show(amended: xr.Dataset) -> None:
            if scene is self._store.run.scene:
                self._store.amend(amended)

        job.start(
            f"Reading {path.name}", lambda done: scenes.load(use.add(scene, path), done), show
        )
