"""A raster of classes on a scene's grid, as `Cover` codes."""

from __future__ import annotations

import os
import re
from collections import Counter
from collections.abc import Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from sebapp.errors import OptionNeeded, SebappError
from sebapp.io.files.paths import PathLike, local_path
from sebapp.io.landcover.class_names import cover_of, says_no_class
from sebapp.io.landcover.legends import read_legend
from sebapp.io.landcover.maps import KNOWN_MAPS, KnownMap, known_map
from sebapp.io.landcover.recognising import BLANKS, Counts, by_codes, by_labels
from sebapp.io.rasters import Raster, RasterGrid, open_raster
from sebapp.io.rasters.lazy import Converted, LazyBand, looked_up
from sebapp.io.rasters.onto import locate, read_onto
from sebapp.io.rasters.resampling import Majority
from sebapp.remarks import Remark, note
from sebapp.scene import Cover, overpass_time

Legend = PathLike | Mapping[Any, Any]
"""Class names by code, their file, "worldcover" or "mapbiomas"."""

MAX_CLASSES = 1000
_SURVEYED_SIDE = 2048  # of the map's pixels; a larger area is judged from patches
_PATCHES, _PATCH_SIDE = 12, 32


class LandCoverVariable(NamedTuple):
    variable: xr.Variable
    remarks: list[Remark]


class _ClassTable(NamedTuple):
    """Each code's name and `Cover`. `title` says where they come from, for messages."""

    title: str
    names: Mapping[int, str]
    covers: Mapping[int, Cover]


def plain_legend(legend: Legend) -> str | dict[str, str]:
    """A legend as a settings file can hold it: a map's word, a full path, or names by code."""
    if known_map(legend):
        return str(legend).strip().lower()
    if isinstance(legend, str | os.PathLike):
        if isinstance(legend, str) and legend.isalpha() and not os.path.exists(legend):  # noqa: PTH110
            raise _not_a_legend(legend)
        return str(local_path(legend))
    if not isinstance(legend, Mapping) or not legend:
        raise _not_a_legend(legend)
    names = {}
    for code, name in legend.items():
        whole = re.fullmatch(r"(-?\d{1,9})(\.0*)?", str(code).strip())
        if not whole or not isinstance(name, str | Cover):
            raise _not_a_legend({code: name})
        names[str(int(whole[1]))] = name.name.lower() if isinstance(name, Cover) else str(name)
    return names


def _not_a_legend(given: object) -> SebappError:
    return SebappError(
        f"The legend cannot be {given!r:.60}. Give worldcover, mapbiomas, a file of class names, "
        "or names by code, as {1: 'crops', 2: 'forest'}."
    )


def landcover_onto(
    scene: xr.Dataset, path: PathLike, legend: str | dict[str, str] | None
) -> LandCoverVariable:
    """The lazy `landcover` variable, and what a user should know of it."""
    raster, remarks = open_raster(path), list[Remark]()
    band = _band(raster, overpass_time(scene).year, remarks)
    locator = locate(raster, RasterGrid.of(scene))
    rows, columns = (_surveyed(size, locator.density.max()) for size in locator.target.shape)
    here = read_onto(scene, path, "nearest", band).variable[rows, columns].values
    counts = _count(raster, here)
    key = _given_legend(legend) if legend else _recognised_legend(raster, band, counts, remarks)
    remarks += _check_coverage(raster, key, counts, here.size)
    codes = np.array(sorted(key.covers.keys() - {raster.nodata}))
    covers = np.array([key.covers[code] for code in codes], "uint8")
    source = Converted(LazyBand(raster, band), partial(_look_up, codes, covers), "uint8")
    variable = Majority(source, locator, Cover.UNKNOWN.value).variable(
        flag_values=[cover.value for cover in Cover],
        flag_meanings=" ".join(cover.name.lower() for cover in Cover),
        comment=f"{raster.file.name}, by {key.title}",
    )
    return LandCoverVariable(variable, remarks)


def _band(raster: Raster, year: int, remarks: list[Remark]) -> int:
    """The number of the band to read: the only one, or the nearest in a stack of years."""
    if len(raster.names) == 1:
        return 1
    found = (re.search(r"(?<!\d)(19|20)\d\d(?!\d)", name) for name in raster.names)
    years = [int(match[0]) for match in found if match]
    if len(set(years)) < len(raster.names):
        raise SebappError(
            f"{raster.file} has {len(raster.names)} bands, as a picture has. Give a land-cover "
            "map with one band of class codes."
        )
    nearest = min(years, key=lambda each: abs(each - year))
    wording = "The land cover is the band of {year} in {file}."
    remarks.append(note("landcover_year", wording, year=nearest, file=raster.file.name))
    return years.index(nearest) + 1


