import numpy as np
import pytest

from sebapp import EnergyBalance, Weather, open_scene
from sebapp.analysis.sensitivity import (
    area_dependence,
    candidate_histograms,
    endmember_groups,
    method_grid,
)
from tests.support import real


def test_each_cell_of_the_method_grid_is_a_real_rerun(seb, rerun):
    table = method_grid(seb)
    assert table["et24"].unstack().shape == (5, 7)
    for (albedo, lst), cell in table[::4].iterrows():
        expected = rerun("le", albedo_method=albedo, lst_method=lst).mean().item()
        assert cell["le"] == pytest.approx(expected, rel=1e-6)


def test_the_method_grid_matches_a_separate_calculation_on_a_real_scene():
    weather = Weather(
        air_temperature=25.3, relative_humidity=58, wind_speed=1.3, shortwave=587,
        shortwave_daily=236, elevation=927,
    )  # fmt: skip
    table = method_grid(EnergyBalance(open_scene(real("scenes/l8-pre-mendoza")), weather))
    for pair, (rn, et) in {
        ("angelini", "barsi"): (370.6, 3.97),
        ("conventional", "barsi"): (338.1, 3.71),
        ("angelini", "brightness"): (393.3, 3.87),
        ("angelini", "split_window"): (366.6, 4.01),
    }.items():
        assert table.loc[pair, "rn"] == pytest.approx(rn, abs=0.3)
        assert table.loc[pair, "et24"] == pytest.approx(et, abs=0.02)


def test_the_groups_match_plain_percentiles_and_reruns(seb, rerun):
    table, histograms = endmember_groups(seb), candidate_histograms(seb)
    ndvi, ts = rerun("ndvi").values, rerun("lst").values
    land = (ndvi > 0) & (seb.scene["flags"].values == 0)
    ndvi, ts = ndvi[land], ts[land]
    assert len(table) == 9
    for group, row in table.iterrows():
        barest = ts[ndvi <= np.percentile(ndvi, row.hot_ndvi)]
        hottest = barest[barest >= np.percentile(barest, 100 - row.hot_ts)]
        assert row.hot_candidates == hottest.size
        assert row.ts_hot == pytest.approx(np.median(hottest), abs=1e-3)
        hot = histograms.sel(end="hot", endmember_group=group)
        edges = [*hot.ts_from.values, hot.ts_to.values[-1]]
        assert hot["count"].values.tolist() == np.histogram(hottest, edges)[0].tolist()
        assert row.et24 == pytest.approx(rerun(endmember_group=group).mean().item(), rel=1e-6)


def test_the_groups_use_automatic_sebal_whatever_is_set(seb, pixel):
    other = seb.copy(model="safer", hot_anchor=pixel)
    assert endmember_groups(other).equals(endmember_groups(seb))


def test_the_calibration_area_grows_round_the_pixel_to_the_whole_scene(seb, rerun, pixel):
    table = area_dependence(seb, pixel)
    x, y = pixel
    assert table.index.is_monotonic_increasing
    assert table.index[[0, -1]].tolist() == pytest.approx([0.96, 4.5])
    assert ((table.west < x) & (x < table.east) & (table.south < y) & (y < table.north)).all()
    ran = table[table.refused == ""]
    assert ran["et24"].nunique() > 3
    for _, row in ran.iterrows():
        et = rerun(calibration_bounds=(row.west, row.south, row.east, row.north))
        assert row.et24 == pytest.approx(et.sel(x=x, y=y).item(), rel=1e-6)
    assert table["et24"].iloc[-1] == pytest.approx(rerun().sel(x=x, y=y).item(), rel=1e-6)
