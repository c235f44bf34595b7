"""What does not change with the date: relief, soil, water, woodland, towns and roads."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter

from sebapp.physics.constants import Array
from sebapp.sample import drainage
from sebapp.sample.layout import DISTRICT, ROAD_STEP, FarmField, Farmland, Layout, Town
from sebapp.sample.patch import PIXEL, Patch, hashed, mix, ramp

MARGIN = 16  # pixels round a block that its blurs reach into
RIVER_ELEVATION = 365.0  # m


class Valley:
    """The plan of a scene, from which any patch of it can be drawn."""

    def __init__(self, seed: int, rows: int, columns: int) -> None:
        self.scene = Patch(seed, -(rows // 2), -(columns // 2), rows, columns)
        self.channel, self.bed = drainage.rivers(seed)
        # A small scene has the creeks of the whole middle district, so it is a crop of that.
        rows, columns = (max(count, int(DISTRICT / PIXEL)) for count in (rows, columns))
        drained = Patch(seed, -(rows // 2), -(columns // 2), rows, columns)
        self.creeks = drainage.creeks(drained, self.channel)
        self.layout = Layout(seed, self.channel)


@dataclass(frozen=True)
class Ground:
    """What lies in each pixel, as shares from 0 to 1, unless a unit is given."""

    patch: Patch
    elevation: Array  # m
    water: Array
    shallows: Array
    sand: Array
    redness: Array  # of the soil
    brightness: Array  # of the soil, about 1
    woodland: Array  # deciduous crowns
    leafiness: Array  # of those crowns on the first date
    gallery: Array  # evergreen crowns that reach groundwater
    town: Array
    roofs: Array
    asphalt: Array
    patchiness: Array  # texture within fields, of deviation 1
    fields: list[FarmField]


def _beyond_bank(patch: Patch, line: drainage.Channel, reach: float) -> Array:
    """Each pixel's distance in m from a river's bank: exact nearby, and interpolated far off."""
    grid, rough = patch.coarse(3), patch.coarse(12).grown(2)
    distance = grid.refine(rough, line.beyond_bank(rough.places(), max(reach, 1000)))
    near = distance < 700
    distance[near] = line.beyond_bank(grid.places()[near])
    return patch.refine(grid, distance)


def _draw_town(patch: Patch, town: Town, ragged: Array, layers: Array) -> None:
    """Add a town's extent, roofs and paved streets to `layers`."""
    if not (window := patch.around(town.centre, 2 * town.radius)):
        return
    local = (patch.places(window) - town.centre) * np.exp(-1j * town.angle)
    distance = np.hypot(local.real / 1.2, local.imag / 0.85) / town.radius
    along, across = local.real / 135, local.imag / 105
    block = hashed(int(town.radius), np.floor(along), np.floor(across))
    extent = ramp(distance + 0.13 * ragged[window] + 0.35 * block, 1.2, 1.0) * (distance < 1.6)
    to_street = np.minimum(135 * np.abs(along - along.round()), 105 * abs(across - across.round()))
    street = ramp(to_street, 28, 0)
    roofs = (1 - 0.8 * street) * (0.95 - 0.4 * distance) * (block % 0.1 > 0.007)
    paved = street * (0.85 - 0.45 * distance)
    layers[:, window[0], window[1]] += extent * np.array([np.ones_like(roofs), roofs, paved])


def _roads(patch: Patch, highways: Array, farmland: Farmland) -> tuple[Array, Array]:
    """The shares of each pixel under highways and under dirt tracks."""
    tracks = [np.zeros(0, complex)]
    for start, end in farmland.tracks:
        if patch.around(start, abs(end - start)):
            tracks.append(np.linspace(start, end, int(abs(end - start) / ROAD_STEP)))
    dirt = np.concatenate(tracks)
    return (
        np.minimum(patch.coverage(highways, np.full(highways.size, 26 * ROAD_STEP)), 1),
        np.minimum(patch.coverage(dirt, np.full(dirt.size, 15 * ROAD_STEP)), 0.7),
    )


