"""What grows on a given day: woodland that dries, and crops that are sown and harvested."""

import enum
from typing import NamedTuple

import numpy as np

from sebapp.physics.constants import Array, Values
from sebapp.sample.ground import Ground
from sebapp.sample.layout import TOWER_PIVOT, FarmField
from sebapp.sample.patch import PIXEL, generator, hashed, mix, ramp


class MapBiomasClass(enum.IntEnum):
    """Codes of the MapBiomas legend."""

    FOREST = 3
    SAVANNA = 4
    PASTURE = 15
    MOSAIC = 21
    SAND = 23
    URBAN = 24
    BARE = 25
    WATER = 33
    TEMPORARY_CROP = 41
    PERENNIAL_CROP = 48


_FAILING_PUMPS = 0.08  # of the pivots
_FIELD_COVER = {
    "pivot": MapBiomasClass.TEMPORARY_CROP,
    "orchard": MapBiomasClass.PERENNIAL_CROP,
    "plots": MapBiomasClass.MOSAIC,
    "clearing": MapBiomasClass.PASTURE,
}


class CoverShares(NamedTuple):
    """A pixel's plants, as shares from 0 to 1 unless a unit is given. The rest is soil."""

    green: Values
    twigs: Values = 0.0
    straw: Values = 0.0
    wetness: Values = 0.0  # of the soil's surface
    supply: Values = 1.0  # of the water that the leaves could transpire
    tallness: Values = 0.0  # 0 for a bright, even crop, 1 for self-shading trees
    roughness: Values = 0.01  # m, for momentum


def _annual_crop(age: Array, peak: Values, supply: Values) -> CoverShares:
    """A crop `age` of the way through its cycle: sown, grown, ripened, cut and left fallow."""
    canopy = peak * ramp(age, 0.02, 0.24) * (age < 0.86)
    ripe = ramp(age, 0.7, 0.88)
    stubble = 0.75 * ramp(age, 1, 0.88) * (age >= 0.86)
    return CoverShares(
        green=canopy * (1 - ripe) + 0.01,
        straw=canopy * ripe + stubble,
        wetness=0.6 * ramp(age, 0, 0.03) * ramp(age, 0.82, 0.7),
        supply=supply,
        tallness=0.45 * ramp(age, 0.25, 0.6),
        roughness=0.007 + 0.13 * canopy,
    )


def _water_given(field: FarmField, day: float) -> float:
    """The share of its water that a pivot gets. A few lose their pump after the first date."""
    is_unlucky = generator(field.key, "pump").random() < _FAILING_PUMPS
    return float(mix(1, 0.2, ramp(day, 2, 20))) if is_unlucky else 1.0


def _pivot(field: FarmField, local: Array, day: float) -> CoverShares:
    random = generator(field.key, "pivot")
    radius, turn = np.abs(local), np.angle(local) / (2 * np.pi) + 0.5
    rings = np.sin(radius / random.uniform(13, 22) + random.uniform(0, 6)) * random.uniform(0, 0.05)
    vigour = (0.96 + rings) * mix(0.45, 1, ramp(radius, 10, 45))
    if field is TOWER_PIVOT:  # sugar cane, which stands all year
        canopy = vigour * (0.86 + 0.12 * ramp(day, -20, 60))
        return CoverShares(canopy, wetness=0.6, tallness=0.2, roughness=0.18)
    sectors = random.choice([1, 1, 1, 2, 2, 3, 4])
    sector = np.floor(turn * sectors) % sectors
    sown = hashed(field.key, sector, np.zeros(1))
    age = (sown + (day - 3 * turn) / random.uniform(125, 170)) % 1
    crop = _annual_crop(age, vigour * random.uniform(0.88, 1), random.uniform(0.65, 1))
    behind_boom = (random.random() + 0.37 * day - turn) % 1
    wetness, given = (
        crop.wetness * (0.55 + 0.9 * np.exp(-4 * behind_boom)),
        _water_given(field, day),
    )
    return crop._replace(wetness=wetness * given, supply=crop.supply * given)


