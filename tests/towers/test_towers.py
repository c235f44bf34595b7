"""Towers, against their files read plainly and against hand calculations."""

import math
import zipfile

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from sebapp.errors import OptionNeeded, SebappError
from sebapp.io.towers import open_tower
from sebapp.physics.bowen import closed_fluxes, two_level_fluxes
from tests.support import real
from tests.weather.support import write

NOON = "2020-09-15T15:00Z"
FRU = "weather/eddypro/eddypro_CH-FRU_FR-20240408-101506_full_output_2024-04-08T101558_adv.csv"
HON = "weather/eddypro/eddypro_CH-HON_FR-20240818-090003_fluxnet_2024-08-18T090018_adv.csv"


def plain(tmp_path, missing=()):
    """Rn − G is 400 and H + LE 320 all day; LE rises by 1 a row, to 240 at local noon."""
    head = ["# simulated tower", "# station: Pivot", "# latitude: -9.4", "# longitude: -45"]
    body = [
        f"2020-09-15T{row // 2:02d}:{row % 2 * 30:02d}-03:00,450,50,{104 - row},"
        f"{'' if row in missing else 216 + row},700"
        for row in range(48)
    ]
    header = "time,rn [W/m²],g [W/m²],h [W/m²],le [W/m²],shortwave [W/m²]"
    return open_tower(write(tmp_path / "tower.csv", [*head, header, *body]))


def test_plain_format_with_and_without_closure(tmp_path):
    tower = plain(tmp_path)
    assert (tower.name, tower.latitude, tower.longitude) == ("Pivot", -9.4, -45)
    assert tower.simulated
    assert tower.at(NOON) == {"rn": 450, "g": 50, "h": 80, "le": 240, "ef": 0.6, "reason": ""}
    assert tower.at(NOON, closure=True) == {
        "rn": 450,
        "g": 50,
        "h": 100,
        "le": 300,
        "ef": 0.75,
        "reason": "",
    }
    assert tower.at("2020-09-15T15:15Z")["le"] == 240.5
    day = tower.daily().loc["2020-09-15"]
    assert (day.rn24, day.shortwave_daily, day.reason) == (450, 700, "")
    assert day.et24 == approx(239.5 * 0.0353)
    assert tower.daily(closure=True).et24.iloc[0] == approx(239.5 * 400 / 320 * 0.0353)


def test_a_faulty_column_of_reflected_shortwave_does_not_stop_the_tower(tmp_path):
    lines = ["date,le [W/m²],SW_OUT [W/m²]", *(f"2020-09-1{day},100,5000" for day in range(3))]
    tower = open_tower(write(tmp_path / "tower.csv", lines))
    assert tower.daily().le24.tolist() == [100] * 3 and tower.daily().albedo.isna().all()
    assert "'SW_OUT [W/m²]' was not read" in " ".join(tower.notes)


def test_a_day_needs_under_two_hours_missing(tmp_path):
    assert plain(tmp_path, [5, 6, 7]).daily().et24.iloc[0] == approx(239.5 * 0.0353)
    day = plain(tmp_path, [5, 6, 7, 30]).daily().iloc[0]
    assert math.isnan(day.et24)
    assert day.reason == "LE is missing or flagged for 2 hours."
    assert day.rn24 == 450


def test_what_is_missing_at_the_overpass_has_a_reason(tmp_path):
    tower = plain(tmp_path, [24])
    found = tower.at(NOON)
    assert math.isnan(found["le"]) and math.isnan(found["ef"]) and found["rn"] == 450
    assert found["reason"] == "LE is missing or flagged."
    assert "runs only from 2020-09-15" in tower.at("2021-01-01T15:00Z")["reason"]


def test_ameriflux_takes_place_and_clock_from_its_badm(tmp_path):
    delivered = real("weather/ameriflux-base/AMF_US-CRT_BASE-BADM_2-5.zip")
    with zipfile.ZipFile(delivered) as archive:
        archive.extractall(tmp_path)
    table = tmp_path / "AMF_US-CRT_BASE_HH_2-5.csv"
    row = pd.read_csv(table, comment="#", index_col=0).loc[201101021200]
    for tower in (open_tower(delivered), open_tower(table)):
        assert (tower.name, tower.latitude, tower.longitude) == ("US-CRT", 41.628495, -83.347086)
        assert not tower.simulated
        found = tower.at("2011-01-02T17:15Z")
        assert [found[name] for name in ("rn", "g", "h", "le")] == approx(
            list(row[["NETRAD", "G_1_1_1", "H", "LE"]])
        )


