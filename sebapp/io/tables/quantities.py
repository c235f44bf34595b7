"""The quantities that tables hold, and how well a column's name and unit suit each."""

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from sebapp.io.files.text import fold
from sebapp.io.tables.headers.names import (
    is_qualifier,
    sensor_height,
    split_unit,
    without_unit,
    words,
)
from sebapp.io.tables.headers.units import conversion
from sebapp.io.tables.headers.vocabulary import SYMBOLS, WORDS
from sebapp.io.tables.parse.table import Table

EXACT = 10.0
"""The score of a name that says the quantity and nothing else."""
UNKNOWN_WORD = 3.0
"""What each word of a name that is not understood takes off its score."""


class Column(NamedTuple):
    """A column's name in the file, and its unit; empty if nothing says."""

    name: str
    unit: str = ""


@dataclass(frozen=True)
class Candidate:
    """A column that may hold a quantity.

    `unit` is the file's word or the user's, and `usual` the units that its provider offers. The
    name of a partial match has words that are not understood. A column or unit that the user chose
    is never replaced by a guess. `is_by_letters` means that only a letter or two of the name suit.
    """

    name: str
    unit: str = ""
    score: float = EXACT
    why: str = "its name"
    usual: tuple[str, ...] = ()
    is_partial_match: bool = False
    is_by_letters: bool = False
    is_user_column: bool = False
    is_user_unit: bool = False

    @property
    def column(self) -> Column:
        """With the unit that is known before any value is read."""
        return Column(self.name, self.unit or (self.usual[0] if len(self.usual) == 1 else ""))


@dataclass(frozen=True)
class Measurement:
    """A quantity that tables hold. `low` and `high` bound its possible values.

    `forms` lists the sets of meanings (see `vocabulary`) that name it, with '|' between equals and
    '>' before weaker ones. A name may also hold the meanings in `may`; any other rules it out.
    """

    label: str
    kind: str
    low: float
    high: float
    forms: str = ""
    may: str = ""


def _temperature(label: str, which: str = "") -> Measurement:
    forms = "temp air|t air|t a|temp air surface > temp|t"
    forms = re.sub(r"(?= ?[|>]|$)(?<! )", f" {which}", forms)
    return Measurement(label, "temperature", -60, 60, forms, "out")


def _humidity(label: str, which: str = "") -> Measurement:
    forms = f"humidity {which} > relative {which}" + (f"|h {which}" if which else "")
    return Measurement(label, "humidity", 0, 110, forms, "relative out")


_RADIANT = "radiation wave surface flux sky"
QUANTITIES = {
    "air_temperature": _temperature("Air temperature"),
    "minimum_temperature": _temperature("Minimum air temperature", "min"),
    "maximum_temperature": _temperature("Maximum air temperature", "max"),
    "relative_humidity": _humidity("Relative humidity"),
    "minimum_humidity": _humidity("Minimum relative humidity", "min"),
    "maximum_humidity": _humidity("Maximum relative humidity", "max"),
    "dew_point": Measurement("Dew point", "temperature", -80, 40, "dew", "temp t out"),
    "specific_humidity": Measurement(
        "Specific humidity", "mass ratio", 0, 0.05, "specific humidity"
    ),
    "vapour_pressure": Measurement(
        "Vapour pressure", "pressure", 0, 8, "vapour pressure > > vapour", "water"
    ),
    "vapour_pressure_deficit": Measurement(
        "Vapour pressure deficit", "pressure", 0, 15, "deficit", "vapour pressure water saturation"
    ),
    "wind_speed": Measurement(
        "Wind speed", "speed", 0, 60, "wind speed > wind|u|speed > > w", "surface out sonic"
    ),
    "wind_u": Measurement(
        "Wind towards the east", "speed", -60, 60, "u|east", "wind speed component"
    ),
    "wind_v": Measurement(
        "Wind towards the north", "speed", -60, 60, "v|north", "wind speed component"
    ),
    "wind_run": Measurement("Wind run", "run", 0, 60, "wind run|w run"),
    "shortwave": Measurement(
        "Incoming shortwave", "flux", -50, 1500,
        "solar|global radiation|short wave|s in > radiation", f"{_RADIANT} global in sun",
    ),
    "direct_shortwave": Measurement("Direct shortwave, on the horizontal", "flux", -50, 1500),
    "diffuse_shortwave": Measurement("Diffuse shortwave", "flux", -50, 1500),
    "reflected_shortwave": Measurement(
        "Reflected shortwave", "flux", -50, 1500, "solar out|short wave out|reflected",
        f"{_RADIANT} solar short global out",
    ),
    "longwave": Measurement(
        "Incoming longwave", "flux", 50, 650, "longwave|long wave|l in", f"{_RADIANT} in"
    ),
    "sunshine_hours": Measurement(
        "Daily hours of sunshine", "duration", 0, 24, "sunshine|sun duration", "duration sun solar"
    ),
    "pressure": Measurement(
        "Air pressure", "pressure", 40, 110, "pressure absolute|pressure surface > pressure",
        "level",
    ),
    "reference_et": Measurement(
        "Daily reference ET, short crop", "depth", -1, 25, "et reference|et grass > > etp",
        "etp et reference grass short crop potential",
    ),
    "tall_reference_et": Measurement(
        "Daily reference ET, tall crop", "depth", -1, 35, "et tall", "reference crop"
    ),
    "rain": Measurement("Rain", "rain", -5, 50_000, "rain", "water"),  # in mm/day, of any row
    "rn": Measurement("Net radiation", "flux", -300, 1200, "net radiation > net", f"{_RADIANT} in"),
    "g": Measurement(
        "Soil heat flux", "flux", -300, 600, "g|soil heat|soil flux",
        "soil heat flux surface cm storage in out level",
    ),
    "h": Measurement(
        "Sensible heat flux", "flux", -400, 1000, "h|sensible", "h heat flux surface sonic in out"
    ),
    "le": Measurement(
        "Latent heat flux", "latent flux", -300, 1200, "latent > > > > et",
        "heat flux surface crop in out",
    ),
    "lower_temperature": Measurement("Air temperature, lower level", "temperature", -60, 60),
    "upper_temperature": Measurement("Air temperature, upper level", "temperature", -60, 60),
    "lower_humidity": Measurement("Relative humidity, lower level", "humidity", 0, 110),
    "upper_humidity": Measurement("Relative humidity, upper level", "humidity", 0, 110),
}  # fmt: skip
_MEANINGS = SYMBOLS | WORDS
_HARMLESS = frozenset({"plain", "air", "actual"})
_COMPONENTS = ("wind_u", "wind_v")
_ABOVE_SURFACE_LAYER = 100  # m, as a reanalysis's wind for turbines is


