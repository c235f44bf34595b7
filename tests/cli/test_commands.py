import json
import subprocess
import sys

import pytest

import sebapp
from sebapp.cli.options import spread_weather
from tests.support import ROOT, real


def test_help_imports_no_model_and_no_page():
    code = (
        "import sys, sebapp.cli\n"
        "try: sebapp.cli.main(['run', '--help'])\n"
        "finally: assert not {'xarray', 'pandas', 'panel'} & set(sys.modules)"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, cwd=ROOT)
    assert done.returncode == 0, done.stderr
    assert b"scheduler" in done.stdout


def test_version(command):
    assert command("--version").out == f"sebapp {sebapp.__version__}\n"


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        (
            "run s --weather a.nc b.nc c --out o",
            "run s --weather a.nc --weather b.nc --weather c --out o",
        ),
        ("run --weather a.csv b.csv s --out o", "run --weather a.csv --weather b.csv s --out o"),
        ("run s --weather a.csv t.tar", "run s --weather a.csv t.tar"),
        ("serve --weather a.csv s_MTL.txt", "serve --weather a.csv s_MTL.txt"),
    ],
)
def test_weather_takes_several_files_and_leaves_scenes_alone(typed, meant):
    assert spread_weather(typed.split()) == meant.split()


def test_info_needs_no_weather(command):
    done = command("info", real("scenes/l8-c2l2-colombia-512"))
    assert done.status == 0
    for words in ("Landsat 8", "Collection 2 Level-2", "512 × 512", "cloud", "usgs"):
        assert words in done.out
    assert "split_window" not in done.out


def test_info_refuses_what_is_no_scene(command, tmp_path):
    done = command("info", tmp_path)
    assert (done.status, done.out) == (2, "")
    assert "holds no Landsat product" in done.err


def test_weather_prints_the_fields_as_json(command):
    path = next(real("weather/inmet-historical").glob("*PETROLINA*"))
    done = command("weather", path, "--time", "2020-09-05T12:30Z", "--set", "wind_height=2")
    fields = json.loads(done.out)
    assert fields["air_temperature"] == pytest.approx(24.95, abs=0.01)
    assert fields["shortwave"] == pytest.approx(394.2, abs=0.1)
    assert (fields["longwave"], fields["wind_height"]) == (None, 2)


def test_weather_takes_its_time_from_a_scene_or_asks_for_one(command, season):
    by_scene = command("weather", season.station, "--scene", season.scenes[0])
    by_time = command("weather", season.station, "--time", "2021-08-16T12:48Z")
    assert json.loads(by_scene.out)["shortwave"] == json.loads(by_time.out)["shortwave"]
    assert command("weather", season.station).status == 2
    assert command("weather", season.station, "--time", "noonish").status == 2


def test_simulate_writes_products_and_replaces_nothing(command, tmp_path):
    done = command("simulate", "--out", tmp_path, "--size", "40x50", "--dates", 2)
    products = done.out.splitlines()
    assert [dict(sebapp.open_scene(p).sizes) for p in products] == [{"y": 40, "x": 50}] * 2
    assert "already holds" in command("simulate", "--out", tmp_path, "--size", 40).err
    assert command("simulate", "--out", tmp_path, "--size", "big").status == 2


@pytest.fixture
def served(monkeypatch):
    calls = []
    monkeypatch.setattr(
        "sebapp.ui.app.server.serve", lambda *a, **options: calls.append((*a, options))
    )
    return calls


def test_serve_is_local_by_default(command, served):
    assert command("serve").status == 0
    ((launch, options),) = served
    assert options == {"address": "localhost", "port": 5006, "show": True}
    assert launch.start.balance.scene.simulated


def test_serve_hands_on_every_option(command, served, season):
    command(
        "serve", season.scenes[0], "--weather", season.station, "--data-root", season.folder,
        "--set", "c_s=99", "--set", "utc_offset=-3", "--set", "elevation=400",
        "--dem", season.folder / "dem.tif", "--no-browser", "--port", 7000,
        "--basic-auth", "word", "--allow-websocket-origin", "class.example:80",
    )  # fmt: skip
    ((launch, options),) = served
    assert launch.data_root == season.folder
    assert launch.recipe.reader_options == {"utc_offset": "-3", "elevation": "400"}
    model = launch.start.balance
    assert (model.c_s, model.weather.elevation, "slope" in model.scene) == (99, 400, True)
    assert len(options.pop("cookie_secret")) > 30
    assert options == {
        "address": "localhost",
        "port": 7000,
        "show": False,
        "basic_auth": "word",
        "websocket_origin": ["class.example:80"],
    }


@pytest.mark.parametrize(
    "words", [["nowhere"], ["--data-root", __file__], ["--basic-auth", ""], ["--set", "c_s=0x"]]
)
def test_serve_refuses_before_it_starts(command, served, words):
    assert (command("serve", *words).status, served) == (2, [])