def test_fluxnet_daily_keeps_only_well_measured_days():
    path = real("weather/fluxnet2015/FLX_US-AR1_FLUXNET2015_SUBSET_DD_2009-2012_1-3.xlsx")
    tower, table = open_tower(path), pd.read_excel(path).replace(-9999, np.nan)
    daily = tower.daily()
    for ours, theirs, gain in (
        ("rn24", "NETRAD", 1), ("shortwave_daily", "SW_IN_F", 1), ("et24", "LE_F_MDS", 0.0353)
    ):  # fmt: skip
        good = table[theirs].where(~(table[f"{theirs}_QC"] < 22 / 24)) * gain
        assert 1000 < good.count() < len(good)
        np.testing.assert_allclose(daily[ours], good)
    assert daily.index[0] == pd.Timestamp("2009-01-01")
    assert ((daily.reason == "") == daily.et24.notna()).all()
    assert "only daily" in tower.at("2009-07-20T17:00Z")["reason"]


def test_fluxnet_half_hours_drop_poor_gap_filling(tmp_path):
    lines = [
        "TIMESTAMP_START,TIMESTAMP_END,LE_F_MDS,LE_F_MDS_QC,LE_CORR",
        *(f"20200915{10 + qc}00,20200915{11 + qc}00,{100 + qc},{qc},999" for qc in range(4)),
    ]
    record = open_tower(write(tmp_path / "a.csv", lines), utc_offset=1).record
    np.testing.assert_array_equal(record["le"], [100, 101, np.nan, np.nan])
    assert record.index[0] == pd.Timestamp("2020-09-15T09:30Z")


@pytest.mark.parametrize(
    ("file", "options", "skip", "flag"),
    [(FRU, {"utc_offset": 1}, [0, 2], "qc_H"), (HON, {}, [], "H_SSITC_TEST")],
)
def test_eddypro_honours_its_flags(file, options, skip, flag):
    table = pd.read_csv(real(file), skiprows=skip, na_values=[-9999], encoding="latin-1")
    tower = open_tower(real(file), **options)
    assert (table[flag] == 2).any()
    np.testing.assert_allclose(tower.record.h.dropna(), table.H[table[flag] < 2].dropna())
    assert tower.record.index[0].strftime("%H:%M") == "00:15"  # 01:00 to 01:30 at UTC+1
    assert "no Rn" in tower.at(tower.record.index[30])["reason"]


def test_mead_is_asked_for_its_unit():
    path = real("scenes/l7-pre-mead/mead2.csv")
    with pytest.raises(OptionNeeded) as question:
        open_tower(path)
    assert "le:mm/day" in question.value.choices
    daily = open_tower(path, units="le:mm/day", latitude=41.1649, longitude=-96.4701).daily()
    np.testing.assert_allclose(daily.et24, pd.read_csv(path).LE)


@pytest.mark.parametrize(
    ("file", "reason"),
    [
        ("fluxnet2015/FLX_CH-Cha_FLUXNET2015_FULLSET_HH_2005-2020_beta-3.csv", "no usable data"),
        ("fluxnet2015/FLX_FR-Pue_FLUXNET2015_FULLSET_MM_2007-2014_2-3.csv", "monthly"),
        ("nasa-power/nasa_power_hourly.csv", "none of its columns"),
    ],
)
def test_refusals(file, reason):
    with pytest.raises(SebappError, match=reason):
        open_tower(real(f"weather/{file}"))


@pytest.mark.parametrize("file", ["caldern_wiese_2017-06-30.csv", "caldern_weather_station.csv"])
def test_caldern_by_the_bowen_ratio(file):
    path = real(f"weather/bowen-two-level/{file}")
    table, record = pd.read_csv(path), open_tower(path, utc_offset=1, elevation=270).record
    lower, upper = (
        0.006108 * table[f"Huma_{z}"] * np.exp(17.27 / (1 + 237.3 / table[f"Ta_{z}"]))
        for z in ("2m", "10m")
    )
    ratio = 0.06527 * (table.Ta_2m - table.Ta_10m) / (lower - upper)  # γ at 270 m
    latent = (table.rad_net - table.heatflux_soil) / (1 + ratio)
    kept = record["le"].notna().to_numpy()
    assert 50 < kept.sum() < len(table)
    np.testing.assert_allclose(record["le"][kept], latent[kept], rtol=2e-3)
    assert (latent * (lower - upper))[kept].min() > 0


@pytest.mark.parametrize(
    ("available", "warmer", "moister", "latent"),
    [
        (400, 1.0, 0.2, 400 / 1.3325),
        (400, -1.0, 0.2, 400 / 0.6675),  # advection
        (-40, -1.0, -0.1, -40 / 1.665),  # dew
        (400, 1.0, -0.2, math.nan),  # against the gradient
        (400, -2.9, 0.2, math.nan),  # β = −0.96, within 0.093 of −1
        (400, 1.0, 0.0, math.nan),
    ],
)
def test_perez_filter(available, warmer, moister, latent):
    fluxes = two_level_fluxes(available, warmer, moister, pressure=100)
    assert fluxes == approx((available - latent, latent), nan_ok=True)


def test_closure_gives_up_near_a_bowen_ratio_of_minus_one():
    assert np.isnan(closed_fluxes(100, -50, np.array([50, 51, 40]))).all()
