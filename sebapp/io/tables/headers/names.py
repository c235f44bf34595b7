"""Taking a column's name apart: its words, its unit and its sensor's height."""

import re
from functools import lru_cache

from sebapp.io.files.text import fold
from sebapp.io.tables.headers.units import conversion, is_unit
from sebapp.io.tables.headers.vocabulary import SYMBOLS, WORDS

TIME_NAME = re.compile(
    r"(?<![a-z])(time|date|datetime|timestamp|data|datahora|fecha|hora|hour|year|ano|doy|datum|"
    r"yyyymmdd\w*|aaaammjj\w*|system:index)(?![a-z])"
)
_BRACKETS = re.compile(r"(.*?)\s*[(\[]([^()\[\]]*)[)\]]\s*$", re.DOTALL)
_INNER_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_SERIAL = re.compile(r"\s*\([^()]*S/N[^()]*?(?:LBL: ?([^()]*))?\)")
_HEIGHT = re.compile(
    r"(\d+(?:[.,]\d+)?) ?m(?:et(?:er|re|ro)s?|(?=avg|mean|max|min|dew)|(?![a-z/\d]| s\b))"
)
_LONGEST = 200  # characters of a name that is looked into
_IDIOMS = {
    "h2o|co2|ch4|n2o": " gas ",
    r"rh[ _-]?ii": "rh min",  # India's readings of the afternoon and of the morning
    r"rh[ _-]?i": "rh max",
    "sknt": "wind speed knots",
    r"std[-. ](mittel|summe)": " ",  # of the hour, and no standard deviation
    r"(height )?above (the )?(ground|surface|soil)( level)?|(?<=m )(height|depth)": " ",
}
_STEMS = ("dew", "slr", "airt", "tmp", "dwp")


@lru_cache(maxsize=4096)
def split_unit(column: str) -> tuple[str, str]:
    """'Temp [°C]', 'Temp (°C) mean', 'Temp, °C' or '°C Temp' as its name and its unit."""
    if len(column) >= _LONGEST:
        return column, ""
    plain = column.replace("（", "(").replace("）", ")").replace("［", "[").replace("］", "]")
    if "S/N" in plain:  # a logger's serial numbers, and perhaps the user's label for the sensor
        plain = _SERIAL.sub(lambda found: f" ({found[1]})" if found[1] else "", plain)
    # Of "Heat flux (W m-2) (H)", the last may be hours, but the first is surely a unit.
    brackets = reversed(list(_INNER_BRACKETS.finditer(plain)))
    for found in sorted(brackets, key=lambda found: len(found[1]) == 1 and found[1] in "HhSsVv"):
        if is_unit(found[1]):
            rest = f"{plain[: found.start()].rstrip()} {plain[found.end() :].strip()}"
            return rest.strip(), found[1].strip()
    for found in _INNER_BRACKETS.finditer(plain):  # as in "Wind (10 m, knots)"
        parts = [part.strip() for part in re.split(r", |;", found[1])]
        if len(parts) > 1 and (unit := next(filter(is_unit, parts), None)):
            return plain.replace(found[0], " ".join(p for p in parts if p != unit)), unit
    after_comma = re.fullmatch(r"(.+), ([^,(]+?)( \(.*\))?", plain)
    if after_comma and is_unit(after_comma[2]):
        return after_comma[1] + (after_comma[3] or ""), after_comma[2]
    lead, _, rest = plain.partition(" ")
    if rest and re.search(r"[°º/%]|^(mph|[hk]Pa)$", lead) and is_unit(lead):
        return rest, lead
    match = _BRACKETS.match(plain)
    return (match[1], match[2].strip()) if match else (plain, "")


def sensor_height(column: str) -> float | None:
    """The metres in a name such as 'wind_10m' or 'u2'."""
    name = fold(column[:_LONGEST])
    if other := re.search(r"(\d+(?:\.\d+)?) ?(ft|feet|(?<=\d{3})cm|(?<=\d{3} )cm)(?![a-z/])", name):
        return float(other[1]) * (0.01 if other[2] == "cm" else 0.3048)
    match = _HEIGHT.search(name) or re.match(
        r"(?:u|v|w|ws|wspd)(2|10|50|100)(?!\d|_\d| ?min)", name
    )
    return float(match[1].replace(",", ".")) if match else None


