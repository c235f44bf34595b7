"""Reflectance and temperature against the USGS's own products."""

from pathlib import Path

import numpy as np
import rioxarray

import sebapp
from benchmarks.accuracy.tables import show
from sebapp.scene import OPTICAL_BANDS

MENDOZA = sebapp.Weather(
    air_temperature=25.3, relative_humidity=58, wind_speed=1.3, shortwave=587, elevation=927
)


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
