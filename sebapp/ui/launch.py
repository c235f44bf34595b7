"""What a served page starts with."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from sebapp.balance import EnergyBalance
from sebapp.errors import OptionNeeded
from sebapp.export.recipe import Recipe
from sebapp.io.weather import WeatherRecord


class Start(NamedTuple):
    """The model that every page copies. With `must_ask`, its weather file left something open."""

    balance: EnergyBalance
    record: WeatherRecord | None
    must_ask: bool = False


@dataclass(frozen=True, eq=False)
class Launch:
    """Without a scene, the sample. `changes` holds settings and weather fields."""

    scene: Path | None = None
    weather_files: tuple[Path, ...] = ()
    data_root: Path | None = None
    scene_options: dict[str, Any] = field(default_factory=dict)
    reader_options: dict[str, Any] = field(default_factory=dict)
    changes: dict[str, Any] = field(default_factory=dict)
    settings_file: Path | None = None

    @cached_property
    def start(self) -> Start:
        """Opens the files once, and reads no band."""
        recipe = Recipe(
            weather_files=self.weather_files,
            scene_options=self.scene_options,
            reader_options=self.reader_options,
            changes=self.changes,
            settings_file=self.settings_file,
        )
        try:
            return Start(recipe.balance(self.scene), recipe.record if self.weather_files else None)
        except OptionNeeded:
            # A question about the scene itself is raised again here.
            return Start(
                replace(recipe, weather_files=(), reader_options={}).balance(self.scene), None, True
            )
