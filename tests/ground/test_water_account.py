"""Sums that do not depend on the span, their range, rain, net irrigation and stress."""

from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from sebapp import SebappError, open_season, open_truth
from sebapp.analysis.seasons import kept
from sebapp.analysis.seasons.season_error import rounded
from sebapp.analysis.zones.fields import read_fields
from sebapp.physics.soil_water import net_irrigation
from sebapp.sample.cover import _water_given
from sebapp.sample.ground import Valley

FIRST = date(2021, 8, 16)
SUMS = ["et_mm", "water_m3", "covered_days", "precipitation_mm", "net_irrigation_mm"]


@pytest.fixture(scope="module")
def small(season):
    return [scene.isel(x=slice(150, 250), y=slice(150, 250)) for scene in season.scenes]


@pytest.fixture(scope="module")
def fields(small):
    """Two boxes: of rows 0 to 9, and of rows 40 to 59."""
    west, north = float(small[0].x[0]) - 15, float(small[0].y[0]) + 15
    return {
        "North": shapely.box(west, north - 300, west + 900, north),
        "Middle": shapely.box(west + 900, north - 1800, west + 1500, north - 1200),
    }


@pytest.fixture(scope="module")
def patchy(season, small, clouded):
    """North is hidden on three dates in a row, and half of Middle on two."""
    hidden = {1: slice(0, 20), 2: slice(0, 50), 3: slice(0, 50)}
    scenes = [clouded(s, hidden[n]) if n in hidden else s for n, s in enumerate(small)]
    return open_season(scenes, season.weather, preset="recommended")


@settings(deadline=None, derandomize=True, max_examples=40)
@given(st.sets(st.integers(0, 80), min_size=3, max_size=3), st.integers(16, 70), st.booleans())
def test_a_period_s_figures_do_not_depend_on_the_span(patchy, fields, cuts, max_gap, follow_rain):
    start, middle, end = (FIRST + timedelta(days) for days in sorted(cuts))
    options = {"max_gap": max_gap, "follow_rain": follow_rain}

    def totals(first, last):
        return patchy.totals(fields, first, last, by="season", capacity=40, **options)[SUMS]

    parts = totals(start, middle), totals(middle + timedelta(1), end)
    added = np.nansum([part.to_numpy() for part in parts], axis=0)
    np.testing.assert_allclose(added, totals(start, end).fillna(0), rtol=1e-5, atol=1e-4)
    whole, alone = (patchy.series(fields["North"], *span, **options) for span in ((), (start, end)))
    np.testing.assert_allclose(alone.et, whole.et[alone.index], rtol=1e-5)


def test_august_is_the_same_with_only_the_first_and_last_scenes(season, small):
    ends = open_season([small[0], small[-1]], season.weather)
    alone, months = ends.et("2021-08-16", "2021-08-31"), ends.et(by="month")
    np.testing.assert_array_equal(alone.et, months.et[0])
    et0 = ends.reference_et()
    held = ends.balance(0).layer("et24") / et0.iloc[0] * et0[:16].sum()
    np.testing.assert_allclose(alone.et, held, rtol=1e-5)


def test_uncovered_days_at_the_end_give_the_other_days_sum_and_a_remedy(season, small, fields):
    three = open_season(small[:3], season.weather)
    covered, over = (three.totals(fields, end=f"2021-10-{day}", by="season") for day in (11, 13))
    np.testing.assert_allclose(over.water_whole_m3, covered.water_whole_m3)
    assert (over.days - over.covered_days).tolist() == [2, 2]
    assert "2 of the days, between 2021-10-12 and 2021-10-13" in over.attrs["notes"][0]
    assert "raise max_gap" in over.attrs["notes"][0]
    assert "other days" not in " ".join(covered.attrs["notes"])


def test_a_field_under_cloud_is_named_and_its_clear_half_stands_for_the_rest(patchy, fields):
    table = patchy.totals(fields, by="season", max_gap=32).droplevel("period")
    assert table.covered_days.to_dict() == {"North": 81 - 31, "Middle": 81}
    assert table.covered_share["Middle"] == pytest.approx(1 - 15 / 81 / 2, abs=0.02)
    assert "up to 31 days without ET in North," in table.attrs["notes"][0]
    maps = patchy.et(max_gap=32)
    assert table.water_m3["Middle"] == pytest.approx(
        0.9 * maps.et.values[40:60, 30:50].sum(), rel=1e-5
    )
    assert table.water_whole_m3["Middle"] > table.water_m3["Middle"]


