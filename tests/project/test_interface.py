"""Programs are written against these names. A line of interface.txt may grow, but never break."""

import inspect
import pkgutil
import re
import subprocess
import sys
from pathlib import Path

import typer

import sebapp
from sebapp import cli
from sebapp.io.towers import TOWER_OPTIONS
from sebapp.io.weather import READER_OPTIONS
from sebapp.models.graph import LAYERS
from sebapp.models.presets import PRESETS
from sebapp.models.settings import SETTINGS
from tests.support import ROOT

# The docs, or the lines that users have kept from `as_python`, name these.
IN_SUBMODULES = (
    "io.landsat.crop_scene",
    "io.landsat.add_dem",
    "io.landsat.add_landcover",
    "io.landsat.find_scenes",
    "io.landsat.describe_scene",
    "io.weather.guess_columns",
    "weather.WeatherGrid",
    "sample.sample_folder",
)


def signature(function):
    parameters = inspect.signature(function).parameters.values()
    return str(inspect.Signature([p.replace(annotation=p.empty) for p in parameters]))


def returned_classes():
    from sebapp.analysis.fitting.fit import Fit
    from sebapp.analysis.seasons.season import Season
    from sebapp.analysis.validation.comparison import TowerComparison
    from sebapp.io.towers import Tower
    from sebapp.io.weather import WeatherRecord

    return [WeatherRecord, Tower, Season, TowerComparison, Fit]


def interface():
    for name in sorted(sebapp.__all__):
        yield name + ("" if name == "SebappError" else signature(getattr(sebapp, name)))
    for kind in (sebapp.EnergyBalance, sebapp.Weather, *returned_classes()):
        for name, member in vars(kind).items():
            if not name.startswith("_") and inspect.isfunction(member):
                yield f"{kind.__name__}.{name}{signature(member)}"
    for name, setting in SETTINGS.items():
        yield " ".join([f"setting {name} = {setting.default!r}", *getattr(setting, "options", ())])
    for kind, names in {
        "layer": sorted(LAYERS), "preset": PRESETS, "weather option": READER_OPTIONS,
        "tower option": TOWER_OPTIONS,
    }.items():  # fmt: skip
        yield from (f"{kind} {name}" for name in names)
    for path in IN_SUBMODULES:
        yield path + signature(pkgutil.resolve_name(f"sebapp.{path}"))
    for name, command in typer.main.get_command(cli.app).commands.items():
        yield " ".join(["command", name, *(flag for p in command.params for flag in p.opts)])


def test_names_and_signatures_are_pinned():
    pinned = Path(__file__).with_name("interface.txt").read_text(encoding="utf-8")
    assert list(interface()) == pinned.splitlines()


def test_every_public_name_is_documented():
    page = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    assert [
        n for n in sebapp.__all__ if f"`{n}" not in page or not getattr(sebapp, n).__doc__
    ] == []
    reference = (ROOT / "docs" / "settings.md").read_text(encoding="utf-8")
    assert [name for name in (*SETTINGS, *LAYERS) if f"`{name}`" not in reference] == []


def test_the_model_runs_without_panel():
    program = (
        "import sys, sebapp; sebapp.EnergyBalance().layer('et24'); print('panel' in sys.modules)"
    )
    found = subprocess.run(
        [sys.executable, "-c", program], capture_output=True, text=True, cwd=ROOT
    )
    assert found.stdout.strip() == "False", found.stderr


def test_links_between_the_docs_lead_somewhere():
    links = [
        page.parent / target
        for page in (ROOT / "README.md", *(ROOT / "docs").rglob("*.md"))
        for target in re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text(encoding="utf-8"))
    ]
    assert len(links) > 20
    assert [link for link in links if not link.exists()] == []
