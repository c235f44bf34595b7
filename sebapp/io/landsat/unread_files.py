"""Telling the user of the rasters that lie among a scene's bands and were not read."""

import json
from collections.abc import Iterable, Sequence

import xarray as xr

from sebapp.io.files.archives import StoredFile
from sebapp.io.landsat.filenames import is_companion, is_tiff
from sebapp.remarks import Remark, note
from sebapp.scene import remarks_on, with_remarks

_MOST_LISTED = 8
_REMARK_ID = "unread_files"


def passed_over(files: Iterable[StoredFile], understood: Iterable[StoredFile]) -> list[str]:
    """The names of the TIFFs that are not `understood`, except a product's auxiliary layers."""
    known = set(understood)
    others = (file.name for file in files if file not in known)
    return sorted({name for name in others if is_tiff(name) and not is_companion(name)})


def remark(names: Sequence[str]) -> Remark:
    """Lists the first few of these unread rasters."""
    more = f" and {len(names) - _MOST_LISTED} more" if len(names) > _MOST_LISTED else ""
    listed = " ".join(", ".join(names[:_MOST_LISTED]).split())
    return note(_REMARK_ID, "Not read as bands of this scene: {files}.", files=listed + more)


def mark_as_read(scene: xr.Dataset, name: str) -> xr.Dataset:
    """Strike a raster off the scene's unread ones, once it has become the DEM or land cover."""
    names = json.loads(scene.attrs.get("passed_over", "[]"))
    if name not in names:
        return scene
    rest = [other for other in names if other != name]
    remarks = []
    for each in remarks_on(scene):
        if each.id != _REMARK_ID:
            remarks.append(each)
        elif rest:
            remarks.append(remark(rest))
    return with_remarks(scene, remarks).assign_attrs(passed_over=json.dumps(rest))
