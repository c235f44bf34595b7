"""The weather in use: its day as a plot, and each value with where it came from."""

from __future__ import annotations

import json
from functools import cache, partial
from html import escape
from typing import TYPE_CHECKING, Any

import pandas as pd
import panel as pn

from sebapp.io.weather import WeatherRecord, open_weather
from sebapp.io.weather.station import is_simulated
from sebapp.physics.solar import solar_hour
from sebapp.sample import open_sample, sample_folder
from sebapp.scene import centre, overpass_time
from sebapp.ui.parts import sketch
from sebapp.ui.parts.controls.control import control
from sebapp.ui.parts.figure_menu import FigureMenu
from sebapp.ui.parts.weather.reading import read_as_markup
from sebapp.ui.parts.widgets import Html, Part, grid
from sebapp.ui.parts.wording import as_markup
from sebapp.ui.state.background import Worker
from sebapp.ui.state.store import Store
from sebapp.weather import WEATHER_FIELDS, Weather, describe_past

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PLOTTED = {
    "shortwave": ("Sun (W/m²)", "#e69f00"),
    "air_temperature": ("Air (°C)", "#d55e00"),
    "relative_humidity": ("Humidity (%)", "#0072b2"),
    "wind_speed": ("Wind (m/s)", "#009e73"),
}
_ORIGIN_COLOURS = {"measured": "#009e73", "estimated": "#e69f00", "typed": "#0072b2"}
_BLANK = Weather()


def _chart(readings: pd.Series, overpass: float, title: str, colour: str) -> str:
    low, high = (readings.min(), readings.max()) if len(readings) else (0, 1)
    room = 0.08 * (high - low) + 0.1
    chart = sketch.sketch(
        f"{title} over the day",
        [sketch.curve(readings.index, readings, colour), sketch.upright(overpass)],
        (0, 24), (low - room, high + room), x_label="Solar hour", x_ticks=range(0, 25, 6),
    )  # fmt: skip
    return f'<div><span class="quiet">{title}</span>{chart}</div>'


def _by_solar_hour(record: WeatherRecord | None, scene: Any) -> tuple[pd.DataFrame, float] | None:
    """The day's readings and the overpass, in a form that shows a wrong clock at a glance."""
    if record is None or (day := record.day(scene)).empty:
        return None
    time = overpass_time(scene)
    hour = solar_hour(time, centre(scene)[0])
    day = day.set_axis(hour + (day.index - time).total_seconds() / 3600)
    return day.reindex(columns=[*_PLOTTED]), hour


def _day_figure(day: pd.DataFrame, overpass: float, width: float) -> Figure:
    from sebapp.export.figures.sheet import GREY, is_narrow, new_figure

    figure = new_figure(width, 70 if is_narrow(width) else 45)
    grid = figure.subplots(*((2, 2) if is_narrow(width) else (1, 4)))
    for axes, (name, (title, colour)) in zip(grid.flat, _PLOTTED.items(), strict=True):
        axes.plot(day[name].dropna(), color=colour)
        axes.axvline(overpass, color=GREY, linestyle="dashed")
        axes.set(title=title, xlabel="Solar hour", xlim=(0, 24), xticks=range(0, 25, 6))
    return figure


def _origin_styles(weather: Weather, name: str) -> dict[str, str]:
    """The styles by which a box says where its value came from."""
    value = getattr(weather, name)
    origin: str = weather.origins.get(name, "usual" if value == getattr(_BLANK, name) else "typed")
    if origin == "measured" and is_simulated(weather):
        origin = "simulated"
    words = "none" if value is None else json.dumps(origin)
    return {"--tag": words, "--tone": _ORIGIN_COLOURS.get(origin, "#888")}


class WeatherValues(Part):
    def __init__(self, store: Store) -> None:
        super().__init__()
        self._store = store
        self._plotted: Any = None
        self._about, self._plots, self._read_as = (Html(margin=(4, 8)) for _ in range(3))
        self._worker: Worker[tuple[pd.DataFrame, float] | None] = Worker(store, self._plot)
        self._figure = FigureMenu(store, "The day's weather")
        self._figure.visible = False
        charts = pn.Column(
            self._plots, self._figure, sizing_mode="stretch_width", styles={"position": "relative"}
        )
        self._controls = [control(store, name) for name in WEATHER_FIELDS]
        boxes = grid(*(one.widget for one in self._controls), columns=2)
        self._layout = pn.Column(
            self._about, charts, self._read_as, boxes, sizing_mode="stretch_width"
        )
        store.follow("Data", self._refresh, "weather_record")

    def _refresh(self) -> None:
        store, run = self._store, self._store.run
        record, weather = store.weather_record, run.weather
        if record is None and store.opened_weather == open_sample()[1]:
            record = _sample_station()
        for one in self._controls:
            one.refresh(run)
            one.widget.param.update(css_classes=["tagged"], styles=_origin_styles(weather, one.key))
        if record:
            words = f"{record.provider}: {record.name}. The dashed line is the overpass."
        elif weather.air_temperature is None:
            words = "Open a weather file, or type at least air temperature, humidity and wind."
        else:
            words = "These values came from no file that is open here."
        if weather.past_rain:
            words += f" Rain before it: {describe_past(weather.past_rain)}."
        notes = "".join(f'<p class="hint">{as_markup(note)}</p>' for note in weather.notes)
        self._about.text = f"<p>{escape(words)}</p>{notes}"
        opened = store.weather_record
        self._read_as.text = read_as_markup(opened.read_as) if opened else ""
        if self._plotted != (record, id(run.scene)):
            self._plotted = record, id(run.scene)
            self._worker.request(lambda: _by_solar_hour(record, run.scene))

    def _plot(self, found: tuple[pd.DataFrame, float] | None) -> None:
        self._plots.text, self._figure.visible = "", found is not None
        if found:
            day, hour = found
            charts = (_chart(day[name].dropna(), hour, *look) for name, look in _PLOTTED.items())
            self._plots.text = f'<div class="tiles">{"".join(charts)}</div>'
            self._figure.draw = partial(_day_figure, day, hour)


@cache
def _sample_station() -> WeatherRecord:
    return open_weather(sample_folder() / "station.csv")
