"""Known kinds of table, a row each: how to tell one, and what its columns and stamps mean."""

import re

from sebapp import credits
from sebapp.io.files.text import fold
from sebapp.io.tables.headers.units import METRES_OF_WATER
from sebapp.io.tables.parse.table import Table
from sebapp.io.tables.providers import shown_units, site
from sebapp.io.tables.providers.provider import Provider
from sebapp.io.tables.quantities import QUANTITIES

_STATES = frozenset(name for name, spec in QUANTITIES.items() if "flux" not in spec.kind) - {"rain"}


def _has(*cells: str) -> str:
    """A signature of cells in any order."""
    return "^" + "".join(rf"(?=.*\|({cell})\|)" for cell in cells)


def _flux_names(name: str) -> str:
    """Patterns for a FLUXNET variable: gap-filled, then plain, then by position, as in G_1_1_1."""
    return rf"{name}_f_mds or {name}_f or {name} or {name}(_pi)?(_\d+)*(_a)? or {name}_ep"


def _filled(name: str) -> str:
    """REddyProc's gap-filled column, else its input."""
    return f"{name}_f or {name} or {name}_orig"


def _downwards(band: str) -> str:
    """Patterns for Earth Engine's radiation: of the row's hour or day, else since 00 UTC."""
    name = f"surface_{band}_radiation_downwards"
    return f"{name}_(hourly|sum) or {name}"


def _agrimet(codes: str) -> str:
    """A pattern for AgriMet's codes, which its own downloads prefix with the station."""
    return rf"(\w{{3,5}}[ _])?({codes})"


_FLUX_COLUMNS = {
    "time": ("timestamp_start", ""),
    "air_temperature": (_flux_names("ta"), "°C"),
    "relative_humidity": (_flux_names("rh"), "%"),
    "vapour_pressure_deficit": (_flux_names("vpd"), "hPa"),
    "wind_speed": (_flux_names("ws"), "m/s"),
    "pressure": (_flux_names("pa"), "kPa"),
    "shortwave": (_flux_names("sw_in"), "W/m²"),
    "reflected_shortwave": (_flux_names("sw_out"), "W/m²"),
    "longwave": (_flux_names("lw_in"), "W/m²"),
    "rain": (_flux_names("p"), "mm"),
    "rn": (_flux_names("netrad"), "W/m²"),
    "g": (_flux_names("g"), "W/m²"),
    "h": (_flux_names("h"), "W/m²"),
    "le": (_flux_names("le"), "W/m²"),
}
_STANDARD_TIME = "Flux towers keep local standard time all year, so give hours, not a time zone."


def _flux_network(
    name: str, signature: str, clock_hint: str = _STANDARD_TIME, daily_flag_is_share: bool = False
) -> Provider:
    """A provider whose files use FLUXNET's names of columns."""
    return Provider(
        name,
        signature,
        _FLUX_COLUMNS,
        stamp="start",
        facts=site.flux_facts,
        clock_hint=clock_hint,
        daily_flag_is_share=daily_flag_is_share,
    )


