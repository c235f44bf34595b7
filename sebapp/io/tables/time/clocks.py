"""The clock that a file's times were read from: an offset from UTC, or a time zone."""

import difflib
import re
import zoneinfo
from collections.abc import Iterable
from datetime import UTC, timedelta, timezone, tzinfo
from typing import Any

import pandas as pd

from sebapp.errors import OptionNeeded
from sebapp.io.files.text import fold

CLOCK_QUESTION = (
    "Which clock do the file's times follow? Give its hours from UTC, such as -3, or a time zone, "
    "such as America/Sao_Paulo."
)
# Only abbreviations that nearly always mean one offset: CST, for one, has several.
_ZONES = {"pdt": -7, "mst": -7, "mdt": -6, "edt": -4, "brt": -3, "mez": 1, "mesz": 2, "cest": 2,
          "pst": -8, "jst": 9, "aest": 10, "nzst": 12}  # fmt: skip
_SAYS_THE_CLOCK = re.compile(
    r"^\W*(?:(?:all |les |as |las )?(?:times|timestamps|zeitangaben|horas|horarios|heures)"
    r"(?: are| sont| given| exprimees)* (?:in|en|em)|time.?zone ?[:=,])"
    r" ?([a-z]{3,4}(?: ?[-+] ?[\d:.]+)?)"
)


def offset_hours(text: str) -> float | None:
    """'-3', '-03:00', '+0530', '5.5' or 'UTC-3' in hours; None if it is no offset on Earth."""
    text = re.sub("^(utc|gmt|z)", "", fold(text).replace(" ", "").replace("–", "-")) or "0"
    if match := re.fullmatch(r"([-+]?)(\d\d?):?([0-5]\d)", text):
        hours = (int(match[2]) + int(match[3]) / 60) * (-1 if match[1] == "-" else 1)
    elif re.fullmatch(r"[-+]?\d\d?([.,]\d+)?", text):
        hours = float(text.replace(",", "."))
    else:
        return None
    return hours if -12 <= hours <= 14 else None


def _fixed_clock(hours: float) -> tzinfo:
    """The clock that is always this far from UTC."""
    return timezone(timedelta(hours=hours)) if hours else UTC


def parse_clock(value: Any) -> tzinfo:
    """An offset from UTC or the name of a time zone."""
    if isinstance(value, tzinfo):
        return value
    text = str(value).strip()
    if (hours := offset_hours(text)) is not None:
        return _fixed_clock(hours)
    zones = {name.lower(): name for name in zoneinfo.available_timezones()}
    key = fold(text).replace(" ", "_")
    if key in zones:
        return zoneinfo.ZoneInfo(zones[key])
    nearest = [zone for zone in zones if zone.endswith(f"/{key}")]
    nearest += difflib.get_close_matches(key, zones, n=1, cutoff=0.75)
    raise OptionNeeded(
        f"utc_offset is {text!r}, which is neither hours from -12 to 14 nor a time zone. "
        + (f"Did you mean {zones[nearest[0]]!r}?" if nearest else "Try -3 or America/Sao_Paulo."),
        option="utc_offset",
        question=CLOCK_QUESTION,
    )


def to_utc(times: pd.Series, clock: tzinfo) -> pd.Series:
    """The moments that a clock's readings stand for; NaT for one that it skipped."""
    # Of an hour that the clock repeats in autumn, the first reading is in summer time.
    summer = ~times.duplicated().to_numpy()
    return times.dt.tz_localize(clock, ambiguous=summer, nonexistent="NaT").dt.tz_convert(UTC)


def clock_in_name(header: str) -> float | None:
    """The hours from UTC in a column's name, such as 'Hora (UTC)' or 'Time, GMT-03:00'."""
    match = re.search(r"(?<![a-z])(utc|gmt)(?![a-z]) ?([-+] ?[\d:.]+)?", fold(header))
    named = (_ZONES[word] for word in re.findall("[a-z]+", fold(header)) if word in _ZONES)
    return offset_hours(match.group()) if match else next(named, None)


def clock_in_titles(lines: Iterable[str]) -> float | None:
    """The hours from UTC in a line such as 'All times are in PST' or 'Time zone: UTC+1'."""
    found = (_SAYS_THE_CLOCK.search(fold(line)) for line in lines)
    return next((h for m in found if m and (h := clock_in_name(m[1])) is not None), None)
