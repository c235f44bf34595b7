import tracemalloc

import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from sebapp import SebappError, open_weather
from sebapp.analysis.seasons import open_season
from sebapp.analysis.seasons.aligning import Aligned
from sebapp.analysis.seasons.bridging import spans
from sebapp.balance import snapshot
from sebapp.io.rasters.grid import transformer


@pytest.fixture(scope="module")
def small(season):
    """The first three dates, cut down."""
    return [scene.isel(x=slice(200, 400), y=slice(200, 400)) for scene in season.scenes[:3]]


def maps_of(season):
    return np.stack([season.balance(day).layer("et24").values for day in season.dates])


@settings(deadline=None, derandomize=True)
@given(st.dictionaries(st.integers(-20, 70), st.none() | st.floats(0, 1)), st.integers(1, 40))
def test_bridging_matches_a_day_by_day_rule(seen, max_gap):
    found = np.full(50, np.nan)
    observations = [(day, np.array([seen[day]], dtype=float)) for day in sorted(seen)]
    for span in spans(observations, 50, max_gap):
        assert np.isnan(found[span.days]).all()
        found[span.days] = span.before + span.share * (span.after - span.before)
    clear = sorted(day for day in seen if seen[day] is not None)
    for day in range(50):
        earlier, later = [d for d in clear if d <= day], [d for d in clear if d >= day]
        near = [d for d in clear if abs(d - day) <= max_gap // 2]
        if earlier and later and later[0] - earlier[-1] <= max_gap:
            expected = np.interp(day, clear, [seen[d] for d in clear])
        else:
            expected = seen[min(near, key=lambda d: abs(d - day))] if near else np.nan
        assert found[day] == pytest.approx(expected, nan_ok=True)


def test_sums_match_plain_interpolation(season, small, clouded):
    three = open_season([small[0], clouded(small[1], slice(0, 20)), small[2]], season.weather)
    et, reference = maps_of(three), three.reference_et().to_numpy()[:33]
    whole, months = three.et(), three.et(by="month")
    assert list(months.period.values) == ["2021-08-16 to 2021-08-31", "2021-09-01 to 2021-09-17"]
    np.testing.assert_allclose(months.et.sum("period", skipna=False), whole.et, rtol=1e-5)
    np.testing.assert_array_equal(whole.observations, np.isfinite(et).sum(axis=0))
    assert whole.et.rio.transform() == three.balance(0).layer("et24").rio.transform()
    for row, column, count in [(5, 60, 2), (60, 60, 3)]:
        days = np.array([0, 16, 32])[np.isfinite(et[:, row, column])]
        assert days.size == count
        daily = (
            np.interp(range(33), days, et[days // 16, row, column] / reference[days]) * reference
        )
        assert whole.et[row, column] == pytest.approx(daily.sum(), rel=1e-5)
        series = three.series((float(whole.x[column]), float(whole.y[row])))
        np.testing.assert_allclose(series.et, daily, rtol=1e-5)
        assert series.overpass_et.count() == count
    short = three.et(max_gap=20)
    held = (
        et[0, 5, 60] / reference[0] * reference[:11],
        et[2, 5, 60] / reference[32] * reference[22:],
    )
    assert short.days[5, 60] == 22 and short.et[5, 60] == pytest.approx(np.sum(held), rel=1e-5)
    assert "their sums are of the other days" in short.notes and "other days" not in whole.notes
    assert short.et[60, 60] == whole.et[60, 60]


def test_table_series_maps_and_files_agree(season, small, tmp_path):
    three = open_season(small, season.weather)
    months = three.et(by="month")
    west, north = float(months.x[50]) - 15, float(months.y[50]) + 15
    field = shapely.box(west, north - 300, west + 600, north)
    inside = months.et[:, 50:60, 50:70]
    assert inside.notnull().all()
    table = three.totals({"Field": field}).loc["Field"]
    np.testing.assert_allclose(table.et_mm, inside.mean(["x", "y"]), rtol=1e-5)
    np.testing.assert_allclose(table.water_m3, inside.sum(["x", "y"]) * 0.9, rtol=1e-5)
    np.testing.assert_allclose(three.series(field).et.resample("MS").sum(), table.et_mm, rtol=1e-5)
    with rasterio.open(three.save(tmp_path, by="month")[0]) as file:
        np.testing.assert_array_equal(file.read(), months.et)
        assert file.descriptions == tuple(months.period.values)
        assert file.transform == months.rio.transform() and file.tags()["simulated"] == "1"
    with pytest.raises(SebappError, match="exists already"):
        three.save(tmp_path)


def test_a_cancelled_save_leaves_nothing(season, small, tmp_path):
    with pytest.raises(ZeroDivisionError):
        open_season(small, season.weather).save(tmp_path, progress=lambda share: 1 / (share < 1))
    assert not list(tmp_path.iterdir())


def test_shifted_grids_are_aligned(season, small):
    shifted = season.scenes[1].isel(x=slice(193, 390), y=slice(205, 400))
    mixed = open_season([small[0], shifted], season.weather)
    own = mixed.balance(1).layer("et24")
    expected = own.reindex(x=small[0].x, y=small[0].y).values
    run = snapshot(mixed.balance(1))
    whole = snapshot(mixed.balance(0)).grid.whole
    for window in (whole, whole.thinned(900)):
        found = Aligned(run, small[0]).values("et24", window)
        np.testing.assert_array_equal(found, expected[window.slices])
    last = mixed.et("2021-09-01", "2021-09-01", max_gap=16).et
    np.testing.assert_allclose(last, expected, rtol=1e-5)


def test_another_utm_zone_is_aligned(season, small):
    source = season.balance(0)
    et = source.layer("et24")
    target = et[200:260, 200:260].rio.reproject("EPSG:32623", resolution=30)
    run = snapshot(source)
    found = Aligned(run, target).values("et24", type(run.grid.whole)(*map(range, target.shape)))
    to_source = transformer("EPSG:32623", et.rio.crs.to_wkt()).transform
    for index in range(5, 55, 7):
        x, y = to_source(float(target.x[index]), float(target.y[index]))
        np.testing.assert_equal(found[index, index], et.sel(x=x, y=y, method="nearest").item())


def test_two_scenes_of_one_day_count_once(season, small):
    twice = open_season([small[0], small[0], small[1]], season.weather).et()
    once = open_season(small[:2], season.weather).et()
    np.testing.assert_allclose(twice.et, once.et)
    assert twice.observations.max() == 2


def test_memory_does_not_grow_with_the_dates(season, small, redated):
    def peak(count):
        many = open_season([redated(small[0], 3 * n) for n in range(count)], season.weather)
        many.reference_et()
        tracemalloc.start()
        many.et()
        highest = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return highest

    peak(1)
    one_map = 200 * 200 * 4
    assert peak(8) - peak(3) < 5 * one_map / 2


def test_unusable_dates_are_listed(season, small, clouded, folder, tmp_path):
    notes = open_season([small[0], clouded(small[1]), small[2]], season.weather).et().notes
    assert "2021-09-01" in notes and "No clear pixel" in notes and "simulated" in notes
    (tmp_path / "LC08_L1TP_217066_20210901_20210910_02_T1.tar").write_bytes(b"broken")
    opened = open_season([folder, folder, tmp_path], season.weather)
    assert opened.dates == season.dates and len(opened.unopened) == 1


def test_gaps_in_reference_et(season, small):
    daily = season.reference_et()
    patchy = open_season(small, season.weather, reference_et=daily.drop(daily.index[3:6]))
    series = patchy.series()
    assert series.reference_et.iloc[4] == pytest.approx(daily.iloc[[2, 6]].mean())
    assert "interpolated on 3 of 33 days" in " ".join(series.attrs["notes"])
    with pytest.raises(SebappError, match=r"missing on 6 .* 2021-08-19 and 2021-08-24"):
        open_season(small, season.weather, reference_et=daily.drop(daily.index[3:9])).series()


def test_settings_and_weather_reach_every_date(season, small, folder):
    three = open_season(small, open_weather(folder / "station.csv"), model="ssebi", elevation=400)
    three.series()
    changed = three.replace(c_s=150)
    assert (changed.series().et < three.series().et).all()
    last = changed.balance("2021-09-17")
    assert (last.model, last.c_s, last.weather.elevation) == ("ssebi", 150, 400)
    assert last.weather.shortwave == season.weather.at(small[2]).shortwave


@pytest.mark.parametrize(
    ("act", "words"),
    [
        (lambda s: s.et("2021-10-01", "2021-09-01"), "cannot run from"),
        (lambda s: s.et("1 May"), "start cannot be"),
        (lambda s: s.et(by="week"), "by cannot be"),
        (lambda s: s.et(max_gap=0), "max_gap"),
        (lambda s: s.et("2021-08-20", "2021-08-22", max_gap=2), "No scene can be used"),
        (lambda s: s.balance("2021-08-17"), "The dates are"),
        (lambda s: s.replace(hot_anchor=(1, 2)), "belongs to one"),
        (lambda s: s.totals("sureal"), "change with the date"),
        (lambda s: s.replace(weather=s.balance(0).weather).et(), "daily reference ET"),
        (lambda s: open_season(s.scenes, s.weather, reference_et=pd.Series([1.0])).et(), "by date"),
        (lambda s: open_season([]), "No scene could be opened"),
    ],
)
def test_bad_requests_are_refused(season, act, words):
    with pytest.raises(SebappError, match=words):
        act(season)
