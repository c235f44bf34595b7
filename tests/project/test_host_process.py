"""A program that uses sebapp finds its process as it left it."""

import ast
import subprocess
import sys

from tests.support import ROOT

PROGRAM = """
import gc, os, sys
import rasterio

def state():
    blocked = [name for name, module in sys.modules.items() if module is None]
    cache = rasterio.env.get_gdal_config("GDAL_CACHEMAX")
    return gc.get_threshold(), gc.get_freeze_count(), cache, blocked

before = state()
import sebapp
with rasterio.Env():
    (product,) = sebapp.simulate(sys.argv[1], 64)
seb = sebapp.EnergyBalance(sebapp.open_scene(product), sebapp.EnergyBalance().weather)
sebapp.export_layers(seb, os.path.join(sys.argv[1], "et.tif"), "et24")
sebapp.explore(seb, "scatter")
assert state() == before, (before, state())
"""


def test_reading_writing_and_showing_leave_the_collector_gdal_and_imports_alone(tmp_path):
    done = subprocess.run(
        [sys.executable, "-c", PROGRAM, tmp_path], capture_output=True, text=True, cwd=ROOT
    )
    assert done.returncode == 0, done.stderr


def is_private(name):
    return name.startswith("_") and not name.endswith("__")


def test_no_private_name_is_imported_from_a_library():
    found = []
    for path in (ROOT / "sebapp").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                module = getattr(node, "module", None)
                names = [f"{module}.{a.name}" if module else a.name for a in node.names]
                found += [name for name in names if any(map(is_private, name.split(".")))]
    assert found == []
