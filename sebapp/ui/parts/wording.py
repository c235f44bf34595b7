"""Messages name options as a script spells them. The page calls them by their labels."""

import re

from sebapp.io.weather import READER_OPTIONS
from sebapp.models.settings import SETTINGS
from sebapp.weather import WEATHER_FIELDS

_LABELS = {
    name: entry.label
    for table in (SETTINGS, WEATHER_FIELDS, READER_OPTIONS)
    for name, entry in table.items()
}
_TO_SET = re.compile(rf"\b([Ss]et|[Rr]aise|[Ll]ower) ({'|'.join(_LABELS)})\b(?!=)")
_LACKING = re.compile(rf"has no (?:{'|'.join(WEATHER_FIELDS)}) \((.+?), (\S+)\)")


def labelled(message: str) -> str:
    message = _TO_SET.sub(lambda found: f"{found[1]} “{_LABELS[found[2]]}”", message)
    return _LACKING.sub(r"has no \1 (\2)", message)
