"""Units as files spell them, converted to °C, %, kPa, kg/kg, m/s, W/m² and mm."""

import re
from collections.abc import Mapping

from sebapp.io.tables.decode import fold
from sebapp.physics.constants import FREEZING_POINT, SECONDS_PER_DAY

MILLIMETRES_PER_WATT = 0.0353
"""mm/day of evaporation in a daily mean of 1 W/m²."""

UNIT_CHOICES = {
    "temperature": ("°C", "°F", "K"),
    "humidity": ("%", "fraction"),
    "pressure": ("kPa", "hPa", "Pa", "mmHg", "inHg"),
    "mass ratio": ("kg/kg", "g/kg"),
    "speed": ("m/s", "km/h", "mph", "knots", "km/day"),
    "flux": ("W/m²", "kJ/m²", "MJ/m²", "Wh/m²", "kWh/m²", "langley"),
    "latent flux": ("W/m²", "mm/day", "mm/h", "mm", "MJ/m²"),
    "depth": ("mm", "inch"),
}
"""By kind of quantity; the first is the one converted to. Energy and mm are sums over a row."""

_SCALES: Mapping[str, Mapping[str, float]] = {
    "humidity": {"%|%rh|rh%|percent|pct|pc": 1, "fraction|frac|01|1": 100},
    "pressure": {"kpa": 1, "hpa|mb|mbar|millibars?": 0.1, "pa": 1e-3, "mmhg": 0.133322,
                 "inhg": 3.38639},
    "mass ratio": {"kgkg1?|kg1kg1|1": 1, "gkg1?": 1e-3},
    "speed": {"m1?s1?|mps|mse[cg]|met(er|re)s(per)?second": 1, "kmhr?1?|kph": 1 / 3.6,
              "mph|mih": 0.44704, "kn|kts?|knots?|nos|nudos": 0.514444, "kmd(ay|ia)?1?": 1 / 86.4,
              "fts1?": 0.3048},
    "depth": {"mm(d|day|dia)?1?": 1, "in(ch|ches)?": 25.4},
}  # fmt: skip
_TEMPERATURES = {
    "(o|deg|degrees?|graus|grados)?(c|celsius)": (1.0, 0.0),
    "(o|deg|degrees?)?(f|fahrenheit)": (5 / 9, -160 / 9),
    "(deg|degrees?)?(k|kelvin)": (1.0, -FREEZING_POINT),
}
_WATTS = {"w1?m2?|watts?(m|meter|metre)2": 1, "kwm2?": 1000}
_JOULES = {"j": 1, "kj": 1e3, "mj": 1e6, "whr?": 3600, "kwhr?": 3.6e6, "jcm2": 1e4,
           "ly|langleys?|calcm2": 41840}  # fmt: skip
_PERIODS = {"(h|hr|hour|hora)1?": 3600.0, "(d|day|dia)1?": SECONDS_PER_DAY}


def _key(unit: str) -> str:
    return re.sub(r"[^a-z0-9%]", "", fold(unit.replace("Â", "")))  # as in Â°C, decoded twice


def _energy(key: str, amounts: Mapping[str, float], seconds: float) -> float | None:
    for amount, joules in amounts.items():
        for period, length in {"": seconds, **_PERIODS}.items():
            if re.fullmatch(f"({amount})(m2?)?{period}", key):
                return joules / length
    return None


def conversion(kind: str, unit: str, seconds: float) -> tuple[float, float] | None:
    """Gain and offset from a unit, in rows `seconds` long; None if it is no unit of this kind."""
    key = _key(unit)
    if kind == "temperature":
        return next((v for name, v in _TEMPERATURES.items() if re.fullmatch(name, key)), None)
    scales = _SCALES.get(kind, _WATTS)
    gain = next((v for name, v in scales.items() if re.fullmatch(name, key)), None)
    if gain is None and kind.endswith("flux"):
        water = {"mm1?": SECONDS_PER_DAY / MILLIMETRES_PER_WATT} if kind == "latent flux" else {}
        gain = _energy(key, {**_JOULES, **water}, seconds)
    return None if gain is None else (gain, 0.0)


def is_sum(kind: str, unit: str) -> bool:
    """Whether the unit is an amount gathered over each row's interval."""
    return conversion(kind, unit, 1) != conversion(kind, unit, 2)
