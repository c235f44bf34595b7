"""Made-up products, and altered copies of real ones."""

import json
import shutil

import numpy as np
import rasterio
import xarray as xr
from affine import Affine

from tests.support import real

NAME = "LC08_L1TP_217066_20200905_20200918_02_T1"
CRS = "EPSG:32724"
CORNER = Affine(30, 0, 300_015, 0, -30, 9_000_015)

MTL = """GROUP = LANDSAT_METADATA_FILE
  ORIGIN = "Simulated for a test"
  LANDSAT_PRODUCT_ID = "{name}"
  COLLECTION_NUMBER = 02
  SPACECRAFT_ID = "LANDSAT_8"
  SENSOR_ID = "OLI_TIRS"
  WRS_PATH = 217
  WRS_ROW = 66
  DATE_ACQUIRED = {day}
  SCENE_CENTER_TIME = "12:48:00.1234560Z"
  SUN_AZIMUTH = 65.0
  SUN_ELEVATION = 30.0
  RADIANCE_MULT_BAND_10 = 3.342E-04
  RADIANCE_ADD_BAND_10 = 0.1
{gains}END_GROUP = LANDSAT_METADATA_FILE
END
"""


def mtl_text(name=NAME):
    gains = "".join(
        f"  REFLECTANCE_MULT_BAND_{n} = 2.0E-05\n  REFLECTANCE_ADD_BAND_{n} = -0.1\n"
        for n in range(2, 8)
    )
    return MTL.format(name=name, day=f"{name[17:21]}-{name[21:23]}-{name[23:25]}", gains=gains)


def write_tiff(path, values, crs=CRS, transform=CORNER, names=(), **profile):
    path.unlink(missing_ok=True)  # GDAL, overwriting a band, would delete the MTL beside it
    stack = values if values.ndim == 3 else values[None]
    count, height, width = stack.shape
    with rasterio.open(
        path, "w", "GTiff", width, height, count, crs, transform, stack.dtype, **profile
    ) as file:
        for number, name in enumerate(names, start=1):
            file.set_band_description(number, name)
        file.write(stack)
    return path


def read_tiff(path):
    with rasterio.open(path) as file:
        return file.read(1)


def make_product(folder, shape=(40, 50), name=NAME, **profile):
    """A simulated Collection 2 Level-1 product of random numbers."""
    folder.mkdir(parents=True, exist_ok=True)
    random = np.random.default_rng(1)
    for band in (2, 3, 4, 5, 6, 7, 10):
        values = random.integers(6000, 30000, shape, "uint16")
        write_tiff(folder / f"{name}_B{band}.TIF", values, **profile)
    write_tiff(folder / f"{name}_QA_PIXEL.TIF", np.full(shape, 21824, "uint16"), **profile)
    (folder / f"{name}_MTL.txt").write_text(mtl_text(name))
    return folder


def copy_of(scene, target, *patterns):
    target.mkdir(exist_ok=True)
    for pattern in patterns or ["*"]:
        for path in real(f"scenes/{scene}").glob(pattern):
            shutil.copyfile(path, target / path.name)
    return target


def renamed(folder, rename):
    """Rename the rasters, by a function of the name."""
    for path in [path for path in folder.iterdir() if path.suffix.lower() == ".tif"]:
        path.rename(path.with_name(rename(path.name)))
    return folder


def write_geojson(path, *rings, crs=None):
    features = [
        {
            "type": "Feature",
            "properties": {"name": f"field {number}"},
            "geometry": {"type": "Polygon", "coordinates": [[*ring, ring[0]]]},
        }
        for number, ring in enumerate(rings)
    ]
    document = {"type": "FeatureCollection", "features": features}
    if crs:
        document["crs"] = {"type": "name", "properties": {"name": crs}}
    path.write_text(json.dumps(document))
    return path


def physical(scene, name):
    return xr.decode_cf(scene)[name].values


def brightness_temperature(scene, name="thermal"):
    return scene[name].k2 / np.log(scene[name].k1 / physical(scene, name) + 1)


def assert_same_pixels(one, other):
    xr.testing.assert_equal(xr.decode_cf(one), xr.decode_cf(other))
