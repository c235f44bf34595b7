"""A table written from known weather gives those values or a question, and never others."""

import math
import os
import random
from datetime import datetime, timedelta

import pytest
from pytest import approx

from sebapp.errors import OptionNeeded
from sebapp.io.tables.options import merged_answers
from sebapp.io.weather import open_weather
from tests.weather.support import write

TABLES = int(os.environ.get("SEBAPP_EXAMPLES", "80"))
NAMES = {
    "air_temperature": [
        "temp",
        "Air Temp",
        "Ta",
        "T2M",
        "TEMP2MAVG",
        "Temperatura do ar",
        "tair",
        "Tar",
    ],
    "relative_humidity": ["RH", "humidity", "Rel Hum", "UR", "relativehumidity_2m", "HumedadMedia"],
    "wind_speed": ["wind", "WS", "Wind Speed", "Velviento", "wspd", "Vel. Vento", "u2"],
    "shortwave": ["Rs", "solar", "SW_IN", "Sol Rad", "GHI", "Radiación global", "solarradiation"],
    "pressure": ["pressure", "PA", "Stn Press", "Pressão", "BP"],
}
# From the standard unit, for hourly rows. The first is the standard unit itself.
UNITS = {
    "air_temperature": {"°C": (1, 0), "°F": (1.8, 32), "K": (1, 273.15), "0.1 °C": (10, 0)},
    "relative_humidity": {"%": (1, 0), "fraction": (0.01, 0)},
    "wind_speed": {"m/s": (1, 0), "km/h": (3.6, 0), "mph": (2.23694, 0), "knots": (1.94384, 0)},
    "shortwave": {"W/m²": (1, 0), "MJ/m²": (0.0036, 0), "kJ/m²": (3.6, 0), "J/cm²": (0.36, 0),
                  "langley": (0.086042, 0), "kW/m²": (0.001, 0)},
    "pressure": {"kPa": (1, 0), "hPa": (10, 0), "Pa": (1000, 0), "inHg": (0.2953, 0)},
}  # fmt: skip
# Each follows the quantity that it could be mistaken for.
DECOYS = {
    "air_temperature": (["tempmax", "Soil Temp", "feelslike", "PTemp", "T_max", "Temp 2"], 1, 4),
    "relative_humidity": (["RHmin", "Soil humidity", "Indoor humidity", "RH shed"], 0.6, 0),
    "wind_speed": (["windgust", "WS_MAX", "Wind Dir", "wind_std", "Wind mast B"], 1.7, 0.5),
    "shortwave": (["Net radiation", "SW_OUT", "PAR", "Diffuse radiation", "solarmax"], 0.4, 0),
    "pressure": (["sealevelpressure", "Pressure max", "pressure_msl"], 1.03, 0),
}  # fmt: skip
START = datetime(2020, 9, 14)
LATITUDE, HOURS = -9.4, 72


def known_weather(dice):
    """Three days near the equinox, on a clock that keeps solar time."""
    warmth, breeze, clearness = dice.uniform(12, 30), dice.uniform(1, 4.5), dice.uniform(0.4, 0.75)
    weather = {name: [] for name in NAMES}
    for hour in range(HOURS):
        wave = math.cos((hour - 14) * math.pi / 12)
        sun = max(0, 1330 * clearness * math.cos((hour - 12) * math.pi / 12))
        values = (warmth + 7 * wave, 60 - 25 * wave, breeze * (1 + 0.4 * wave), sun, 96 + wave / 5)
        for name, value in zip(NAMES, values, strict=True):
            weather[name].append(round(value * dice.uniform(0.99, 1.01), 1))
    return weather


def written(dice, weather):
    """The columns by header, and the right answer to each question that may be asked."""
    columns, right = {}, []
    for quantity, values in weather.items():
        name, unit = dice.choice(NAMES[quantity]), dice.choice(list(UNITS[quantity]))
        gain, offset = UNITS[quantity][unit]
        # A breeze in km/h is a possible wind in m/s, so no reader could tell without its unit.
        unclear = quantity == "wind_speed" and gain > 1 and gain * sum(values) / HOURS < 8.5
        spellings = ["{} [{}]", "{} ({})", "{}, {}", *["{}"] * 3 * (not unclear)]
        spelling = dice.choice(spellings)
        header = spelling.format(name, unit)
        columns[header] = [gain * value + offset for value in values]
        right += [("units", f"{quantity}:{unit}"), ("columns", f"{quantity}:{header}")]
        decoys, share, shift = DECOYS[quantity]
        for decoy in dice.sample(decoys, dice.randint(0, 2)):
            apart = [gain * (share * value + shift) + offset for value in values]
            columns[spelling.format(decoy, unit)] = apart
    columns["time"] = [f"{START + timedelta(hours=h):%Y-%m-%dT%H:%M}-03:00" for h in range(HOURS)]
    return dict(dice.sample(list(columns.items()), len(columns))), right


def answered(path, right):
    """The record after truthful answers to all that is asked, and whether anything was."""
    answers = [("latitude", LATITUDE), ("longitude", -45), ("stamp", "instant")]
    for _ in range(4):
        try:
            return open_weather(path, **merged_answers(answers)), len(answers) > 3
        except OptionNeeded as asked:
            for question in asked.questions:
                (answer,) = (
                    (option, text)
                    for option, text in right
                    if option == question.option
                    and question.choices[-1].rpartition(":")[0].endswith(text.partition(":")[0])
                )
                answers.append(answer)
    pytest.fail(f"{path.name} still asks after {answers}")


def test_shuffled_columns_decoys_and_random_units(tmp_path):
    unasked = 0
    for seed in range(TABLES):
        dice = random.Random(seed)
        weather = known_weather(dice)
        columns, right = written(dice, weather)
        cells = (
            [c if isinstance(c, str) else f"{c:.7g}" for c in row]
            for row in zip(*columns.values(), strict=True)
        )
        path = write(tmp_path / f"{seed}.csv", map(";".join, [columns, *cells]))
        record, was_asked = answered(path, right)
        unasked += not was_asked
        found = record.at("2020-09-15T13:00Z")
        for quantity, values in weather.items():
            value = getattr(found, quantity)
            if quantity == "pressure" and value is None:  # it may be left out, but never in silence
                assert any("as air pressure" in note for note in found.notes), (seed, *columns)
            else:
                assert value == approx(values[34], rel=1e-3), (seed, quantity, *columns)
    assert unasked > TABLES / 5  # a reader that always asked would be of no use