def _surveyed(size: int, density: float) -> np.ndarray:
    """The rows or columns to count classes in: all of them, or patches of a large area."""
    if size * density <= _SURVEYED_SIDE and size <= _SURVEYED_SIDE:
        return np.arange(size)
    starts = ((np.arange(_PATCHES) + 0.5) * size / _PATCHES).astype(int)
    run = np.arange(max(1, int(_PATCH_SIDE / max(1, density / 4))))
    return np.unique(np.minimum(starts[:, None] + run, size - 1))


def _count(raster: Raster, values: np.ndarray) -> Counter[int]:
    codes, counts = np.unique(values[np.isfinite(values)], return_counts=True)
    if len(codes) > MAX_CLASSES or (codes % 1).any():
        raise SebappError(
            f"{raster.file} holds measurements, not classes. Give a raster of whole-number codes, "
            "resampled by nearest neighbour if at all."
        )
    return Counter(dict(zip(map(int, codes), counts.tolist(), strict=True)))


def _of_map(known: KnownMap) -> _ClassTable:
    covers = {code: each.cover for code, each in known.classes.items()}
    return _ClassTable(f"the legend of {known.title}", known.names, covers)


def _given_legend(legend: str | dict[str, str]) -> _ClassTable:
    if known := known_map(legend):
        return _of_map(known)
    if isinstance(legend, str):
        title, names = f"the legend in {local_path(legend).name}", read_legend(legend)
    else:
        title, names = "the legend given", {int(code): name for code, name in legend.items()}
    return _ClassTable(title, names, {code: cover_of(name) for code, name in names.items()})


def _recognised_legend(
    raster: Raster, band: int, here: Counts, remarks: list[Remark]
) -> _ClassTable:
    """The legend of a map that came without one. `here` counts its codes within the scene.

    The whole file is tried first, so that a crop to one field is read as its scene was.
    """
    whole = _count(raster, raster.patches(band, _PATCHES, 4 * _PATCH_SIDE))
    for counts in (whole, here):
        if known := by_labels(raster, counts):
            return _of_map(known)
    if known := by_codes(whole + Counter(here), raster.grid):
        wording = (
            "The land cover is read as {map}, going by its codes. If that is wrong, give a legend."
        )
        remarks.append(note("landcover_guessed", wording, map=known.title))
        return _of_map(known)
    raise OptionNeeded(
        f"{raster.file} does not say what its codes ({_listed(list(map(str, sorted(here))))}) "
        "stand for. Give its legend: worldcover, mapbiomas, or a file of class names.",
        "legend",
        "Which map is it?",
        tuple(KNOWN_MAPS),
    )


def _check_coverage(
    raster: Raster, key: _ClassTable, counts: Counter[int], total: int
) -> list[Remark]:
    """Remark on the pixels that get no `Cover`, and refuse a map where no pixel gets one."""
    unmapped, mapped = {}, 0
    for code, count in counts.most_common():
        name = key.names.get(code)
        if key.covers.get(code):
            mapped += count
        elif name is None and code not in BLANKS:
            unmapped[str(code)] = count
        elif name is not None and not says_no_class(name):
            unmapped[f"{code} ({name:.40})"] = count
    covers = ", ".join(cover.name.lower() for cover in Cover if cover)
    remedy = f"Name them in a legend, with words such as {covers}."
    if not mapped and unmapped:
        raise SebappError(
            f"By {key.title}, no class of {raster.file} on the scene is a known cover: "
            f"{_listed(list(unmapped))}. {remedy}"
        )
    if not mapped:
        raise SebappError(f"{raster.file} is blank on the scene. Choose a map of the same area.")
    remarks = []
    if unmapped:
        remarks.append(
            note(
                "landcover_unknown_classes",
                "The land cover has classes that count as unknown, on {share} of the area: "
                "{classes}. {remedy}",
                share=_percent(sum(unmapped.values()) / total),
                classes=_listed(list(unmapped)),
                remedy=remedy,
            )
        )
    if (covered := (mapped + sum(unmapped.values())) / total) < 0.98:
        wording = "The land cover covers only {share} of the area that it was added to."
        remarks.append(note("landcover_partial", wording, share=_percent(covered)))
    return remarks


def _percent(share: float) -> str:
    return f"about {share:.0%}" if share >= 0.01 else "under 1%"


def _listed(items: list[str]) -> str:
    return ", ".join(items[:8]) + (f" and {len(items) - 8} more" if len(items) > 8 else "")


def _look_up(codes: np.ndarray, covers: np.ndarray, stored: np.ndarray) -> np.ndarray:
    if stored.dtype == np.uint8 and stored.size > 256:
        return looked_up(_look_up(codes, covers, np.arange(256)), stored)
    places = np.searchsorted(codes, stored).clip(max=len(codes) - 1)
    return np.where(codes[places] == stored, covers[places], np.uint8(Cover.UNKNOWN))
