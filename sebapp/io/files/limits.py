"""The largest inputs that are accepted.

For scale: a Landsat product is about 1.2 GB as delivered, 2 GB unpacked and 9 500 pixels a side.
"""

GIGABYTE = 10**9

MAX_UPLOAD_BYTES = 2 * GIGABYTE
MAX_UNPACKED_BYTES = 8 * GIGABYTE
MAX_ARCHIVE_MEMBERS = 2_000
MAX_FOLDER_ENTRIES = 100_000
MAX_METADATA_BYTES = 1_000_000
MAX_POLYGON_BYTES = 200_000_000

MAX_SCENE_SIDE = 30_000
"""Pixels along either side of a scene."""

MAX_RASTER_SIDE = 200_000
"""Pixels along either side of a DEM or a land cover map, of which only a part is read."""

MAX_BLOCK_BYTES = GIGABYTE
"""One tile or strip of a GeoTIFF, which has to be decoded whole."""


def size_in_words(size: float) -> str:
    """A number of bytes as "200 MB" or "1.2 GB"."""
    return f"{size / GIGABYTE:.3g} GB" if size >= GIGABYTE else f"{size / 1e6:.3g} MB"