def _split_whole(token: str, first: bool = True) -> list[str] | None:
    """A run of letters as the fewest known words; only its ends may be short ones."""
    if token in WORDS or (token in SYMBOLS and (first or len(token) > 1)):
        return [token]
    splits = [
        [head, *rest]
        for size in range(len(token) - 1, 0, -1)
        if ((head := token[:size]) in WORDS and (size > 2 or first)) or (first and head in SYMBOLS)
        if (rest := _split_whole(token[size:], first=False)) and len(head + rest[0]) > 3
    ]
    return min(splits, key=lambda split: (len(split), -len(split[-1])), default=None)


@lru_cache(maxsize=4096)
def _split(token: str) -> tuple[str, ...]:
    """'tempmax' as 'temp' and 'max'. What follows a known start may be unknown, as in 'tempf'."""
    if len(token) > 32:
        return (token,)
    if whole := _split_whole(token):
        return tuple(whole)
    for size in range(len(token) - 1, 1, -1):
        head, rest = token[:size], token[size:]
        known = ["air", "t"] if head == "airt" else _split_whole(head)
        if known and (head in _STEMS or max(map(len, known)) > 3) and len(known[-1]) != 2:
            return (*known, *_split(rest))
        if head == "rh":
            return (head, *_split(rest))
    ending = re.search(r"(?<=..)(max|min|std|gust|dir|kts|knots|kmh|mph)$", token)
    return (token[: ending.start()], ending[1]) if ending else (token,)


@lru_cache(maxsize=4096)
def words(text: str) -> tuple[str, ...]:
    """The words and numbers of a name, without its sensor's height or its averaging time."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", text[:_LONGEST])
    name = fold(spaced)
    for pattern, meant in _IDIOMS.items():
        name = re.sub(rf"(?<![a-z])(?:{pattern})(?![a-z])", meant, name)
    name = re.sub(r"(?<![a-z])et[ _]?0(?!\d)", "eto", name)
    name = re.sub(r"(?<!\d)(5|10|15|30|60)[ -]?min(utes?|s)?(?![a-z])", " ", name)
    name = re.sub(r"(?<![a-z_\d])\d\d? ?[ap]m(?![a-z])", " time ", name)
    name = re.sub(r"(?<!\d)[12]\d\d ?cm|\d+ ?(ft|feet)(?![a-z/])|time of observation", " ", name)
    tokens = re.findall(r"[a-z]+|\d+|%", _HEIGHT.sub(" ", name))
    return tuple(word for token in tokens for word in _split(token))


def is_qualifier(text: str) -> bool:
    """Whether text in brackets, such as '2 m', 'max' or '1', is part of the name, not a unit."""
    return not is_unit(text) and all(word in WORDS or word.isdigit() for word in words(text))


def without_unit(name: tuple[str, ...], kind: str) -> tuple[tuple[str, ...], str]:
    """The words less a unit among them, as in 'wind_kmh' or 'WS_mph_Avg', and that unit."""
    at_end = True
    for end in range(len(name), 1, -1):
        for start in range(max(1, end - 7), end):
            unit = " ".join(name[start:end])
            # In the middle of a name, a letter or a word such as 'of' or 'in' is no unit.
            is_distinct = at_end or (len(unit) > 1 and unit not in WORDS)
            if is_distinct and not name[start].isdigit() and conversion(kind, unit, 1):
                lead = start - (start > 1 and name[start - 1] == "in")
                return name[:lead] + name[end:], unit
        last = name[end - 1]
        at_end &= last.isdigit() or bool(WORDS.get(last, set()) & {"plain", "max", "min"})
    if len(name) > 1 and len(name[0]) > 2 and name[0] not in WORDS and conversion(kind, name[0], 1):
        return name[1:], name[0]
    return name, ""