def draw_ground(valley: Valley, patch: Patch) -> Ground:
    """The ground of a patch. Pixels within `MARGIN` of its edge are wrong, and must be cut off."""
    grain = patch.speckle("grain")
    fine = patch.texture("fine", 170, 40, 0.8)
    medium = patch.texture("medium", 900, 110, 0.72)
    broad = patch.texture("broad", 6000, 400, 0.68)
    geology = patch.texture("geology", 11000, 350, 0.62)

    bank = _beyond_bank(patch, valley.channel, drainage.REACH) + 6 * fine
    water = ramp(bank, 18, -18)
    bar = ramp(_beyond_bank(patch, valley.bed, 100) + 14 * medium + 9 * fine, 25, -25)
    floodplain = ramp(bank + 170 * medium + 150 * broad, 950, 350)
    scrolls = np.sin(bank / 27 + 1.2 * medium)
    gallery = ramp(bank - 65 * medium - 22 * fine + 35 * scrolls, 290, 70) * (
        0.72 + 0.07 * fine + 0.04 * grain
    )
    gallery = np.maximum(gallery, floodplain * ramp(scrolls + medium, 0.2, 2.2) * 0.4)

    points, catchment = valley.creeks.near(patch)
    creek = patch.coverage(points, 15 * np.minimum(30 * catchment**0.36, 85))
    creek_bed = np.minimum(patch.coverage(points, 15 * 13 * ramp(catchment, 4, 40)), 0.6)
    thicket, hollow = np.tanh(gaussian_filter(creek, 1.0)), gaussian_filter(creek, 4.0)
    gallery = np.maximum(gallery, np.clip(thicket**1.3 * (0.5 + 0.09 * medium + 0.07 * fine), 0, 1))

    upland = ramp(bank, 0, drainage.REACH)
    hills = ramp(broad + 0.3 * medium, 0.4, 2.4) * upland
    relief = patch.refine(valley.creeks.grid, valley.creeks.height) + 4 * ramp(bank, 0, 200)
    relief += upland * (12 + 5 * broad + 1.6 * medium) + hills * (95 - 16 * np.abs(medium))
    relief -= (26 + 90 * hills) * np.tanh(hollow) * ramp(bank, 0, 900)

    farmland = valley.layout.farmland(patch.grown(-MARGIN))
    town, roofs, streets = towns = np.zeros((3, *patch.shape), np.float32)
    for plan in valley.layout.towns(patch):
        _draw_town(patch, plan, medium, towns)
    towns *= ramp(bank, 40, 130) * (1 - bar)
    highway, track = _roads(patch, valley.layout.highways(patch), farmland)

    density = 0.45 * broad + 0.42 * medium + 0.32 * fine + 0.22 * grain + 5 * hollow
    woodland = 0.04 + 0.5 * ramp(density, -1.5, -0.2) + 0.36 * ramp(density, -0.6, 1.8)
    sand_sheet = 0.85 * ramp(density + 0.25 * geology, -0.7, -2.1)
    wild = (1 - bar) * (1 - highway) * (1 - track) * (1 - creek_bed) * (1 - 0.85 * town)
    return Ground(
        patch=patch,
        elevation=RIVER_ELEVATION + np.maximum(relief, 1) * ramp(bank, 0, 120),
        water=water * (1 - 0.6 * highway),
        shallows=np.maximum(ramp(bank + 15 * medium, -70, 15), 0.45 * bar),
        sand=np.maximum.reduce([bar, creek_bed, sand_sheet, 0.35 * track]),
        redness=ramp(geology + 0.25 * medium + 0.1 * fine, -1.3, 1.5) * mix(1, 0.35, floodplain),
        brightness=(1 + 0.05 * medium + 0.03 * fine + 0.022 * grain) * mix(1, 0.85, floodplain),
        woodland=woodland * wild * (1 - gallery),
        leafiness=np.clip(0.15 + 0.035 * (broad + 0.6 * fine) + 0.2 * hollow + 0.1 * hills, 0, 1),
        gallery=gallery * wild + town * np.clip(0.07 + 0.05 * fine, 0, 0.15),
        town=town,
        roofs=np.clip(roofs * (1 + 0.3 * grain), 0, 1),
        asphalt=np.maximum(streets, 0.75 * highway),
        patchiness=0.7 * medium + 0.65 * fine + 0.25 * grain,
        fields=[field for field in farmland.fields if patch.around(field.centre, field.reach)],
    )