GENERIC = Provider("Station table")
PROVIDERS = (
    Provider(
        "NetCDF",
        r"^\|netcdf of one site\|",
        facts=site.netcdf_facts,
        defaults={"usual_clock": "0"},
        clock_hint="NetCDF's times should be UTC, but flux towers often keep local standard time.",
    ),
    Provider(
        "INMET",
        r"^(?=.*\|hora.(\(?utc\)?|medicao)\|).*(bulbo.seco|temp\. ins\.|radiacao.global ?\(kj)",
        {
            "air_temperature": (r"temperatura do ar\W*bulbo seco.*|temp\. ins\.", "°C"),
            "relative_humidity": (r"umidade relativa do ar, horaria|umi\. ins\.", "%"),
            "dew_point": (r"temperatura do ponto de orvalho|pto orvalho ins\.", "°C"),
            "pressure": (r"pressao atmosferica ao nivel da estacao.*|pressao ins\.", "hPa"),
            "wind_speed": (r"vento, velocidade horaria|vel\. vento", "m/s"),
            "shortwave": ("radiacao( global)?", "kJ/m²"),
            "rain": ("precipitacao total, horario|chuva", "mm"),
        },
        stamp="end",
        instants=_STATES,
        defaults={"utc_offset": 0, "day_first": True, "wind_height": 10.0},
        fixed_clock=True,
        fixed_units=True,
    ),
    Provider(
        "NASA POWER",
        r"-begin header-.*nasa/power",
        {
            "air_temperature": ("t2m", "°C"),
            "minimum_temperature": ("t2m_min", "°C"),
            "maximum_temperature": ("t2m_max", "°C"),
            "relative_humidity": ("rh2m", "%"),
            "dew_point": ("t2mdew", "°C"),
            "specific_humidity": ("qv2m", "g/kg"),
            "pressure": ("ps or psc", "kPa"),
            "wind_speed": ("ws2m or ws10m or ws50m", "m/s"),
            "shortwave": ("allsky_sfc_sw_dwn", ""),
            "longwave": ("allsky_sfc_lw_dwn", ""),
            "rain": ("prectotcorr or prectot", ""),
        },
        stamp="start",
        facts=site.power_facts,
        credit=credits.POWER,
        fixed_clock=True,
        origin="estimated",
    ),
    Provider(
        "Open-Meteo",
        r"\|utc_offset_seconds\||^\|time\|(.*\|)?temperature_2m\w* \(°[cf]\)\|",
        {
            "air_temperature": ("temperature_2m(_mean)?", "°C"),
            "minimum_temperature": ("temperature_2m_min", "°C"),
            "maximum_temperature": ("temperature_2m_max", "°C"),
            "relative_humidity": ("relative_?humidity_2m(_mean)?", "%"),
            "minimum_humidity": ("relative_humidity_2m_min", "%"),
            "maximum_humidity": ("relative_humidity_2m_max", "%"),
            "dew_point": ("dew_?point_2m(_mean)?", "°C"),
            "vapour_pressure_deficit": ("vapou?r_pressure_deficit", "kPa"),
            "pressure": ("surface_pressure(_mean)?", "hPa"),
            "wind_speed": ("wind_?speed_10m(_mean)?", "km/h"),
            "shortwave": ("shortwave_radiation(_sum)? or shortwave_radiation_instant", "W/m²"),
            "direct_shortwave": ("direct_radiation or direct_radiation_instant", "W/m²"),
            "diffuse_shortwave": ("diffuse_radiation or diffuse_radiation_instant", "W/m²"),
            "reference_et": ("et0_fao_evapotranspiration(_sum)?", "mm"),
            "rain": ("precipitation(_sum)? or rain(_sum)?", "mm"),
        },
        stamp="end",
        instants=_STATES,
        facts=site.open_meteo_facts,
        credit=credits.OPEN_METEO,
        also_by_name=True,
        fixed_clock=True,
        origin="estimated",
    ),
    Provider(
        "AgriMet",
        r"\|year\|month\|day\|(hour\|(.*\|)?ob|(.*\|)?mn\|mx)\||"
        r"\|(begin data\|date( time)?\||date ?(time)?\|(.*\|)?\w{4}[ _](ob|mn|mx)\|)",
        {
            "air_temperature": (_agrimet("ob|mm"), "°F"),
            "minimum_temperature": (_agrimet("mn"), "°F"),
            "maximum_temperature": (_agrimet("mx"), "°F"),
            "relative_humidity": (_agrimet("tu|ta"), "%"),
            "dew_point": (_agrimet("tp|ym"), "°F"),
            "wind_speed": (_agrimet("ws|ua"), "mph"),
            "wind_run": (_agrimet("wr"), "miles"),
            "shortwave": (_agrimet("si|sr"), "langley"),
            "reference_et": (_agrimet("etos"), "inch"),
            "tall_reference_et": (_agrimet("etrs"), "inch"),
            "rain": (_agrimet("pp"), "inch"),
        },
        stamp="centre",
        units=shown_units.agrimet_units,
        defaults={"day_first": False},
        clock_hint="AgriMet keeps summer time, so give a zone, such as America/Los_Angeles.",
    ),
    Provider(
        "EddyPro",
        r"\|filename\|date\|time\|",
        {
            "air_temperature": ("air_temperature", "K"),
            "relative_humidity": ("rh", "%"),
            "pressure": ("air_pressure", "Pa"),
            "wind_speed": ("wind_speed", "m/s"),
            "h": ("h", "W/m²"),
            "le": ("le", "W/m²"),
        },
        stamp="end",
        facts=site.flux_facts,
        clock_hint=_STANDARD_TIME,
    ),
    _flux_network("EddyPro (FLUXNET output)", r"\|timestamp_start\|.*\|filename_hf\|"),
    _flux_network(
        "FLUXNET", r"\|timestamp(_start)?\|(.*\|)?(ta_f|le_f_mds)\|", daily_flag_is_share=True
    ),
    _flux_network(
        "AmeriFlux",
        r"\|timestamp_start\|timestamp_end\|",
        clock_hint=f"{_STANDARD_TIME} AmeriFlux's zip states it: open that instead.",
    ),
    Provider(
        "EasyFlux",
        _has("toa5", "flux_csiformat|fc_qc|tau_qc"),
        _FLUX_COLUMNS,
        stamp="end",
        facts=site.toa5_facts,
        also_by_name=True,
        clock_hint=_STANDARD_TIME,
    ),
    Provider(
        "Campbell TOA5", _has("toa5"), stamp="end", facts=site.toa5_facts, midnight_ends_day=True
    ),
    Provider(
        "REddyProc",
        r"\|(le|h|nee\w*|rg|tair)_(fqc|orig)\||\|year\|doy\|hour\|nee\|",
        {
            "air_temperature": (_filled("tair"), "°C"),
            "relative_humidity": (_filled("rh"), "%"),
            "vapour_pressure_deficit": (_filled("vpd"), "hPa"),
            "shortwave": (_filled("rg"), "W/m²"),
            "h": (_filled("h"), "W/m²"),
            "le": (_filled("le"), "W/m²"),
        },
        stamp="end",
        also_by_name=True,
        clock_hint=_STANDARD_TIME,
    ),
    Provider(
        "CIMIS",
        _has("stn id", r"cimis region|hour \(pst\)"),
        stamp="end",
        defaults={"utc_offset": -8, "day_first": False},
        fixed_clock=True,
    ),
    Provider(
        "KNMI",
        _has("stn", "yyyymmdd"),
        {
            "hour": ("hh|h", ""),
            "air_temperature": ("t|tg", "0.1 °C"),
            "minimum_temperature": ("tn", "0.1 °C"),
            "maximum_temperature": ("tx", "0.1 °C"),
            "relative_humidity": ("u|ug", "%"),
            "minimum_humidity": ("un", "%"),
            "maximum_humidity": ("ux", "%"),
            "dew_point": ("td", "0.1 °C"),
            "wind_speed": ("fh|fg or ff", "0.1 m/s"),
            "shortwave": ("q", "J/cm²"),
            "rain": ("rh", "0.1 mm"),
        },
        stamp="end",
        instants=_STATES - {"wind_speed"},
        facts=site.knmi_facts,
        defaults={"utc_offset": 0, "wind_height": 10.0},
        fixed_clock=True,
        fixed_units=True,
    ),
    Provider(
        "DWD",
        _has("stations_id", "mess_datum"),
        {
            "time": ("mess_datum", ""),
            "air_temperature": ("tt_10|tt_tu|tt|tmk", "°C"),
            "minimum_temperature": ("tnk", "°C"),
            "maximum_temperature": ("txk", "°C"),
            "relative_humidity": ("rf_10|rf_tu|upm", "%"),
            "dew_point": ("td_10|td", "°C"),
            "vapour_pressure": ("vpm", "hPa"),
            "pressure": ("pp_10|p0|pm", "hPa"),
            "wind_speed": ("ff_10|f|ff|fm", "m/s"),
            "shortwave": ("gs_10|fg_lberg|fg_strahl", "J/cm²"),
            "longwave": ("ls_10|atmo_lberg|atmo_strahl", "J/cm²"),
            "rain": ("rws_10|r1|rsk", "mm"),
        },
        stamp="end",
        instants=_STATES - {"wind_speed"},
        facts=site.dwd_facts,
        defaults={"utc_offset": 0, "wind_height": 10.0},
    ),
    Provider(
        "SIAR",
        _has("idprovincia", "idestacion"),
        stamp="end",
        defaults={"day_first": True},
    ),
    Provider(
        "CoAgMet",
        r"\|et_asce0?\|",
        {"reference_et": ("et_asce0", ""), "tall_reference_et": ("et_asce", "")},
        also_by_name=True,
    ),
    Provider(
        "gridMET",
        _has("tmm[nx]", "rmax|rmin|sph|vs|erc|etr|eto"),
        {
            "minimum_temperature": ("tmmn", "K or °C or °F"),
            "maximum_temperature": ("tmmx", "K or °C or °F"),
            "wind_speed": ("vs", "m/s"),
            "shortwave": ("srad", "W/m² or MJ/m²"),
            "rain": ("pr", "mm"),
        },
        defaults={"wind_height": 10.0},
        also_by_name=True,
        origin="estimated",
    ),
    Provider(
        "NSRDB",
        _has("source", "location id", "time zone"),
        {
            "air_temperature": ("temperature", "°C"),
            "relative_humidity": ("relative humidity", "%"),
            "dew_point": ("dew point", "°C"),
            "pressure": ("pressure", "hPa"),
            "wind_speed": ("wind speed", "m/s"),
            "shortwave": ("ghi", "W/m²"),
        },
        stamp="instant",
        facts=site.nsrdb_facts,
        fixed_clock=True,
        origin="estimated",
    ),
    Provider(
        "Visual Crossing",
        _has("datetime", "sealevelpressure|precipprob|precipcover|solarenergy|feelslike"),
        {
            "wind_speed": ("windspeedmean or windspeed", "km/h or mph"),
            "shortwave": ("solarradiation", "W/m²"),
        },
        stamp="instant",
        defaults={"wind_height": 10.0},
        also_by_name=True,
        not_daily_means={"windspeed": "the day's highest"},
        origin="estimated",
        clock_hint="Visual Crossing gives the place's own time, with summer time, so give a zone.",
    ),
    Provider(
        "Meteostat",
        _has("wspd", "wpgt"),
        {
            "air_temperature": ("temp|tavg", ""),
            "minimum_temperature": ("tmin", ""),
            "maximum_temperature": ("tmax", ""),
            "relative_humidity": ("rhum", "%"),
            "dew_point": ("dwpt", ""),
            "wind_speed": ("wspd", "km/h or mph"),
            "rain": ("prcp", ""),
        },
        stamp="instant",
        defaults={"wind_height": 10.0},
    ),
    Provider(
        "Daymet",
        r"\|dayl \(s\)\|",
        not_daily_means={"srad": "the mean over daylight only"},
        origin="estimated",
    ),
    Provider(
        "Davis WeatherLink",
        _has("temp out", "hi temp", "low temp"),
        {
            "air_temperature": ("temp out", ""),
            "relative_humidity": ("out hum|hum out", "%"),
            "dew_point": (r"dew( pt\.?)?", ""),
            "wind_speed": ("wind speed", ""),
            "wind_run": ("wind run", ""),
            "shortwave": (r"solar rad\.?", "W/m²"),
            "rain": ("rain", ""),
        },
        stamp="end",
        instants=_STATES,
        units=shown_units.davis_units,
        clock_hint="WeatherLink usually keeps summer time, so give a zone.",
    ),
    Provider(
        "Météo-France",
        _has("(num_)?poste", r"aaaammjj\w*|date", "rr1?|tm?|tn|glot?|ffm?|um?"),
        {
            "air_temperature": ("t|tm", "°C"),
            "minimum_temperature": ("tn", "°C"),
            "maximum_temperature": ("tx", "°C"),
            "relative_humidity": ("u|um", "%"),
            "minimum_humidity": ("un", "%"),
            "maximum_humidity": ("ux", "%"),
            "dew_point": ("td", "°C"),
            "vapour_pressure": ("tsvm", "hPa"),
            "pressure": ("pstat", "hPa"),
            "wind_speed": ("ff|ffm", "m/s"),
            "shortwave": ("glot?", "J/cm²"),
            "longwave": ("infrart?", "J/cm²"),
            "sunshine_hours": ("inst", "min"),
            "rain": ("rr1?", "mm"),
        },
        stamp="end",
        instants=_STATES,
        facts=site.meteo_france_facts,
        defaults={"wind_height": 10.0},
        clock_hint="Overseas, Météo-France gives the place's standard time.",
    ),
    Provider(
        "DSSAT",
        _has("insi", "date"),
        {
            "time": ("date", ""),
            "minimum_temperature": ("tmin", "°C"),
            "maximum_temperature": ("tmax", "°C"),
            "relative_humidity": ("rhum", "%"),
            "dew_point": ("dewp|tdew", "°C"),
            "vapour_pressure": ("vapr|vprs", "kPa"),
            "wind_speed": ("wind", "km/day"),
            "shortwave": ("srad", "MJ/m²"),
            "rain": ("rain", "mm"),
        },
        facts=site.dssat_facts,
    ),
    Provider(
        "EPW",
        r"^\|location\|.*\|data periods\|",
        {
            "air_temperature": ("dry bulb", "°C"),
            "dew_point": ("dew point", "°C"),
            "relative_humidity": ("relative humidity", "%"),
            "pressure": ("station pressure", "Pa"),
            "longwave": ("infrared from the sky", "W/m²"),
            "shortwave": ("global horizontal", "Wh/m²"),
            "wind_speed": ("wind speed", "m/s"),
        },
        header=(
            "Year", "Month", "Day", "Hour", "End of the interval", "Sources", "Dry bulb",
            "Dew point", "Relative humidity", "Station pressure", "Extraterrestrial horizontal",
            "Extraterrestrial normal", "Infrared from the sky", "Global horizontal",
            "Direct normal", "Diffuse horizontal", "Global illuminance", "Direct illuminance",
            "Diffuse illuminance", "Zenith luminance", "Wind direction", "Wind speed",
        ),
        stamp="end",
        facts=site.epw_facts,
        defaults={"wind_height": 10.0},
        fixed_clock=True,
        origin="estimated",
        caution="An EPW file is usually a typical year, put together from months of several years "
        "and smoothed where they join. Unless it is of an actual year, it is no real day's "
        "weather.",
    ),
    Provider(
        "GHCN-Daily",
        _has("station", "date", "tmax|tmin|tavg|prcp|awnd"),
        {
            "air_temperature": ("tavg", ""),
            "minimum_temperature": ("tmin", ""),
            "maximum_temperature": ("tmax", ""),
            "relative_humidity": ("rhav", "%"),
            "minimum_humidity": ("rhmn", "%"),
            "maximum_humidity": ("rhmx", "%"),
            "wind_speed": ("awnd", ""),
            "sunshine_hours": ("tsun", "min"),
            "rain": ("prcp", ""),
        },
        first_row=r"\|(ghcnd:)?[a-z]{2}[01cemnrsw]\w{8}\|",
        units=shown_units.ghcn_units,
        defaults={"wind_height": 10.0},
    ),
    Provider("HOBOware", r"\|#\|date time, gmt|\(lgr s/n: "),
    Provider(
        "ERA5 time series",
        _has("valid_time|d2m|ssrd", "valid_time|t2m", "t2m|d2m|ssrd|u10"),
        {
            "air_temperature": ("t2m", "K"),
            "dew_point": ("d2m", "K"),
            "pressure": ("sp", "Pa"),
            "wind_u": ("u10", "m/s"),
            "wind_v": ("v10", "m/s"),
            "shortwave": ("ssrd", "J/m²"),
            "longwave": ("strd", "J/m²"),
            "rain": ("tp", METRES_OF_WATER),
        },
        stamp="end",
        instants=_STATES,
        facts=site.reanalysis_facts,
        also_by_name=True,
        origin="estimated",
    ),
    Provider(
        "ERA5-Land (Earth Engine)",
        r"\|(dewpoint_temperature_2m|u_component_of_wind_10m|surface_solar_radiation_downwards)\w*\|",
        {
            "air_temperature": ("temperature_2m", "K"),
            "minimum_temperature": ("temperature_2m_min", "K"),
            "maximum_temperature": ("temperature_2m_max", "K"),
            "dew_point": ("dewpoint_temperature_2m", "K"),
            "pressure": ("surface_pressure", "Pa"),
            "wind_u": ("u_component_of_wind_10m", "m/s"),
            "wind_v": ("v_component_of_wind_10m", "m/s"),
            "shortwave": (_downwards("solar"), "J/m²"),
            "longwave": (_downwards("thermal"), "J/m²"),
            "rain": ("total_precipitation_(hourly|sum)", METRES_OF_WATER),
        },
        stamp="end",
        instants=_STATES,
        facts=site.reanalysis_facts,
        also_by_name=True,
        origin="estimated",
    ),
)  # fmt: skip


def recognise(table: Table) -> Provider:
    """The provider whose signature the table bears."""
    cells = [cell for row in (*table.preamble, table.columns) for cell in row if cell]
    text = f"|{'|'.join(map(fold, cells))}|"
    first = f"|{'|'.join(map(fold, table.sample.iloc[0]))}|"
    fitting = (
        p for p in PROVIDERS if re.search(p.signature, text) and re.search(p.first_row, first)
    )
    return next(fitting, GENERIC)
