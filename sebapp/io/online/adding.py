"""A later fetch of the same place, whose new dates join a folder."""

from __future__ import annotations

import datetime as dt
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from sebapp.dates import as_date
from sebapp.errors import SebappError
from sebapp.io.files import manifest
from sebapp.io.files.manifest import Manifest
from sebapp.io.landsat import open_scene
from sebapp.io.online.folder import Held
from sebapp.io.online.request import Request
from sebapp.scene import overpass_time

MOST_DAYS = 3660  # from a folder's first date to its last
_UNSETTLED = dt.timedelta(21)  # for so long, scenes of a day may still appear


def fetches_of(found: Manifest) -> list[dict[str, Any]]:
    """Each fetch into a folder, oldest first, as `Manifest.added` has them."""
    first = {"request": found.request, "fetched": found.fetched, "incomplete": found.incomplete}
    return [first, *found.added]


def earlier_fetch(found: Manifest, request: Request) -> dict[str, Any] | None:
    """The last time that the very same was asked of this folder."""
    asked = request.record()
    return next((each for each in fetches_of(found)[::-1] if each["request"] == asked), None)


def is_final(fetch: dict[str, Any]) -> bool:
    """Whether a repeat could add nothing: no fault hid a date, and the span had long ended."""
    with suppress(LookupError, SebappError):
        if as_date(str(fetch["fetched"])[:10]) - as_date(fetch["request"]["to"]) < _UNSETTLED:
            return False
    return not fetch.get("incomplete")


def held_in(folder: Path, found: Manifest, request: Request) -> Held:
    if manifest.AREA in found.files:
        raise SebappError(
            f"{folder} holds the fields without the land round them, as earlier releases fetched "
            "them, so no date can be added. Fetch the whole span into a new folder."
        )
    times = [overpass_time(open_scene(folder / Path(name).name)) for name in found.scenes]
    requests = [each["request"] for each in fetches_of(found)]
    days = [as_date(each[end]) for each in requests for end in ("from", "to") if end in each]
    days += [time.date() for time in times]
    first, last = min(days), max(days)
    if (max(last, request.dates.last) - min(first, request.dates.first)).days >= MOST_DAYS:
        raise SebappError(
            f"{folder} runs from {first} to {last}, and a folder may span ten years at most. "
            "Fetch into a new one."
        )
    return Held(times, first, last)


def merged(old: Manifest, more: Manifest) -> Manifest:
    """A folder's manifest with what a later fetch brought."""
    fetch = {name: getattr(more, name) for name in ("request", "fetched", "notes", "incomplete")}
    scenes = sorted((old.scenes | more.scenes).items(), key=lambda each: str(each[1].get("date")))
    taken = {scene.get("date") for _, scene in scenes}
    cloudy = sorted((old.cloudy | more.cloudy).items())
    return replace(
        old,
        scenes=dict(scenes),
        files=old.files | more.files,
        cloudy={day: share for day, share in cloudy if day not in taken},
        added=[*(each for each in old.added if each["request"] != more.request), fetch],
    )
