import dataclasses

import numpy as np
import pandas as pd
import pyproj
import pytest

from sebapp import SebappError, open_weather
from sebapp.analysis.seasons import open_season
from sebapp.analysis.validation import rank, score_weather, validate
from sebapp.io.towers import open_tower
from tests.support import real


def position(scene, tower):
    to_map = pyproj.Transformer.from_crs("EPSG:4326", scene.rio.crs, always_xy=True)
    return to_map.transform(tower.longitude, tower.latitude)


@pytest.fixture(scope="module")
def three(season):
    return open_season(season.scenes[:3], season.weather)


@pytest.mark.parametrize("radius", [0, 5, 115, 1000])
def test_the_footprint_is_the_mean_within_the_radius(season, tower, radius):
    balance = season.balance(0)
    et = balance.layer("et24")
    x, y = position(balance.scene, tower)
    distance = np.hypot(et.x - x, et.y - y)
    expected = et.where(distance <= max(radius, distance.min())).mean().item()
    found = validate(balance, tower, radius=radius).pairs().estimated.item()
    assert found == pytest.approx(expected, rel=1e-3)


def test_observations_are_the_file_s_with_and_without_closure(three, tower, folder):
    rows = pd.read_csv(folder / "tower.csv", comment="#", index_col=0)
    day = rows[rows.index.str.startswith("2021-09-01")].mean().to_numpy()
    rn, g, h, le, _ = day
    found = validate(three, folder / "tower.csv")
    assert found.pairs("et24").observed[1] == pytest.approx(le * 0.0353, rel=5e-3)
    closed = (rn - g) / (1 + h / le) * 0.0353
    assert found.pairs("et24", closure=True).observed[1] == pytest.approx(closed, rel=5e-3)
    at = {q: found.pairs(q, closure=True).observed for q in ("rn", "g", "h", "le")}
    np.testing.assert_allclose(at["rn"], at["g"] + at["h"] + at["le"])
    scores = found.scores()
    assert len(scores) == 11 and (scores.n == 3).all() and found.dropped().empty
    assert scores.bias["et24", True] < scores.bias["et24", False]
    assert found.simulated and "Simulated" in found.notes[0]
    assert "validat" not in " ".join(found.notes).lower()


def test_each_dropped_date_has_its_reason(season, tower, clouded, redated):
    scenes = season.scenes
    x, y = position(scenes[0], tower)
    row, column = (np.abs(scenes[0][a].values - v).argmin() for a, v in (("y", y), ("x", x)))
    hidden = clouded(scenes[1], slice(row - 1, row + 9), slice(column - 9, column + 9))
    elsewhere = scenes[2].isel(x=slice(0, column - 20))
    record = tower.record.copy()
    record.loc["2021-10-03 03:00":"2021-10-03 08:00", "le"] = np.nan
    series = open_season(
        [scenes[0], hidden, elsewhere, scenes[3], redated(scenes[0], 200)], season.weather
    )
    found = validate(series, dataclasses.replace(tower, record=record))
    dropped = found.dropped()
    assert list(dropped.date.dt.strftime("%m-%d")) == ["09-01", "09-17", "10-03", "03-04"]
    words = ["of the footprint is clear", "outside the scene", "LE is missing", "station.csv"]
    assert all(word in reason for word, reason in zip(words, dropped.reason, strict=True))
    assert dropped.quantities[2] == "et24"
    assert len(found.pairs("et24")) == 1 and len(found.pairs("le")) == 2
    assert "Too few" in found.scores().note["et24", False]


def test_safer_is_compared_by_day_only(three, tower):
    found = validate(three.replace(model="safer"), tower)
    assert found.scores().n[:, False].to_dict() == {"et24": 3, "rn24": 3} | dict.fromkeys(
        ["rn", "g", "h", "le", "ef"], 0
    )


