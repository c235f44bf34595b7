"""What `sebapp handout` and `sebapp marks` share: the teacher's lessons and scenes."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from sebapp.cli import console, options, study_inputs
from sebapp.errors import SebappError

if TYPE_CHECKING:
    from sebapp.analysis.seasons import Season
    from sebapp.batch.recipe import Recipe
    from sebapp.lessons import Lesson
    from sebapp.teaching.marks import Ground

DataRoot = Annotated[
    str | None,
    options.text_option("--data-root", "DIR", "Holds your `lessons` folder; by default this one."),
]


def lessons_in(data_root: str | None) -> list[Lesson]:
    from sebapp.io.files.paths import local_path
    from sebapp.lessons import find_lessons
    from sebapp.remarks import warning

    lessons, refusals = find_lessons(local_path(data_root) if data_root else Path.cwd())
    wording = "A lesson was left out. {why}"
    console.say(warning("faulty_lesson", wording, why=why) for why in refusals)
    return lessons


class Scenes:
    """The scenes that were named, and the sample, whose other dates are made only if needed."""

    def __init__(self, recipe: Recipe, paths: Sequence[str] | None) -> None:
        self._recipe = recipe
        self._named = study_inputs.open_season(recipe, paths) if paths else None
        self._sample_recipe = options.recipe() if paths else recipe

    @cached_property
    def _sample_dates(self) -> Season:
        return study_inputs.open_season(self._sample_recipe, None)

    def _sample(self) -> Ground:
        from sebapp.analysis.seasons.like_run import like_run
        from sebapp.balance import snapshot

        run = snapshot(self._sample_recipe.balance(None))
        return run, lambda own: like_run(self._sample_dates, own)

    @staticmethod
    def _of(season: Season, when: str | int) -> Ground:
        from sebapp.analysis.seasons.like_run import like_run
        from sebapp.balance import snapshot

        return snapshot(season.balance(when)), lambda own: like_run(season, own)

    def on(self, day: str | None) -> Ground:
        """By default the first."""
        if self._named or day:
            return self._of(self._named or self._sample_dates, day or 0)
        return self._sample()

    def with_id(self, scene_id: str) -> Ground:
        def among(season: Season | None) -> Ground | None:
            ids = [scene.attrs["scene_id"] for scene in season.scenes] if season else []
            return self._of(season, ids.index(scene_id)) if season and scene_id in ids else None

        found = among(self._named)
        if not found and scene_id.startswith("SIMULATED"):
            sample = self._sample()
            is_first = sample[0].scene.attrs["scene_id"] == scene_id
            found = sample if is_first else among(self._sample_dates)
        if not found:
            raise SebappError(f"It was done on the scene {scene_id:.60}. Give that with --scene.")
        return found
