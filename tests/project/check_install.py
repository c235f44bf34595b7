"""Try an installed sebapp as a stranger would: read-only, and from another folder.

From the checkout, run `python -m tests.project.check_install` with the Python of an environment
that holds the wheel and no test tools. A missing dependency or file then shows.
"""

import json
import os
import re
import stat
import subprocess
import sys
import sysconfig
import tempfile
import urllib.request
from contextlib import contextmanager
from pathlib import Path

from tests.browser.driver import Server

PACKAGE = Path(sysconfig.get_path("purelib"), "sebapp")
COMMAND = Path(sysconfig.get_path("scripts"), "sebapp")
IMPORT_ALL = """
import importlib, pkgutil, sebapp
for module in pkgutil.walk_packages(sebapp.__path__, "sebapp."):
    if module.name != "sebapp.__main__":
        importlib.import_module(module.name)
lessons, refusals = sebapp.lessons.find_lessons(None)
print(sebapp.__file__, len(lessons), len(refusals), sep=chr(10))
"""


def run(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    assert not re.search(r"\wWarning:", done.stderr), done.stderr  # Python's, not sebapp's own
    return done.stdout


@contextmanager
def read_only(folder):
    # Permissions do not bind root, but a file where a cache folder would go binds everyone.
    blocks = [path.with_name("__pycache__") for path in folder.rglob("__init__.py")]
    blocks = [path for path in blocks if not path.exists()]
    for path in blocks:
        path.touch()
    modes = {path: path.stat().st_mode for path in (folder, *folder.rglob("*"))}
    for path, mode in modes.items():
        path.chmod(mode & ~(stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH))
    try:
        yield
        assert {folder, *folder.rglob("*")} == set(modes), "something wrote into the install"
    finally:
        for path, mode in modes.items():
            path.chmod(mode)
        for path in blocks:
            path.unlink()


def check(elsewhere):
    own = {"XDG_CACHE_HOME": str(elsewhere / "cache"), "PYTHONPATH": ""}
    options = {"cwd": elsewhere, "env": os.environ | own}
    source, lessons, refusals = run(sys.executable, "-c", IMPORT_ALL, **options).splitlines()
    assert Path(source).parent.samefile(PACKAGE), f"{source} is not the installed package"
    assert (lessons, refusals) == ("7", "0")

    data = PACKAGE / "sample" / "data"
    scene, weather = next(data.glob("SIMULATED_*")), data / "station.csv"
    run(COMMAND, "run", scene, "--weather", weather, "--out", "out", "--layers", "et24", **options)
    (report,) = elsewhere.glob("out/*/run.json")
    assert json.loads(report.read_text("utf-8"))["summary"]["simulated"]
    described = run("gdalinfo", report.with_name("et24.tif"))
    assert all(words in described for words in ("LAYOUT=COG", "UTM zone 24", "mm/day", "simulated"))

    with Server(COMMAND, "serve", "--no-browser", **options) as server:
        with urllib.request.urlopen(server.url + "?tab=Learn", timeout=120) as page:
            assert page.status == 200
        assert server.complaints() == []


if __name__ == "__main__":
    assert PACKAGE.is_dir(), "Install the wheel into this Python's environment first."
    with tempfile.TemporaryDirectory() as folder, read_only(PACKAGE):
        check(Path(folder))
    print("The installed package runs and serves.")
