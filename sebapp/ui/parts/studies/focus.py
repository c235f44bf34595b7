"""The layer and the region that a tab's studies look at."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from sebapp.engine.layers import LAYERS, LayerInfo
from sebapp.models.results.region import LAND, RegionLike
from sebapp.ui.parts.widgets import number, select
from sebapp.ui.state.store import Store

_ZONE = "zone:"


class Focus:
    """The menus of layer and region. `changed` is called when the user picks from either."""

    def __init__(self, store: Store, changed: Callable[[], None]) -> None:
        self._store, self._changed = store, changed
        self.layer, self._place = "et24", LAND
        self._layers = select("Layer studied", {}, width=276)
        self._places = select("Region", {}, width=150)
        self.menus = self._layers, self._places
        self._filling = False
        self.fill()
        for menu in self.menus:
            menu.param.watch(self._picked, "value")

    def _regions(self) -> dict[str, Any]:
        store = self._store
        zones = {_ZONE + str(name): shape for name, shape in store.zones.items()}
        return {LAND: LAND, "scene": None, "pixel": store.pixel, "box": store.box, **zones}

    def fill(self) -> None:
        """List the store's layers and regions. A choice that is gone falls back to the default."""
        layers, regions = self._store.run.main_layers, self._regions()
        if self.layer not in layers:
            self.layer = "et24"
        if self._place != "scene" and regions.get(self._place) is None:
            self._place = LAND
        places = {
            "All land": LAND,
            "Land and water": "scene",
            "Clicked pixel" if regions["pixel"] else "Pixel: click a map first": "pixel",
            "Drawn box" if regions["box"] else "Box: draw one in Explore first": "box",
            **{f"Zone {key.removeprefix(_ZONE)}": key for key in regions if key.startswith(_ZONE)},
        }
        absent = [key for key in ("pixel", "box") if regions[key] is None]
        self._filling = True
        titles = {LAYERS[name].info.title: name for name in reversed(layers)}
        self._layers.param.update(options=titles, value=self.layer)
        self._places.param.update(options=places, value=self._place, disabled_options=absent)
        self._filling = False

    def _picked(self, _: Any) -> None:
        if not self._filling:
            self.layer, self._place = self._layers.value, self._places.value
            self._changed()

    def pick_pixel(self, x: float, y: float) -> None:
        """Study the pixel at a map position."""
        grid = self._store.run.grid
        if pixel := grid.pixel_at(x, y):
            self._place = "pixel"
            self._store.pixel = grid.position(pixel)
            self._changed()

    @property
    def region(self) -> RegionLike:
        return self._regions().get(self._place)

    @property
    def is_whole(self) -> bool:
        """Whether the region spans the scene, and so has no outline."""
        return self._place in (LAND, "scene")

    @property
    def info(self) -> LayerInfo:
        return LAYERS[self.layer].info

    @property
    def symbol(self) -> str:
        return self.info.symbol or self.info.label

    @property
    def region_words(self) -> str:
        """The region in words, such as "the land"."""
        if self._place == "scene":
            return "land and water"
        return "the zone" if self._place.startswith(_ZONE) else f"the {self._place}"

    @property
    def subject(self) -> str:
        """What is studied, in words, such as "the land's mean ET"."""
        if self._place == "pixel":
            return f"the pixel's {self.symbol}"
        if self._place == "scene":
            return f"the mean {self.symbol} of {self.region_words}"
        return f"{self.region_words}'s mean {self.symbol}"

    @property
    def digits(self) -> int:
        """The decimals of a mean: at least one, even for a layer region_words pixels have none."""
        return max(self.info.digits, 1)

    def amount(self, value: float, signed: bool = False) -> str:
        """A value of the layer with its unit."""
        return f"{number(value, self.digits, signed)} {self.info.unit}".strip()
