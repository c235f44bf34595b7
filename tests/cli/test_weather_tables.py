"""What the commands say about a table, and ask about it."""

import json

import pandas as pd
import pytest

from tests.weather.support import NOON, rows, write


def test_how_it_was_read_goes_to_stderr(command, tmp_path):
    path = write(tmp_path / "a.csv", ["time,Temp (°C),RH,WS_kmh,\x1b[2Jsolar", *rows()])
    done = command("weather", path, "--time", NOON)
    assert json.loads(done.out)["wind_speed"] == pytest.approx(2.05 / 3.6)
    (line,) = (line.split() for line in done.err.splitlines() if line.startswith("  WS_kmh"))
    assert line[:4] == ["WS_kmh", "Wind", "speed", "kmh"]
    assert "\x1b" not in done.err


def test_the_clock_is_proposed_then_saved_and_used_again(command, season, tmp_path):
    station = pd.read_csv(season.station, comment="#")
    local = pd.to_datetime(station.time, utc=True) - pd.Timedelta(hours=3)
    station.assign(time=local.dt.tz_localize(None)).to_csv(path := tmp_path / "a.csv", index=False)
    first, second = season.scenes[:2]
    asked = command("weather", path, "--scene", first)
    assert asked.status == 2 and "Its sunshine fits -3" in asked.err

    words = "--weather", path, "--layers", "ndvi", "--out", tmp_path / "out"
    assert command("run", first, *words, "--set", "utc_offset=-3").status == 0
    (record,) = tmp_path.glob("out/*/run.json")
    again = command("weather", path, "--scene", second, "--settings", record)
    whole = command("weather", season.station, "--scene", second)
    assert json.loads(again.out)["shortwave"] == json.loads(whole.out)["shortwave"]

    # A folder from before mappings were saved has none, and is as finished.
    earlier = json.loads(record.read_text())
    del earlier["mapping"]
    record.write_text(json.dumps(earlier))
    assert "skipped" in command("run", first, *words, "--set", "utc_offset=-3").out
