"""What lies beside a product that `fetch` wrote, and opens with it."""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple

from sebapp import credits
from sebapp.io.files import manifest
from sebapp.io.files.archives import StoredFile
from sebapp.remarks import Remark, credit, from_sentences, note

_COMPANIONS = {
    "bounds": (manifest.AREA, ""),
    "dem": (manifest.DEM, credits.COPERNICUS_DEM),
    "landcover": (manifest.LANDCOVER, credits.WORLDCOVER),
    "weather": (manifest.WEATHER, ""),
}
_WORLDCOVER_EDITIONS = 2020, 2021


class Companions(NamedTuple):
    """The files that were fetched with a product, and the remarks on that fetch.

    `paths` has the keys "bounds", "dem", "landcover" and "weather", where there is such a file.
    """

    paths: dict[str, Path]
    remarks: list[Remark]


def dated_landcover(edition: int, years: int) -> Remark:
    """The remark on a fetched land cover that is many years from the scene."""
    return note(
        "landcover_dated",
        "The land cover is of {edition}, {years} years from the scene. "
        "If the land has changed, switch it off with use_landcover.",
        edition=edition,
        years=years,
    )


def _stored_remarks(sentences: list[str]) -> list[Remark]:
    """A manifest stores no ids. `dated_landcover` gets its own back, to go when its map does."""
    known = (dated_landcover(e, years) for e in _WORLDCOVER_EDITIONS for years in range(100))
    return from_sentences(sentences, known)


def companions_of(band: StoredFile, replaced: set[str]) -> Companions:
    """What was fetched with a band's product, except the keys that the user has `replaced`.

    Empty unless a manifest in the folder above lists the product.
    """
    product = band.path.parent
    listed = manifest.read_manifest(product.parent) if band.offset is None else None
    if listed is None or product.name not in listed.scenes:
        return Companions({}, [])
    found = Companions({}, _stored_remarks(listed.notes_on(product.name)))
    for role, (name, notice) in _COMPANIONS.items():
        path = product.parent / name
        if name not in listed.files or role in replaced:
            continue
        if path.is_file():
            found.paths[role] = path
            if notice:
                found.remarks.append(credit(notice))
        else:
            wording = "{file} was fetched with this scene, and is no longer beside it."
            found.remarks.append(note("fetched_file_missing", wording, file=name))
    return found
