"""The weather in use: its day as a plot, and each value with where it came from."""

from __future__ import annotations

from functools import cache
from html import escape
from typing import Any

import pandas as pd
import panel as pn
from bokeh import models as bk

from sebapp.io.weather import WeatherRecord, open_weather
from sebapp.io.weather.station import SIMULATED
from sebapp.physics.solar import solar_hour
from sebapp.sample import open_sample, sample_folder
from sebapp.scene import centre, overpass_time
from sebapp.ui.parts.charts import INK, figure_pane, live_figure
from sebapp.ui.parts.controls.control import control
from sebapp.ui.parts.weather.reading import read_as_markup
from sebapp.ui.parts.widgets import Html, grid
from sebapp.ui.parts.wording import labelled
from sebapp.ui.state.background import Worker
from sebapp.ui.state.store import Store
from sebapp.weather import WEATHER_FIELDS, Weather

_PLOTTED = {
    "shortwave": ("Sun (W/m²)", "#e69f00"),
    "air_temperature": ("Air (°C)", "#d55e00"),
    "relative_humidity": ("Humidity (%)", "#0072b2"),
    "wind_speed": ("Wind (m/s)", "#009e73"),
}
_TONES = {"measured": "#009e73", "estimated": "#e69f00", "typed": "#0072b2"}
_TILES = {"display": "grid", "grid": "auto-flow 150px / repeat(auto-fit, minmax(110px, 1fr))"}
_BLANK = Weather()
_IN_THE_BOX = {"position": "absolute", "right": "14px", "bottom": "9px", "pointer-events": "none"}


def _day(record: Any, scene: Any) -> tuple[pd.DataFrame, float]:
    """Readings by solar hour, which shows a wrong clock at a glance, and the overpass's hour."""
    time = overpass_time(scene)
    hour = solar_hour(time, centre(scene)[0])
    day = record.day(scene) if record else pd.DataFrame(index=pd.DatetimeIndex([], tz="UTC"))
    return day.set_axis(hour + (day.index - time).total_seconds() / 3600), hour


def _tag(weather: Weather, name: str) -> str:
    """Where a value came from."""
    value = getattr(weather, name)
    origin: str = weather.origins.get(name, "usual" if value == getattr(_BLANK, name) else "typed")
    if origin == "measured" and SIMULATED in weather.notes:
        origin = "simulated"
    tone = _TONES.get(origin, "#888")
    return "" if value is None else f'<span class="tag" style="--tone:{tone}">{origin}</span>'


class WeatherValues(pn.viewable.Viewer):
    def __init__(self, store: Store) -> None:
        super().__init__()
        self._store = store
        self._plotted: Any = None
        self._worker: Worker[tuple[pd.DataFrame, float]] = Worker(store, self._draw)
        self._sources = {name: bk.ColumnDataSource({"x": [], "y": []}) for name in _PLOTTED}
        self._ranges = {name: bk.Range1d() for name in _PLOTTED}
        self._marks: list[bk.Span] = []
        self._plots = pn.Column(
            *map(self._plot, _PLOTTED), sizing_mode="stretch_width", styles=_TILES
        )
        self._about, self._read_as = Html(margin=(4, 8)), Html(margin=(4, 8))
        self._controls = [control(store, name) for name in WEATHER_FIELDS]
        self._tags = [Html(sizing_mode=None, styles=_IN_THE_BOX) for _ in WEATHER_FIELDS]
        cells = (
            pn.Row(one.widget, tag, sizing_mode="stretch_width")
            for one, tag in zip(self._controls, self._tags, strict=True)
        )
        self._layout = pn.Column(
            self._about, self._plots, self._read_as, grid(*cells, columns=2),
            sizing_mode="stretch_width",
        )  # fmt: skip
        store.follow("Data", self._refresh, "weather_record")

    def _plot(self, name: str) -> pn.pane.Bokeh:
        title, colour = _PLOTTED[name]
        plot = live_figure(
            name,
            x_range=(0, 24),
            y_range=self._ranges[name],
            title=title,
            x_axis_label="Solar hour",
            min_border_right=8,
        )
        plot.title.update(text_font_size="12px", text_font_style="normal", text_color=INK)
        plot.xaxis.ticker = [0, 6, 12, 18, 24]
        plot.yaxis.ticker = bk.BasicTicker(desired_num_ticks=3)
        plot.line("x", "y", source=self._sources[name], line_color=colour, line_width=2, name="day")
        self._marks.append(
            bk.Span(dimension="height", line_color=INK, line_dash="dashed", line_width=1.5)
        )
        plot.add_layout(self._marks[-1])
        plot.update(sizing_mode="stretch_width", height=150)
        return figure_pane(self._store, plot, "0")

    def _refresh(self) -> None:
        store, run = self._store, self._store.run
        record, weather = store.weather_record, run.weather
        if record is None and store.opened_weather == open_sample()[1]:
            record = _sample_station()
        for one, tag in zip(self._controls, self._tags, strict=True):
            one.refresh(run)
            tag.text = _tag(weather, one.key)
        if record:
            words = f"{record.provider}: {record.name}. The dashed line is the overpass."
        elif weather.air_temperature is None:
            words = "Open a weather file, or type at least air temperature, humidity and wind."
        else:
            words = "These values came from no file that is open here."
        notes = "".join(f'<p class="hint">{escape(labelled(note))}</p>' for note in weather.notes)
        self._about.text = f"<p>{escape(words)}</p>{notes}"
        opened = store.weather_record
        self._read_as.text = read_as_markup(opened.read_as) if opened else ""
        if self._plotted != (record, id(run.scene)):
            self._plotted = record, id(run.scene)
            self._worker.request(lambda: _day(record, run.scene))

    def _draw(self, found: tuple[pd.DataFrame, float]) -> None:
        day, hour = found
        self._plots.visible = not day.empty
        for (name, source), mark in zip(self._sources.items(), self._marks, strict=True):
            readings = day[name].dropna() if name in day else pd.Series(dtype=float)
            source.data = {"x": readings.index.to_numpy(float), "y": readings.to_numpy()}
            mark.location = hour
            if len(readings):
                room = 0.08 * (readings.max() - readings.min()) + 0.1
                self._ranges[name].update(start=readings.min() - room, end=readings.max() + room)

    def __panel__(self) -> pn.viewable.Viewable:
        return self._layout


@cache
def _sample_station() -> WeatherRecord:
    return open_weather(sample_folder() / "station.csv")
