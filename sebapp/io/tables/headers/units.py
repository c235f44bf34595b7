"""Units as files spell them, converted to °C, %, kPa, kg/kg, m/s, W/m², mm, mm/day and h."""

import re
from collections.abc import Mapping
from functools import lru_cache

from sebapp.io.files.text import fold
from sebapp.physics.constants import FREEZING_POINT, SECONDS_PER_DAY

MILLIMETRES_PER_WATT = 0.0353
"""mm/day of evaporation in a daily mean of 1 W/m²."""
METRES_OF_WATER = "m of water"
"""ERA5's unit of rain. A bare "m" in a header is a height."""

UNIT_CHOICES = {
    "temperature": ("°C", "°F", "K", "0.1 °C"),
    "humidity": ("%", "fraction"),
    "pressure": ("kPa", "hPa", "Pa", "mmHg", "inHg", "0.1 hPa"),
    "mass ratio": ("kg/kg", "g/kg"),
    "speed": ("m/s", "km/h", "mph", "knots", "km/day", "0.1 m/s"),
    "run": ("km", "miles"),
    "flux": ("W/m²", "kJ/m²", "MJ/m²", "Wh/m²", "kWh/m²", "langley", "J/cm²", "J/m²",
             "kW/m²"),
    "latent flux": ("W/m²", "mm/day", "mm/h", "mm", "MJ/m²", "mmol/m²/s"),
    "depth": ("mm", "inch", "0.1 mm"),
    "rain": ("mm", "inch", "0.1 mm", "mm/h", "mm/day"),
    "duration": ("h", "min", "s", "0.1 h"),
}  # fmt: skip
"""By kind of quantity, the usual one first. Energy, mm and a wind run are sums over a row."""

_SCALES: Mapping[str, Mapping[str, float]] = {
    "humidity": {"%|%rh|rh%|percent|pct|pc": 1, "fraction|frac|01|1": 100, "000|permille": 0.1},
    "pressure": {"kpa": 1, "hpa|mb|mbars?|millibars?": 0.1, "pa": 1e-3, "mmhg": 0.133322,
                 "inhg": 3.38639},
    "mass ratio": {"kgkg1?|kg1kg1|1": 1, "gkg1?": 1e-3},
    "speed": {"m1?s1?|mps|mse[cg]|met(er|re)s(per)?second": 1, "kmhr?1?|kph": 1 / 3.6,
              "mph|mihr?|miles(per)?h(ou)?r?": 0.44704, "kn|kts?|knots?|nos|nudos": 0.514444,
              "kmd(ay|ia)?1?": 1 / 86.4, "mi(les)?d(ay)?1?": 1.609344 / 86.4, "fts1?": 0.3048},
    "depth": {"mm(d|day|dia)?1?": 1, "in(ch|ches)?(d|day)?": 25.4},
    "duration": {"(h|hrs?|hours?|horas?)(d|day|dia)?1?": 1, "mi?n|minutes?": 1 / 60,
                 "s|sec": 1 / 3600},
}  # fmt: skip
_TEMPERATURES = {
    "(o|deg|degrees?|graus|grados)?(c|celsius)": (1.0, 0.0),
    "(o|deg|degrees?)?(f|fahrenheit)": (5 / 9, -160 / 9),
    "(deg|degrees?)?(k|kelvin)": (1.0, -FREEZING_POINT),
}
_WATTS = {"w1?m2?|watts?(m|meter|metre)2": 1, "kwm2?": 1000}
_JOULES = {"j": 1, "kj": 1e3, "mj": 1e6, "whr?": 3600, "kwhr?": 3.6e6, "jcm2": 1e4,
           "lys?|langleys?|calcm2": 41840}  # fmt: skip
