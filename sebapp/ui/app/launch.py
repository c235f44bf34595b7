"""What a served page starts with."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from sebapp.balance import EnergyBalance
from sebapp.batch.recipe import Recipe
from sebapp.errors import OptionNeeded
from sebapp.io.weather import WeatherRecord
from sebapp.io.weather.opening import own_record


class Start(NamedTuple):
    """The model that every page copies. With `must_ask`, its weather file left something open."""

    balance: EnergyBalance
    record: WeatherRecord | None
    must_ask: bool = False


@dataclass(frozen=True, eq=False)
class Launch:
    """Without a scene, the sample, or the one that the recipe's settings file names."""

    scene: Path | None = None
    recipe: Recipe = field(default_factory=Recipe)
    data_root: Path | None = None

    @cached_property
    def start(self) -> Start:
        """Opens the files once, and reads no band."""
        recipe = self.recipe
        try:
            balance = recipe.balance(self.scene)
            if recipe.weather_files:
                return Start(balance, recipe.record)
            is_saved = recipe.saved and recipe.saved.weather_for(balance.scene)
            return Start(balance, None if is_saved else own_record(balance.scene))
        except OptionNeeded:
            # A question about the scene itself is raised again here.
            unweathered = replace(recipe, weather_files=(), reader_options={})
            return Start(unweathered.balance(self.scene), None, must_ask=True)
