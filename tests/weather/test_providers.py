"""Real downloads, against values read from them by other means."""

import zipfile

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from sebapp.errors import OptionNeeded, SebappError
from sebapp.io.weather import open_weather
from tests.support import real
from tests.weather.support import assert_digits, has_note, scene_at, write

PETROLINA = "weather/inmet-historical/INMET_NE_PE_A307_PETROLINA_01-01-2020_A_31-12-2020.CSV"
FALLON = {"latitude": 39.4575, "longitude": -118.77388, "elevation": 1208.5, "wind_height": 3}

# File, options, UTC time, and fields to the last digit given.
OPENS = [
    (
        "scenes/l8-pre-mendoza/INTA.csv",
        {"utc_offset": -3},
        "2016-02-09T14:27:29",
        {
            "air_temperature": "25.3",
            "relative_humidity": "58",
            "wind_speed": "1.3",
            "shortwave": "587",
            "shortwave_daily": "236",
        },
    ),
    (
        "scenes/l7-pre-talca/apples.csv",
        {"utc_offset": -3},
        "2013-02-15T14:30:40",
        {
            "air_temperature": "22.59",
            "relative_humidity": "68.9",
            "wind_speed": "1.1",
            "shortwave": "752.9",
        },
    ),
    (
        "scenes/l7-pre-mead/ETrdata.csv",
        {"stamp": "overpass"},
        "2001-08-13T17:00",
        {
            "air_temperature": "28.17",
            "relative_humidity": "44.5",
            "wind_speed": "1.54",
            "shortwave": None,
            "air_temperature_daily": "22.06",
        },
    ),
    (
        "scenes/l7-pre-mead/mead2.csv",
        {},
        "2001-05-11T17:00",
        {"air_temperature": None, "air_temperature_daily": "16.5", "reference_et_daily": None},
    ),
    (
        PETROLINA,
        {},
        "2020-09-05T12:30",
        {
            "air_temperature": "24.95",
            "shortwave": "394.2",
            "relative_humidity": "50",
            "pressure": "97.7",
            "elevation": "372.72",
            "wind_height": "10",
        },
    ),
    (
        "weather/inmet-bdmep/dados_A801_H_2024-10-29_2024-10-29.csv",
        {},
        "2024-10-29T13:30",
        {"air_temperature": "23.8", "shortwave": "848.3", "elevation": "41.18"},
    ),
    (
        "weather/inmet-portal/generatedBy_react-csv.csv",
        {},
        "2024-01-18T01:00",
        {"air_temperature": "23.8", "wind_speed": "0.1", "pressure": "91.74", "shortwave": "0.0"},
    ),
    (
        "weather/inmet-portal/generatedBy_react-csv (1).csv",
        {},
        "2024-09-26T01:30",
        {"air_temperature": "25.2", "wind_speed": "3.45", "air_temperature_daily": None},
    ),
    (
        "weather/nasa-power/nasa_power_hourly.csv",
        {},
        "2025-07-01T10:30",
        {
            "air_temperature": "28.73",
            "shortwave": "956.9",
            "pressure": "101.4",
            "wind_height": "10",
        },
    ),
    (
        "weather/open-meteo/open-meteo-52.52N13.42E38m.csv",
        {},
        "2024-11-14T01:00",
        {
            "air_temperature": "2.6",
            "wind_speed": "2.278",
            "pressure": "102.02",
            "shortwave": None,
            "wind_height": "10",
            "elevation": "38",
        },
    ),
    (
        "weather/open-meteo/open-meteo-52.55N13.41E38m-daily.csv",
        {},
        "2014-10-28T10:00",
        {
            "air_temperature_daily": "7.44",
            "shortwave_daily": "90.3",
            "reference_et_daily": "1.04",
            "wind_speed": None,
        },
    ),
    (
        "weather/agrimet/FALN_Agrimet_hourly_raw_2015.csv",
        {"utc_offset": "America/Los_Angeles"},
        "2015-07-01T08:00",
        {"air_temperature": "24.19", "wind_speed": "1.337"},
    ),
    (
        "weather/agrimet/FALN_Agrimet_daily_raw_2015.csv",
        {},
        "2015-07-01T18:30",
        {
            "shortwave_daily": "326.4",
            "reference_et_daily": "7.87",
            "tall_reference_et_daily": "10.67",
        },
    ),
    (
        "weather/ameriflux-base/AMF_US-CRT_BASE-BADM_2-5.zip",
        {},
        "2011-01-01T05:15",
        {"air_temperature": "11.18", "longwave": "368.5", "elevation": "180", "wind_speed": None},
    ),
    (
        "weather/ameriflux-base/AMF_US-CRT_BASE_HH_2-5.csv",
        {"utc_offset": -5},
        "2011-01-01T05:45",
        {"air_temperature": "11.69", "relative_humidity": "87.6"},
    ),
    (
        "weather/fluxnet2015/FLX_US-AR1_FLUXNET2015_SUBSET_DD_2009-2012_1-3.xlsx",
        {},
        "2009-07-20T17:00",
        {"air_temperature_daily": "28.209", "shortwave_daily": "264.99"},
    ),
    (
        "weather/eddypro/eddypro_CH-FRU_FR-20240408-101506_full_output_2024-04-08T101558_adv.csv",
        {"utc_offset": 1},
        "2024-03-29T00:15",
        {"air_temperature": "10.277", "pressure": "89.867", "wind_speed": "3.698"},
    ),
    (
        "weather/eddypro/eddypro_CH-HON_FR-20240818-090003_fluxnet_2024-08-18T090018_adv.csv",
        {},
        "2024-08-15T00:15",
        {"air_temperature": "25.289", "elevation": "527", "wind_height": "4.5"},
    ),
    (
        "weather/toa5/082_im_hinteren_eis_lf_toa5_cr3000_a_small.dat",
        {"utc_offset": 1},
        "2018-06-22T07:52:30",
        {"air_temperature": "-1.336", "shortwave": None},
    ),
    (
        "weather/toa5/CH-OE2_iDL_BOX1_0_1_TBL1_20220629-1714.dat",
        {"utc_offset": 1},
        "2022-06-29T16:14:30",
        {"air_temperature": "25.894", "shortwave": "496.9", "pressure": "95.968"},
    ),
    (
        "weather/bowen-two-level/caldern_weather_station.csv",
        {"utc_offset": 1},
        "2018-08-18T23:05",
        {"air_temperature": "14.04", "wind_speed": "0.30", "pressure": None, "longwave": None},
    ),
    (
        "weather/bowen-two-level/caldern_wiese_2017-06-30.csv",
        {"utc_offset": 1},
        "2017-06-29T23:10",
        {"air_temperature": "13.02", "wind_speed": "0.548"},
    ),
    (
        "weather/era5/51.5N0.125W-201310-sfc.nc",
        {"latitude": 51.5, "longitude": -0.125},
        "2013-10-06T10:30",
        {
            "air_temperature": "16.93",
            "shortwave": "461.6",
            "longwave": "311.8",
            "shortwave_daily": "136.9",
            "wind_height": "10",
        },
    ),
]


