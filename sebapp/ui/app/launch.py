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


class Start(NamedTuple):
    """The model that every page copies. `must_ask`: the weather file raised a question."""

    balance: EnergyBalance
    record: WeatherRecord | None
    must_ask: bool = False


@dataclass(frozen=True, eq=False)
class Launch:
    """What `sebapp serve` was given. No `scene` means the settings file's, or else the sample."""

    scene: Path | None = None
    recipe: Recipe = field(default_factory=Recipe)
    data_root: Path | None = None

    @cached_property
    def start(self) -> Start:
        """Opens the files once, and reads no band."""
        recipe = self.recipe
        try:
            balance = recipe.balance(self.scene)
            return Start(balance, recipe.record_for(balance.scene))
        except OptionNeeded:
            # A question about the scene itself is raised again here.
            without_weather = replace(recipe, weather_files=(), reader_options={})
            return Start(without_weather.balance(self.scene), None, must_ask=True)