def test_rain_is_the_station_s_and_net_irrigation_a_plain_bucket_s(patchy, fields, folder):
    station = pd.read_csv(folder / "station.csv", comment="#")
    rain = station["rain [mm]"].groupby(station.time.str[:10]).sum()[:81]
    table = patchy.totals(fields, capacity=25).loc["Middle"]
    by_month = rain.groupby(rain.index.str[:7])
    np.testing.assert_allclose(table.precipitation_mm, by_month.sum(), atol=0.05)
    series, needed = patchy.series(fields["Middle"]), []
    stored = 25 * rain.sum() / series.reference_et.sum()
    for gained, lost in zip(rain, series.et, strict=True):
        needed.append(max(lost - gained - stored, 0))
        stored = min(max(stored + gained - lost, 0), 25)
    expected = pd.Series(needed).groupby(rain.index.str[:7]).sum()
    np.testing.assert_allclose(table.net_irrigation_mm, expected, atol=0.1)
    assert rain.sum() > 30 and expected.sum() < series.et.sum() - 20


@given(
    st.lists(st.tuples(st.floats(0, 9), st.floats(0, 60)), min_size=1, max_size=40),
    st.floats(0, 300),
)
def test_net_irrigation_lies_between_what_rain_and_soil_could_give_and_all_of_et(days, capacity):
    et, rain = np.array(days).T
    found, deeper = (
        net_irrigation(et[None], rain, et, size, 1).sum() for size in (capacity, capacity + 50)
    )
    assert et.sum() - rain.sum() - capacity - 1e-9 <= found <= et.sum() + 1e-9
    assert deeper <= found + 1e-9


def test_unknown_rain_is_not_taken_for_none(season, small, fields):
    rain = season.precipitation()
    holed = rain.drop(pd.date_range("2021-10-05", "2021-10-12"))
    table = open_season(small, season.weather, precipitation=holed).totals(fields).loc["North"]
    for name in ("precipitation_mm", "net_irrigation_mm"):
        assert table[name].isna().tolist() == [False, False, True, False]
    assert "Rain is not known on 8 of the 81 days" in " ".join(table.attrs["notes"])
    dry = open_season(small, season.weather, precipitation=rain[:0])
    assert dry.totals(fields).net_irrigation_mm.isna().all()
    with pytest.raises(SebappError, match="needs the season's daily rain"):
        dry.series(follow_rain=True)


def test_following_the_rain_wets_dry_ground_for_some_days(recommended):
    plain, following = (recommended.series(follow_rain=on) for on in (False, True))
    gain, wettest = following.et - plain.et, plain.precipitation.idxmax()
    assert gain[wettest] > 1 and gain.min() > -0.01
    assert gain[: plain.precipitation.gt(0).idxmax()].iloc[:-1].abs().max() < 1e-4
    total = recommended.et(follow_rain=True).et.mean().item()
    assert following.et.sum() == pytest.approx(total, rel=1e-3)


def test_the_range_does_not_shrink_over_a_season(patchy, fields):
    months, whole = (patchy.totals(fields, by=by).loc["Middle"] for by in ("month", "season"))
    assert (months.et_low_mm < months.et_mm).all() and (months.et_mm < months.et_high_mm).all()
    widths = months.et_high_mm - months.et_low_mm
    if_independent, width = np.hypot.reduce(widths), (whole.et_high_mm - whole.et_low_mm).item()
    assert 1.3 * if_independent < width <= widths.sum()


@pytest.mark.parametrize("model", ["sebal", "ssebi"])
def test_a_model_with_no_measured_error_says_so(season, folder, model):
    table = season.replace(model=model).ranking(folder / "fields.geojson")
    assert table.et_mm.notna().all() and table.et_low_mm.isna().all() and not table.stressed.any()
    notes = " ".join(table.attrs["notes"])
    assert "has no measured error over months" in notes and "does not show water stress" in notes


@pytest.mark.parametrize(
    ("figures", "shown"),
    [
        ((12_018_530, 7.2e6, 16.4e6), (12e6, 7e6, 16e6)),
        ((356.4, 207.2, 479.1), (360, 210, 480)),
        ((87.3, 50.2, 117.4), (87, 50, 117)),
        ((0.3, 0, 2.2), (0, 0, 2)),
    ],
)
def test_no_more_digits_are_shown_than_the_range_supports(figures, shown):
    assert rounded(*figures) == shown


def test_the_fields_whose_pumps_failed_are_the_ones_called_stressed(recommended, folder):
    valley = Valley(1, 400, 400)
    named = valley.layout.named_fields(valley.scene).items()
    failed = {n for n, field in named if field.kind == "pivot" and _water_given(field, 50) < 1}
    ranking = recommended.ranking(folder / "fields.geojson")
    assert len(failed) > 1 and set(ranking.index[: len(failed)]) == failed
    assert set(ranking.index[ranking.stressed]) == failed
    assert (
        not recommended.ranking(folder / "fields.geojson", end=FIRST).stressed[list(failed)].any()
    )
    # In the simulator's own truth, they evaporate less than the other green pivots.
    scene, seb = recommended.scenes[3], recommended.balance(3)
    truth = open_truth(scene).et24.where(seb.layer("ndvi") > 0.6)
    shapes = read_fields(folder / "fields.geojson", scene.rio.crs)
    means = pd.Series(
        {n: truth.rio.clip([s]).mean().item() for n, s in shapes.items() if "Pi" in n}
    )
    assert means[list(failed)].max() < means.drop(list(failed)).min()