def _blocks(
    field: FarmField, local: Array, length: float, width: float
) -> tuple[Array, Array, Array]:
    """Two random numbers for each block of a rectangle, and the share that lanes leave."""
    indices, planted = [], np.ones_like(local.real)
    for offset, half, size in (
        (local.real, field.half.real, length),
        (local.imag, field.half.imag, width),
    ):
        size = 2 * half / max(round(2 * half / size), 1)
        position = (offset + half) / size
        indices.append(np.floor(position))
        planted = planted * mix(0.55, 1, ramp(size * np.abs(position - position.round()), 0, 26))
    return hashed(field.key, *indices), hashed(field.key // 3, *indices), planted


def _orchard(field: FarmField, local: Array, day: float) -> CoverShares:
    maturity, pruned, planted = _blocks(field, local, 290, 200)
    flush = 1 + 0.12 * np.sin(2 * np.pi * (pruned + day / 180))
    green = (0.16 + 0.6 * maturity**0.5) * flush * planted
    return CoverShares(
        green, 0.1, 0.03, 0.25, 0.55 + 0.3 * pruned, 1 - 0.4 * pruned, 0.04 + 0.35 * green
    )


def _plots(field: FarmField, local: Array, day: float) -> CoverShares:
    sown, care, planted = _blocks(field, local, 125, 260)
    crop = _annual_crop((sown + day / 130) % 1, (0.45 + 0.4 * care) * planted, 0.5 + 0.4 * care)
    return crop._replace(green=crop.green + 0.08, twigs=0.08, tallness=care)


def _clearing(field: FarmField, local: Array, day: float) -> CoverShares:
    rest, grass, _ = _blocks(field, local, 330, 260)
    return CoverShares(
        green=0.05 * rest * np.exp(-day / 60),
        twigs=0.45 * rest**3,
        straw=0.5 * grass**2 * np.exp(-day / 200),
        supply=0.2,
        roughness=0.005 + 0.06 * rest**3,
    )


_CROPS = {"pivot": _pivot, "orchard": _orchard, "plots": _plots, "clearing": _clearing}


def _wild_cover(ground: Ground, day: float) -> CoverShares:
    drying = float(np.exp(-day / 70))
    leaves = ground.woodland * ground.leafiness * (0.25 + 0.75 * drying)
    green = leaves + ground.gallery * (0.85 + 0.15 * drying) + 0.005
    trees = ground.woodland + ground.gallery
    return CoverShares(
        green=green,
        twigs=ground.woodland - leaves,
        straw=0.1 * (1 - trees) * (1 - ground.sand),
        wetness=ground.water,
        supply=mix(0.16 + 0.17 * drying, 0.8, ramp(ground.gallery, 0.05, 0.7)),
        tallness=0.95,
        roughness=0.006 + 0.42 * trees**2 + 0.12 * ground.town,
    )


def grow(ground: Ground, day: float) -> tuple[Array, Array]:
    """The layers of `CoverShares`, `day` days after the first date, and the land-cover codes."""
    layers = np.array(np.broadcast_arrays(*_wild_cover(ground, day)), np.float32)
    codes = np.full(ground.patch.shape, MapBiomasClass.SAVANNA, np.uint8)
    codes[ground.woodland + ground.gallery < 0.18] = MapBiomasClass.BARE
    codes[ground.gallery > 0.45] = MapBiomasClass.FOREST
    codes[ground.sand > 0.6] = MapBiomasClass.SAND
    codes[ground.town > 0.5] = MapBiomasClass.URBAN
    for field in ground.fields:
        window = ground.patch.around(field.centre, field.reach)
        assert window is not None
        local = (ground.patch.places(window) - field.centre) * np.exp(-1j * field.angle)
        local = local.astype(np.complex64)
        if field.kind == "pivot":
            inside = field.half.real - np.abs(local)
        else:
            inside = np.minimum(
                field.half.real - abs(local.real), field.half.imag - abs(local.imag)
            )
        crop = _CROPS[field.kind](field, local, day)
        patchiness = ground.patchiness[window]
        green = np.clip(crop.green * (1 + 0.16 * patchiness * (1.1 - crop.green)), 0, 0.99)
        crop = crop._replace(green=green, twigs=crop.twigs * np.clip(1 + 0.25 * patchiness, 0, 2))
        verge, share = 0.6 * ramp(inside, -45, -10), ramp(inside, -0.7 * PIXEL, 0.7 * PIXEL)
        for layer, bare, value in zip(layers, CoverShares(0.0), crop, strict=True):
            layer[window] = mix(mix(layer[window], bare, verge), value, share)
        codes[window][inside > 0] = _FIELD_COVER[field.kind]
    codes[ground.water > 0.5] = MapBiomasClass.WATER
    return layers, codes
