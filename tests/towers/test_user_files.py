"""Real towers that were once misread, and made-up ones with the same faults."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from sebapp.errors import OptionNeeded, SebappError
from sebapp.io.towers import open_tower
from tests.support import real
from tests.weather.support import hour_values, write

NOON = "2020-09-15T15:00Z"


def opened(name, utc_offset):
    return open_tower(real(f"user-files/{name}"), utc_offset=utc_offset)


@pytest.mark.parametrize("file", ["reddyproc_CH-DAV.csv", "doubled_header_CH-DAV.csv"])
def test_latent_heat_is_taken_before_et(file):
    tower = opened(file, 1)
    assert tower.daily().et24["2022-07-10"] == approx(1.464, abs=5e-4)
    assert tower.record.index[0] == pd.Timestamp("2022-07-08T23:15Z")
    assert tower.record.air_temperature.iloc[0] == 7.29  # Tair_f is filled, not in Fahrenheit


def test_et_in_millimoles_can_be_mapped():
    path = real("user-files/reddyproc_CH-DAV.csv")
    tower = open_tower(path, utc_offset=1, columns="le:ET_f[mmol/m²/s]")
    assert tower.daily().et24["2022-07-10"] == approx(1.464, rel=0.02)


def test_easyflux_grades_and_wind():
    tower = opened("easyflux_csi.csv", -8)
    table = pd.read_csv(real("user-files/easyflux_csi.csv"), skiprows=[0, 2, 3], index_col=0)
    np.testing.assert_allclose(tower.record.wind_speed, table.WS)
    assert table.LE_QC["4/16/24 11:30"] == 3
    assert tower.at("2024-04-16T19:15Z")["le"] == approx(table.LE["4/16/24 11:30"])
    assert tower.daily().et24["2024-04-16"] == approx(3.90, abs=0.015)


def test_the_start_of_the_interval_is_not_taken_from_its_end():
    tower = opened("ameriflux_extra_end_column.csv", -7)
    assert tower.at("2024-06-06T17:45Z")["rn"] == approx(729.8, abs=0.05)


def test_fluxes_counted_towards_the_surface_are_reversed():
    tower = opened("monsoon90_upward_negative.txt", -7)
    assert tower.daily().et24["1990-07-29"] == approx(3.52, abs=0.005)
    assert "Rn − G = −(H + LE)" in " ".join(tower.notes)


def tower_with(tmp_path, header, values, **options):
    """`values` gets Rn, G, H and LE, which close the balance; at noon, LE is 420."""
    body = []
    for hour in range(24):
        rn = 0.75 * hour_values(hour)[3] - 50
        cells = values(rn, 0.1 * rn, 0.3 * rn, 0.6 * rn)
        body.append(",".join([f"2020-09-15T{hour:02d}:00-03:00", *map(str, cells)]))
    return open_tower(write(tmp_path / "tower.csv", [f"time,{header}", *body]), **options)


@pytest.mark.parametrize("signs", [(1, -1, -1), (-1, -1, -1), (1, 1, -1), (1, -1, 1), (1, 1, 1)])
def test_any_convention_of_sign_gives_the_same_fluxes(tmp_path, signs):
    tower = tower_with(tmp_path, "Rn,G,H,LE", lambda rn, *rest: (rn, *np.multiply(rest, signs)))
    assert [tower.at(NOON)[name] for name in ("g", "h", "le")] == approx([70, 210, 420])
    assert ("reversed" in " ".join(tower.notes)) == (-1 in signs)


def test_a_sign_can_be_kept_and_advection_is_not_reversed(tmp_path):
    kept = tower_with(tmp_path, "LE", lambda *f: [-f[3]], units="le:+1 W/m²")
    assert kept.at(NOON)["le"] == approx(-420)
    assert tower_with(tmp_path, "LE", lambda *f: [-f[3]]).at(NOON)["le"] == approx(420)
    oasis = tower_with(tmp_path, "Rn,G,H,LE", lambda rn, g, *_: (rn, g, -0.2 * rn, 1.1 * rn))
    assert oasis.at(NOON)["h"] == approx(-140)


def test_evaporation_with_no_unit_is_proved_by_the_balance_or_asked(tmp_path):
    def in_millimetres(rn, g, h, le):
        return rn, g, h, le * 3600 / 2.4476e6

    assert tower_with(tmp_path, "Rn,G,H,ET", in_millimetres).record["le"].max() == approx(420, 1e-3)
    with pytest.raises(OptionNeeded, match="'ET' states no unit"):
        tower_with(tmp_path, "ET", lambda *fluxes: in_millimetres(*fluxes)[3:])


def test_dim_days_are_not_taken_for_megajoules_because_they_close(tmp_path):
    lines = ["date,Rn,G,H,LE", *(f"2020-12-0{day},{20 + day},2,6,{11 + day}" for day in (1, 2, 3))]
    with pytest.raises(OptionNeeded, match="'Rn' states no unit"):
        open_tower(write(tmp_path / "a.csv", lines))


def test_a_doubt_about_the_wind_does_not_stop_a_tower(tmp_path):
    tower = tower_with(tmp_path, "LE,wind", lambda *fluxes: (fluxes[3], 20 + fluxes[1] / 10))
    assert "wind_speed" not in tower.record and "'wind' was not read" in " ".join(tower.notes)


def test_a_balance_that_cannot_close_is_said(tmp_path):
    tower = tower_with(tmp_path, "Rn,G,H,LE", lambda rn, g, h, le: (rn, g, h / 8, le / 8))
    assert "H + LE is far from Rn − G" in " ".join(tower.notes)


def test_the_worst_grade_is_left_out_by_day_only(tmp_path):
    tower = tower_with(tmp_path, "LE,LE_QC", lambda *f: (f[3], 9 if f[3] > 419 or f[3] < 0 else 4))
    assert tower.record["le"].isna().tolist() == [hour == 12 for hour in range(24)]


def test_a_missing_flux_is_said_with_the_columns_that_might_hold_it(tmp_path):
    tower = tower_with(tmp_path, "Rn,plate,H,LE,rain", lambda *fluxes: (*fluxes, 0))
    assert any("No soil heat flux" in note and "('plate')" in note for note in tower.notes)
    assert tower.read_as.set_index("quantity").why["Soil heat flux"].startswith("not found")


def test_stamps_that_a_spreadsheet_rounded_are_refused_as_such(tmp_path):
    lines = ["TIMESTAMP_START,TIMESTAMP_END,LE", *["2.01101E+11,2.01101E+11,50"] * 3]
    with pytest.raises(SebappError, match=r"a spreadsheet has rounded .*2\.01101E\+11"):
        open_tower(write(tmp_path / "a.csv", lines), utc_offset=0)
