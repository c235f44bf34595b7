import gc
import io
import shutil
import stat
import tarfile
import tempfile
import zipfile

import pytest

from sebapp.errors import SebappError
from sebapp.io.files import archives, limits
from sebapp.io.files.archives import unpack
from sebapp.io.files.paths import inside, local_path
from sebapp.io.landsat import open_scene
from tests.scenes.products import NAME, assert_same_pixels


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    folder = tmp_path / "scratch"
    folder.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    return folder


def pack(path, names, content=b"abc", link=False):
    if path.suffix == ".zip":
        with zipfile.ZipFile(path, "w") as bundle:
            for name in names:
                info = zipfile.ZipInfo(name)
                info.external_attr = (stat.S_IFLNK if link else stat.S_IFREG) << 16
                bundle.writestr(info, content)
        return path
    with tarfile.open(path, "w:gz" if path.suffix == ".tgz" else "w") as tape:
        for name in names:
            info = tarfile.TarInfo(name)
            info.size = len(content)
            if link:
                info.type, info.linkname, info.size = tarfile.SYMTYPE, "..", 0
            tape.addfile(info, io.BytesIO(content))
    return path


@pytest.mark.parametrize("read", [unpack, open_scene])
@pytest.mark.parametrize("suffix", [".tar", ".tgz", ".zip"])
def test_unsafe_archives_are_refused_and_leave_nothing(
    tmp_path, scratch, monkeypatch, read, suffix
):
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 1000)
    monkeypatch.setattr(limits, "MAX_ARCHIVE_MEMBERS", 3)
    cases = [
        ("outside", {"names": ["fine", "../escaped"]}),
        ("outside", {"names": ["..\\escaped"]}),
        ("outside", {"names": [str(scratch / "escaped")]}),
        ("link", {"names": ["up"], "link": True}),
        ("limit of 3 files", {"names": "abcd"}),
        ("unpacks to over", {"names": "ab", "content": bytes(600)}),
    ]
    for number, (cause, contents) in enumerate(cases):
        with pytest.raises(SebappError, match=f"{number}{suffix}.*{cause}"):
            read(pack(tmp_path / f"{number}{suffix}", **contents))
    assert list(scratch.iterdir()) == []


@pytest.mark.parametrize("kind", ["tar", "gztar", "zip"])
def test_an_interrupted_download_is_refused(product, tmp_path, kind):
    archive = tmp_path / shutil.make_archive(tmp_path / "part", kind, product)
    content = archive.read_bytes()
    # Every cut at a tar block up to the last file, so also those that fall between two files.
    for length in range(512, len(content.rstrip(b"\0")) - 30, 512):
        archive.write_bytes(content[:length])
        with pytest.raises(SebappError, match=f"{archive.name} is cut short"):
            open_scene(archive)


def test_an_archive_is_unpacked_once_until_it_changes(tmp_path):
    archive = pack(tmp_path / "a.zip", ["folder/file"])
    assert unpack(archive) == unpack(archive)
    assert (unpack(pack(archive, ["file"], b"longer")) / "file").read_bytes() == b"longer"


def test_a_plain_tar_is_read_in_place(product, tmp_path, scratch):
    open_scene(shutil.make_archive(tmp_path / "a", "tar", product)).load()
    assert list(scratch.iterdir()) == []


def test_a_batch_keeps_only_the_scratch_folders_in_use(product, tmp_path, scratch, monkeypatch):
    monkeypatch.setattr(archives, "_SPARE_BYTES", 1)
    paths = [shutil.make_archive(tmp_path / name, "zip", product) for name in "abcde"]
    held = open_scene(paths[0]).copy(deep=True)
    for path in paths[1:]:
        open_scene(path).load()
    gc.collect()
    assert len(list(scratch.iterdir())) == 2  # the one held, and the latest
    assert_same_pixels(held, open_scene(product))


@pytest.mark.parametrize(
    "path", ["https://host.invalid/a.tif", "s3:/b/a.tif", "/vsizip/a.zip/a.tif", "/x/../vsimem/a"]
)
def test_only_local_paths_are_accepted(tmp_path, path):
    for check in (local_path, lambda given: inside(tmp_path, given)):
        with pytest.raises(SebappError, match="not a local file"):
            check(path)


@pytest.mark.parametrize("path", ["", "a\0b", "x" * 5000, None, 3, [], "no/such/folder"])
def test_what_is_no_path_is_refused(path):
    with pytest.raises(SebappError):
        open_scene(path)


def test_inside_accepts_what_stays_in_the_root(product, tmp_path):
    (tmp_path / "alias").symlink_to(product)
    (product / "loop").symlink_to(tmp_path)
    assert inside(tmp_path, "alias") == inside(tmp_path, product) == product
    assert inside(tmp_path, f"alias/../product/{NAME}_B4.TIF") == product / f"{NAME}_B4.TIF"


def test_inside_refuses_every_way_out(product, tmp_path):
    private = tmp_path / "product-private"
    private.mkdir()
    (product / f"{NAME}_B5.TIF").rename(private / "band.tif")
    (product / f"{NAME}_B5.TIF").symlink_to(private / "band.tif")
    (product / "a" / "b").mkdir(parents=True)
    (product / "a" / "b" / "out").symlink_to(private)
    files = [f"{NAME}_{end}" for end in ("B5.TIF", "B4.TIF", "MTL.txt")]
    for path in ("..", "../product-private", private, ".", "a", "a/b/out/band.tif", *files):
        with pytest.raises(SebappError, match="outside the data folder"):
            inside(product, path)
    assert inside(product, "a", contents=False) == product / "a"
