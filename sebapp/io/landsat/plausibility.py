"""Whether what was read could be the Earth, judged on a small sample of the clear pixels."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from contextlib import suppress

import numpy as np

from sebapp.errors import SebappError
from sebapp.io.landsat.bands import BandSource, Product
from sebapp.io.landsat.quality import QualityBand
from sebapp.io.rasters import Raster
from sebapp.remarks import Remark, note
from sebapp.scene import OPTICAL_BANDS

WHITE_REFLECTANCE = 0.3
"""Blue reflectance above which the ground is taken for snow or cloud."""

ATMOSPHERIC_COOLING = 4.0
"""The least by which the atmosphere makes hot ground look cooler from space, in K."""

_LEAST_PIXELS = 20
_RARE_HEAT, _IMPOSSIBLE_HEAT = 330.0, 370.0  # K, as a median
_DARKEST_WITHOUT_OFFSET = 0.185  # of 3,405 pixels at towers, 999 in 1000 have a band under 0.16
_REMEDY = "Use the bands with the values, names and MTL that they were downloaded with."


def highest_temperature(sun: float) -> float:
    """The highest plausible surface temperature at the overpass, in K, by the sun's elevation."""
    return 280 + 68 * math.sin(math.radians(sun))


def lowest_temperature(sun: float, *, is_white: bool) -> float:
    """The lowest plausible surface temperature, in K. White ground may be snow or cloud."""
    return 225 if is_white else 235 + 45 * math.sin(math.radians(sun))


def clear_values(
    layers: Mapping[str, tuple[Raster, int]], quality: QualityBand | None
) -> dict[str, np.ndarray]:
    """A sample of each band as stored, without fill, and without cloud if enough is left.

    Without a quality band, cloud is told by the layer called "blue".
    """
    samples = {name: _sample(raster, band) for name, (raster, band) in layers.items()}
    clear = _clear(quality)
    if quality is None and "blue" in samples:
        clear = _between_clouds(samples["blue"])
    found = {}
    for name, values in samples.items():
        valid = np.isfinite(values) & (values != 0) & (values != -9999)
        if clear.shape == valid.shape and (valid & clear).sum() >= _LEAST_PIXELS:
            valid &= clear
        found[name] = values[valid]
    return found


def _between_clouds(blue: np.ndarray) -> np.ndarray:
    """A guess at the clear pixels, on any scale: the darkest tenth if most are far brighter."""
    seen = blue[blue > 0]
    if seen.size and np.median(seen) > 1.5 * np.percentile(seen, 10):
        return (blue > 0) & (blue <= np.percentile(seen, 10))
    return np.ones(blue.shape, bool)


def _sample(raster: Raster, band: int) -> np.ndarray:
    is_clip = math.prod(raster.grid.shape) < 4e6
    with suppress(SebappError):  # damage is reported when those pixels are wanted
        return raster.patches(band, *((8, 8) if is_clip else (4, 16)))
    return np.empty(0)


def _clear(quality: QualityBand | None) -> np.ndarray:
    if quality is None:
        return np.empty(0, bool)
    return quality.is_clear(_sample(quality.raster, quality.band))


def check_values(product: Product) -> Iterator[Remark]:
    """Remark on unlikely reflectances and temperatures, and refuse impossible ones."""
    if product.quality_band and _clear(product.quality_band).sum() < _LEAST_PIXELS:
        return  # cloud can be any temperature and brightness
    wanted = {
        name: source
        for name, source in product.sources.items()
        if name.partition("_")[2] in (*OPTICAL_BANDS, "temperature") or name == "thermal"
    }
    stored = clear_values({n: (s.raster, s.band) for n, s in wanted.items()}, product.quality_band)
    found = {name: _physical(source, stored[name]) for name, source in wanted.items()}
    values = {name: each for name, each in found.items() if each.size >= _LEAST_PIXELS}
    for kind in ("sr", "toa"):
        reflectance = {n: values[n] for role in OPTICAL_BANDS if (n := f"{kind}_{role}") in values}
        _check_reflectance(reflectance, wanted)
        is_users_scaling = any(
            n.startswith("sr") and not wanted[n].coding.offset for n in reflectance
        )
        if is_users_scaling and len(reflectance) == len(OPTICAL_BANDS):
            yield from _lacking_offset(reflectance)
    is_white = any(
        np.median(values[n]) > WHITE_REFLECTANCE for n in ("sr_blue", "toa_blue") if n in values
    )
    for name, cooled in (("surface_temperature", 0.0), ("thermal", ATMOSPHERIC_COOLING)):
        if name in values:
            file = wanted[name].raster.file
            if remark := _check_temperature(
                values[name], cooled, product.sun_elevation, is_white, str(file)
            ):
                yield remark
                break


def _physical(source: BandSource, stored: np.ndarray) -> np.ndarray:
    """Stored values as reflectance, or for a thermal band as a temperature in K."""
    gain, offset, missing = source.coding
    values = stored[~np.isin(stored.astype("f4"), np.array(missing, "f4"))] * gain + offset
    if source.planck is None or source.units == "K":
        return values
    k1, k2 = source.planck
    return k2 / np.log1p(k1 / values[values > 0])


def _check_reflectance(bands: Mapping[str, np.ndarray], sources: Mapping[str, BandSource]) -> None:
    for name, values in bands.items():
        role, median = name.partition("_")[2], np.median(values)
        # Level-2's blue can be well below 0 in shade, and snow under a low sun well above 1.
        is_too_dark = role != "blue" and np.percentile(values, 75) < -0.05
        if is_too_dark or np.percentile(values, 5) > (0.7 if role == "swir2" else 1.7):
            raise SebappError(
                f"{sources[name].raster.file} gives a reflectance of about {median:.2f} ({role}), "
                f"which no ground has: it is on another scale than it seems. {_REMEDY}"
            )


def _lacking_offset(bands: Mapping[str, np.ndarray]) -> Iterator[Remark]:
    darkest = min(np.percentile(values, 5) for values in bands.values())
    if darkest > _DARKEST_WITHOUT_OFFSET:
        yield note(
            "offset_missing",
            "Hardly any reflectance is below {darkest:.2f}, in any band. Unless this is white "
            "sand, salt or cloud, Level-2's offset of −0.2 was left out, and ET is too low: export "
            "the bands unscaled.",
            darkest=float(darkest),
        )


def _check_temperature(
    kelvin: np.ndarray, cooled: float, sun: float, is_white: bool, file: str
) -> Remark | None:
    median = float(np.median(kelvin))
    if median > _IMPOSSIBLE_HEAT:
        raise SebappError(
            f"{file} gives a median temperature of {median:.0f} K, which no ground has. {_REMEDY}"
        )
    if median + cooled > min(highest_temperature(sun), _RARE_HEAT):
        extreme = "hot"
    elif np.percentile(kelvin, 75) + cooled < lowest_temperature(sun, is_white=is_white):
        extreme = "cold"
    else:
        return None
    return note(
        "extreme_temperature",
        "{file} gives a median temperature of {median:.0f} K, which is very {extreme} under a sun "
        "{sun:.0f}° high. Unless it was so, the band is of another level or scale than it seems, "
        "and ET is wrong.",
        file=file,
        median=median,
        extreme=extreme,
        sun=sun,
    )
