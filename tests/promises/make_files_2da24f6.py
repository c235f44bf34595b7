"""How the files in `2da24f6/` were made, all from the simulator. It runs on that commit only:

cd CHECKOUT_OF_2DA24F6 && PYTHONPATH=. python THIS_FILE EMPTY_FOLDER
"""

import json
import os
import shutil
import sys
import tempfile
from contextlib import suppress
from pathlib import Path
from unittest import mock

import pandas as pd
import rasterio

import sebapp
from sebapp.cli import main as command
from tests.promises.make_files import probes

TOWER = -9.196703, -40.353495
OVERPASS = "2021-09-08T12:48Z"
MAPPING = {
    "columns": {"air_temperature": ("A, dry", "°F"), "relative_humidity": "B"},
    "units": "wind_speed:km/h",
    "utc_offset": -3,
    "day_first": False,
}


def odd_table(day):
    """A simulated station's table that cannot be read without `MAPPING`."""
    rows = []
    for hour in range(24):
        sun = max(0, 900 - 150 * abs(hour - 12))
        rows.append(f"09/{day:02d}/2021 {hour}:00,{68 + hour},{80 - 2 * hour},{7 + hour / 2},{sun}")
    return "\n".join(['stamp,"A, dry",B,wind,solar', *rows, ""])


def study_words(study, files, scratch):
    """A command on the fetched bands. The DEM stays away, as processors round slopes differently,
    and a kept scene is known by its exact pixels.
    """
    scenes = scratch / "scenes"
    for product in (files / "fetched").glob("SIMULATED_*"):
        shutil.copytree(product, scenes / product.name, dirs_exist_ok=True)
    own = {"season": [], "validate": ["--tower", files / "tower.csv"]}[study]
    weather = files / "fetched" / "weather.csv"
    return [study, scenes, "--weather", weather, "--set", "model=empirical", *own]


def findings(study, out):
    """The numbers in a finished folder."""
    if study == "validate":
        pairs = pd.read_csv(out / "pairs.csv").query("quantity == 'et24'")
        return [*pairs.estimated, *pairs.observed]
    numbers = list(pd.read_csv(out / "series.csv").et)
    for path in sorted(out.glob("*.tif")):
        with rasterio.open(path) as file:
            numbers += file.read(1)[5::10, 5::10].ravel().tolist()
    return numbers


def run(*words):
    with suppress(SystemExit):
        command([str(word) for word in words])


def interrupted(words, out, scenes_done):
    """As Ctrl-C leaves it, just after so many scenes have been kept."""
    from sebapp.io.files import atomic

    write = atomic.write_bytes

    def write_and_stop(*arguments, **options):
        write(*arguments, **options)
        if len(list(out.glob(".*/*.json"))) == scenes_done:
            raise KeyboardInterrupt

    with mock.patch.object(atomic, "write_bytes", write_and_stop):
        run(*words, "--out", out)


def main(out, scratch):
    from tests.online.servers import Services
    from tests.online.valley import make_valley

    expected, sample = {}, sebapp.EnergyBalance()
    product, folder = sample.scene.attrs["source"], sebapp.sample_folder()

    seb = sample.copy(model="empirical", empirical_scale=0.93, wind_speed=3.1)
    sebapp.save_settings(seb, out / "settings.toml")
    expected["settings"] = probes(seb)
    for case, more in {
        "settings with a DEM": {"dem": folder / "dem.tif"},
        "settings with land cover": {"landcover": folder / "landcover.tif"},
    }.items():
        scene = sebapp.open_scene(product, **more)
        expected[case] = probes(sebapp.load_settings(out / "settings.toml", scene))

    for day in (7, 8):
        (scratch / f"{day}.csv").write_text(odd_table(day), "utf-8")
    weather = sebapp.open_weather(scratch / "7.csv", **MAPPING).at("2021-09-07T12:48Z")
    mapping = sebapp.save_settings(sebapp.EnergyBalance(weather=weather), out / "mapping.toml")
    weather = sebapp.open_weather(scratch / "8.csv", mapping=mapping).at(OVERPASS)
    names = "air_temperature", "relative_humidity", "wind_speed", "shortwave", "shortwave_daily"
    expected["mapping"] = {name: getattr(weather, name) for name in names}

    with Services(make_valley(scratch / "valley")) as services:
        os.environ.update(services.environment, SEBAPP_CACHE=str(scratch / "cache"))
        sebapp.fetch(TOWER, size=1.5, start="2021-08-16", end="2021-09-01", out=out / "fetched")
    for product in sorted((out / "fetched").glob("SIMULATED_*")):
        scene = sebapp.open_scene(product)
        expected[product.name] = probes(sebapp.EnergyBalance(scene, model="empirical"))

    shutil.copy(folder / "tower.csv", out)
    for study, scenes_done in {"season": 3, "validate": 1}.items():
        words = study_words(study, out, scratch)
        run(*words, "--out", scratch / study)
        expected[study] = [round(number, 6) for number in findings(study, scratch / study)]
        interrupted(words, out / study, scenes_done)

    shutil.copy("tests/project/interface.txt", out)
    lines = (f"  {json.dumps(name)}: {json.dumps(value)}" for name, value in expected.items())
    (out / "expected.json").write_text("{\n" + ",\n".join(lines) + "\n}\n", "utf-8")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(sys.argv[1]), Path(temporary))
