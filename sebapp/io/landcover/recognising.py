"""Which published map a raster of classes is, from what it says of itself and from its codes."""

from __future__ import annotations

import re
from collections.abc import Mapping

from sebapp.io.landcover.maps import KNOWN_MAPS, MAPBIOMAS, WORLDCOVER, KnownMap
from sebapp.io.rasters import Raster, RasterGrid

Counts = Mapping[int, float]
"""Pixels by code."""

BLANKS = (0, 255)
"""What clipping leaves round a map, often untagged."""

_FIT_WHEN_LABELLED, _FIT_BY_CODES = 0.8, 0.95  # shares of the pixels
_LEAD = 0.002  # both maps have 20, 30, 40 and 50: this many other pixels tell them apart
_LOOK_ALIKES = (set(range(1, 11)), {1, 2, 4, 5, 7, 8, 9, 10, 11})  # a count from 1; Esri's map
_NLCD = {11, 12, 21, 22, 23, 24, 31, 41, 42, 43, 52, 71, 81, 82, 90, 95}
_NORTH_OF_BRAZIL = 15  # degrees; NLCD maps the United States


def by_labels(raster: Raster, counts: Counts) -> KnownMap | None:
    """The map that the file's colours, tags or name point to, if its codes fit that map."""
    fitting = {k: m for k, m in KNOWN_MAPS.items() if _fit(m, counts) >= _FIT_WHEN_LABELLED}
    inner = " ".join([*raster.tags.values(), *raster.names])
    inner = re.sub(r"\bclassification_\d{4}\b", "mapbiomas", inner)  # as its bands are named
    colours = raster.colours()
    for found in (
        [each for each in fitting.values() if _has_colours(colours, each, counts)],
        *(
            [each for key, each in fitting.items() if key in re.sub(r"[\W_]", "", text.lower())]
            for text in (inner, raster.file.name)
        ),
    ):
        if len(found) == 1:
            return found[0]
    return None


def by_codes(counts: Counts, grid: RasterGrid | None = None) -> KnownMap | None:
    """The known map that has nearly all of these codes; None if they suit another map too."""
    worldcover, mapbiomas = _fit(WORLDCOVER, counts), _fit(MAPBIOMAS, counts)
    if max(worldcover, mapbiomas) < _FIT_BY_CODES or abs(worldcover - mapbiomas) < _LEAD:
        return None
    best = WORLDCOVER if worldcover > mapbiomas else MAPBIOMAS
    codes = counts.keys() & _mapped(best)
    is_northern = grid is not None and grid.bounds_in_degrees[1] > _NORTH_OF_BRAZIL
    others = (*_LOOK_ALIKES, _NLCD) if is_northern else _LOOK_ALIKES
    if len(codes) < (2 if best is WORLDCOVER else 3) or any(codes <= c for c in others):
        return None
    return best


def _mapped(known: KnownMap) -> set[int]:
    return known.classes.keys() - known.headings - set(BLANKS)


def _fit(known: KnownMap, counts: Counts) -> float:
    """The share of the pixels, blanks aside, whose codes are in a map's legend."""
    total = sum(count for code, count in counts.items() if code not in BLANKS)
    return sum(counts.get(code, 0) for code in _mapped(known)) / total if total else 0


def _has_colours(colours: Mapping[int, str], known: KnownMap, counts: Counts) -> bool:
    codes = counts.keys() & _mapped(known)
    return sum(colours.get(c) == known.classes[c].colour for c in codes) > len(codes) / 2