@pytest.mark.parametrize(("file", "options", "time", "expected"), OPENS, ids=[r[0] for r in OPENS])
def test_right_values(file, options, time, expected):
    assert_digits(open_weather(real(file), **options).at(time), expected)


@pytest.mark.parametrize(
    ("file", "reason"),
    [
        ("fluxnet2015/FLX_CH-Cha_FLUXNET2015_FULLSET_HH_2005-2020_beta-3.csv", "no usable data"),
        ("fluxnet2015/FLX_FR-Pue_FLUXNET2015_FULLSET_MM_2007-2014_2-3.csv", "monthly"),
        ("era5-land/download.nc", "monthly"),
        ("era5/data_stream-oper_stepType-accum.nc", "no temperature"),
        ("ameriflux-base/AMF_US-CRT_BASE_HH_2-5.csv", "which clock"),
    ],
)
def test_refused_with_the_reason(file, reason):
    path = real(f"weather/{file}")
    with pytest.raises(SebappError, match=reason) as refusal:
        open_weather(path)
    assert path.name in str(refusal.value)


def test_reference_et_agrees_with_agrimets_own():
    days, hours = (
        real(f"weather/agrimet/FALN_Agrimet_{n}_raw_2015.csv") for n in ("daily", "hourly")
    )
    published = 25.4 * pd.read_csv(days)
    from_days = open_weather(days, columns="reference_et:,tall_reference_et:", **FALLON).daily()
    from_hours = open_weather(hours, utc_offset="America/Los_Angeles", **FALLON).daily()
    for ours, theirs in (("reference_et_daily", "ETOS"), ("tall_reference_et_daily", "ETRS")):
        # AgriMet prints hundredths of an inch.
        np.testing.assert_allclose(from_days[ours], published[theirs], atol=0.254)
        # Its hourly radiation is up to 14 % off its daily totals, so only the sum can agree.
        assert from_hours[ours].sum() == approx(published[theirs].sum(), rel=0.04)


def test_a_station_with_no_place_borrows_the_scenes():
    record = open_weather(real("scenes/l8-pre-mendoza/INTA.csv"), utc_offset="-03:00")
    assert record.at("2016-02-09T14:27Z").reference_et_daily is None
    weather = record.at(scene_at(-68.86, -33.0, "2016-02-09T14:27:29+00:00"))
    assert 3.5 < weather.reference_et_daily < weather.tall_reference_et_daily < 6
    assert weather.elevation is None
    assert has_note(weather, "sea level")
    assert not has_note(weather, "solar noon")
    assert not weather.grids