@lru_cache
def _forms(quantity: str) -> list[tuple[int, frozenset[str]]]:
    tiers = enumerate(QUANTITIES[quantity].forms.split(">"))
    return [(n, frozenset(f.split())) for n, tier in tiers for f in tier.split("|") if f.strip()]


def meanings(name: Iterable[str]) -> frozenset[str]:
    """All that these words may mean."""
    return frozenset(m for word in name for m in _MEANINGS.get(word, ()))


def subject(quantity: str) -> frozenset[str]:
    """The meanings that point to a quantity, whatever else a name says."""
    common = {"air", "min", "max", "in", "out", "surface", "flux", "heat"}
    return frozenset(m for _, form in _forms(quantity) for m in form if len(m) > 1) - common


def _fit(name: tuple[str, ...], quantity: str) -> tuple[int, int] | None:
    """The tier of the form that these words spell, and how many of them are left over."""
    found, may = meanings(name), _HARMLESS | set(QUANTITIES[quantity].may.split())
    fits = []
    for tier, form in _forms(quantity):
        if not form <= found:
            continue
        spare = [w for w in name if not w.isdigit() and not (meanings([w]) or {""}) <= form | may]
        # One letter names a quantity only at the start, or among words that are all understood.
        buried = spare and all(len(m) == 1 for m in form) and name[0] not in form
        is_spelt = form <= meanings(word for word in name if word not in spare)
        if is_spelt and not buried and not any(word in WORDS for word in spare):
            fits.append((tier, len(spare)))
    return min(fits, key=lambda fit: fit[0] + UNKNOWN_WORD * fit[1], default=None)


@lru_cache(maxsize=4096)
def name_words(column: str) -> tuple[str, ...]:
    """The words of a column's name, without a unit in brackets."""
    name, unit = split_unit(column)
    return words(f"{name} {unit}" if is_qualifier(unit) else name)


def named_quantities(columns: Iterable[str]) -> set[str]:
    """The quantities that a row's cells would name if it were the header."""
    names = [name for name in map(name_words, columns) if meanings(name)]
    return {quantity for name in names for quantity in _plainly_named(name)}


@lru_cache(maxsize=4096)
def _plainly_named(name: tuple[str, ...]) -> list[str]:
    meant = meanings(name)
    possible = (q for q in QUANTITIES if any(form <= meant for _, form in _forms(q)))
    return [quantity for quantity in possible if _fit(name, quantity) in ((0, 0), (1, 0))]


def _is_gap_filled(table: Table, name: tuple[str, ...]) -> bool:
    """Whether an F in the name means gap-filled, as in FLUXNET's TA_F, and not Fahrenheit."""
    if "f" not in name:
        return False
    others = (meanings(other) for other in map(name_words, table.columns) if "f" in other[1:])
    never_in_degrees = {"solar", "humidity", "pressure", "latent", "h", "speed"}
    return name[:2] == ("ta", "f") or any(meant & never_in_degrees for meant in others)


def _read_name(table: Table, column: str, kind: str) -> tuple[tuple[str, ...], str]:
    name = name_words(column)
    if _is_gap_filled(table, name):
        name = tuple(word for word in name if word != "f")
    name, ending = without_unit(name, kind)
    unit = table.unit(column)
    return name, ending if is_qualifier(unit) else unit


