"""From a path to a scene."""

import xarray as xr

from sebapp.errors import SebappError
from sebapp.io.archives import StoredFile
from sebapp.io.landsat.filenames import metadata_rank
from sebapp.io.landsat.metadata import read_metadata
from sebapp.io.landsat.usgs import read_product
from sebapp.io.paths import PathLike, children, local_path


def open_scene(path: PathLike) -> xr.Dataset:
    """Open a Landsat product's folder as a lazily read scene."""
    folder = local_path(path)
    files = [StoredFile.at(entry) for entry in children(folder) if entry.is_file()]
    records = [read_metadata(file) for file in files if metadata_rank(file.name) == 0]
    if not records:
        raise SebappError(f"{folder.name} holds no MTL file. Choose a Landsat product's folder.")
    scene = read_product(records, files, [], folder.name).scene()
    return scene.assign_attrs(source=str(folder), open_options="{}")
