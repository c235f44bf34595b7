"""Each generation's quality band, translated to the scene's `flags`."""

from collections.abc import Iterable
from functools import cache, partial
from typing import NamedTuple

import numpy as np
import xarray as xr

from sebapp.io.rasters import Raster
from sebapp.io.rasters.lazy import Converted, LazyArray, LazyBand, looked_up
from sebapp.scene import Flag


def _bit(position: int) -> tuple[int, int]:
    return 1 << position, 1 << position


def _high_confidence(position: int) -> tuple[int, int]:
    return 3 << position, 3 << position


def _code(value: int) -> tuple[int, int]:
    return 0xFFFF, value


# A flag is set where `quality & mask == value`. From Collection 1 on, a real pixel always has a
# confidence bit set, so 0 is the padding that clipping leaves.
# fmt: off
_LAYOUTS = {
    "collection 2": (
        (Flag.FILL, _bit(0)), (Flag.FILL, _code(0)), (Flag.CLOUD, _bit(1)), (Flag.CIRRUS, _bit(2)),
        (Flag.CLOUD, _bit(3)), (Flag.SHADOW, _bit(4)), (Flag.SNOW, _bit(5)), (Flag.WATER, _bit(7)),
    ),
    "collection 1": (
        (Flag.FILL, _bit(0)), (Flag.FILL, _code(0)), (Flag.CLOUD, _bit(4)),
        (Flag.SHADOW, _high_confidence(7)), (Flag.SNOW, _high_confidence(9)),
        (Flag.CIRRUS, _high_confidence(11)), (Flag.SATURATED, _bit(2)), (Flag.SATURATED, _bit(3)),
    ),
    "pre-collection": (
        (Flag.FILL, _bit(0)), (Flag.WATER, _high_confidence(4)), (Flag.SNOW, _high_confidence(10)),
        (Flag.CIRRUS, _high_confidence(12)), (Flag.CLOUD, _high_confidence(14)),
    ),
    "pixel_qa": (
        (Flag.FILL, _bit(0)), (Flag.FILL, _code(0)), (Flag.WATER, _bit(2)), (Flag.SHADOW, _bit(3)),
        (Flag.SNOW, _bit(4)), (Flag.CLOUD, _bit(5)), (Flag.CIRRUS, _high_confidence(8)),
    ),
    "cfmask": (
        (Flag.FILL, _code(255)), (Flag.WATER, _code(1)), (Flag.SHADOW, _code(2)),
        (Flag.SNOW, _code(3)), (Flag.CLOUD, _code(4)),
    ),
}
# fmt: on

QUALITY_BANDS = ("QA_PIXEL", "PIXEL_QA", "CFMASK", "BQA")
"""In order of preference."""


class QualityBand(NamedTuple):
    """Where the band called `name` is, and of which collection."""

    name: str
    raster: Raster
    band: int
    collection: int

    def decoded(self) -> LazyArray:
        """The band as lazily read `Flag` bits."""
        band = LazyBand(self.raster, self.band)
        return Converted(band, partial(_decode, self._layout, band.fill), "uint8")

    def is_clear(self, values: np.ndarray) -> np.ndarray:
        """Which of these stored quality values mean clear ground or water."""
        seen = np.uint8(Flag.WATER | Flag.SATURATED)
        return _decode(self._layout, None, values.copy()) & ~seen == 0

    @property
    def _layout(self) -> str:
        if self.name == "BQA":
            return "collection 1" if self.collection else "pre-collection"
        return "collection 2" if self.name == "QA_PIXEL" else self.name.lower()


class SaturationBand(NamedTuple):
    """Collection 2's QA_RADSAT, and the numbers of the bands that are read."""

    raster: Raster
    band: int
    used: Iterable[str]

    def decoded(self) -> LazyArray:
        """`Flag.SATURATED` where a band in use is saturated. Bit 0 is band 1; TIRS has no bit."""
        bits = {str(n): n - 1 for n in range(1, 8)} | {"6_VCID_1": 5, "ST_B6": 5, "6_VCID_2": 8}
        mask = sum({1 << bits[number] for number in self.used if number in bits})
        band = LazyBand(self.raster, self.band)
        return Converted(band, partial(_saturated, mask, band.fill), "uint8")


def _saturated(mask: int, fill: object, stored: np.ndarray) -> np.ndarray:
    if stored.dtype.kind == "f":
        stored = np.nan_to_num(stored)
    found = stored.astype("uint16", copy=False) & mask != 0
    if fill is not None:
        found &= stored != fill
    return found * np.uint8(Flag.SATURATED)


def flags_variable(bits: LazyArray) -> xr.Variable:
    """The scene's `flags`, described as CF asks."""
    return bits.variable(
        flag_masks=np.array(list(Flag), "uint8"),
        flag_meanings=" ".join(name.lower() for name in Flag.__members__),
    )


def collection2_flags(quality: np.ndarray) -> np.ndarray:
    """The `Flag` bits of QA_PIXEL's values."""
    return _decode("collection 2", None, quality)


def _decode(layout: str, fill: object, quality: np.ndarray) -> np.ndarray:
    missing = np.isnan(quality) if quality.dtype.kind == "f" else None
    if missing is not None:
        quality[missing] = 0
    elif fill is not None:
        missing = quality == fill
    flags = looked_up(_table(layout), quality.astype("uint16", copy=False))
    if missing is not None:
        flags[missing] = Flag.FILL
    return flags


@cache
def _table(layout: str) -> np.ndarray:
    codes, table = np.arange(2**16), np.zeros(2**16, "uint8")
    for flag, (mask, value) in _LAYOUTS[layout]:
        table[codes & mask == value] |= flag.value
    return table
