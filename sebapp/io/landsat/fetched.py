"""What lies beside a product that `fetch` wrote, and opens with it."""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple

from sebapp import credits
from sebapp.io.files import manifest
from sebapp.io.files.archives import StoredFile

_COMPANIONS = {
    "bounds": (manifest.AREA, ""),
    "dem": (manifest.DEM, credits.COPERNICUS_DEM),
    "landcover": (manifest.LANDCOVER, credits.WORLDCOVER),
    "weather": (manifest.WEATHER, ""),
}


class Companions(NamedTuple):
    """`paths` go by `open_scene`'s argument that would replace each, and by "weather"."""

    paths: dict[str, Path]
    notes: list[str]


def companions_of(band: StoredFile, replaced: set[str]) -> Companions:
    """Of the product that has this band; none unless a manifest above it lists the product."""
    product = band.path.parent
    listed = manifest.read_manifest(product.parent) if band.offset is None else None
    if listed is None or product.name not in listed.scenes:
        return Companions({}, [])
    found = Companions({}, listed.notes_on(product.name))
    for role, (name, credit) in _COMPANIONS.items():
        path = product.parent / name
        if name not in listed.files or role in replaced:
            continue
        if path.is_file():
            found.paths[role] = path
            if credit:
                found.notes.append(credit)
        else:
            found.notes.append(f"{name} was fetched with this scene, and is no longer beside it.")
    return found
