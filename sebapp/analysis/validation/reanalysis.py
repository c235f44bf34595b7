"""One source of weather scored against another."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any

import numpy as np
import pandas as pd

from sebapp.analysis.scores import score_table, score_with_remarks
from sebapp.analysis.seasons.overpasses import Overpasses, as_overpasses, was_left_out
from sebapp.balance import EnergyBalance
from sebapp.errors import SebappError
from sebapp.io.tables.time.series import parse_time
from sebapp.io.weather import WeatherRecord
from sebapp.physics.reference_et import wind_at_two_metres
from sebapp.progress import Progress, reporting
from sebapp.remarks import as_attrs
from sebapp.scene import overpass_time
from sebapp.weather import Weather

FIELDS = (
    "air_temperature", "relative_humidity", "wind_speed", "shortwave", "longwave", "pressure",
    "shortwave_daily", "air_temperature_daily", "reference_et_daily",
)  # fmt: skip


def _values(weather: Weather) -> list[Any]:
    values = weather.to_dict()
    if weather.wind_speed is not None and weather.wind_height != 2:
        wind = wind_at_two_metres(np.array(weather.wind_speed), weather.wind_height)
        values["wind_speed"] = float(wind)
    return [values[name] for name in FIELDS]


def score_weather(
    reanalysis: WeatherRecord,
    station: WeatherRecord,
    when: Overpasses | EnergyBalance | Sequence[datetime | str],
    *,
    progress: Progress = None,
) -> pd.DataFrame:
    """A row of `score` for each weather field that both records give. Wind is brought to 2 m.

    `when` is scenes, which are read at their overpass and centre, as the models read them; or UTC
    times, at which each record is read at its own place. `attrs["notes"]` lists those left out.
    """
    if not isinstance(reanalysis, WeatherRecord) or not isinstance(station, WeatherRecord):
        raise SebappError("reanalysis and station must be what sebapp.open_weather returns.")
    moments: list[tuple[Any, datetime]]
    if isinstance(when, Overpasses | EnergyBalance):
        moments = [(scene, overpass_time(scene)) for scene in as_overpasses(when).scenes]
    else:
        times = [when] if isinstance(when, str | datetime) else when
        moments = [(time, time) for time in map(parse_time, times)]
    rows, remarks = [], []
    for moment, time in reporting(moments, progress):
        try:
            both = reanalysis.at(moment), station.at(moment)
        except SebappError as error:
            remarks.append(was_left_out(f"{time:%Y-%m-%d %H:%M} UTC", error))
            continue
        rows.append([_values(weather) for weather in both])
    if not rows:
        why = remarks[0].text if remarks else "Give scenes or times."
        raise SebappError(f"{reanalysis.name} and {station.name} share none of the times. {why}")
    values = np.array(rows, dtype=float)
    scores = [score_with_remarks(*values[:, :, column].T) for column in range(len(FIELDS))]
    table = score_table(scores, pd.Index(FIELDS, name="field")).query("n > 0")
    table.attrs |= {"simulated": reanalysis.simulated or station.simulated, **as_attrs(remarks)}
    return table
