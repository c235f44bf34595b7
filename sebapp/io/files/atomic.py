"""Files that appear whole or not at all, and replace others only when asked."""

import glob
import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from sebapp.errors import SebappError
from sebapp.io.files.paths import PathLike, local_text

_SUFFIX = ".part"


def output_path(path: PathLike) -> Path:
    """The absolute path of a local file or folder, which need not exist yet."""
    return Path(os.path.abspath(os.path.expanduser(local_text(path))))  # noqa: PTH100, PTH111


def unwritable(path: object, error: Exception) -> SebappError:
    """The error for a file that the system would not take."""
    cause = str(getattr(error, "strerror", None) or error).rstrip(".")
    return SebappError(
        f"{path} cannot be written: {cause}. Check that the disk has room, and that the folder "
        "may be written to."
    )


def check_free(path: Path, *, overwrite: bool) -> None:
    """Refuse a name that is taken, before any work is spent on it."""
    if os.path.isdir(path):  # noqa: PTH112 (pathlib raises on a name that is too long)
        raise SebappError(f"{path} is a folder. Give the name of a file.")
    if os.path.lexists(path) and not overwrite:
        raise SebappError(
            f"{path} exists already. Choose another name, or replace it with overwrite=True "
            "(--overwrite on the command line)."
        )


@contextmanager
def atomic_path(path: PathLike, *, overwrite: bool = False) -> Iterator[Path]:
    """A hidden path beside `path` to write to. It takes the final name if the block ends well."""
    final = output_path(path)
    check_free(final, overwrite=overwrite)
    unfinished = _unfinished(final)
    try:
        final.parent.mkdir(parents=True, exist_ok=True)
        yield unfinished
        with unfinished.open("rb+") as written:
            os.fsync(written.fileno())  # some file systems report a full disk only now
        check_free(final, overwrite=overwrite)
        unfinished.replace(final)
    except OSError as error:
        raise unwritable(final, error) from None
    finally:
        with suppress(OSError):
            unfinished.unlink()


def write_bytes(path: PathLike, content: bytes, *, overwrite: bool = False) -> Path:
    """Write a small file atomically, and return its absolute path."""
    with atomic_path(path, overwrite=overwrite) as unfinished:
        unfinished.write_bytes(content)
    return output_path(path)


@contextmanager
def scratch_beside(final: Path) -> Iterator[Path]:
    """A hidden folder on the disk that `final` will be on: the system's own may be in memory."""
    folder = _unfinished(final)
    try:
        folder.mkdir(parents=True)
        yield folder
    except OSError as error:
        raise unwritable(final, error) from None
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def remove_unfinished(final: Path) -> None:
    """Clear away the drafts and scratch folders that killed runs left beside `final`."""
    for left in final.parent.glob(f"{glob.escape(_prefix(final))}{'?' * 8}{_SUFFIX}"):
        shutil.rmtree(left, ignore_errors=True)
        with suppress(OSError):
            left.unlink()


def _prefix(final: Path) -> str:
    return f".{final.name[:100]}."


def _unfinished(final: Path) -> Path:
    return final.with_name(f"{_prefix(final)}{secrets.token_hex(4)}{_SUFFIX}")
