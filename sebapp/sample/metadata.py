"""The name and the MTL file of a simulated product, in the layout of Collection 2 Level-1."""

import math
import re
from typing import NamedTuple

from sebapp.physics import solar
from sebapp.sample import climate, sensor
from sebapp.sample.patch import Patch
from sebapp.scene import DEGREES, transformer

NOTICE = "Simulated by sebapp; not an observation"
VERSION = 3  # of the simulator's results: raise it when they change, to retire cached copies
# Radiance at a reflectance of 1 with the sun overhead at 1 AU, bands 1 to 7, in W/m²/sr/µm.
_FULL_RADIANCE = (627.8, 642.9, 592.4, 499.5, 305.7, 76.02, 25.62)
_BANDS = (*range(1, 8), *sensor.PLANCK)

Groups = dict[str, dict[str, object]]


class SimulationPlan(NamedTuple):
    """All that is needed to make a product again."""

    version: int
    seed: int
    rows: int
    columns: int
    day: int


def version_of(day: int) -> int:
    """The version that last changed a date's pixels. The first date's are the released sample's."""
    return VERSION if day else 2


def product_id(day: int) -> str:
    return f"SIMULATED_LC08_L1TP_{climate.overpass(day):%Y%m%d}"


def read_recipe(mtl: str) -> SimulationPlan | None:
    found = dict(re.findall(r"SIMULATION_(\w+) = (\d+)", mtl))
    names = [name.upper() for name in SimulationPlan._fields]
    return (
        SimulationPlan(*(int(found[name]) for name in names))
        if found.keys() >= set(names)
        else None
    )


def _projection(scene: Patch) -> dict[str, object]:
    items: dict[str, object] = {"MAP_PROJECTION": '"UTM"', "DATUM": '"WGS84"'}
    items |= {"ELLIPSOID": '"WGS84"', "UTM_ZONE": 24, "ORIENTATION": '"NORTH_UP"'}
    for kind in ("REFLECTIVE", "THERMAL"):
        items[f"GRID_CELL_SIZE_{kind}"] = f"{scene.pixel:.2f}"
        items |= {f"{kind}_LINES": scene.rows, f"{kind}_SAMPLES": scene.columns}
    to_degrees = transformer(climate.CRS, DEGREES)
    for corner, row, column in (("UL", 0, 0), ("UR", 0, -1), ("LL", -1, 0), ("LR", -1, -1)):
        x, y = climate.ORIGIN.real + scene.x[column], climate.ORIGIN.imag + scene.y[row]
        longitude, latitude = to_degrees.transform(x, y)
        items[f"CORNER_{corner}_LAT_PRODUCT"] = f"{latitude:.5f}"
        items[f"CORNER_{corner}_LON_PRODUCT"] = f"{longitude:.5f}"
        items[f"CORNER_{corner}_PROJECTION_X_PRODUCT"] = f"{x:.3f}"
        items[f"CORNER_{corner}_PROJECTION_Y_PRODUCT"] = f"{y:.3f}"
    return items


def _calibration(distance: float) -> Groups:
    reflectance = (sensor.REFLECTANCE_GAIN, sensor.REFLECTANCE_OFFSET)
    scales = {
        ("RADIANCE", band): tuple(term * full / distance**2 for term in reflectance)
        for band, full in enumerate(_FULL_RADIANCE, 1)
    }
    scales |= {("RADIANCE", b): (sensor.RADIANCE_GAIN, sensor.RADIANCE_OFFSET) for b in (10, 11)}
    scales |= {("REFLECTANCE", band): reflectance for band in range(1, 8)}
    names = ("MIN_MAX_RADIANCE", "MIN_MAX_REFLECTANCE", "MIN_MAX_PIXEL_VALUE")
    groups: Groups = {name: {} for name in (*names, "RADIOMETRIC_RESCALING", "THERMAL_CONSTANTS")}
    for (quantity, band), (gain, offset) in scales.items():
        for extreme, number in (("MAXIMUM", 65535), ("MINIMUM", 1)):
            value = f"{gain * number + offset:.5f}"
            groups[f"MIN_MAX_{quantity}"][f"{quantity}_{extreme}_BAND_{band}"] = value
            groups["MIN_MAX_PIXEL_VALUE"][f"QUANTIZE_CAL_{extreme[:3]}_BAND_{band}"] = number
        groups["RADIOMETRIC_RESCALING"][f"{quantity}_MULT_BAND_{band}"] = f"{gain:.4E}"
        groups["RADIOMETRIC_RESCALING"][f"{quantity}_ADD_BAND_{band}"] = f"{offset:.5f}"
    for band, constants in sensor.PLANCK.items():
        for name, constant in zip(("K1", "K2"), constants, strict=True):
            groups["THERMAL_CONSTANTS"][f"{name}_CONSTANT_BAND_{band}"] = constant
    return {f"LEVEL1_{name}": items for name, items in groups.items()}


def mtl_text(scene: Patch, day: int, cloud_cover: float) -> str:
    """The MTL file of one date's product. `cloud_cover` is in %."""
    name, time = product_id(day), climate.overpass(day)
    towards_sun, up = climate.sun(time)
    distance = solar.inverse_square_distance(time.timetuple().tm_yday) ** -0.5
    plan = SimulationPlan(version_of(day), scene.seed, scene.rows, scene.columns, day)
    groups: Groups = {
        "PRODUCT_CONTENTS": {
            "ORIGIN": f'"{NOTICE}"',
            "LANDSAT_PRODUCT_ID": f'"{name}"',
            "PROCESSING_LEVEL": '"L1TP"',
            "COLLECTION_NUMBER": "02",
            "COLLECTION_CATEGORY": '"T1"',
            "OUTPUT_FORMAT": '"GEOTIFF"',
            **{f"FILE_NAME_BAND_{band}": f'"{name}_B{band}.TIF"' for band in _BANDS},
            "FILE_NAME_QUALITY_L1_PIXEL": f'"{name}_QA_PIXEL.TIF"',
            "FILE_NAME_METADATA_ODL": f'"{name}_MTL.txt"',
            **{f"DATA_TYPE_BAND_{band}": '"UINT16"' for band in _BANDS},
            "DATA_TYPE_QUALITY_L1_PIXEL": '"UINT16"',
        },
        "IMAGE_ATTRIBUTES": {
            "SPACECRAFT_ID": '"LANDSAT_8"',
            "SENSOR_ID": '"OLI_TIRS"',
            "DATE_ACQUIRED": f"{time:%Y-%m-%d}",
            "SCENE_CENTER_TIME": f'"{time:%H:%M:%S}.0000000Z"',
            "CLOUD_COVER": f"{cloud_cover:.2f}",
            "SUN_AZIMUTH": f"{math.degrees(math.atan2(towards_sun.real, towards_sun.imag)):.6f}",
            "SUN_ELEVATION": f"{math.degrees(math.asin(up)):.6f}",
            "EARTH_SUN_DISTANCE": f"{distance:.7f}",
        },
        "PROJECTION_ATTRIBUTES": _projection(scene),
        "LEVEL1_PROCESSING_RECORD": {
            "ORIGIN": f'"{NOTICE}"',
            **{f"SIMULATION_{key.upper()}": value for key, value in plan._asdict().items()},
        },
        **_calibration(distance),
    }
    lines = ["GROUP = LANDSAT_METADATA_FILE"]
    for group, items in groups.items():
        body = (f"    {key} = {value}" for key, value in items.items())
        lines += [f"  GROUP = {group}", *body, f"  END_GROUP = {group}"]
    return "\n".join([*lines, "END_GROUP = LANDSAT_METADATA_FILE", "END", ""])
