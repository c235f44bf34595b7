"""Tiled cloud-optimised GeoTIFFs and their catalogue items, made from the simulator or a clip."""

import re
import shutil
from pathlib import Path

import numpy as np
import pyproj
import rasterio
import shapely
from affine import Affine
from rasterio.warp import Resampling, reproject, transform_bounds

OLI = {
    "blue": "SR_B2", "green": "SR_B3", "red": "SR_B4", "nir08": "SR_B5", "swir16": "SR_B6",
    "swir22": "SR_B7", "lwir11": "ST_B10", "coastal": "SR_B1",
}  # fmt: skip
TM = {
    "blue": "SR_B1", "green": "SR_B2", "red": "SR_B3", "nir08": "SR_B4", "swir16": "SR_B5",
    "swir22": "SR_B7", "lwir": "ST_B6",
}  # fmt: skip
COMMON = {
    "trad": "ST_TRAD", "urad": "ST_URAD", "drad": "ST_DRAD", "atran": "ST_ATRAN",
    "qa_pixel": "QA_PIXEL", "qa_radsat": "QA_RADSAT", "qa": "ST_QA",
}  # fmt: skip
# The simulator writes MapBiomas's codes.
AS_WORLDCOVER = {3: 10, 4: 20, 15: 30, 23: 60, 24: 50, 25: 60, 33: 80, 41: 40, 48: 40}
CLOUD, FILL = 22280, 1


def write_cog(path, values, crs, transform, nodata=None, block=256, **options):
    path.parent.mkdir(parents=True, exist_ok=True)
    settings = {"driver": "COG", "blocksize": block, "resampling": "nearest", "predictor": "yes"}
    settings = options if options else settings | {"compress": "deflate", "level": 1}
    with rasterio.open(
        path, "w", height=values.shape[0], width=values.shape[1], count=1, dtype=values.dtype,
        crs=crs, transform=transform, nodata=nodata, **settings,
    ) as file:  # fmt: skip
        file.write(values, 1)


def read(path):
    with rasterio.open(path) as file:
        return file.read(1), file.crs, file.transform


def _field(mtl, key):
    return re.search(rf'{key} = "?([^"\n]+)', mtl)[1]


def level2_of(product):
    """A stand-in for Level-2 from a simulated Level-1 product: no atmosphere is taken out."""
    mtl = next(product.glob("*_MTL.txt")).read_text()
    sine = np.sin(np.radians(float(_field(mtl, "SUN_ELEVATION"))))

    def band(end):
        return read(next(product.glob(f"*_{end}.TIF")))[0]

    def coded(values, gain, offset, dtype, missing):
        numbers = np.clip((values - offset) / gain, 1, np.iinfo(dtype).max)
        return np.where(quality == FILL, missing, numbers).astype(dtype)

    quality, crs, transform = read(next(product.glob("*_QA_PIXEL.TIF")))

    def bands():
        yield "QA_PIXEL", quality
        yield "QA_RADSAT", np.zeros_like(quality)
        for number in range(1, 8):
            reflectance = (band(f"B{number}") * np.float32(2e-5) - 0.1) / np.float32(sine)
            yield f"SR_B{number}", coded(reflectance, 2.75e-5, -0.2, "uint16", 0)
        radiance = band("B10") * np.float32(3.342e-4) + 0.1
        kelvin = 1321.0789 / np.log(774.8853 / radiance + 1) + 3
        yield "ST_B10", coded(kelvin, 0.00341802, 149, "uint16", 0)
        yield "ST_TRAD", coded(radiance, 1e-3, 0, "int16", -9999)
        for end, value in {"ST_URAD": 1.6, "ST_DRAD": 0.8, "ST_ATRAN": 8.1, "ST_QA": 0.21}.items():
            yield end, coded(np.float32(value), 1e-3, 0, "int16", -9999)

    return bands(), crs, transform, mtl.replace("L1TP", "L2SP")


