"""Choosing a file: from the data root, which the page never leaves, or by upload."""

from __future__ import annotations

import os
import re
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import panel as pn
import param

from sebapp.errors import SebappError
from sebapp.io import limits
from sebapp.io.paths import SHAPEFILE_SUFFIXES, inside, is_hidden
from sebapp.ui.parts.components import Upload
from sebapp.ui.parts.widgets import Notice, Part, select
from sebapp.ui.state.store import Store

_MOST_LISTED, _MOST_VISITED = 400, 20_000
_NOTHING = ""
_POLYGONS = (".geojson", ".gpkg", ".kml", ".kmz", ".shp", ".zip")


def _plain_name(name: str) -> str:
    """The last part of a name that the browser sent, safe on any file system."""
    last = re.split(r"[/\\]", name)[-1]
    return re.sub(r'[\x00-\x1f:*?"|<>]', "_", last).lstrip(". ")[-150:] or "upload"


class FileChooser(Part):
    """Watch `paths`: the chosen files, already checked to be allowed.

    `suffixes` are the endings listed, in lower case ("_mtl.txt", ".csv"); `accept` narrows the
    browser's upload dialog. With `folders`, the folders that hold such files are listed too.
    `narrow` may drop some of one folder's matching files.
    """

    paths = param.List(item_type=Path)

    def __init__(
        self,
        store: Store,
        label: str,
        suffixes: tuple[str, ...],
        *,
        folders: bool = False,
        multiple: bool = False,
        accept: str | None = None,
        narrow: Callable[[list[str]], list[str]] = list,
    ) -> None:
        super().__init__()
        self._store = store
        self._notice = Notice()
        self._arriving: dict[str, Path] = {}
        self._arrived_bytes = 0
        self._refusal = ""
        self._listed = self.listing(suffixes, folders, narrow)
        self._menu = select(label, self._listed, value=_NOTHING)
        self._menu.param.watch(self._chosen, "value")
        accepted = accept or ",".join(suffixes)
        self._upload = Upload(
            self._receive, accept=accepted, multiple=multiple, align="end", margin=(4, 6, 4, 2)
        )
        row = pn.Row(self._menu, self._upload, sizing_mode="stretch_width")
        self._layout = pn.Column(row, self._notice, sizing_mode="stretch_width")

    def listing(
        self, suffixes: tuple[str, ...], folders: bool, narrow: Callable[[list[str]], list[str]]
    ) -> dict[str, str]:
        root, visited = self._store.data_root, 0
        found: list[str] = []
        for folder, below, names in os.walk(root) if root else ():  # follows no link
            below[:] = sorted(name for name in below if not is_hidden(name))
            wanted = (n for n in names if n.lower().endswith(suffixes) and not is_hidden(n))
            here = Path(os.path.relpath(folder, root))
            if files := narrow(sorted(wanted)):
                found += [here.as_posix()] * folders + [(here / n).as_posix() for n in files]
            visited += len(names) + 1
            if len(found) > _MOST_LISTED or visited > _MOST_VISITED:
                self._notice.info("The data folder is too large to list whole. Give a nearer one.")
                break
        labels = {".": "The whole data folder"}
        return {"Choose a file": _NOTHING} | {labels.get(n, n): n for n in found[:_MOST_LISTED]}

    def _chosen(self, event: Any) -> None:
        self._notice.clear()
        root = self._store.data_root
        try:
            self.paths = [inside(root, event.new)] if root and event.new else []
        except SebappError as error:
            self._notice.error(str(error))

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
        self.clear()
        self.name_open(", ".join(path.name for path in paths))
        self.paths = wanted

    def _to_open(self, uploaded: list[Path]) -> list[Path]:
        return uploaded

    def clear(self) -> None:
        self._menu.value, self.paths = _NOTHING, []
        self.name_open("")

    def name_open(self, words: str) -> None:
        """Name the file that is open, when it was not chosen from the menu."""
        invitation, *files = self._listed.items()
        first = (f"{words:.200} (open)", _NOTHING) if words else invitation
        if first[0] not in self._menu.options:
            self._menu.options = dict([first, *files])


class PolygonChooser(FileChooser):
    """Takes a shapefile's files in one upload, and gives the one that stands for them."""

    def __init__(self, store: Store, label: str) -> None:
        accept = ",".join(dict.fromkeys((*_POLYGONS, ".json", *SHAPEFILE_SUFFIXES)))
        super().__init__(store, label, _POLYGONS, multiple=True, accept=accept)

    def _to_open(self, uploaded: list[Path]) -> list[Path]:
        main = [path for path in uploaded if path.suffix.lower() in (*_POLYGONS, ".json")]
        if len(main) > 1:
            raise SebappError("Upload one file of polygons, or the files of one shapefile.")
        return main or uploaded[:1]
