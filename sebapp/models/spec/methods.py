"""Rival methods for one quantity, chosen by name, and what each needs from the scene."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import xarray as xr

from sebapp.engine.graph import Pixels
from sebapp.errors import SebappError
from sebapp.scene import OPTICAL_BANDS


class Need(NamedTuple):
    """The scene variables that a method reads, their name in a message, and how to get them."""

    variables: tuple[str, ...]
    words: str
    remedy: str


TOA = Need(
    tuple(f"toa_{band}" for band in OPTICAL_BANDS),
    "top-of-atmosphere reflectance",
    "open the Level-1 product",
)
RADIANCE = Need(
    ("thermal",), "thermal radiance", "open the Level-1 product, or Level-2 with its ST_TRAD band"
)
BAND_11 = Need(
    ("thermal", "thermal2"), "both thermal bands", "open a Landsat 8 or 9 Level-1 product"
)
USGS_TEMPERATURE = Need(
    ("surface_temperature",), "the USGS surface temperature", "open the Level-2 product"
)


class Method(NamedTuple):
    compute: Callable[[Pixels], Any]
    need: Need | None = None


@dataclass(frozen=True)
class Methods:
    """The table behind one setting. `automatic` names the method that "auto" stands for."""

    setting: str
    table: Mapping[str, Method]
    automatic: Callable[[xr.Dataset], str]

    def resolve(self, scene: xr.Dataset, name: str) -> str:
        return self.automatic(scene) if name == "auto" else name

    def missing(self, scene: xr.Dataset, name: str) -> Need | None:
        """What the scene lacks for a method, if anything."""
        need = self.table[self.resolve(scene, name)].need
        return need if need and not all(v in scene.variables for v in need.variables) else None

    def compute(self, p: Pixels) -> Any:
        name = self.resolve(p.scene, p.read(self.setting))
        if need := self.missing(p.scene, name):
            raise SebappError(
                f"{self.setting} {name!r} needs {need.words}, which scene "
                f"{p.scene.attrs['scene_id']} lacks. Choose another method, or {need.remedy}."
            )
        return self.table[name].compute(p)
