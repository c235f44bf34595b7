"""What was fetched before, on disk and within a size limit, for all threads and processes."""

from __future__ import annotations

import hashlib
import os
import secrets
import shutil
import time
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import filelock

from sebapp.errors import SebappError
from sebapp.io.files import atomic
from sebapp.io.files.paths import cache_folder
from sebapp.io.online.client import Client, OnWait
from sebapp.progress import Progress

DEFAULT_MEGABYTES = 2000
_ABANDONED = 3600  # s, after which a lock or an unfinished file is a killed fetch's
_SPARED = 60  # s


def size_limit() -> float:
    text = os.environ.get("SEBAPP_CACHE_MB", "").strip() or str(DEFAULT_MEGABYTES)
    with suppress(ValueError):
        if float(text) >= 0:
            return float(text) * 1e6
    raise SebappError(f"SEBAPP_CACHE_MB is {text!r:.30}. Give a number of megabytes, or unset it.")


@contextmanager
def _writable() -> Iterator[Path]:
    path = cache_folder().absolute() / "online-v1"
    try:
        path.mkdir(parents=True, exist_ok=True)
        yield path
    except OSError as error:
        raise SebappError(
            f"The cache {path} cannot be written: {error.strerror or error}. Free some room, or "
            "set SEBAPP_CACHE to a folder that you can write to."
        ) from None


def digest(key: object) -> str:
    return hashlib.sha256(repr(key).encode()).hexdigest()[:32]


@contextmanager
def entry(client: Client, name: str, progress: Progress = None) -> Iterator[Path]:
    """Lock a file or folder in the cache against other fetches, and give its path."""
    with _writable() as folder:
        lock = filelock.FileLock(folder / f".{name}.lock")

        def is_ours() -> bool:
            with suppress(filelock.Timeout):
                lock.acquire(blocking=False)
            if progress and not lock.is_locked:
                progress(0)  # which may cancel
            return lock.is_locked

        client.wait_for(is_ours, "Another fetch is getting the same files. Waiting for it.")
        try:
            yield folder / name
        finally:
            lock.release()


@contextmanager
def scratch() -> Iterator[Path]:
    with _writable() as folder, atomic.scratch_beside(folder / "scratch") as path:
        yield path


def cached(client: Client, key: object, make: Callable[[], bytes], hours: float = 0) -> bytes:
    """The bytes that `make` gives, made once for all who ask. They expire within `hours`."""
    period = time.time() // (hours * 3600) if hours else 0
    with entry(client, digest((key, period))) as path:
        with suppress(OSError):
            kept = path.read_bytes()
            if kept[:4] == _checksum(kept[4:]):
                path.touch()
                return kept[4:]
        content = make()
        atomic.write_bytes(path, _checksum(content) + content, overwrite=True)
        return content


def _checksum(content: bytes) -> bytes:
    return zlib.crc32(content).to_bytes(4, "big")


def keep_briefly(path: Path) -> None:
    """Exempt an entry from `trim` for a minute, so that a page can read it."""
    ahead = time.time() + _SPARED
    os.utime(path, (ahead, ahead))


def trim() -> None:
    """Remove what was used longest ago, until the rest is within the limit."""
    found = []
    with _writable() as folder:
        for path in folder.iterdir():
            with suppress(OSError):  # another process is trimming too
                files = path.rglob("*") if path.is_dir() else [path]
                found.append((path.stat().st_mtime, sum(f.stat().st_size for f in files), path))
    room, now = size_limit(), time.time()
    for used, size, path in sorted(found, reverse=True):
        if path.name.startswith("."):
            is_wanted = now - used < _ABANDONED
        else:
            room -= size
            is_wanted = room >= 0 or used > now
        if not is_wanted:
            with suppress(OSError):
                _remove(path)


def _remove(path: Path) -> None:
    """A folder goes whole or not at all: Windows refuses to rename one whose files are open."""
    if path.is_dir():
        shutil.rmtree(path.rename(path.with_name(f".{secrets.token_hex(8)}.removed")))
    else:
        path.unlink()


@contextmanager
def session(on_wait: OnWait = None) -> Iterator[Client]:
    """A client for one search or fetch. The cache is trimmed to its limit afterwards."""
    size_limit()
    with Client(on_wait) as client:
        try:
            yield client
        finally:
            trim()
