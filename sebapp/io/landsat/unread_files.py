"""The rasters that lie among a scene's bands and were not read, so that none is lost unsaid."""

import json
from collections.abc import Iterable, Sequence

import xarray as xr

from sebapp.io.files.archives import StoredFile
from sebapp.io.landsat.filenames import is_companion, is_tiff

_MOST_LISTED = 8


def passed_over(files: Iterable[StoredFile], understood: Iterable[StoredFile]) -> list[str]:
    """The names of the other rasters, but for a product's own layers that no model needs."""
    known = set(understood)
    others = (file.name for file in files if file not in known)
    return sorted({name for name in others if is_tiff(name) and not is_companion(name)})


def sentence(names: Sequence[str]) -> str:
    """What a note or a refusal says of them; nothing if there are none."""
    more = f" and {len(names) - _MOST_LISTED} more" if len(names) > _MOST_LISTED else ""
    listed = " ".join(", ".join(names[:_MOST_LISTED]).split())
    return f"Not read as bands of this scene: {listed}{more}." * bool(names)


def put_to_use(scene: xr.Dataset, name: str) -> xr.Dataset:
    """The scene without a word on a raster that has become its DEM or land cover."""
    names = json.loads(scene.attrs.get("passed_over", "[]"))
    if name not in names:
        return scene
    rest = [other for other in names if other != name]
    lines = scene.attrs["notes"].replace(sentence(names), sentence(rest)).splitlines()
    return scene.assign_attrs(notes="\n".join(filter(None, lines)), passed_over=json.dumps(rest))
