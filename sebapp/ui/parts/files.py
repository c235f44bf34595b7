"""Choosing a file: from the data root, which the page never leaves, or by upload."""

from __future__ import annotations

import re
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import panel as pn
import param
from panel.custom import Child, JSComponent

from sebapp.errors import SebappError
from sebapp.io.files import limits
from sebapp.io.files.paths import inside
from sebapp.ui.parts.assets import script
from sebapp.ui.parts.components import Upload, with_lock
from sebapp.ui.parts.file_kinds import POLYGONS, FileKind, Listing, files_of
from sebapp.ui.parts.widgets import Notice, Part, select
from sebapp.ui.state.background import Worker
from sebapp.ui.state.scenes import edition
from sebapp.ui.state.store import Store

_NOTHING = ""


class Approach(JSComponent):
    """Calls back when the pointer or the focus comes to its body, which Panel's menus do not."""

    body = Child()
    _esm = script("approach")

    def __init__(self, approached: Callable[[], None], **params: Any) -> None:
        super().__init__(**params)
        self._approached = approached

    def _handle_msg(self, data: Any) -> None:
        with_lock(self._approached)


def _plain_name(name: str) -> str:
    """The last part of a name that the browser sent, safe on any file system."""
    last = re.split(r"[/\\]", name)[-1]
    return re.sub(r'[\x00-\x1f:*?"|<>]', "_", last).lstrip(". ")[-150:] or "upload"


