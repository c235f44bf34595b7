"""Choosing a file: from the data root, which the page never leaves, or by upload."""

from __future__ import annotations

import re
import tempfile
from html import escape
from pathlib import Path
from typing import Any

import panel as pn
import panel_material_ui as pmui
import param

from sebapp.errors import SebappError
from sebapp.io import limits
from sebapp.io.paths import inside, walk
from sebapp.ui.store import Store
from sebapp.ui.widgets import Html, Notice, select

_MOST_LISTED = 400
_NOTHING = ""


def _plain_name(name: str) -> str:
    """The last part of a name that the browser sent, safe on any file system."""
    last = re.split(r"[/\\]", name)[-1]
    return re.sub(r'[\x00-\x1f:*?"|<>]', "_", last).lstrip(". ")[-150:] or "upload"


class FileChooser(pn.viewable.Viewer):
    """Watch `paths`: the chosen files, already checked to be allowed.

    `suffixes` are the endings listed, in lower case ("_mtl.txt", ".csv"); `accept` narrows the
    browser's upload dialog. With `folders`, the folders that hold such files are listed too.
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
    ) -> None:
        super().__init__()
        self._store, self._suffixes, self._folders = store, suffixes, folders
        self._notice, self._uploaded = Notice(), Html()
        self._menu = select(label, self._listing(), value=_NOTHING, searchable=True)
        self._menu.param.watch(self._chosen, "value")
        self._upload = pmui.FileInput(
            label="Upload", description=f"Upload: {label}", multiple=multiple, size="small",
            accept=accept or ",".join(suffixes), variant="outlined", align="center", margin=(4, 6, 0, 2),
            max_total_file_size=limits.MAX_UPLOAD_BYTES, chunk_size=8_000_000,
        )  # fmt: skip
        self._upload.param.watch(self._received, "value")
        row = pn.Row(self._menu, self._upload, sizing_mode="stretch_width")
        self._layout = pn.Column(row, self._uploaded, self._notice, sizing_mode="stretch_width")

    def _listing(self) -> dict[str, str]:
        root, found = self._store.data_root, {}
        try:
            for entry in walk(root) if root else ():
                if entry.name.lower().endswith(self._suffixes):
                    names = [entry.parent, entry] if self._folders else [entry]
                    found |= {n.relative_to(root).as_posix(): None for n in names if root}
                if len(found) >= _MOST_LISTED:
                    raise SebappError(
                        f"Only the first {_MOST_LISTED} files are listed. Give a nearer --data-root."
                    )
        except SebappError as error:
            self._notice.info(str(error))
        names = {"The whole data folder" if name == "." else name: name for name in sorted(found)}
        return {"None": _NOTHING, **names}

    def _chosen(self, event: Any) -> None:
        self._notice.clear()
        self._uploaded.text = ""
        root = self._store.data_root
        try:
            self.paths = [inside(root, event.new)] if root and event.new else []
        except SebappError as error:
            self._notice.error(str(error))

    def _received(self, event: Any) -> None:
        if not event.new:
            return
        several = isinstance(event.new, list)
        names = self._upload.filename if several else [self._upload.filename]
        contents = event.new if several else [event.new]
        folder = Path(tempfile.mkdtemp(dir=self._store.uploads))
        paths = [folder / _plain_name(name) for name in names]
        try:
            for path, content in zip(paths, contents, strict=True):
                path.write_bytes(content)
        except OSError as error:
            self._notice.error(
                f"The upload could not be kept: {error.strerror}. Free some disk space."
            )
            return
        finally:
            self._upload.clear()
        self.clear()
        listed = escape(", ".join(path.name for path in paths))
        self._uploaded.text = f'<p class="hint">Uploaded: {listed}</p>'
        self.paths = paths

    def clear(self) -> None:
        self._menu.value, self._uploaded.text, self.paths = _NOTHING, "", []

    def __panel__(self) -> pn.viewable.Viewable:
        return self._layout
