"""The manifest of a fetched folder: what was asked for, and where each file came from."""

from __future__ import annotations

import json
from dataclasses import asdict, dataclass, field
from datetime import date
from pathlib import Path
from typing import Any

from sebapp.errors import SebappError
from sebapp.io.files.limits import MAX_METADATA_BYTES
from sebapp.io.files.paths import unreadable
from sebapp.io.files.text import to_text
from sebapp.version import __version__

NAME = "sebapp-manifest.json"
FORMAT_VERSION = 1
# Fixed names, so that a manifest never says which path to open.
WEATHER, DEM, LANDCOVER, FIELDS = "weather.csv", "dem.tif", "landcover.tif", "fields.geojson"
AREA = "area.geojson"  # polygons that the scenes are cropped to, as earlier releases wrote them


@dataclass
class Manifest:
    """What a fetched folder holds.

    `scenes` describes each product by its folder, and `files` has each file's sources.
    `incomplete` is set if a temporary fault left something out. `cloudy` has the clear share of
    each date that was left out for its cloud. `added` lists the later fetches into the folder, each
    with its own `request`, `fetched`, `notes` and `incomplete`. These three keys are optional.
    """

    request: dict[str, Any]
    fetched: str
    scenes: dict[str, dict[str, Any]]
    files: dict[str, dict[str, Any]]
    notes: list[str]
    incomplete: bool = False
    cloudy: dict[str, float] = field(default_factory=dict)
    added: list[dict[str, Any]] = field(default_factory=list)

    def to_json(self) -> bytes:
        tables = {"format_version": FORMAT_VERSION, "sebapp_version": __version__, **asdict(self)}
        return f"{json.dumps(tables, indent=2, ensure_ascii=False)}\n".encode()

    def notes_on(self, *products: str) -> list[str]:
        """The notes on the whole folder, and those on these products."""
        parts = *self.added, *(self.scenes[name] for name in products)
        return [*self.notes, *(note for part in parts for note in part["notes"])]


def read_manifest(folder: Path) -> Manifest | None:
    """A fetched folder's manifest; None if the folder has none."""
    path = folder / NAME
    try:
        if not path.is_file():
            return None
        with path.open("rb") as stream:
            tables = json.loads(to_text(stream.read(5 * MAX_METADATA_BYTES)))
        if tables["format_version"] > FORMAT_VERSION:
            raise SebappError(
                f"{NAME} in {folder.name} has format_version {tables['format_version']}, and "
                f"sebapp {__version__} reads up to {FORMAT_VERSION}. Upgrade sebapp."
            )
        parts = (tables[key] for key in ("request", "fetched", "scenes", "files", "notes"))
        manifest = Manifest(*parts)
        manifest.incomplete = tables.get("incomplete") is True
        cloudy = tables.get("cloudy", {}).items()
        manifest.cloudy = {str(date.fromisoformat(day)): float(share) for day, share in cloudy}
        manifest.added = [
            dict(each, request=dict(each["request"])) for each in tables.get("added", ())
        ]
        is_sound = isinstance(manifest.files, dict) and isinstance(manifest.request, dict)
        if is_sound and isinstance(manifest.notes, list):
            "".join(manifest.notes_on(*manifest.scenes.keys()))  # raises unless all are text
            return manifest
    except OSError as error:
        raise unreadable(path, error) from None
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        pass
    raise SebappError(
        f"{NAME} in {folder.name} is damaged. Fetch the folder again; or delete that file, and "
        "give the weather, DEM and land cover yourself."
    )
