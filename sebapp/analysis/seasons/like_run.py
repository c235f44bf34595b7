"""What one date's run passes on to the other dates of its place."""

from typing import Any

from sebapp.analysis.seasons.season import Season
from sebapp.models.run import Run
from sebapp.models.settings import PLACED_BY_HAND
from sebapp.weather import Weather

OF_THE_STATION = ("elevation", "wind_height")


def typed_station(weather: Weather) -> dict[str, Any]:
    """The station's typed elevation and wind height, which hold for every date."""
    typed = {n: getattr(weather, n) for n in OF_THE_STATION if n not in weather.origins}
    return {name: value for name, value in typed.items() if value is not None}


def like_run(season: Season, run: Run) -> Season:
    """A season under a run's settings, and on its grid."""
    settings = vars(run.settings) | dict.fromkeys(PLACED_BY_HAND)
    return season.replace(**settings, **typed_station(run.weather)).on(run.scene)
