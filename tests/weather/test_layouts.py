"""Providers' layouts that no real file here has, written by hand from their descriptions."""

import zipfile

import pytest
from pytest import approx

from sebapp.errors import OptionNeeded, SebappError
from sebapp.io.weather import open_weather
from tests.weather.support import assert_digits, has_note, scene_at, write

INMET = "Data;Hora UTC;RADIACAO GLOBAL (Kj/m²);TEMPERATURA DO AR - BULBO SECO, HORARIA (°C);"
OVERPASS = "2020-09-15T13:00:00+00:00"

# Lines, UTC time, and fields to the last digit given.
LAYOUTS = {
    "KNMI": (
        ["# STN  LON(east)  LAT(north)  ALT(m)  NAME", "# 260:  5.180  52.100  1.90  DE BILT",
         "# STN,YYYYMMDD,FG,TG,TN,TX,Q,RH,UG", "260,20190706,30,171,123,215,2207,12,70"],
        "2019-07-06T10:00",
        {"air_temperature_daily": "17.1", "shortwave_daily": "255.4", "elevation": "1.9"},
    ),
    "DWD": (
        ["STATIONS_ID;MESS_DATUM;QN;PP_10;TT_10;TM5_10;RF_10;TD_10;eor",
         "44;199907061100;1;1001.0;20.0;27.0;50.0;9.3;eor",
         "44;199907061110;1;1001.0;21.0;28.0;50.0;10.2;eor"],
        "1999-07-06T10:00",  # before 2000 its 10-minute stamps are an hour ahead of UTC
        {"air_temperature": "20.0", "relative_humidity": "50", "pressure": "100.1"},
    ),
    "CIMIS": (
        ["Stn Id,Stn Name,CIMIS Region,Date,Jul,ETo (in),qc,Sol Rad (Ly/day),qc,Max Air Temp (F),"
         "qc,Min Air Temp (F),qc,Avg Air Temp (F),qc,Wind Run (miles),qc",
         "6,Davis,Valley,7/2/2010,183,0.30, ,700, ,95, ,59, ,77, ,120, "],
        "2010-07-02T18:00",
        {"air_temperature_daily": "25.0", "reference_et_daily": "7.62", "shortwave_daily": "339"},
    ),
    "AgriMet": (
        ["BEGIN DATA", "DATE      ,  FALN    MN    ,  FALN    MX    ,  FALN    SR",
         "07/02/2015,  59.0,  95.0,  700.0", "END DATA"],
        "2015-07-02T18:00",
        {"air_temperature_daily": "25.0", "shortwave_daily": "339"},
    ),
    "gridMET": (
        ["date,tmmn,tmmx,srad,vs", "2012-01-10,268.15,278.15,95,3"],
        "2012-01-10T17:00",
        {"air_temperature_daily": "0.0", "shortwave_daily": "95"},
    ),
    "ERA5-Land (Earth Engine)": (
        ["system:index,temperature_2m,temperature_2m_max,dewpoint_temperature_2m,"
         "surface_solar_radiation_downwards_sum,.geo",
         '20200915,298.15,305.15,288.15,21600000,"{""type"":""Point"",""coordinates"":[1,2]}"'],
        "2020-09-15T12:00",
        {"air_temperature_daily": "25.0", "shortwave_daily": "250"},
    ),
    "Visual Crossing": (
        ["datetime,temp,feelslike,dew,humidity,windspeed",
         "2020-09-15T12:00:00Z,77,79,59,54,10", "2020-09-15T13:00:00Z,79,80,59,50,11"],
        "2020-09-15T12:00",
        {"air_temperature": "25.0", "wind_speed": "4.47", "wind_height": "10"},
    ),
    "Daymet": (
        ["year,yday,dayl (s),srad (W/m^2),tmax (deg c),tmin (deg c)", "2012,192,52000,400,30,20"],
        "2012-07-10T17:00",
        {"air_temperature_daily": "25.0", "shortwave_daily": None},
    ),
}  # fmt: skip


