"""Words, numbers and dates in English, Portuguese or Spanish."""

from __future__ import annotations

import gettext
import io
import math
from datetime import date
from functools import cache, lru_cache
from importlib import resources
from numbers import Real
from string import Formatter
from typing import Any

from babel import Locale, dates, numbers
from babel.messages import mofile, pofile

from sebapp.analysis.seasons.days import Period
from sebapp.analysis.seasons.season_error import rounded
from sebapp.analysis.zones.kinds import Listed
from sebapp.errors import SebappError
from sebapp.remarks import Remark

LANGUAGES = {"en": "English", "pt": "Português", "es": "Español"}
NOTHING = "–"
_LOCALES = {"en": "en_GB", "pt": "pt_BR", "es": "es"}
_OUR_WORDS = ("reason", "model")  # a remark's arguments that are never a user's text


@cache
def _translations(package: str, code: str) -> gettext.NullTranslations:
    """Compiled from the .po file on first use, so that no binary copy can fall behind it."""
    if code == "en":
        return gettext.NullTranslations()
    with resources.files(package).joinpath(f"locale/{code}.po").open("rb") as source:
        catalogue = pofile.read_po(source)
    mofile.write_mo(compiled := io.BytesIO(), catalogue)
    compiled.seek(0)
    return gettext.GNUTranslations(compiled)


@lru_cache(maxsize=2**14)
def _number(value: float, decimals: int, locale: Locale) -> str:
    pattern = f"#,##0.{'0' * decimals}".rstrip(".")
    return numbers.format_decimal(value, pattern, locale).replace("-", "−")


class Language(Formatter):
    """Fills in sentences as `str.format` does, with the language's numbers and dates."""

    def __init__(self, code: str = "en", package: str = "sebapp.export.report") -> None:
        """`package` has the translations in its folder `locale`."""
        self.code = str(code).strip().lower().replace("_", "-").partition("-")[0]
        if self.code not in LANGUAGES:
            raise SebappError(f"language cannot be {code!r:.40}. Give {', '.join(LANGUAGES)}.")
        self._locale = Locale.parse(_LOCALES[self.code])
        self._gettext = _translations(package, self.code)

    def say(self, wording: str, /, **arguments: Any) -> str:
        """`wording` is the English, which is also what a missing translation gives."""
        return self.vformat(self._gettext.gettext(wording), (), arguments)

    def word(self, text: str) -> str:
        """As `say`, for a text of ours that has no places to fill."""
        return self._gettext.gettext(text)

    def knows(self, wording: str) -> bool:
        return self.code == "en" or self.word(wording) != wording

    def format_field(self, value: Any, format_spec: str) -> str:
        if isinstance(value, date):
            return self.date(value)
        if isinstance(value, Listed) and value.more:
            return self.say("{names} and {count} more", names=value.shown, count=value.more)
        if not isinstance(value, Real):
            return format(value, format_spec)
        if format_spec.endswith("%"):
            return self.percent(float(value))
        plain = format(value, format_spec.replace(",", ""))
        return self.number(float(plain), len(plain.partition(".")[2]))

    def remark(self, remark: Remark) -> str:
        """In English, unless this language `knows` its wording."""
        if not self.knows(remark.wording):
            return remark.text
        ours = {n: self.word(v) for n, v in remark.arguments.items() if n in _OUR_WORDS}
        return self.say(remark.wording, **{**remark.arguments, **ours})

    def number(self, value: float, decimals: int = 0, signed: bool = False) -> str:
        if not math.isfinite(value):
            return NOTHING
        value = round(float(value), decimals) + 0.0
        sign = "+" if signed and value > 0 else ""
        return sign + _number(value, max(decimals, 0), self._locale)

    def percent(self, share: float) -> str:
        return numbers.format_percent(share, locale=self._locale) if share == share else NOTHING

    def figure(self, value: float, low: float = math.nan, high: float = math.nan) -> str:
        """A figure to the digits that its range supports."""
        return self.number(rounded(value, low, high)[0])

    def range(self, value: float, low: float, high: float) -> str:
        """The range of a figure, to the same digits."""
        return "–".join(map(self.number, rounded(value, low, high)[1:])) if low == low else NOTHING

    def ranged(self, value: float, low: float, high: float) -> str:
        """A figure with its range, if it has one.

        >>> Language("pt").ranged(12_018_530, 8.1e6, 16.3e6)
        '12.000.000 (8.000.000–16.000.000)'
        """
        figure = self.figure(value, low, high)
        return f"{figure} ({self.range(value, low, high)})" if low == low else figure

    def date(self, day: date, form: str = "medium") -> str:
        return dates.format_date(day, form, self._locale)

    def period(self, period: Period, with_year: bool = True) -> str:
        """Such as "Sept 2021", or "16–31 Aug 2021" for a part of a month."""
        month = self.date(period.first, "MMM y" if with_year else "MMM")
        return month if period.is_whole_month else f"{period.first.day}–{period.last.day} {month}"
