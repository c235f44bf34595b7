"""The quantities that tables hold, and the English, Portuguese and Spanish names they go by."""

import re
from dataclasses import dataclass
from typing import NamedTuple

from sebapp.io.tables.decode import fold
from sebapp.io.tables.table import Table, split_unit
from sebapp.io.tables.units import conversion


class Column(NamedTuple):
    """A column's name in the file, and its unit; empty if nothing says."""

    name: str
    unit: str = ""


@dataclass(frozen=True)
class Quantity:
    """`low` and `high` bound a sound reading. `words` must occur in a name; `unless` must not."""

    label: str
    kind: str
    low: float
    high: float
    words: str = ""
    unless: str = ""


_MAX, _MIN = "max|maximum|maxima|maximo|hi|high", "min|minimum|minima|minimo|low"
_EXTREME = f"{_MAX}|{_MIN}"
_TEMPERATURE = r"t|ta|tair|airt\w*|temp\w*|taact|tmean|tavg|tmed|tmedia|t2m|dry bulb|bulbo seco"
_NOT_AIR = (
    "soil|solo|suelo|dew|orvalho|rocio|wet|umido|humedo|panel|cpu|logger|sonic|surface|superficie|"
    "water|agua|canopy|leaf|apparent|feels|in|inside|indoor|rad|cnr4|idl|batt|grass|relva"
)
_HUMIDITY = r"rh\w*|ur|hr|hum|huma|humid\w*|humedad|umid\w*|umi|relhum"
_NOT_RELATIVE = "soil|solo|suelo|specific|especifica|absolute|absoluta|in|inside|indoor|leaf"
_UPWARD = "out|outgoing|up|upwelling|reflected|refletida|reflejada|net|neta|liquida|saldo"
_NEVER = re.compile(r"\b(std|sd|stdev|sigma|qc|flag|err|error|unc|count|tmx|tmn|diag)\b")


def _both(first: str, second: str) -> str:
    return rf"(?=.*\b({first})\b)(?=.*\b({second})\b).*"


QUANTITIES = {
    "air_temperature": Quantity(
        "Air temperature", "temperature", -60, 60, _TEMPERATURE, f"{_NOT_AIR}|{_EXTREME}"
    ),
    "minimum_temperature": Quantity(
        "Minimum air temperature", "temperature", -60, 60,
        f"tmin|tn|{_both(_TEMPERATURE, _MIN)}", _NOT_AIR,
    ),
    "maximum_temperature": Quantity(
        "Maximum air temperature", "temperature", -60, 60,
        f"tmax|tx|{_both(_TEMPERATURE, _MAX)}", _NOT_AIR,
    ),
    "relative_humidity": Quantity(
        "Relative humidity", "humidity", 0, 110, _HUMIDITY,
        f"{_NOT_RELATIVE}|{_EXTREME}|rhmax|rhmin",
    ),
    "minimum_humidity": Quantity(
        "Minimum relative humidity", "humidity", 0, 110,
        f"rhmin|urmin|hrmin|{_both(_HUMIDITY, _MIN)}", _NOT_RELATIVE,
    ),
    "maximum_humidity": Quantity(
        "Maximum relative humidity", "humidity", 0, 110,
        f"rhmax|urmax|hrmax|{_both(_HUMIDITY, _MAX)}", _NOT_RELATIVE,
    ),
    "dew_point": Quantity(
        "Dew point", "temperature", -80, 40, r"dew\w*|tdew|td|orvalho|rocio", _EXTREME
    ),
    "specific_humidity": Quantity(
        "Specific humidity", "mass ratio", 0, 0.05, "specific humidity|especifica|qv2m|qair"
    ),
    "vapour_pressure": Quantity(
        "Vapour pressure", "pressure", 0, 8, "ea|vp|vapou?r pressure|(pressao|presion) de vapor",
        "deficit|sat|saturation|saturacao|saturacion",
    ),
    "vapour_pressure_deficit": Quantity(
        "Vapour pressure deficit", "pressure", 0, 15, "vpd|dpv|deficit", _EXTREME
    ),
    "wind_speed": Quantity(
        "Wind speed", "speed", 0, 60,
        r"wind|windspeed|wspd|ws|ws\d+m|u|uz|u2|u10|vv|vento|viento|vel|velocidade?",
        rf"dir\w*|wd|gusts?|raj\w*|rafagas?|rachas?|chill|run|height|star|component|{_EXTREME}",
    ),
    "shortwave": Quantity(
        "Incoming shortwave", "flux", -50, 1500,
        r"short ?wave|sw|swin|swdown|rs|rg|ghi|solar|slr\w*|srad|solrad|rad|radiation|radiacao|"
        "radiacion|irradiance|irradiancia",
        f"{_UPWARD}|{_EXTREME}|lw|long|longwave|longa|larga|par|ppfd|uv|diffuse|difusa|direct|"
        "direta|directa|pot|potential|toa|extraterrestrial|clear|zenith|angle|time|t|terrestrial",
    ),
    "reflected_shortwave": Quantity(
        "Reflected shortwave", "flux", -50, 1500,
        "sw ?(out|up)|short ?wave (out|outgoing|up|upwelling)|(outgoing|upwelling) short ?wave|"
        "reflected|refletida|reflejada",
        f"{_EXTREME}|lw|long|longwave|longa|larga|par|ppfd|uv",
    ),
    "longwave": Quantity(
        "Incoming longwave", "flux", 50, 650,
        "long ?wave|lw in|lwin|lwdown|onda longa|onda larga", f"{_UPWARD}|{_EXTREME}|raw",
    ),
    "pressure": Quantity(
        "Air pressure", "pressure", 40, 110,
        r"press\w*|pres|presion|patm|pa|pact|bp|baro\w*",
        f"vapou?r|sea|msl|mar|reduzida|qnh|relative|{_EXTREME}",
    ),
    "reference_et": Quantity(
        "Daily reference ET, short crop", "depth", -1, 25, "et0|eto|etos|reference et", "tall"
    ),
    "tall_reference_et": Quantity(
        "Daily reference ET, tall crop", "depth", -1, 35, "etrs|tall reference et"
    ),
    "rn": Quantity(
        "Net radiation", "flux", -300, 1200,
        "rn|rn24|rnet|netrad|net rad|rad net|net radiation|saldo|radiacao liquida|radiacion neta",
        _EXTREME,
    ),
    "g": Quantity(
        "Soil heat flux", "flux", -300, 600,
        "g|shf|soil heat|ground heat|heatflux soil|calor (no|do) solo|calor (del|en el) suelo",
    ),
    "h": Quantity("Sensible heat flux", "flux", -400, 1000, "^h|sensible|sensivel"),
    "le": Quantity(
        "Latent heat flux", "latent flux", -300, 1200,
        "le|latent|latente|et|eta|et24|evapotranspira(tion|cao|cion)",
        "ref|reference|referencia|potential|potencial",
    ),
    "lower_temperature": Quantity("Air temperature, lower level", "temperature", -60, 60),
    "upper_temperature": Quantity("Air temperature, upper level", "temperature", -60, 60),
    "lower_humidity": Quantity("Relative humidity, lower level", "humidity", 0, 110),
    "upper_humidity": Quantity("Relative humidity, upper level", "humidity", 0, 110),
}  # fmt: skip


