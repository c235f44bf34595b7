"""Which files and bands a reference albedo is in, and where MODIS saw cloud."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from sebapp.errors import SebappError
from sebapp.io.files.paths import PathLike, children, local_path
from sebapp.io.rasters import open_raster
from sebapp.physics.constants import Array

_BANDS = (1, 2, 3, 4, 5, 7)
_BAND_NAME = re.compile(r"b0([1-7])(?!\d)", re.IGNORECASE)
_STATE_NAME = re.compile(r"state_?(qa|500m|1km)|(?<![a-z])state(\.tiff?)?$", re.IGNORECASE)
_LAYERS, _STATE_LAYER = 13, 12  # of the whole product, in its own order

Source = tuple[Path, int]
"""A file and a band of it."""


class Reference(NamedTuple):
    """An albedo, or each of MODIS's six reflectances and perhaps its state flags."""

    bands: list[Source]
    state: Source | None = None


def find_reference(reference: PathLike | Sequence[PathLike]) -> Reference:
    """Find the bands by file name, by band name, or by position in a stack without names.

    "albedo.tif" of one band gives that band. A folder of "sur_refl_b01.tif" to "sur_refl_b07.tif"
    gives bands 1 to 5 and 7, and "sur_refl_state_500m.tif" beside them gives the state flags.
    """
    given: Sequence[Any] = reference if isinstance(reference, list | tuple) else [reference]
    paths = [local_path(path) for path in given]
    if len(paths) == 1 and paths[0].is_dir():
        paths = [path for path in children(paths[0]) if path.suffix.lower() in (".tif", ".tiff")]
    if len(paths) == 1:
        names = open_raster(paths[0]).names
        if len(names) == 1 and not re.search("sur_refl_b0", paths[0].name + names[0]):
            return Reference([(paths[0], 1)])
        if len(names) >= 7 and not any(names):
            state = (paths[0], _STATE_LAYER) if len(names) == _LAYERS else None
            return Reference([(paths[0], band) for band in _BANDS], state)
        labelled = [(name, (paths[0], band)) for band, name in enumerate(names, 1)]
    else:
        labelled = [(path.name, (path, 1)) for path in paths]
    numbered = [(int(n[1]), source) for name, source in labelled if (n := _BAND_NAME.search(name))]
    states = [source for name, source in labelled if _STATE_NAME.search(name)]
    bands = dict(numbered)
    if len(bands) < len(numbered) or len(states) > 1 or not bands.keys() >= set(_BANDS):
        raise SebappError(
            f"{', '.join(Path(path).name for path in given) or 'The reference'}: this is neither "
            "one band of albedo nor one date of MOD09A1. Give a GeoTIFF of albedo, one of the "
            "seven MODIS bands in order, or a GeoTIFF a band with b01 to b07 in their names."
        )
    return Reference([bands[band] for band in _BANDS], next(iter(states), None))


def is_cloudy(state: Array) -> Array:
    """Where the state flags tell of cloud, its shadow or edge, or cirrus that is not slight."""
    bits = np.nan_to_num(state).astype("int32")
    is_cloud_or_mixed = np.isin(bits & 3, (1, 2))
    shadow, cirrus, internal_cloud, beside_cloud = 1 << 2, 1 << 9, 1 << 10, 1 << 13
    return is_cloud_or_mixed | (bits & (shadow | cirrus | internal_cloud | beside_cloud) != 0)
