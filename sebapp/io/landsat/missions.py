"""The Landsat satellites that have a thermal band, and the names of their products."""

import re
from dataclasses import dataclass
from datetime import date, datetime
from typing import NamedTuple

from sebapp.scene import OPTICAL_BANDS


@dataclass(frozen=True)
class Mission:
    """What is known of a satellite when a product's metadata does not say.

    ESUN (W/m²/µm, blue to swir2) and the TM and ETM+ K1, K2 are those of Chander et al. 2009.
    """

    number: int
    sensor: str
    years: tuple[int, int]
    optical: dict[str, str]
    """Band numbers and their roles."""
    thermal: dict[str, str]
    """Thermal band numbers and their roles. Of two with one role, the first is preferred."""
    planck: dict[str, tuple[float, float]]
    """K1 and K2 by role."""
    esun: tuple[float, ...] = ()

    @property
    def name(self) -> str:
        """Such as "Landsat 8"."""
        return f"Landsat {self.number}"


_TM = dict(zip("123457", OPTICAL_BANDS, strict=True))
_OLI = dict(zip("1234567", ("coastal", *OPTICAL_BANDS), strict=True))
_TIRS = {"10": "thermal", "11": "thermal2"}
# Low gain comes first, since high gain saturates at 322 K, which dry soil reaches.
_ETM_THERMAL = {"6_VCID_1": "thermal", "6": "thermal", "6_VCID_2": "thermal"}

# fmt: off
MISSIONS = {mission.number: mission for mission in (
    Mission(4, "TM", (1982, 1993), _TM, {"6": "thermal"}, {"thermal": (671.62, 1284.30)},
            (1983, 1795, 1539, 1028, 219.8, 83.49)),
    Mission(5, "TM", (1984, 2013), _TM, {"6": "thermal"}, {"thermal": (607.76, 1260.56)},
            (1983, 1796, 1536, 1031, 220.0, 83.44)),
    Mission(7, "ETM+", (1999, 2025), _TM, _ETM_THERMAL, {"thermal": (666.09, 1282.71)},
            (1997, 1812, 1533, 1039, 230.8, 84.90)),
    Mission(8, "OLI", (2013, 2100), _OLI, _TIRS,
            {"thermal": (774.8853, 1321.0789), "thermal2": (480.8883, 1201.1442)}),
    Mission(9, "OLI", (2021, 2100), _OLI, _TIRS,
            {"thermal": (799.0284, 1329.2405), "thermal2": (475.6581, 1198.3494)}),
)}
# fmt: on


class Acquisition(NamedTuple):
    """One overpass of one place, whatever products were made of it. Sorts by date."""

    day: date
    satellite: int
    path_row: str

    def __str__(self) -> str:
        place = f", path/row {self.path_row[:3]}/{self.path_row[3:]}" if self.path_row else ""
        return f"Landsat {self.satellite} of {self.day}{place}"


_IDENTIFIERS = (
    (r"L[COTEM]0(\d)_(?:L[12][A-Z]{1,2}_)?(\d{6})_(\d{8})", "%Y%m%d"),  # collections, Earth Engine
    (r"L[COTEM]0(\d)(\d{6})(\d{8})", "%Y%m%d"),  # an ESPA order's archive
    (r"L[COTEM](\d)(\d{6})(\d{7})", "%Y%j"),  # before the collections
    (r"L([457])[12]?(\d{6})_\d{3}(\d{8})", "%Y%m%d"),  # before 2012
)


def acquisition_in(name: str) -> Acquisition | None:
    """The acquisition that a file's name states, if it does."""
    for pattern, layout in _IDENTIFIERS:
        if found := re.search(pattern, name.upper()):
            try:
                day = datetime.strptime(found[3], layout).date()
            except ValueError:
                continue
            return Acquisition(day, int(found[1]), found[2])
    return None