def written_unit(table: Table, column: str, kind: str) -> str:
    """The unit in brackets or in a row of units, or one that ends the name, as in 'wind_kmh'."""
    return _read_name(table, column, kind)[1]


def _is_component(column: str, names: Collection[tuple[str, ...]]) -> bool:
    """Whether a wind column is one axis: by its name, or as `u10` is when there is a `v10`."""
    name = name_words(column)
    others = {"u": ("v",), "v": ("u",), "w": ("u",), "uz": ("ux", "uy")}
    return bool(meanings(name) & {"east", "north", "component"}) or any(
        (*name[:at], other, *name[at + 1 :]) in names
        for at, word in enumerate(name)
        for other in others.get(word, ())
    )


def height_of(table: Table, column: str) -> float | None:
    """The sensor's, in its name or in the legend."""
    entry = table.legend.get(column)
    return sensor_height(column) or (sensor_height(entry.words) if entry else None)


def _legend_words(table: Table, column: str) -> tuple[str, ...]:
    """In prose, a letter or two is no symbol."""
    entry = table.legend.get(column)
    return tuple(w for w in words(entry.words) if w not in SYMBOLS) if entry else ()


def _by_name(table: Table, column: str, quantity: str) -> tuple[int, int] | None:
    if re.sub(r"[\W_]+", "_", fold(split_unit(column)[0])) == quantity:
        return -2, 0
    if not any(form <= meanings(name_words(column)) for _, form in _forms(quantity)):
        return None
    kind = QUANTITIES[quantity].kind
    fit = _fit(_read_name(table, column, kind)[0], quantity)
    return fit or (_fit(name_words(column), quantity) if kind == "duration" else None)


def _named_or_described(table: Table, column: str, quantity: str) -> tuple[int, int, str] | None:
    """As `_fit`, and what says so. The legend overrules the name."""
    by_name, told = _by_name(table, column, quantity), _legend_words(table, column)
    if not told:
        return by_name and (*by_name, "its name")
    qualifiers = meanings(name_words(column)) & {"other", "max", "min"}
    if (fit := _fit(told, quantity)) and not qualifiers - meanings(told):
        # A legend is wordy: what is not understood in it counts only against a weak form.
        return min(fit[0], by_name[0] if by_name else fit[0]), int(all(fit)), "the legend"
    is_other = "soil" in meanings(told) and quantity != "g"
    is_other |= any(_fit(told, other) == (0, 0) for other in QUANTITIES)
    return (*by_name, "its name") if by_name and not is_other else None


def _is_by_letters(name: tuple[str, ...], quantity: str) -> bool:
    """Whether a name such as WV01 or T_xy suits only by a symbol, with something unknown beside."""
    is_spelt = any(form <= meanings(w for w in name if len(w) > 2) for _, form in _forms(quantity))
    is_code = any(re.fullmatch(r"0\d+", word) for word in name)
    has_unknown = any(word.isalpha() and word not in _MEANINGS for word in name)
    return not is_spelt and (is_code or has_unknown)


def candidates(table: Table, quantity: str) -> list[Candidate]:
    """The columns whose names or legend suggest a quantity, likeliest first."""
    spec, found = QUANTITIES[quantity], []
    names = {name_words(column) for column in table.columns}
    for column in table.columns:
        if not (fit := _named_or_described(table, column, quantity)):
            continue
        tier, spare, why = fit
        # With another word, rain is likely to be a rate, a chance or a total of the year.
        if quantity == "rain" and spare:
            continue
        is_axis = spec.kind == "speed" and _is_component(column, names)
        if tier >= 0 and why == "its name" and is_axis != (quantity in _COMPONENTS):
            continue
        height = height_of(table, column) or 2
        if quantity in _COMPONENTS and height >= _ABOVE_SURFACE_LAYER:
            continue
        name, unit = _read_name(table, column, spec.kind)
        has_unit = bool(unit and conversion(spec.kind, unit, 1))
        score = EXACT - tier - UNKNOWN_WORD * min(spare, 2) - 0.1 * spare + 0.5 * has_unit
        score -= 0.001 * abs(height - 2) + 2 * (spec.kind == "temperature" and height < 0.5)
        by_letters = why == "its name" and not has_unit and _is_by_letters(name, quantity)
        why = f"{why}, in part" if spare else why
        found.append(Candidate(column, unit, score, why, (), bool(spare), by_letters))
    return sorted(found, key=lambda candidate: -candidate.score)


def two_levels(table: Table) -> dict[str, Candidate]:
    """The lowest and highest sensors of temperature and humidity, where names give heights."""
    found: dict[str, Candidate] = {}
    for word, quantity in (("temperature", "air_temperature"), ("humidity", "relative_humidity")):
        levels = {sensor_height(c.name): c for c in reversed(candidates(table, quantity))}
        heights = sorted(height for height in levels if height)
        if len(heights) > 1:
            found |= {f"lower_{word}": levels[heights[0]], f"upper_{word}": levels[heights[-1]]}
    return found