@pytest.mark.parametrize("provider", LAYOUTS)
def test_layouts(tmp_path, provider):
    lines, time, expected = LAYOUTS[provider]
    record = open_weather(write(tmp_path / "a.txt", lines))
    assert record.provider == provider
    assert_digits(record.at(time), expected)


@pytest.mark.parametrize("header", ["datetime,temp,feelslike,windspeed", "time,temp,wspd,wpgt"])
def test_a_provider_that_offers_two_units_of_wind_is_asked(tmp_path, header):
    lines = [header, "2020-09-15T12:00Z,20,5,6", "2020-09-15T13:00Z,21,6,7"]
    with pytest.raises(OptionNeeded) as asked:
        open_weather(write(tmp_path / "a.csv", lines))
    assert asked.value.proposal == "wind_speed:km/h"


def test_dwds_zip_of_text_files(tmp_path):
    with zipfile.ZipFile(tmp_path / "stundenwerte.zip", "w") as archive:
        archive.writestr("Metadaten_Geographie_00044.txt", "Stations_id;Stationshoehe\n44;44\n")
        archive.writestr(
            "produkt_tu_stunde.txt",
            "STATIONS_ID;MESS_DATUM;QN_9;TT_TU;RF_TU;eor\n44;2020070110;3;20.0;50.0;eor\n",
        )
    assert open_weather(tmp_path / "stundenwerte.zip").at("2020-07-01T10:00Z").air_temperature == 20


@pytest.fixture(scope="module")
def national_zip(tmp_path_factory):
    """Stations 0.2° apart along 9° S. Number n has n/10 °C; number 50 was down all year."""
    path = tmp_path_factory.mktemp("inmet") / "2020.zip"
    with zipfile.ZipFile(path, "w") as archive:
        for number in range(130):
            air = "-9999" if number == 50 else f"{number / 10}".replace(".", ",")
            east = f"{-60 + number / 5:.1f}".replace(".", ",")
            lines = ["REGIAO:;N", "LATITUDE:;-9", f"LONGITUDE:;{east}", "ALTITUDE:;NULL", INMET]
            lines += [f"2020/09/15;{hour:02d}00 UTC;;{air};" for hour in range(24)]
            archive.writestr(f"2020/INMET_{number}.CSV", "\n".join([*lines, ""]).encode("latin-1"))
    return path


def test_inmets_national_zip_opens_at_the_stations_nearest_the_scene(national_zip):
    record = open_weather(national_zip)
    weather = record.at(scene_at(-56, -9, OVERPASS))
    assert (weather.air_temperature, weather.elevation) == (approx(2.0, abs=1e-3), None)
    assert set(record.read_as.file) == {f"INMET_{number}.CSV" for number in (19, 20, 21)}
    beside_a_dead_one = record.at(scene_at(-50, -9, OVERPASS))
    assert beside_a_dead_one.air_temperature == approx(5.0, abs=0.03)
    assert has_note(beside_a_dead_one, "left out. INMET_50.CSV")
    with pytest.raises(SebappError, match="nearest of its stations is 11"):
        record.at(scene_at(-56, 1, OVERPASS))


def test_without_a_scene_the_national_zip_needs_a_place(national_zip):
    with pytest.raises(OptionNeeded, match="130 stations"):
        open_weather(national_zip).at(OVERPASS)
    record = open_weather(national_zip, latitude=-9, longitude=-40)
    assert record.at(OVERPASS).air_temperature == approx(10, abs=1e-3)


def test_too_many_tables_of_no_known_place_are_still_refused(tmp_path):
    for number in range(101):
        write(tmp_path / f"{number}.csv", ["time,temp", "2020-09-15,20"])
    with pytest.raises(SebappError, match="101 tables are over the limit"):
        open_weather(tmp_path)
