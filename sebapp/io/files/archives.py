"""Files in .tar, .tar.gz and .zip archives, read in place or through a scratch folder."""

from __future__ import annotations

import lzma
import os
import shutil
import stat
import tarfile
import tempfile
import threading
import weakref
import zipfile
import zlib
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, Any, NamedTuple

from sebapp.errors import SebappError
from sebapp.io.files import handles, limits
from sebapp.io.files.paths import PathLike, is_hidden, local_path, unreadable, walk

SUFFIXES = (".tar", ".tar.gz", ".tgz", ".tar.bz2", ".tar.bz", ".tar.xz", ".zip")

_SPARE_BYTES = 2 * limits.GIGABYTE  # of scratch folders that no open scene uses
_DAMAGE = (tarfile.TarError, zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, ValueError)

_Stamp = tuple[str, int, int]


@dataclass(frozen=True)
class StoredFile:
    """A file on disk, or a run of bytes in an uncompressed tar."""

    name: str
    path: Path
    size: int
    modified: int
    offset: int | None = None
    archive: str = ""
    keeps: _Scratch | None = field(default=None, compare=False)

    @classmethod
    def at(cls, path: Path, archive: str = "", keeps: _Scratch | None = None) -> StoredFile:
        """An ordinary file."""
        _, size, modified = _stamp(path)
        return cls(path.name, path, size, modified, archive=archive, keeps=keeps)

    def __str__(self) -> str:
        return f"{self.name} in {self.archive}" if self.archive else self.name

    def head(self, count: int) -> bytes:
        """The first `count` bytes."""
        try:
            with self.path.open("rb") as stream:
                stream.seek(self.offset or 0)
                return stream.read(min(count, self.size))
        except OSError as error:
            raise unreadable(self, error) from None


def is_archive(path: Path) -> bool:
    """Whether the name is that of an archive."""
    return path.name.lower().endswith(SUFFIXES)


def unpack(path: PathLike) -> Path:
    """A scratch folder with the archive's files, reused while the archive is unchanged.

    Read from it straight away: it is removed at exit, or once 2 GB of later archives follow it.
    """
    return _unpacked(local_path(path)).folder


def files_in(path: Path) -> list[StoredFile]:
    """An archive's files, which stay readable for as long as they are held."""
    if not _is_plain_tar(path):
        scratch = _unpacked(path)
        found = (entry for entry in walk(scratch.folder) if entry.is_file())
        return [StoredFile.at(entry, path.name, scratch) for entry in found]
    modified = _stamp(path)[2]
    with _members(path) as members:
        return [
            StoredFile(member.name.name, path, member.size, modified, member.offset, path.name)
            for member in members
        ]


def names_in(path: Path) -> Iterator[str]:
    """The names of an archive's files, without unpacking it."""
    with _members(path) as members:
        yield from (member.name.name for member in members)


class _Member(NamedTuple):
    name: PurePosixPath
    size: int
    offset: int
    open: Callable[[], IO[bytes] | None]


@contextmanager
def _members(path: Path) -> Iterator[Iterator[_Member]]:
    try:
        with path.open("rb") as stream:
            zipped = stream.read(2) == b"PK" and not _is_plain_tar(path)
        if zipped:
            with zipfile.ZipFile(path) as bundle:
                # A zip lists its sizes, so one that is too large is refused before any is written.
                yield iter(list(_checked(path, _zip_entries(bundle))))
        else:
            with tarfile.open(path) as tape:
                yield _checked(path, _tar_entries(tape))
    except (RuntimeError, NotImplementedError):
        raise SebappError(
            f"{path.name} is encrypted, or compressed in a way that cannot be read here. "
            "Unpack it yourself and open the folder."
        ) from None
    except (*_DAMAGE, OSError) as error:
        if isinstance(error, OSError) and error.errno:
            raise SebappError(
                f"{path.name} cannot be unpacked: {error.strerror}. "
                "Unpack it yourself and open the folder."
            ) from None
        raise SebappError(
            f"{path.name} is cut short, damaged, or not a tar or zip archive. Download it again."
        ) from None


def _zip_entries(bundle: zipfile.ZipFile) -> Iterator[tuple[_Member, int]]:
    for info in bundle.infolist():
        kind = stat.S_IFDIR if info.is_dir() else stat.S_IFMT(info.external_attr >> 16)
        name = PurePosixPath(info.filename.replace("\\", "/"))
        yield _Member(name, info.file_size, 0, partial(bundle.open, info)), kind or stat.S_IFREG