def test_ranking_finds_the_configuration_that_made_the_data(three, daily_tower):
    truth = three.replace(endmember_group="gTs2")
    maps = [truth.balance(day).layer("et24") for day in truth.dates]
    middling = np.abs(np.stack(maps) - 3).max(axis=0)
    row, column = np.unravel_index(np.nanargmin(middling), middling.shape)
    place = float(maps[0].x[column]), float(maps[0].y[row])
    et = [float(each[row, column]) for each in maps]
    made = daily_tower(three.scenes[0], *place, three.dates, **{"le [mm/day]": et})
    table = rank(three, made, "endmembers", radius=0)
    assert table.index[0] == "gTs2" and len(table) == 9 and table.rmse.is_monotonic_increasing
    assert table.rmse.iloc[0] < 1e-4 < table.rmse.iloc[1]
    assert table.rmse["gA"] == validate(three, made, radius=0).scores().rmse["et24", False]


def test_what_cannot_run_ranks_last_and_says_why(three, tower):
    windy = {day: three.balance(day).weather.replace(shortwave_daily=150) for day in three.dates}
    configurations = {"USGS": {"lst_method": "usgs"}, "Dull": {"weather": windy}, "Station": {}}
    table = rank(three, tower, configurations)
    assert list(table.index) == ["Station", "Dull", "USGS"] and table.attrs["simulated"]
    assert "Level-2" in table.note["USGS"]


def test_one_source_of_weather_against_another(season, folder, tmp_path):
    lines = (folder / "station.csv").read_text().splitlines()
    head = "\n".join(line for line in lines if line.startswith("#"))
    rows = pd.read_csv(folder / "station.csv", comment="#", index_col=0)
    rows.iloc[:, 0] += 1.5
    rows.iloc[:, 2] *= np.log(67.8 * 10 - 5.42) / 4.87  # FAO-56 eq. 47, from 2 m up to 10 m
    (tmp_path / "other.csv").write_text(f"{head}\n{rows.loc[:'2021-10-30'].to_csv()}")
    table = score_weather(
        open_weather(tmp_path / "other.csv", wind_height=10), season.weather, season
    )
    assert table.bias.air_temperature == pytest.approx(1.5) and table.n.shortwave == 5
    assert table.rmse.wind_speed < 0.01 and table.rmse.shortwave == 0
    assert "2021-11-04" in table.attrs["notes"][0] and table.attrs["simulated"]


def test_mead_pairs_the_two_dates_that_its_tower_has():
    mead = real("scenes/l7-pre-mead")
    series = open_season(mead, open_weather(mead / "ETrdata.csv", stamp="overpass"), elevation=360)
    with pytest.raises(SebappError, match="latitude"):
        validate(series, open_tower(mead / "mead2.csv", units="le:mm/day"))
    tower = open_tower(mead / "mead2.csv", units="le:mm/day", latitude=41.1649, longitude=-96.4701)
    found = validate(series, tower)
    assert found.pairs().observed.tolist() == pytest.approx([4.7664625, 1.902455])
    assert not found.simulated and found.pairs("et24", closure=True).empty


@pytest.mark.parametrize(
    ("act", "words"),
    [
        (lambda s, t: validate(s, t, radius=-1), "radius"),
        (lambda s, t: validate(s, []), "No tower"),
        (lambda s, t: validate(s, [t, t]), "Two towers"),
        (lambda s, t: validate(t, t), "scenes cannot be"),
        (lambda s, t: rank(s, t, "model"), "Did you mean 'models'"),
        (lambda s, t: rank(s, t, {"a": {"kt": 1}}), "Did you mean 'k_t'"),
        (lambda s, t: rank(s, t, {"k_t": 1}), "changes by label"),
        (lambda s, t: rank(s, t, quantity="et"), "Did you mean"),
    ],
)
def test_bad_requests_are_refused(three, tower, act, words):
    with pytest.raises(SebappError, match=words):
        act(three, tower)
