"""Print the tables of docs/accuracy.md.

    python benchmarks/accuracy.py [FOLDER]

FOLDER holds the real test data, and is SEBAPP_TEST_DATA by default. Without it, only the
simulated tables are printed.
"""

import argparse
import os
from pathlib import Path

import numpy as np
import pandas as pd
import rioxarray

import sebapp
from sebapp.analysis.fitting import fit_c_s
from sebapp.analysis.scores import score
from sebapp.analysis.seasons import Season, open_season
from sebapp.analysis.validation import validate
from sebapp.balance import snapshot
from sebapp.io.rasters.grid import DEGREES, transformer
from sebapp.io.towers import Tower, open_tower
from sebapp.models.endmembers import GROUPS
from sebapp.sample import open_truth
from sebapp.scene import OPTICAL_BANDS

MODELS = {"sebal": "SEBAL", "ssebi": "S-SEBI", "safer": "SAFER"}
MEAD = {"latitude": 41.1649, "longitude": -96.4701, "elevation": 360}
MENDOZA = sebapp.Weather(
    air_temperature=25.3, relative_humidity=58, wind_speed=1.3, shortwave=587, elevation=927
)


def show(title: str, headings: list[str], rows: list[list[object]]) -> None:
    print(f"\n### {title}\n")
    for row in (headings, ["---"] * len(headings), *rows):
        cells = (f"{c:.2f}".replace("-", "−") if isinstance(c, float) else str(c) for c in row)
        print("|", " | ".join(cells).replace("nan", "none"), "|")


def difference(ours: object, theirs: object, digits: int) -> list[object]:
    error = (np.asarray(ours, dtype=float) - np.asarray(theirs, dtype=float)).ravel()
    error = error[np.isfinite(error)]
    measures = np.median(error), np.sqrt(np.mean(error**2)), np.abs(error).max()
    return [f"{error.size:,}", *(f"{m:z.{digits}f}".replace("-", "−") for m in measures)]


def usgs_products(scenes: Path) -> None:
    folder = scenes / "l8-pre-mendoza"
    both = sebapp.EnergyBalance(sebapp.open_scene(folder), MENDOZA)
    level_1 = both.copy(scene=both.scene.drop_vars([f"sr_{band}" for band in OPTICAL_BANDS]))

    def usgs(*bands: int) -> list[object]:
        paths = (next(folder.glob(f"*_toa_band{band}.tif")) for band in bands)
        return [rioxarray.open_rasterio(path, masked=True)[0] for path in paths]

    def ours(balance: sebapp.EnergyBalance, prefix: str = "") -> list[object]:
        return [balance.layer(prefix + band) for band in OPTICAL_BANDS]

    toa, brightness = np.array(usgs(*range(2, 8))) / 1e4, np.array(usgs(10, 11)) / 10
    thermal = [both.layer("brightness"), both.layer("brightness2")]
    rows = [
        ["Mendoza", "TOA reflectance, six bands", *difference(ours(both, "toa_"), toa, 5)],
        ["Mendoza", "Brightness temperature, two bands (K)", *difference(thermal, brightness, 3)],
        ["Mendoza", "Surface reflectance from Level-1", *difference(ours(level_1), ours(both), 4)],
    ]
    for name in ("albedo", "ndvi"):
        label = f"{'Albedo' if name == 'albedo' else 'NDVI'} from Level-1"
        rows.append(["Mendoza", label, *difference(level_1.layer(name), both.layer(name), 4)])
    for clip, place in (
        ("l8-c2l2-colombia-512", "Colombia"),
        ("l7-c2l2-nsw-60", "New South Wales"),
    ):
        product = sebapp.EnergyBalance(sebapp.open_scene(scenes / clip), lst_method="usgs")
        for method in ("barsi", "single_channel"):
            found = product.copy(lst_method=method).layer("lst")
            label = f"Surface temperature, `{method}` (K)"
            rows.append([place, label, *difference(found, product.layer("lst"), 2)])
    headings = ["Clip", "sebapp minus USGS", "Values", "Median", "RMS", "Largest"]
    show("Against USGS products", headings, rows)


def at_tower(season: Season, tower: Tower, radius: float = 100) -> np.ndarray:
    table = validate(season, tower, radius=radius).table
    return table[(table.quantity == "et24") & ~table.closure].estimated.to_numpy()


def with_weather(season: Season, change: object) -> Season:
    """Each date's weather, with the fields that `change(balance, date)` gives."""
    balances = {day: season.balance(day) for day in season.dates}
    return season.replace(
        weather={day: b.weather.replace(**change(b, str(day))) for day, b in balances.items()}
    )


def mead_experiments(season: Season, folder: Path) -> dict[str, list[Season]]:
    days = pd.read_csv(folder / "mead2.csv", index_col="DOY")

    def duller(balance: sebapp.EnergyBalance, day: str) -> dict[str, float]:
        share = 0.16 * np.sqrt(days.Tmax[day] - days.Tmin[day])  # FAO-56 eq. 50
        return {"shortwave_daily": share * snapshot(balance).mean("extraterrestrial24")}

    def scaled(name: str, *factors: float) -> list[Season]:
        return [
            with_weather(season, lambda b, _, f=f: {name: getattr(b.weather, name) * f})
            for f in factors
        ]

    dull = with_weather(season, duller)
    crop = {"cold_condition": "reference_et", "reference_crop": "short"}
    return {
        "Weather: wind halved, doubled": scaled("wind_speed", 0.5, 2),
        "Weather: air temperature ±10 %": scaled("air_temperature", 0.9, 1.1),
        "Weather: humidity ±30 %": scaled("relative_humidity", 0.7, 1.3),
        "Weather: the day's shortwave from its temperature range": [dull],
        "Anchors: the nine quantile groups": [season.replace(endmember_group=g) for g in GROUPS],
        "Anchors: cold anchor at 1.05 × grass reference ET": [season.replace(**crop)],
        "Daily scaling: C_s of 90, 145": [season.replace(c_s=c_s) for c_s in (90, 145)],
        **{
            f"Daily scaling: `{method}`": [season.replace(daily_method=method)]
            for method in ("angelini", "teixeira", "cdi", "reference_fraction")
        },
        "That shortwave and that cold anchor together": [dull.replace(**crop)],
    }