_PERIOD = "(?:(?P<hour>h|hr|hour|hora)1?|(?P<day>d|day|dia)1?)?"
_RAIN = {"mm|millimet(er|re)s?|(l|kg)m2": 1, "in(ch|ches)?": 25.4, "mofwater": 1000}  # in mm
_METRES = {"km": 1000.0, "mi(les?)?": 1609.344}
_WATTS_PER_MILLIMOLE = 18.015e-6 * SECONDS_PER_DAY / MILLIMETRES_PER_WATT
_FACTORS = {
    r"^(0[.,]1|1/10|tenths?( of)?) ?(?=[^\d\s])|(?<=\S) ?[x*×] ?10$": 0.1,
    r"^0[.,]01 ?(?=[^\d\s])|(?<=\S) ?[x*×] ?100$": 0.01,
    r"^-1 ": -1.0,
    r"^\+1 ": 1.0,
}
_IMPERIAL = re.compile(
    r"(o|deg|degrees?)?(f|fahrenheit)|mph|mi(les?)?(h|hr|d|day)?|fts?|feet|in(ch|ches)?(h|hr|hg)?|"
    r"(ly|langleys?)(d|day|h|hr|hour)?"
)
# Units of things that are never read, which tell a column of them from one in a misspelt unit.
_FOREIGN = re.compile(
    r"m?v(olts?)?|ma|ohms?|deg(rees?)?|graus|0360|[uμ]mol.*|lux|klx|cm|ft|hz|s|h|hours?|minutes|"
    r"ppm|gm3|m3m3|grade|samples|ts|rn|unitless|in(ch|ches)?hr?"
)


def _key(unit: str) -> str:
    text = fold(unit.replace("Â", ""))  # as in Â°C, decoded twice
    return re.sub(r"[^a-z0-9%μ]", "", text).replace("sqm", "m2")


def _per_second(key: str, amounts: Mapping[str, float], seconds: float) -> float | None:
    for amount, size in amounts.items():
        if found := re.fullmatch(f"(?:{amount})(?:m2?)?{_PERIOD}", key):
            return size / (3600 if found["hour"] else SECONDS_PER_DAY if found["day"] else seconds)
    return None


@lru_cache(maxsize=4096)
def conversion(kind: str, unit: str, seconds: float) -> tuple[float, float] | None:
    """Gain and offset from a unit, in rows `seconds` long; None if it is no unit of this kind.

    A factor may lead it, as in '0.1 °C' for tenths, or '-1 W/m²' for the opposite sign.
    """
    key, factor = _key_and_factor(unit)
    line = _plain_conversion(kind, key, seconds)
    return line and (line[0] * factor, line[1])


@lru_cache(maxsize=4096)
def _key_and_factor(unit: str) -> tuple[str, float]:
    for pattern, factor in _FACTORS.items():
        if (plain := re.sub(pattern, "", fold(unit), count=1)) != fold(unit):
            return _key(plain), factor
    return _key(unit), 1.0


def _plain_conversion(kind: str, key: str, seconds: float) -> tuple[float, float] | None:
    if kind == "run":
        metres = next((v for name, v in _METRES.items() if re.fullmatch(name, key)), None)
        return (metres / seconds, 0.0) if metres else _plain_conversion("speed", key, seconds)
    if kind == "rain":  # as a rate, in mm/day
        per_second = SECONDS_PER_DAY if re.fullmatch("kgm2s1?", key) else None
        gain = per_second or _per_second(
            key, {k: v * SECONDS_PER_DAY for k, v in _RAIN.items()}, seconds
        )
        return (gain, 0.0) if gain else None
    if kind == "latent flux" and re.fullmatch("mmol1?(m2s1?|s1m2)", key):
        return _WATTS_PER_MILLIMOLE, 0.0
    if kind == "temperature":
        return next((v for name, v in _TEMPERATURES.items() if re.fullmatch(name, key)), None)
    scales = _SCALES.get(kind, _WATTS)
    gain = next((v for name, v in scales.items() if re.fullmatch(name, key)), None)
    if gain is None and kind.endswith("flux"):
        water = {"mm1?": SECONDS_PER_DAY / MILLIMETRES_PER_WATT} if kind == "latent flux" else {}
        gain = _per_second(key, {**_JOULES, **water}, seconds)
    return None if gain is None else (gain, 0.0)


def is_sum(kind: str, unit: str) -> bool:
    """Whether the unit is an amount gathered over each row's interval."""
    return conversion(kind, unit, 1) != conversion(kind, unit, 2)


@lru_cache(maxsize=4096)
def is_unit(text: str) -> bool:
    """Whether the text is a unit of anything."""
    if len(text) > 30 or re.search("[\u0400-\u1fff\u2e80-\ud7ff]", text):  # another alphabet
        return False
    if not re.search(r"[^\d\s.]", text):
        return False
    known = any(conversion(kind, text, 1) for kind in UNIT_CHOICES.keys() - {"duration"})
    return known or text.strip() in ("°", "º") or bool(_FOREIGN.fullmatch(_key(text)))


def is_imperial(unit: str) -> bool:
    """Whether a unit is a US customary one, such as °F, mph, inches or langleys."""
    return bool(_IMPERIAL.fullmatch(_key(unit)))
