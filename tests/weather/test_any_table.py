"""Any table gives a result or a SebappError."""

from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from sebapp.io.towers import open_tower
from sebapp.io.weather import READER_OPTIONS, guess_columns, open_weather
from tests.damage import damaged, examples, unless_refused
from tests.weather.support import HEADER, NOON, hour_values, rows, write

NAMES = st.sampled_from(
    [
        "time",
        "date",
        "hour",
        "year",
        "month",
        "day",
        "DOY",
        "min",
        "temp",
        "Tmax",
        "Tmin",
        "RH",
        "RHmax",
        "RHmin",
        "dew",
        "wind_10m",
        "wind_0m",
        "rad",
        "rad[MJ/m2]",
        "press",
        "ETo",
        "LE",
        "H",
        "G",
        "Rn",
        "LE_QC",
        "Ta_2m",
        "Ta_9m",
        "RH_2m",
        "RH_9m",
        "TIMESTAMP_START",
        "TIMESTAMP_END",
        "TA_F",
        "SW_IN_POT",
        "BADM_LOCATION_LONG",
        "filename",
        "#",
        "",
    ]
)
CELLS = st.one_of(
    st.sampled_from(
        [
            "2020-09-15",
            "2020-09-15T13:00Z",
            "2020-09-15 14:00-99",
            "15/09/20",
            "01/02/2020",
            "202009151300",
            "2020",
            "9",
            "15",
            "0",
            "24:00",
            "25:61",
            "-9999",
            "1e400",
            "-1e300",
            "nan",
            "1,234",
            "1.234,5",
            '"',
            "44089.5",
            "٢٥",
            "²",
            "",
            "# latitude: 1",
        ]
    ),
    st.floats().map(str),
    st.integers(-5, 2500).map(str),
    st.text(max_size=6),
)
TITLES = st.sampled_from(
    [
        "# latitude: -9\n# longitude: -45",
        "# elevation: high",
        "TOA5",
        "-BEGIN HEADER-\nNASA/POWER in LST Longitude 1.2.3",
        "latitude,utc_offset_seconds\n1,x",
        "",
    ]
)


IS_SOUND = {
    "columns": lambda guess: len(guess.columns) > 1,
    "day": lambda rows: rows.index.is_monotonic_increasing,
    "days": lambda days: days.index.is_unique,
    "overpass": lambda weather: weather.wind_height > 0,
    "fluxes": lambda fluxes: "reason" in fluxes,
    "tower's days": lambda days: days.index.is_unique,
}


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("tables") / "any.csv"


def read_every_way(path, content, **options):
    """Check what each reading gives, and return the names of those that were not refused."""
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    readings = {"columns": lambda: guess_columns(path, **options)}
    if (record := unless_refused(open_weather, path, **options)) is not None:
        readings |= {
            "day": lambda: record.day(NOON),
            "days": record.daily,
            "overpass": lambda: record.at(NOON),
        }
    if (tower := unless_refused(open_tower, path, **options)) is not None:
        readings |= {
            "fluxes": lambda: tower.at(NOON, closure=True),
            "tower's days": lambda: tower.daily(closure=True),
        }
    found = {name: unless_refused(read) for name, read in readings.items()}
    for name, result in found.items():
        assert result is None or IS_SOUND[name](result), name
    return {name for name, result in found.items() if result is not None}


@examples(60)
@given(st.binary(max_size=200), st.sampled_from([b"", b"PK\3\4", b"\xff\xfe", b"time,temp\n1,"]))
def test_any_bytes(path, content, start):
    read_every_way(path, start + content)


@examples(60)
@given(
    TITLES,
    st.lists(NAMES, min_size=2, max_size=6),
    st.lists(st.lists(CELLS, min_size=1, max_size=6), min_size=1, max_size=4),
    st.sampled_from(",;\t "),
)
def test_any_cells(path, title, names, body, separator):
    text = "\n".join([title, *(separator.join(row) for row in [names, *body])])
    read_every_way(path, text, utc_offset=-3)


@examples(60)
@given(
    TITLES,
    st.lists(NAMES, min_size=4, max_size=4),
    st.lists(st.tuples(st.integers(0, 23), st.integers(0, 4), CELLS), max_size=3),
    st.sampled_from(["2020-09-15T{:02d}:00", "2020-09-{:02d}", "20200915{:02d}00"]),
    st.integers(1, 23),
)
def test_a_good_table_with_other_names_and_some_bad_cells(path, title, names, edits, stamp, first):
    cells = [[stamp.format(hour), *map(str, hour_values(hour))] for hour in range(24)]
    for row, column, cell in edits:
        cells[row][column] = cell
    text = "\n".join([title, *map(",".join, [["time", *names], *cells[first:]])])
    read_every_way(path, text, utc_offset=-3)


@examples(60)
@given(
    st.dictionaries(
        st.sampled_from(sorted(READER_OPTIONS)),
        CELLS | st.sampled_from(["end", "overpass", "utf-16", "hex", "time:", "hour:wind_speed",
                                 "year:time", "le:time[mm]", "shortwave:", "day:shortwave"]),
        max_size=2,
    )
)  # fmt: skip
def test_any_options(path, options):
    read_every_way(path, "\n".join([HEADER, *rows()]), **options)


HALF_HOURS = [f"20200915{n // 2:02d}{n % 2 * 30:02d}" for n in range(48)]
WHOLE_FILES = {
    "station": ["# latitude: -9.4", "# longitude: -45", "# elevation: 370", HEADER, *rows()],
    "spreadsheet": [
        "Data;Hora;Temp (°C);UR (%);Vento (km/h);Radiação (kJ/m²)",
        *(row.replace(",", ";").replace(".", ",") for row in rows("15/09/2020,{:02d}:00")),
    ],
    "tower": [
        "TIMESTAMP_START,TIMESTAMP_END,TA_F,SW_IN_F,NETRAD,G_F_MDS,H_F_MDS,LE_F_MDS,LE_F_MDS_QC",
        *(f"{start},{end},25,300,200,20,60,100,0" for start, end in pairwise(HALF_HOURS)),
    ],
}


@pytest.mark.parametrize("kind", WHOLE_FILES)
@examples(15)
@given(data=st.data())
def test_a_damaged_file(path, kind, data):
    content = "\n".join(WHOLE_FILES[kind]).encode()
    read_every_way(path, data.draw(damaged(content)), utc_offset=-3)


@pytest.mark.parametrize("kind", WHOLE_FILES)
def test_the_files_that_are_damaged_open_when_whole(path, kind):
    record = open_weather(write(path, WHOLE_FILES[kind]), utc_offset=-3)
    assert record.at(NOON).air_temperature == (25 if kind == "tower" else 25.25)
    unchecked = IS_SOUND.keys() - read_every_way(path, path.read_bytes(), utc_offset=-3)
    assert unchecked == (set() if kind == "tower" else {"fluxes", "tower's days"})