def _words(column: str) -> str:
    name = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", split_unit(column)[0])
    return " ".join(re.findall(r"[a-z0-9%]+", fold(name)))


def sensor_height(column: str) -> float | None:
    """The metres in a name such as 'wind_10m' or 'u2'."""
    name = fold(column)
    match = re.search(r"(\d+(?:[.,]\d+)?) ?m(?![a-z/\d]| s)", name) or re.match(r"u(2|10)\b", name)
    return float(match[1].replace(",", ".")) if match else None


def written_unit(table: Table, column: str, kind: str) -> str:
    """The unit in brackets or in a row of units, or one that ends the name, as in 'wind_kmh'."""
    unit = table.unit(column)
    if unit and not re.fullmatch(r"[\d.,]+ ?m|avg|mean|media|-+", fold(unit)):
        return unit
    if fold(column).startswith("airtf"):  # Campbell's name for air temperature in °F
        return "°F"
    words = _words(column).split()
    if words == ["ta", "f"]:  # FLUXNET's name for gap-filled air temperature
        return ""
    endings = (" ".join(words[start:]) for start in range(1, len(words)))
    return next((e for e in endings if re.search("[a-z%]", e) and conversion(kind, e, 1)), "")


def candidates(table: Table, quantity: str) -> list[Column]:
    """The columns whose names suggest a quantity, likeliest first."""
    spec = QUANTITIES[quantity]
    found = []
    for column in table.columns:
        words = _words(column)
        exact = words == quantity.replace("_", " ")
        suggests = spec.words and re.search(rf"\b({spec.words})\b", words)
        excluded = _NEVER.search(words) or re.search(rf"\b({spec.unless or '_'})\b", words)
        if exact or (suggests and not excluded):
            unit = written_unit(table, column, spec.kind)
            unfit = bool(unit) and conversion(spec.kind, unit, 1) is None
            from_screen_height = abs((sensor_height(column) or 2) - 2)
            found.append(((unfit, not exact, from_screen_height), Column(column, unit)))
    return [column for _, column in sorted(found, key=lambda entry: entry[0])]


def two_levels(table: Table) -> dict[str, Column]:
    """The lowest and highest sensors of temperature and humidity, where names give heights."""
    found: dict[str, Column] = {}
    for word, quantity in (("temperature", "air_temperature"), ("humidity", "relative_humidity")):
        levels = {sensor_height(column.name): column for column in candidates(table, quantity)}
        heights = sorted(height for height in levels if height)
        if len(heights) > 1:
            found |= {f"lower_{word}": levels[heights[0]], f"upper_{word}": levels[heights[-1]]}
    return found