def _tar_entries(tape: tarfile.TarFile) -> Iterator[tuple[_Member, int]]:
    for info in tape:
        plain = info.isreg() and not info.issparse()
        kind = stat.S_IFREG if plain else stat.S_IFDIR if info.isdir() else stat.S_IFLNK
        name = PurePosixPath(info.name.replace("\\", "/"))
        yield _Member(name, info.size, info.offset_data, partial(tape.extractfile, info)), kind
    # tarfile takes a cut between two members for the end, and the last bands would just be absent.
    stream: Any = tape.fileobj
    if stream.tell() < tape.offset + tarfile.BLOCKSIZE:
        raise EOFError
    stream.read(2**20)  # reaching the end is what makes gzip compare its checksum


def _checked(path: Path, entries: Iterator[tuple[_Member, int]]) -> Iterator[_Member]:
    total = 0
    for count, (member, kind) in enumerate(entries, start=1):
        total += member.size
        parts = member.name.parts
        if member.name.is_absolute() or ".." in parts or (parts and parts[0][1:2] == ":"):
            fault = f"holds {member.name}, which would land outside its folder"
        elif kind not in (stat.S_IFREG, stat.S_IFDIR) or member.size < 0:
            fault = f"holds {member.name}, which is a link or special file"
        elif count > limits.MAX_ARCHIVE_MEMBERS:
            fault = f"holds more than the limit of {limits.MAX_ARCHIVE_MEMBERS} files"
        elif total > limits.MAX_UNPACKED_BYTES:
            fault = (
                f"unpacks to over the limit of {limits.size_in_words(limits.MAX_UNPACKED_BYTES)}"
            )
        else:
            if kind == stat.S_IFREG and not any(map(is_hidden, parts)):
                yield member
            continue
        raise SebappError(f"{path.name} {fault}. Pack only the files of one product.")


def _is_plain_tar(path: Path) -> bool:
    return StoredFile.at(path).head(262)[257:] == b"ustar"


def _stamp(path: Path) -> _Stamp:
    try:
        status = path.stat()
    except OSError as error:
        raise unreadable(path.name, error) from None
    return str(path), status.st_size, status.st_mtime_ns


class _Scratch:
    """A folder that is removed when nothing refers to it any more, or at exit."""

    def __init__(self, stamp: _Stamp) -> None:
        self.stamp = stamp
        self.size = 0
        self.folder = Path(tempfile.mkdtemp(prefix="sebapp-"))
        self.remove = weakref.finalize(self, _remove, self.folder, os.getpid())

    def __reduce__(self) -> tuple[Any, ...]:
        # A copy in this process shares the folder; another process only borrows it.
        return _in_use, (self.stamp,)


def _remove(folder: Path, owner: int) -> None:
    if os.getpid() == owner:
        handles.remove_folder(folder)


_alive: weakref.WeakValueDictionary[_Stamp, _Scratch] = weakref.WeakValueDictionary()
_recent: dict[_Stamp, _Scratch] = {}
_unpacking: defaultdict[_Stamp, threading.Lock] = defaultdict(threading.Lock)
_bookkeeping = threading.Lock()


def _in_use(stamp: _Stamp) -> _Scratch | None:
    return _alive.get(stamp)


def _unpacked(path: Path) -> _Scratch:
    stamp = _stamp(path)
    with _bookkeeping:
        turn = _unpacking[stamp]
    with turn:
        scratch = _in_use(stamp)
        if scratch is None or not scratch.folder.is_dir():
            scratch = _alive[stamp] = _extract(path, stamp)
    with _bookkeeping:
        _recent.pop(stamp, None)
        while _recent and scratch.size + sum(s.size for s in _recent.values()) > _SPARE_BYTES:
            del _recent[next(iter(_recent))]
        _recent[stamp] = scratch
    return scratch


def _extract(path: Path, stamp: _Stamp) -> _Scratch:
    scratch = _Scratch(stamp)
    try:
        with _members(path) as members:
            for member in members:
                target = scratch.folder / member.name
                target.parent.mkdir(parents=True, exist_ok=True)
                source = member.open()
                assert source is not None  # only links and folders have no stream
                with source, target.open("wb") as copy:
                    shutil.copyfileobj(source, copy, 2**20)
                scratch.size += member.size
    except BaseException:
        scratch.remove()
        raise
    return scratch
