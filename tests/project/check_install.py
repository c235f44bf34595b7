"""Try an installed sebapp as a stranger would: read-only, from another folder, by its executable.

    python -m tests.project.check_install ENVIRONMENT

ENVIRONMENT holds the wheel and no test tools, so a missing or too old dependency shows. Each
command runs once, and Chromium opens every tab. This script's own Python needs the test tools.
"""

import json
import os
import re
import stat
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import rasterio
import typer
from playwright.sync_api import sync_playwright

from sebapp import cli
from tests.browser.driver import App, Server, launch_chromium
from tests.guard import sitecustomize as guard
from tests.online.servers import Services
from tests.online.valley import CLEAR_DAY, make_valley
from tests.support import ROOT

IMPORT_ALL = """
import importlib, pkgutil, sebapp
for module in pkgutil.walk_packages(sebapp.__path__, "sebapp."):
    if module.name != "sebapp.__main__":
        importlib.import_module(module.name)
lessons, refusals = sebapp.lessons.find_lessons(None)
print(sebapp.__file__, len(lessons), len(refusals), sep=chr(10))
"""
# What no command reaches of the libraries: SALib, matplotlib, NetCDF, param.rx.
FROM_PYTHON = """
import sebapp
seb = sebapp.EnergyBalance()
seb.scene = seb.scene.isel(x=slice(200, 320), y=slice(200, 320))
mean = seb.reactive("et24").mean()
before = float(mean.rx.value)
seb.c_s = 90
assert float(mean.rx.value) > before
assert len(sebapp.sobol(seb, samples=16))
sebapp.export_figure(seb, "figure.png")
sebapp.export_layers(seb, "layers.nc")
"""
FIRST_MAPS = {
    "Compare": ("map B", "values"),
    "Sensitivity": ("tornado map", "values"),
    "Zones": ("Fields map", "values"),
    "Learn": ("lesson_map", "colour"),
    "Data": ("preview", "colour"),
}


class Install:
    """Runs an environment's programs in `folder`, and notes which commands it has tried."""

    def __init__(self, environment, folder):
        self.programs, self.folder, self.tried = environment / "bin", folder, set()
        (self.package,) = environment.glob("lib/python*/site-packages/sebapp")
        self.refused = folder / "refused.txt"
        self.variables = os.environ | {
            "SEBAPP_CACHE": str(folder / "cache"),
            "XDG_CACHE_HOME": str(folder / "cache"),
            "PYTHONPATH": str(Path(guard.__file__).parent),
            "NO_PROXY": "*",
            guard.RECORD: str(self.refused),
        }

    def run(self, *command):
        done = subprocess.run(
            list(map(str, command)), capture_output=True, text=True, cwd=self.folder,
            env=self.variables,
        )  # fmt: skip
        assert done.returncode == 0, f"{command}\n{done.stdout}{done.stderr}"
        assert not re.search(r"\wWarning:", done.stderr), done.stderr  # Python's, not sebapp's own
        return done.stdout

    def python(self, program):
        return self.run(self.programs / "python", "-c", program)

    def sebapp(self, *words):
        self.tried.add(words[0])
        return self.run(self.programs / "sebapp", *words)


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


def mean_of(path):
    with rasterio.open(path) as raster:
        return np.nanmean(raster.read(1))


def check_python(install):
    source, lessons, refusals = install.python(IMPORT_ALL).splitlines()
    assert Path(source).parent.samefile(install.package), f"{source} is not the installed package"
    assert (lessons, refusals) == ("10", "0")
    install.python(FROM_PYTHON)


def check_commands(install):
    sebapp, folder = install.sebapp, install.folder
    assert "evapotranspiration" in sebapp("--help") and "--preset" in sebapp("run", "--help")
    sebapp("handout", "--lesson", 1, "--language", "pt")
    assert "Gabarito" in (folder / "handout/key.html").read_text("utf-8")
    assert "Ana" in sebapp("marks", ROOT / "tests/teaching/version-1")
    sebapp("simulate", "--out", "made", "--size", 160, "--dates", 4)
    scene, station = min(folder.glob("made/SIMULATED_*")), folder / "made/station.csv"
    season, tower = ("made", "--weather", station), ("--tower", "made/tower.csv")
    assert "Landsat 8" in sebapp("info", scene)
    weather = json.loads(sebapp("weather", station, "--time", "2021-08-16T12:50Z"))
    assert 15 < weather["air_temperature"] < 40

    sebapp("run", scene, "--weather", station, "--out", "out", "--layers", "et24")
    (report,) = folder.glob("out/*/run.json")
    assert json.loads(report.read_text("utf-8"))["summary"]["simulated"]
    assert 1 < mean_of(report.with_name("et24.tif")) < 8
    described = install.run("gdalinfo", report.with_name("et24.tif"))
    assert all(words in described for words in ("LAYOUT=COG", "UTM zone 24", "mm/day", "simulated"))

    fields = "--zones", "made/fields.geojson"
    assert "et24" in sebapp("zones", scene, "--weather", station, *fields)
    assert "2021-09" in sebapp("season", *season, *fields, "--out", "season")
    files = (word for kind in ("html", "xlsx", "gpkg") for word in ("--out", f"report.{kind}"))
    assert "m³ of water" in sebapp("report", *season, *fields, "--language", "pt", *files)
    assert "rmse" in sebapp("validate", *season, *tower)
    assert "--set c_s=" in sebapp("fit", "c_s", *season, *tower)


def check_fetching(install, valley):
    place = "--place={},{}".format(*valley.place)
    install.sebapp("fetch", place, "--size", 6, "--date", CLEAR_DAY, "--out", "fetched")
    install.sebapp("run", "fetched", "--preset", "recommended", "--out", "results")
    assert 1 < mean_of(next(install.folder.glob("results/*/et24.tif"))) < 8


def check_page(install):
    install.tried.add("serve")
    options = {"cwd": install.folder, "env": install.variables}
    serving = Server("serve", "--no-browser", program=install.programs / "sebapp", **options)
    with serving as server, sync_playwright() as playwright:
        app = App(launch_chromium(playwright), server.url).wait_for_map()
        app.changes(lambda: app.nudge("Longwave loss"))
        app.changes(lambda: app.choose("Albedo method", "Liang"), "scatter", "density")
        for tab, image in FIRST_MAPS.items():
            app.tab(tab)
            app.until(f"columns{image}?.image[0]")
        for tab, words in {"Validate": "tower", "Season": "season"}.items():
            app.tab(tab)
            app.page.locator(f"[data-tab={tab}]").get_by_text(words).first.wait_for(
                state="attached"
            )
        assert (app.faults, server.complaints()) == ([], [])


def check(environment, folder):
    install = Install(environment, folder)
    (world := folder / "world").mkdir()
    valley = make_valley(world)
    with read_only(install.package), Services(valley) as services:
        install.variables |= services.environment
        check_python(install)
        check_commands(install)
        check_fetching(install, valley)
        check_page(install)
    assert install.tried >= set(typer.main.get_command(cli.app).commands), "a command is untried"
    assert not install.refused.exists(), install.refused.read_text()
    version = install.run(install.programs / "python", "--version").strip()
    print(f"Under {version}, the installed sebapp runs every command and serves every tab.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        check(Path(sys.argv[1]).absolute(), Path(scratch))
