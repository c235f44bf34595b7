"""Moving a finished draft to the user's folder."""

from __future__ import annotations

import hashlib
from contextlib import suppress
from pathlib import Path

from sebapp.errors import SebappError
from sebapp.io.files import atomic, handles, manifest
from sebapp.io.files.manifest import Manifest


def put_in_place(draft: Path, folder: Path) -> None:
    """Move a draft to `folder`, which is new or empty."""
    if not folder.exists():
        draft.rename(folder)
        return
    # The folder may be someone's working directory, so it stays. The manifest moves last.
    for path in sorted(draft.iterdir(), key=lambda path: path.name == manifest.NAME):
        atomic.check_free(folder / path.name, overwrite=False)
        path.rename(folder / path.name)


def complete(draft: Path, folder: Path, old: Manifest, new: Manifest) -> None:
    """Bring a folder up to the draft. Only files as they were fetched are replaced."""
    # Listed from the disk, so that a manifest's names cannot lead out of the folder.
    present = {
        p.relative_to(folder).as_posix(): p for p in [*folder.glob("*"), *folder.glob("*/*")]
    }
    arriving = [name for name in new.files if _recorded(new, name) != _recorded(old, name)]
    leaving = [name for name in present if name in old.files and name not in new.files]
    for name in present.keys() & {*arriving, *leaving}:
        found = hashlib.sha256(present[name].read_bytes()).hexdigest()
        if found not in (_recorded(old, name), _recorded(new, name)):
            raise SebappError(f"Its {name} is not as it was fetched. Fetch into a new folder.")
    handles.close_within(folder)
    for name in [*arriving, manifest.NAME]:
        (folder / name).parent.mkdir(exist_ok=True)
        (draft / name).replace(folder / name)
    for name in leaving:
        present[name].unlink()
    for product in present.keys() & old.scenes.keys() - new.scenes.keys():
        with suppress(OSError):  # it holds files of the user's
            present[product].rmdir()


def _recorded(listed: Manifest, name: str) -> str | None:
    file = listed.files.get(name)
    return file.get("sha256") if isinstance(file, dict) else None
