"""The legends of the maps that need none from the user."""

from typing import NamedTuple

from sebapp.scene import Cover


class MapClass(NamedTuple):
    name: str
    colour: str
    cover: Cover


class KnownMap(NamedTuple):
    """A published map's legend. `headings` are codes for groups of classes, and on no pixel."""

    title: str
    classes: dict[int, MapClass]
    headings: frozenset[int] = frozenset()

    @property
    def names(self) -> dict[int, str]:
        return {code: each.name for code, each in self.classes.items()}


def _classes(*rows: tuple[int, str, str, Cover]) -> dict[int, MapClass]:
    return {code: MapClass(name, colour, cover) for code, name, colour, cover in rows}


# Versions 100 and 200. Flooded woods count as forest in both maps, since they are as rough.
WORLDCOVER = KnownMap(
    "ESA WorldCover",
    _classes(
        (10, "Tree cover", "#006400", Cover.FOREST),
        (20, "Shrubland", "#ffbb22", Cover.SHRUBLAND),
        (30, "Grassland", "#ffff4c", Cover.GRASSLAND),
        (40, "Cropland", "#f096ff", Cover.CROPLAND),
        (50, "Built-up", "#fa0000", Cover.BUILT),
        (60, "Bare or sparse vegetation", "#b4b4b4", Cover.BARE),
        (70, "Snow and ice", "#f0f0f0", Cover.SNOW),
        (80, "Permanent water bodies", "#0064c8", Cover.WATER),
        (90, "Herbaceous wetland", "#0096a0", Cover.WETLAND),
        (95, "Mangroves", "#00cf75", Cover.FOREST),
        (100, "Moss and lichen", "#fae6a0", Cover.BARE),
    ),
)

# Brazil's collections 6 to 11 (mapbiomas.org). Codes 75 and 91 borrow the colour of 25.
MAPBIOMAS = KnownMap(
    "MapBiomas",
    _classes(
        (0, "Not observed", "#ffffff", Cover.UNKNOWN),
        (1, "Forest", "#1f8d49", Cover.FOREST),
        (3, "Forest formation", "#1f8d49", Cover.FOREST),
        (4, "Savanna formation", "#7dc975", Cover.SHRUBLAND),
        (5, "Mangrove", "#04381d", Cover.FOREST),
        (6, "Floodable forest", "#007785", Cover.FOREST),
        (7, "Flooded savanna", "#228c70", Cover.WETLAND),
        (9, "Forest plantation", "#7a5900", Cover.FOREST),
        (10, "Non-forest natural formation", "#d6bc74", Cover.GRASSLAND),
        (11, "Wetland", "#468991", Cover.WETLAND),
        (12, "Grassland", "#d6bc74", Cover.GRASSLAND),
        (13, "Other non-forest formations", "#d89f5c", Cover.SHRUBLAND),
        (14, "Farming", "#ffefc3", Cover.CROPLAND),
        (15, "Pasture", "#edde8e", Cover.GRASSLAND),
        (18, "Agriculture", "#e974ed", Cover.CROPLAND),
        (19, "Temporary crop", "#c27ba0", Cover.CROPLAND),
        (20, "Sugar cane", "#db7093", Cover.CROPLAND),
        (21, "Mosaic of uses", "#ffefc3", Cover.CROPLAND),
        (22, "Non-vegetated area", "#d4271e", Cover.BARE),
        (23, "Beach, dune and sand", "#ffa07a", Cover.BARE),
        (24, "Urban area", "#d4271e", Cover.BUILT),
        (25, "Other non-vegetated areas", "#db4d4f", Cover.BARE),
        (26, "Water", "#2532e4", Cover.WATER),
        (27, "Not observed", "#ffffff", Cover.UNKNOWN),
        (29, "Rocky outcrop", "#ffaa5f", Cover.BARE),
        (30, "Mining", "#9c0027", Cover.BARE),
        (31, "Aquaculture", "#091077", Cover.WATER),
        (32, "Salt flat", "#fc8114", Cover.BARE),
        (33, "River, lake and ocean", "#2532e4", Cover.WATER),
        (35, "Palm oil", "#9065d0", Cover.CROPLAND),
        (36, "Perennial crop", "#d082de", Cover.CROPLAND),
        (39, "Soybean", "#f5b3c8", Cover.CROPLAND),
        (40, "Rice", "#c71585", Cover.CROPLAND),
        (41, "Other temporary crops", "#f54ca9", Cover.CROPLAND),
        (46, "Coffee", "#d68fe2", Cover.CROPLAND),
        (47, "Citrus", "#9932cc", Cover.CROPLAND),
        (48, "Other perennial crops", "#e6ccff", Cover.CROPLAND),
        (49, "Wooded sandbank vegetation", "#02d659", Cover.FOREST),
        (50, "Herbaceous sandbank vegetation", "#ad5100", Cover.GRASSLAND),
        (62, "Cotton", "#ff69b4", Cover.CROPLAND),
        (69, "Coral reef", "#0fffe3", Cover.WATER),
        (75, "Photovoltaic power plant", "#db4d4f", Cover.BUILT),
        (77, "Herbaceous and shrub formation", "#86b074", Cover.SHRUBLAND),
        (84, "Salt marsh", "#81dbbf", Cover.WETLAND),
        (91, "Wind farm", "#db4d4f", Cover.BUILT),
    ),
    frozenset({1, 10, 14, 18, 22, 26}),
)

KNOWN_MAPS = {"worldcover": WORLDCOVER, "mapbiomas": MAPBIOMAS}


def known_map(legend: object) -> KnownMap | None:
    """The map that a legend such as "worldcover" names; None for any other legend."""
    return KNOWN_MAPS.get(legend.strip().lower()) if isinstance(legend, str) else None