class World:
    """The files that a catalogue's store holds, and its items. Addresses start with "{store}"."""

    def __init__(self, folder):
        self.folder, self.items = Path(folder), []

    def _item(self, name, collection, outline, properties, assets):
        self.items.append(
            {
                "type": "Feature", "stac_version": "1.0.0", "id": name, "collection": collection,
                "geometry": shapely.geometry.mapping(outline), "bbox": list(outline.bounds),
                "properties": properties, "links": [],
                "assets": {key: {"href": f"{{store}}/{path}"} for key, path in assets.items()},
            }
        )  # fmt: skip
        return self.items[-1]

    def add_product(self, name, bands, crs, transform, mtl, like=None, thermal=True):
        """`like` names a product whose files stand in for the bands that are not given."""
        home = self.folder / name
        home.mkdir(parents=True)
        for end, values in bands:
            nodata = {"QA_PIXEL": 1, "QA_RADSAT": None}.get(end, -9999 * (values.dtype == "int16"))
            write_cog(home / f"{name}_{end}.TIF", values, crs, transform, nodata)
        for path in (self.folder / like).glob("*.TIF") if like else ():
            if not (own := home / path.name.replace(like, name)).exists():
                shutil.copy(path, own)
        (home / f"{name}_MTL.txt").write_text(mtl)
        number = _field(mtl, "SPACECRAFT_ID")[-1]
        ends = (OLI if number in "89" else TM) | COMMON
        assets = {key: f"{name}/{name}_{end}.TIF" for key, end in ends.items()}
        assets = {k: path for k, path in assets.items() if (self.folder / path).exists()}
        assets = {k: path for k, path in assets.items() if thermal or "_ST_" not in path}
        with rasterio.open(home / f"{name}_QA_PIXEL.TIF") as file:
            move = pyproj.Transformer.from_crs(file.crs, 4326, always_xy=True).transform
            corners = shapely.get_coordinates(shapely.box(*file.bounds))
        properties = {
            "datetime": f"{_field(mtl, 'DATE_ACQUIRED')}T{_field(mtl, 'SCENE_CENTER_TIME')[:8]}Z",
            "platform": f"landsat-{number}",
            "landsat:correction": "L2SP" if thermal else "L2SR",
        }
        outline = shapely.Polygon(np.column_stack(move(*corners.T)))
        assets["mtl.txt"] = f"{name}/{name}_MTL.txt"
        return self._item(name, "landsat-c2-l2", outline, properties, assets)

    def add_ground(self, simulation, split=None):
        """A simulation's DEM and land cover in degrees; the DEM in two tiles at a longitude."""
        for file, step in (("dem.tif", 1 / 3600), ("landcover.tif", 1 / 12000)):
            with rasterio.open(simulation / file) as source:
                west, south, east, north = transform_bounds(source.crs, 4326, *source.bounds)
                if max(source.shape) > 2000:  # of a full scene, the middle is enough
                    x, y = (west + east) / 2, (south + north) / 2
                    west, south, east, north = x - 0.25, y - 0.25, x + 0.25, y + 0.25
                shape = int((north - south) / step), int((east - west) / step)
                is_dem, transform = file == "dem.tif", Affine(step, 0, west, 0, -step, north)
                values = np.zeros(shape, "float32" if is_dem else "uint8")
                reproject(
                    rasterio.band(source, 1), values, dst_transform=transform, dst_crs=4326,
                    resampling=Resampling.bilinear if is_dem else Resampling.nearest,
                    dst_nodata=-32767 if is_dem else 0,
                )  # fmt: skip
            if is_dem:
                cut = int((split - west) / step) if split else 0
                for first, last in {(0, cut), (cut, shape[1])} - {(0, 0)}:
                    corner = Affine(step, 0, west + first * step, 0, -step, north)
                    part = values[:, first:last]
                    self._tile(f"dem_{first}", "cop-dem-glo-30", "data", part, corner, -32767, 2021)
            else:
                values = np.vectorize(AS_WORLDCOVER.get, "B")(np.arange(256), 0)[values]
                for year in (2020, 2021):
                    self._tile(f"cover_{year}", "esa-worldcover", "map", values, transform, 0, year)

    def _tile(self, name, collection, key, values, transform, nodata, year):
        write_cog(self.folder / f"{name}.tif", values, 4326, transform, nodata, block=1024)
        outline = shapely.box(*rasterio.transform.array_bounds(*values.shape, transform))
        span = {
            "start_datetime": f"{year}-01-01T00:00:00Z",
            "end_datetime": f"{year}-12-31T23:59:59Z",
        }
        self._item(name, collection, outline, {"datetime": None, **span}, {key: f"{name}.tif"})


def on_another_day(mtl, day):
    own = _field(mtl, "DATE_ACQUIRED")
    return mtl.replace(own, day).replace(own.replace("-", ""), day.replace("-", ""))