@pytest.mark.parametrize(("offset", "advice"), [(0, "3 lower"), (3, "6 lower"), (-5, "2 higher")])
def test_a_wrong_clock_is_named(offset, advice):
    record = open_weather(real("scenes/l8-pre-mendoza/INTA.csv"), utc_offset=offset)
    weather = record.at(scene_at(-68.86, -33.0, "2016-02-09T14:27:29+00:00"))
    assert has_note(weather, "solar noon")
    assert has_note(weather, advice)


def test_a_station_that_peaks_half_an_hour_late_raises_no_alarm():
    record = open_weather(real(PETROLINA))
    for day in range(2, 15):
        assert not has_note(record.at(f"2020-09-{day:02d}T12:30Z"), "solar noon")


def test_inmets_clock_is_not_overruled():
    weather = open_weather(real(PETROLINA), utc_offset=-3).at("2020-09-05T12:30Z")
    assert weather.air_temperature == approx(24.95)
    assert has_note(weather, "utc_offset was not used")


def test_old_inmet_years_are_joined_from_a_zip(tmp_path):
    head = [
        "REGIÃO:;NE", "ESTAÇÃO:;X", "LATITUDE:;-9,4", "LONGITUDE:;-40,5", "ALTITUDE:;F",
        "DATA DE FUNDAÇÃO (YYYY-MM-DD):;2003-02-21",
        "DATA (YYYY-MM-DD);HORA (UTC);RADIACAO GLOBAL (W/m2);"
        "TEMPERATURA DO AR - BULBO SECO, HORARIA (°C);VENTO, VELOCIDADE HORARIA (m/s);",
    ]  # fmt: skip
    with zipfile.ZipFile(tmp_path / "years.zip", "w") as archive:
        for day, air in (("2010-12-31", "20,5"), ("2011-01-01", "22,5")):
            body = [
                f"{day};{h:02d}:00;{1800 if 9 <= h < 22 else -9999};{air};,4;" for h in range(24)
            ]
            archive.write(write(tmp_path / f"{day}.CSV", head + body, "latin-1"), f"{day}.CSV")
    record = open_weather(tmp_path / "years.zip")
    assert record.at("2010-12-31T23:30Z").air_temperature == approx(21.5)
    weather = record.at("2010-12-31T13:00Z")
    assert (weather.shortwave, weather.wind_speed) == approx((500, 0.4))
    assert weather.shortwave_daily == approx(500 * 13 / 24)


def test_nasa_power_in_local_solar_time_and_megajoules(tmp_path):
    lines = [
        "-BEGIN HEADER-", "NASA/POWER Hourly Data",
        "Dates (month/day/year): 09/15/2020 through 09/15/2020 in LST",
        "Location: Latitude  -9.4   Longitude -44.0 ",
        "ALLSKY_SFC_SW_DWN     All Sky Surface Shortwave Downward Irradiance (MJ/hr) ",
        "-END HEADER-", "YEAR,MO,DY,HR,T2M,WS2M,ALLSKY_SFC_SW_DWN",
        *(f"2020,9,15,{h},{h},-999,{0.036 * h:.3f}" for h in range(24)),
    ]  # fmt: skip
    weather = open_weather(write(tmp_path / "power.csv", lines)).at("2020-09-15T13:30Z")
    assert (weather.air_temperature, weather.shortwave) == approx((10, 100))
    assert weather.wind_speed is None


def test_open_meteo_with_an_offset_and_a_second_block(tmp_path):
    lines = [
        "latitude,longitude,elevation,utc_offset_seconds,timezone", "20,78,300,19800,IST", "",
        "time,temperature_2m (°F),shortwave_radiation (W/m²)",
        *(f"2020-09-15T{h:02d}:00,{32 + 1.8 * h},{10 * h}" for h in range(24)), "",
        "time,temperature_2m_max (°F)", "2020-09-15,99",
    ]  # fmt: skip
    weather = open_weather(write(tmp_path / "meteo.csv", lines)).at("2020-09-15T05:00Z")
    assert (weather.air_temperature, weather.shortwave) == approx((10.5, 110))


def test_mead_gets_reference_et_only_on_request():
    path, place = real("scenes/l7-pre-mead/mead2.csv"), {"latitude": 41.16, "longitude": -96.47}
    assert open_weather(path, **place).daily().reference_et_daily.isna().all()
    daily = open_weather(path, estimate_shortwave="true", **place).daily()
    assert 4 < daily.reference_et_daily["2001-06":"2001-08"].mean() < 7
    assert daily.shortwave_daily.isna().all()


def test_a_logger_is_asked_for_its_clock():
    with pytest.raises(OptionNeeded) as question:
        open_weather(real("weather/toa5/CH-OE2_iDL_BOX1_0_1_TBL1_20220629-1714.dat"))
    assert question.value.option == "utc_offset"
