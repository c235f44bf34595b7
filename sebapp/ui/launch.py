"""What a served page starts with."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any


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
