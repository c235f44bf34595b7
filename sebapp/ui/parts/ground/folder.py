"""Choosing a folder of scenes."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from html import escape
from pathlib import Path, PurePosixPath
from typing import Any

from sebapp.analysis.seasons import Season, open_season
from sebapp.balance import choose_weather
from sebapp.errors import SebappError
from sebapp.progress import Report
from sebapp.remarks import texts
from sebapp.ui.parts.file_kinds import DATED_PRODUCTS
from sebapp.ui.parts.files import FileChooser
from sebapp.ui.parts.ground import dates
from sebapp.ui.parts.job import ProgressPanel
from sebapp.ui.parts.widgets import Html, button, card, heading
from sebapp.ui.state.store import Store


class FolderChooser(FileChooser):
    """Lists the folders that hold several Landsat products, directly or one to a subfolder."""

    invitation = "Choose a folder"

    def __init__(self, store: Store, label: str = "Folder of scenes") -> None:
        super().__init__(store, label, DATED_PRODUCTS, multiple=True)

    @property
    def folder(self) -> Path | None:
        """The chosen folder, or that of the uploaded products."""
        return next((path if path.is_dir() else path.parent for path in self.paths), None)

    def entries(self, names: list[str]) -> dict[str, str]:
        files = map(PurePosixPath, names)
        counts = Counter(file.parent for file in files)
        counts += Counter(
            folder.parent for folder, count in counts.items() if count == 1 and folder.name
        )
        several = {folder: count for folder, count in sorted(counts.items()) if count > 1}
        return {
            f"{folder if folder.name else 'The whole data folder'} ({count} scenes)": str(folder)
            for folder, count in several.items()
        }


def first_with_weather(season: Season) -> int:
    for index in range(len(season.scenes)):
        with suppress(SebappError):
            season.run(index)
            return index
    return 0


class FolderCard:
    """Opens a folder of scenes. Its first date with weather becomes the scene of every tab."""

    def __init__(self, store: Store, changed: Callable[[], None]) -> None:
        self._store, self._changed = store, changed
        self._job, self._facts = ProgressPanel(store, self.refresh), Html(margin=(4, 8))
        self._chooser = FolderChooser(store)
        self._chooser.param.watch(self._chosen, "paths")
        weather = button("Choose the weather", lambda: setattr(store, "tab", "Data"), align="start")
        self.card = card(
            heading("Scenes and their weather", margin=(10, 8, 8, 8)),
            self._chooser, self._job, self._facts, weather,
        )  # fmt: skip

    def refresh(self) -> None:
        store = self._store
        found, record = dates.dates_of(store), store.weather_record
        weather = record.name if record else "None: it needs a file that covers every date"
        if found is None:
            scenes = f"Only the open one, {store.run.scene.attrs['scene_id']}"
            weather = record.name if record else "As typed"
        elif found.folder is None:
            scenes = "The sample valley on six dates, simulated"
            weather = weather if found.record else "The sample's station, simulated"
        else:
            scenes = f"{len(found.folder.scene_ids)} scenes"
        if not self._job.running:
            self._chooser.show_open([found.folder.path] if found and found.folder else [])
        self._facts.text = (
            f"<table><tr><th>Scenes</th><td>{escape(scenes)}</td></tr><tr><th>Weather</th>"
            f'<td>{escape(weather)}</td></tr></table><p class="quiet">Choose a folder of Landsat '
            "products, or upload several at once. The weather file, the crop, the DEM and the land "
            "cover are those of the Data tab, and the sidebar's settings hold for every date.</p>"
        )

    def _chosen(self, event: Any) -> None:
        if not event.new:
            return
        path = self._chooser.folder
        assert path is not None
        store, record = self._store, self._store.weather_record
        has_weather_files = bool(store.weather_files[0])

        def compute(progress: Report) -> tuple[Season, dates.Opened]:
            season = open_season(path, record)
            if not has_weather_files:  # `record` is then the last scene's, and gives way
                season = season.replace(weather=choose_weather(season.scenes, otherwise=record))
            return season, dates.load_date(season, first_with_weather(season), False, progress)

        def show(found: tuple[Season, dates.Opened]) -> None:
            season, first = found
            dates.choose_folder(store, path, season)
            if first.record is None:
                store.weather_files = (), {}
            store.open(*first)
            self._job.notice.warning(" ".join(texts(season.left_out({})[:5])))
            self._changed()

        self._job.start("Opening the scenes", compute, show)