def test_dates_that_are_not_kept_give_the_same(season, small, fields, monkeypatch):
    def ranking():
        return open_season(small, season.weather, preset="recommended").ranking(fields)

    in_memory = ranking()
    monkeypatch.setattr(kept, "MOST_BYTES", 120_000)  # two dates
    pd.testing.assert_frame_equal(ranking(), in_memory, rtol=1e-5, atol=0.02)


def test_kept_dates_follow_a_change_of_setting_or_weather(patchy, fields):
    before = patchy.totals(fields).et_mm
    np.testing.assert_allclose(
        patchy.replace(empirical_scale=0.5).totals(fields).et_mm, before / 2, 1e-5
    )
    assert (patchy.replace(shortwave_daily=150).totals(fields).et_mm < before).all()
    pd.testing.assert_series_equal(patchy.totals(fields).et_mm, before)


def test_the_share_of_applied_water_that_was_consumed(patchy, fields):
    applied = pd.DataFrame(
        [("middle", "2021-09", 36_000), ("Middle", "2021-08", 9), ("South", "2021-09", 1)],
        columns=["field", "month", "applied_m3"],
    )
    table = patchy.totals(fields, applied=applied, capacity=0)
    september = table.loc[("Middle", "2021-09")]
    assert september.applied_mm == pytest.approx(100)  # 36 ha
    assert september.consumed_share == pytest.approx(september.net_irrigation_mm / 100)
    assert table.consumed_share.count() == 1
    notes = " ".join(table.attrs["notes"])
    assert "the season lacks: South" in notes and "cuts short is left out" in notes
    whole = patchy.totals(fields, applied=applied, capacity=0, by="season")
    assert whole.consumed_share.max() == pytest.approx(september.consumed_share)
    with pytest.raises(SebappError, match="names none of the fields"):
        patchy.totals(fields, applied=applied[2:])
    with pytest.raises(SebappError, match="Check the unit"):
        patchy.totals(fields, applied=applied.rename(columns={"applied_m3": "applied_mm"}))


@pytest.fixture(scope="module")
def year_before(season, small, redated):
    """The same scenes a year earlier, with any daily reference ET."""

    def make(reference_et):
        scenes = [redated(scene, -365) for scene in small]
        weather = {
            day - timedelta(365): season.weather.at(s)
            for day, s in zip(season.dates, small, strict=True)
        }
        return open_season(
            scenes, weather, reference_et=reference_et.shift(-365, "D"), preset="recommended"
        )

    return make


def test_a_difference_in_reference_et_alone_is_the_weather_s(season, small, fields, year_before):
    this, et0 = open_season(small, season.weather, preset="recommended"), season.reference_et()
    duller = et0.where(et0.index.isin(pd.to_datetime(this.dates)), 0.8 * et0)
    table = this.compare(fields, against=year_before(duller))
    np.testing.assert_allclose(table.et_mm, this.totals(fields).et_mm)
    np.testing.assert_allclose(table.other_et_mm, year_before(duller).totals(fields).et_mm)
    np.testing.assert_allclose(table.weather_part_mm, table.et_mm - table.other_et_mm, rtol=0.03)
    assert table.other_period.iloc[1] == "2020-09"


def test_other_land_under_the_same_weather_is_the_land_s(season, small, fields, year_before):
    this = open_season(small, season.weather, preset="recommended", empirical_scale=1.25)
    other = year_before(season.reference_et())
    table = this.compare(fields, against=other, by="season")
    assert (table.weather_part_mm == 0).all()
    np.testing.assert_allclose(table.land_part_mm, 0.2 * table.et_mm, rtol=0.03)


def test_a_month_with_a_gap_is_not_compared(patchy, fields, year_before):
    table = patchy.compare(fields, against=year_before(patchy.reference_et()), max_gap=32)
    assert table.difference_mm["North"].isna().tolist() == [False, True, True, False]
    assert "left out of the comparison" in table.attrs["notes"][0]


@pytest.mark.parametrize(
    ("act", "words"),
    [
        (lambda s, f: s.totals(f, capacity=-1), "capacity cannot be"),
        (lambda s, f: s.totals(f, by="week"), "by cannot be"),
        (lambda s, f: s.totals(None), "No zones were given"),
        (lambda s, f: s.compare(f), "no scene from 2020-08-16 to 2020-11-04"),
        (lambda s, f: s.compare(f, against="last"), "Give a year"),
    ],
)
def test_bad_requests_are_refused(patchy, fields, act, words):
    with pytest.raises(SebappError, match=words):
        act(patchy, fields)
