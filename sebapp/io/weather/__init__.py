"""Weather from station tables and reanalysis grids."""

from sebapp.io.tables import quantities as _columns
from sebapp.io.tables.columns.mapping import ColumnGuess
from sebapp.io.tables.headers import units as _units
from sebapp.io.tables.options import ReaderOption
from sebapp.io.weather import station as _station
from sebapp.io.weather.opening import READER_OPTIONS, guess_columns, open_weather
from sebapp.io.weather.record import WeatherRecord

WEATHER_QUANTITIES = {
    name: (spec.label, _units.UNIT_CHOICES[spec.kind])
    for name, spec in _columns.QUANTITIES.items()
    if name in (*_station.ESSENTIAL, *_station.EXTRA)
}
"""What a column can be mapped to: the label and the usual units of each quantity."""

__all__ = [
    "READER_OPTIONS",
    "WEATHER_QUANTITIES",
    "ColumnGuess",
    "ReaderOption",
    "WeatherRecord",
    "guess_columns",
    "open_weather",
]