def mead(folder: Path) -> None:
    season = open_season(
        folder, sebapp.open_weather(folder / "ETrdata.csv", stamp="overpass", **MEAD)
    )
    tower = open_tower(folder / "mead2.csv", units="le:mm/day", **MEAD)
    dates = [str(day) for day in season.dates]
    observed = tower.daily().et24[dates].to_numpy()
    paired = np.isfinite(observed)
    rows: list[list[object]] = [["Tower file", *observed, ""]]
    variants = {label: {"model": model} for model, label in MODELS.items()}
    for label, changes in (variants | {"Preset `metric`": {"preset": "metric"}}).items():
        et = at_tower(season.replace(**changes), tower)
        rows.append([label, *et, np.abs(et - observed)[paired].mean()])
    show("Daily ET at Mead (mm/day)", ["", *dates, "Mean absolute error"], rows)

    facts = []
    for day, measured in zip(season.dates, observed, strict=True):
        balance = season.balance(day)
        run, anchors = snapshot(balance), balance.summary()["anchors"]
        to_map = transformer(DEGREES, run.scene.rio.crs.to_wkt()).transform
        pixel = run.grid.pixel_at(*to_map(tower.longitude, tower.latitude))
        ndvi, ts, ef, rn24, et = (run.mean(n, pixel) for n in ("ndvi", "lst", "ef", "rn24", "et24"))
        cold, hot = anchors["cold"]["ts"], anchors["hot"]["ts"]
        facts.append([str(day), ndvi, ts - cold, hot - cold, ef, ef * measured / et, f"{rn24:.0f}"])
    headings = ["", "NDVI", "Ts above the cold anchor (K)", "Hot above cold (K)", "EF"]
    show("SEBAL at the tower's pixel", [*headings, "EF that would match", "Rn24 (W/m²)"], facts)

    base = at_tower(season, tower)
    changed = {
        label: [at_tower(each, tower) for each in seasons]
        for label, seasons in mead_experiments(season, folder).items()
    }
    changed["Footprint: one pixel, 300 m"] = [at_tower(season, tower, r) for r in (0, 300)]
    rows = [["SEBAL's error", *(f"{e:+.2f}" for e in (base - observed)[paired])]]
    for label, results in changed.items():
        shifts = (np.array(results) - base)[:, paired].T
        spans = (dict.fromkeys(f"{v:+z.2f}" for v in (s.min(), s.max())) for s in shifts)
        rows.append([label, *(" to ".join(span).replace("-", "−") for span in spans)])
    show("What moves it (mm/day)", ["", *np.array(dates)[paired]], rows)


def longwave_loss(path: Path) -> None:
    tower = open_tower(path, latitude=36.4267, longitude=-99.42, elevation=611)
    fit = fit_c_s(tower, albedo=0.19)  # the mean of the file's SW_OUT/SW_IN_F on those days
    rows = [
        [label, found["n"], *(f"{found[name]:z.1f}".replace("-", "−") for name in ("bias", "rmse"))]
        for label, found in (
            ("115, the default", fit.before),
            (f"{fit.settings['c_s']}, fitted; on held-out days", fit.held_out),
        )
    ]
    show("Daily net radiation at US-AR1 (W/m²)", ["C_s", "Clear days", "Bias", "RMSE"], rows)


def simulated() -> None:
    sample = sebapp.EnergyBalance()
    truth, rows = open_truth(sample.scene), []
    for model, label in MODELS.items():
        balance = sample.copy(model=model)
        shared = ("albedo", "lst", "rn", "g") if model == "sebal" else ()
        for name in (*shared, *(("h", "le") if model != "safer" else ()), "et24"):
            layer = balance.layer(name)
            found = score(layer[::4, ::4], truth[name][::4, ::4])
            digits = {"albedo": 3, "lst": 2, "et24": 2}.get(name, 0)
            errors = (found[key] for key in ("observed_mean", "bias", "rmse"))
            cells = [f"{value:z.{digits}f}".replace("-", "−") for value in errors]
            rows.append(
                [label, f"`{name}`", layer.units.replace("1", ""), *cells, found["pearson_r"]]
            )
    headings = ["Model", "Layer", "Unit", "True mean", "Bias", "RMSE", "r"]
    show("Recovery of the simulated truth", headings, rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=os.environ.get("SEBAPP_TEST_DATA"))
    if folder := parser.parse_args().folder:
        usgs_products(folder / "scenes")
        mead(folder / "scenes" / "l7-pre-mead")
        longwave_loss(next(folder.glob("weather/fluxnet2015/FLX_US-AR1_*")))
    simulated()


if __name__ == "__main__":
    main()
