"""Sets of band files that have no metadata, as Earth Engine downloads them a file to a band."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from sebapp.errors import SebappError
from sebapp.io.files.archives import StoredFile
from sebapp.io.landsat import unread_files
from sebapp.io.landsat.filenames import LEAST_IN_A_SET, BandName, band_name, band_names
from sebapp.io.landsat.missions import acquisition_in
from sebapp.io.rasters import Raster, open_raster

_THERMAL = re.compile(r"(ST_B)?(6|10)(_VCID_.)?|thermal")


class NamedBand(NamedTuple):
    """One band of an image, and what it is called."""

    raster: Raster
    band: int
    text: str
    name: BandName


class Image(NamedTuple):
    """An acquisition's bands without metadata: one file of them all, or a file for each."""

    files: tuple[StoredFile, ...]
    passed_over: tuple[str, ...] = ()

    def __str__(self) -> str:
        first, *others = self.files
        return f"{first} (with {len(others)} more band files)" if others else str(first)

    @property
    def title(self) -> str:
        """The part of the name that the image's files have in common."""
        first, *others = self.files
        if not others or not (name := band_name(first.name)):
            return Path(first.name).stem
        return first.name[: len(name.family[0])] or "bands"

    def layers(self) -> list[NamedBand]:
        """The bands that have a Landsat band's name."""
        if len(self.files) > 1:
            found = [(single_band(file), 1, file.name) for file in self.files]
            names = [band_name(file.name) for file in self.files]
        else:
            raster = open_raster(self.files[0])
            found = [(raster, number, text) for number, text in enumerate(raster.names, 1)]
            names = _names_inside(raster)
        return [NamedBand(*each, name) for each, name in zip(found, names, strict=True) if name]


def _names_inside(raster: Raster) -> list[BandName | None]:
    """LEDAPS's "band 4 reflectance" and "band 6 temperature" are of one set."""
    plain = (re.sub(r"(?<=\d) (reflectance|temperature)$", "", text) for text in raster.names)
    return band_names([f"{text}.tif" for text in plain])


def single_band(file: StoredFile) -> Raster:
    raster = open_raster(file)
    if len(raster.names) > 1:
        raise SebappError(
            f"{file} holds {len(raster.names)} bands where one is expected. "
            "Use the band files as they were downloaded."
        )
    return raster


def is_stack(file: StoredFile) -> bool:
    """Whether the file is a GeoTIFF of several bands with Landsat's names."""
    try:
        names = _names_inside(open_raster(file))
    except SebappError:
        return False
    return sum(name is not None and name.kind != "QA" for name in names) > 1


def sets_in(names: Sequence[str]) -> list[list[int]]:
    """For each set of band files that could be a scene, the indices of its files in `names`."""
    families: dict[tuple[str, str], dict[int, BandName]] = defaultdict(dict)
    for place, name in enumerate(band_names(names, chosen=names)):
        if name:
            families[name.family][place] = name
    return [
        list(members)
        for members in families.values()
        if len(members) >= LEAST_IN_A_SET
        # Sentinel-2's bands and a folder of results have such names too, but no thermal band.
        and any(_THERMAL.fullmatch(name.band) or name.kind == "SR" for name in members.values())
    ]


def images_among(files: Sequence[StoredFile], chosen: Sequence[StoredFile] = ()) -> list[Image]:
    """One image for each set of band files; with `chosen`, only the set that has that file."""
    sets = [[files[place] for place in each] for each in sets_in([file.name for file in files])]
    others = unread_files.passed_over(files, (file for each in sets for file in each))
    return [
        Image(tuple(members), tuple(others))
        for members in sets
        if (not chosen or chosen[0] in members) and not _needs_metadata(members)
    ]


def _needs_metadata(files: Sequence[StoredFile]) -> bool:
    """Whether these are USGS Level-1 or ESPA files, whose gains or quality bits need the MTL."""
    names = [name for file in files if (name := band_name(file.name))]
    prefix = names[0].family[0]
    is_download = acquisition_in(prefix) and not re.search(r"L[CET]0\d_(L2|\d{6}_)", prefix)
    return bool(is_download) or any(name.kind.startswith("ESPA") for name in names)
