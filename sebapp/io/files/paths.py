"""Which paths may be read: local ones, and for the page only those under its data root."""

import os
import re
import sys
from collections.abc import Iterator
from pathlib import Path

from sebapp.errors import SebappError
from sebapp.io.files import limits

PathLike = str | os.PathLike[str]

TIFF_SUFFIXES = (".tif", ".tiff", ".gtif", ".gtiff", ".geotif", ".geotiff")
SCENE_SUFFIXES = (*TIFF_SUFFIXES, ".txt", ".xml", ".json")
"""The kinds of file that the scene reader takes from beside the one that it was given."""

SHAPEFILE_SUFFIXES = (".shp", ".shx", ".dbf", ".prj", ".cpg", ".qix", ".sbn", ".sbx", ".qpj")
"""The kinds of file that are opened with a shapefile."""

# pathlib folds "https://" to "https:/", and one letter before a colon is a Windows drive.
_REMOTE = re.compile(r"[a-z][a-z0-9+.-]+:[/\\]|[/\\]+vsi[a-z0-9_]+[/\\?]", re.IGNORECASE)


def local_path(path: PathLike) -> Path:
    """The absolute path of a file or folder that exists on this machine."""
    text = local_text(path)
    try:
        found = Path(os.path.abspath(Path(text).expanduser()))  # noqa: PTH100 (keeps a link's name)
        found.stat()
    except (FileNotFoundError, NotADirectoryError, RuntimeError):
        raise SebappError(f"{text} does not exist. Check the path.") from None
    except OSError as error:
        raise unreadable(text, error) from None
    if not (found.is_file() or found.is_dir()):
        raise SebappError(f"{text} is neither a file nor a folder. Check the path.")
    return found


def cache_folder() -> Path:
    """Where what can be made or fetched again is kept."""
    if chosen := os.environ.get("SEBAPP_CACHE"):
        return Path(chosen).expanduser()
    usual = {"win32": "AppData/Local", "darwin": "Library/Caches"}.get(sys.platform, ".cache")
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / usual) / "sebapp"


def unreadable(name: object, error: OSError) -> SebappError:
    """The error for a file that the system would not give."""
    return SebappError(
        f"{name} cannot be read: {error.strerror or error}. Check that it is there and readable."
    )


def inside(root: PathLike, path: PathLike, *, contents: bool = True) -> Path:
    """Resolve `path`, absolute or relative to `root`, and refuse it if it leads out of `root`.

    What opening it could pull in is checked too: all that lies below a folder, the bands and
    metadata beside a band or an MTL, and a shapefile's side files. Pass `contents=False` only to
    list a folder.
    """
    top = Path(root).resolve()
    text = local_text(path)
    found = Path(os.path.realpath(top / text))
    if not found.is_relative_to(top):
        raise SebappError(f"{text} is outside the data folder. Copy it there, or upload it.")
    for entry in _pulled_in(found) if contents else ():
        if entry.is_symlink() and not Path(os.path.realpath(entry)).is_relative_to(top):
            raise SebappError(
                f"{entry.relative_to(top)} is a link that leads outside the data folder. "
                "Replace the link with a copy of the file."
            )
    return found


def children(folder: Path) -> list[Path]:
    """What a folder holds, in order, without hidden entries such as macOS's `._` files."""
    try:
        return sorted(entry for entry in folder.iterdir() if not is_hidden(entry.name))
    except OSError as error:
        raise unreadable(folder.name, error) from None


def is_hidden(name: str) -> bool:
    """Whether a file or folder is the operating system's own."""
    return name.startswith(".") or name == "__MACOSX"


def walk(folder: Path) -> Iterator[Path]:
    """Everything below a folder, nearest first. A link is yielded before it is followed."""
    pending, seen, count = [folder], {folder.resolve()}, 0
    for current in pending:
        for entry in children(current):
            count += 1
            if count > limits.MAX_FOLDER_ENTRIES:
                raise SebappError(
                    f"{folder.name} holds over {limits.MAX_FOLDER_ENTRIES} files. "
                    "Choose a folder nearer to the scene."
                )
            yield entry
            listable = os.access(entry, os.R_OK | os.X_OK) and entry.is_dir()
            if listable and entry.resolve() not in seen:
                seen.add(entry.resolve())
                pending.append(entry)


def _pulled_in(path: Path) -> Iterator[Path]:
    if os.path.isdir(path):  # noqa: PTH112 (pathlib raises on a name that is too long)
        yield from walk(path)
    elif path.suffix.lower() in SCENE_SUFFIXES and os.path.exists(path):  # noqa: PTH110
        yield from (e for e in children(path.parent) if e.suffix.lower() in SCENE_SUFFIXES)
    elif path.suffix.lower() in SHAPEFILE_SUFFIXES and os.path.exists(path):  # noqa: PTH110
        yield from shapefile_parts(path)


def shapefile_parts(path: Path) -> list[Path]:
    """The files of the shapefile that `path` is one of."""
    alike = (entry for entry in children(path.parent) if entry.stem == path.stem)
    return [entry for entry in alike if entry.suffix.lower() in SHAPEFILE_SUFFIXES]


def local_text(path: PathLike) -> str:
    """A path as text. An empty one, a URL or one of GDAL's virtual paths is refused."""
    text = os.fspath(path) if isinstance(path, str | os.PathLike) else ""
    if not text.strip() or "\0" in text:
        raise SebappError(f"{path!r} is not a path. Give the name of a file or folder.")
    if _REMOTE.match(text) or _REMOTE.match(os.path.normpath(text)):
        raise SebappError(f"{text} is not a local file. Download it first, and open the copy.")
    return text