class FileChooser(Part):
    """A menu of files and an upload button. Watch `paths` for the choice, which is safe to open.

    With `folders`, the folders that hold files of its kind are listed too. The list is made anew
    whenever the user comes to it. `show_open` keeps it naming what is in use.
    """

    paths = param.List(item_type=Path)
    invitation = "Choose a file"

    def __init__(
        self,
        store: Store,
        label: str,
        kind: FileKind,
        *,
        folders: bool = False,
        multiple: bool = False,
    ) -> None:
        super().__init__()
        self._store = store
        self._notice = Notice()
        self._arriving: dict[str, Path] = {}
        self._arrived_bytes = 0
        self._refusal = ""
        self._open_words = ""
        self._is_drawing = False
        self.edition = edition()
        """The sizes and times of `paths` when chosen, by which a replaced file is noticed."""
        self._menu = select(label, {self.invitation: _NOTHING}, value=_NOTHING)
        self._menu.param.watch(self._chosen, "value")
        self._listed: dict[str, str] = {}
        self._show_listing(files_of(kind, store.data_root, folders))
        lister: Worker[Listing] = Worker(store, self._show_listing)
        menu = Approach(
            lambda: lister.request(lambda: files_of(kind, store.data_root, folders)),
            body=self._menu, sizing_mode="stretch_width", min_width=112, margin=0,
        )  # fmt: skip
        self._upload = Upload(
            self._receive, accept=",".join(kind.accept or kind.suffixes), multiple=multiple,
            align="end", margin=(4, 6, 4, 2),
        )  # fmt: skip
        row = pn.Row(menu, self._upload, sizing_mode="stretch_width")
        self._layout = pn.Column(row, self._notice, sizing_mode="stretch_width")

    def entries(self, names: list[str]) -> dict[str, str]:
        """The menu's labels and values, from the files that were found."""
        return {"The whole data folder" if name == "." else name: name for name in names}

    def _show_listing(self, listing: Listing) -> None:
        if not listing.is_whole:
            self._notice.info("The data folder is too large to list whole. Give a nearer one.")
        self._listed, value = self.entries(listing.names), self._menu.value
        is_changed = value not in self._listed.values() or edition(*self.paths) != self.edition
        if value and is_changed:  # a menu reports no choice of the entry that it already shows
            self._open_words, value = f"{value}, as it was", _NOTHING
        self._draw(value)

    def _draw(self, value: str) -> None:
        """Redraw the menu at `value`, without reporting that as the user's choice."""
        first = f"{self._open_words:.200} (open)" if self._open_words else self.invitation
        options = {first: _NOTHING, **self._listed}
        self._is_drawing = True
        try:
            if list(options.items()) != list(self._menu.options.items()):
                self._menu.param.update(options=options, value=value)
            self._menu.value = value
        finally:
            self._is_drawing = False

    def _chosen(self, event: Any) -> None:
        if self._is_drawing:
            return
        self._notice.clear()
        root = self._store.data_root
        try:
            paths = [inside(root, event.new)] if root and event.new else []
        except SebappError as error:
            self._notice.error(str(error))
            self._draw(event.old)
            return
        self._open_words = ""
        self._draw(event.new)
        self._choose(paths)

    def _choose(self, paths: list[Path]) -> None:
        self.edition = edition(*paths)
        if paths and paths == self.paths:  # chosen again, since it was replaced
            self.param.trigger("paths")
        else:
            self.paths = paths

    def _receive(self, piece: dict[str, Any] | None) -> bool:
        if piece is None:
            self._received()
        elif "data" in piece:
            self._write(piece)
        else:
            self._refusal = "The browser could not read the file. Choose it again."
        return not self._refusal

    def _write(self, piece: dict[str, Any]) -> None:
        name, data = str(piece["name"]), bytes(piece["data"])
        self._arrived_bytes += len(data)
        if max(self._arrived_bytes, piece["total"]) > limits.MAX_UPLOAD_BYTES:
            limit = limits.size_in_words(limits.MAX_UPLOAD_BYTES)
            self._refusal = f"{name} takes the upload over {limit}. Put it in the data folder."
        if self._refusal:
            return
        try:
            if name not in self._arriving:
                first = next(iter(self._arriving.values()), None)
                folder = first.parent if first else tempfile.mkdtemp(dir=self._store.uploads)
                self._arriving[name] = Path(folder, _plain_name(name))
            with self._arriving[name].open("ab" if piece["start"] else "wb") as file:
                file.write(data)
        except OSError as error:
            self._refusal = f"{name} could not be kept: {error.strerror}. Free some disk space."

    def _received(self) -> None:
        paths, refusal = list(self._arriving.values()), self._refusal
        self._arriving, self._arrived_bytes, self._refusal = {}, 0, ""
        try:
            if refusal or not paths:
                raise SebappError(refusal or "The uploaded file is empty. Choose another.")
            wanted = self._to_open(paths)
        except SebappError as error:
            self._notice.error(str(error))
            for path in paths:
                path.unlink(missing_ok=True)
            return
        self._notice.clear()
        self._open_words = ", ".join(path.name for path in paths)
        self._draw(_NOTHING)
        self._choose(wanted)

    def _to_open(self, uploaded: list[Path]) -> list[Path]:
        return uploaded

    def clear(self) -> None:
        self._open_words = ""
        self._draw(_NOTHING)
        self._choose([])

    def show_open(self, paths: Sequence[Path] = (), words: str = "") -> None:
        """Name what is in use, however it was opened: by `words`, or else by its files' names.

        Watchers of `paths` are not called.
        """
        if paths and list(paths) == self.paths:
            return
        with param.parameterized.discard_events(self):
            self._choose(list(paths))
        self._open_words = words or ", ".join(path.name for path in paths)
        self._draw(_NOTHING)


class PolygonChooser(FileChooser):
    """Chooses a file of polygons. Of a shapefile's uploaded parts, `paths` holds the .shp."""

    def __init__(self, store: Store, label: str) -> None:
        super().__init__(store, label, POLYGONS, multiple=True)

    def _to_open(self, uploaded: list[Path]) -> list[Path]:
        main = [path for path in uploaded if path.suffix.lower() in (*POLYGONS.suffixes, ".json")]
        if len(main) > 1:
            raise SebappError("Upload one file of polygons, or the files of one shapefile.")
        return main or uploaded[:1]
