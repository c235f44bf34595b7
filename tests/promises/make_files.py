"""How the files in `c1b80ce/` were made, all on the simulated sample. It runs on that commit only:

cd CHECKOUT_OF_C1B80CE && PYTHONPATH=. python THIS_FILE EMPTY_FOLDER
"""

import json
import shutil
import subprocess
import sys
from pathlib import Path
from urllib.parse import urlencode

import numpy as np

import sebapp
from sebapp.balance import snapshot
from sebapp.lessons import Experiment, read_lesson

BOX = 346515, -1016985, 348615, -1014885


def probes(seb):
    """Daily ET at 64 pixels, and its mean and count over all."""
    et = seb.layer("et24").values
    rows, columns = (np.linspace(0, size - 1, 8).astype(int) for size in et.shape)
    picked = [None if np.isnan(v) else round(float(v), 6) for v in et[np.ix_(rows, columns)].flat]
    mean, count = float(np.nanmean(et, dtype=float)), int(np.isfinite(et).sum())
    return {"mean": mean, "count": count, "pixels": picked}


def main(out):
    from sebapp.ui.address import link_query
    from sebapp.ui.store import Store

    expected, sample = {}, sebapp.EnergyBalance()
    product, folder = sample.scene.attrs["source"], sebapp.sample_folder()

    seb = sample.copy(albedo_method="liang", lst_method="split_window", c_s=103.7, wind_speed=3.1)
    sebapp.save_settings(seb, out / "settings.toml")
    expected["settings"] = probes(seb)
    hilly = sebapp.open_scene(product, dem=folder / "dem.tif")
    expected["settings with a DEM"] = probes(sebapp.load_settings(out / "settings.toml", hilly))

    clip = sebapp.open_scene(product, BOX)
    seb = sebapp.EnergyBalance(clip, sample.weather, model="safer")
    (out / "copy_as_python.txt").write_text(sebapp.as_python(seb), "utf-8")
    expected["python"] = probes(seb)

    store = Store(sebapp.EnergyBalance())
    start = store.run
    store.apply(preset="metric", hot_anchor=(351120.5, -1015350), mask_snow=False, wind_speed=4.25)
    store.layer = "h"
    (out / "link.txt").write_text(f"?{urlencode(link_query(store, start), safe=',')}\n", "utf-8")
    expected["link"] = probes(store.balance)

    words = "--bounds", ",".join(map(str, BOX)), "--set", "model=ssebi", "--layers", "et24"
    inputs = product, "--weather", folder / "station.csv"
    run = sys.executable, "-m", "sebapp", "run", *inputs, *words, "--out", out / "results"
    subprocess.run(run, check=True)

    lesson = shutil.copy("sebapp/lessons/builtin/5-two-coefficients.toml", out / "lesson.toml")
    steps = read_lesson(Path(lesson)).steps
    expected["lesson"] = [Experiment(step, snapshot(sample)).outcome().numbers for step in steps]

    shutil.copy("tests/project/interface.txt", out)
    lines = (f"  {json.dumps(name)}: {json.dumps(value)}" for name, value in expected.items())
    (out / "expected.json").write_text("{\n" + ",\n".join(lines) + "\n}\n", "utf-8")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
