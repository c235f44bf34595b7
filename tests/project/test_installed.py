"""The package as a stranger gets it: built, installed elsewhere, and run from another folder."""

import json
import os
import shutil
import site
import stat
import subprocess
import sys
import urllib.request
import zipfile

import pytest

from tests.browser.driver import Server
from tests.support import ROOT, unavailable


def run(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    run(sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder, cwd=ROOT)
    return next(folder.glob("*.whl"))


def test_the_wheel_holds_the_sample_the_lessons_and_the_styles(wheel):
    with zipfile.ZipFile(wheel) as archive:
        names = set(archive.namelist())
        sample = sum(i.file_size for i in archive.infolist() if "/sample/data/" in i.filename)
    assert 1e6 < sample < 10e6
    sources = (
        p for p in (ROOT / "sebapp").rglob("*") if p.is_file() and "__pycache__" not in p.parts
    )
    assert {path.relative_to(ROOT).as_posix() for path in sources} <= names


def test_a_read_only_install_runs_and_serves_from_any_folder(wheel, tmp_path):
    install, elsewhere = tmp_path / "site", tmp_path / "elsewhere"
    elsewhere.mkdir()
    run(
        sys.executable,
        "-m",
        "pip",
        "install",
        "--no-deps",
        "--no-index",
        "--no-compile",
        "--target",
        install,
        wheel,
    )
    # Permissions do not bind root, but a file where the cache folder would go binds everyone.
    for package in install.rglob("__init__.py"):
        (package.parent / "__pycache__").touch()
    before = sorted(install.rglob("*"))
    for path in before:
        path.chmod(path.stat().st_mode & ~(stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH))
    # -S leaves out the checkout's editable install; the dependencies are named by hand.
    paths = os.pathsep.join([str(install), *site.getsitepackages()])
    options = {
        "cwd": elsewhere,
        "env": os.environ | {"PYTHONPATH": paths, "XDG_CACHE_HOME": str(tmp_path)},
    }
    try:
        data = install / "sebapp" / "sample" / "data"
        scene = next(data.glob("SIMULATED_*"))
        run(
            sys.executable,
            "-S",
            "-m",
            "sebapp",
            "run",
            scene,
            "--weather",
            data / "station.csv",
            "--out",
            "out",
            "--layers",
            "et24",
            **options,
        )
        (report,) = elsewhere.glob("out/*/run.json")
        assert json.loads(report.read_text())["summary"]["simulated"]
        with Server("-S", "-m", "sebapp", "serve", "--no-browser", **options) as server:
            with urllib.request.urlopen(server.url + "?tab=Learn", timeout=120) as page:
                assert page.status == 200
            assert server.complaints() == []
        assert sorted(install.rglob("*")) == before
    finally:
        for path in before:
            path.chmod(path.stat().st_mode | stat.S_IWUSR)
    if not shutil.which("gdalinfo"):
        unavailable("gdalinfo is not on PATH")
    described = run("gdalinfo", report.with_name("et24.tif"))
    assert all(words in described for words in ("LAYOUT=COG", "UTM zone 24", "mm/day", "simulated"))
