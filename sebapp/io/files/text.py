"""From a file's bytes to text, in whichever encoding an editor or a spreadsheet saved it."""

import codecs
import re
import unicodedata
from functools import lru_cache

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_STRAY_BYTES = {0xDC00 + n: bytes([n]).decode("cp1252", "replace") for n in range(128, 256)}


def marked_encoding(data: bytes) -> str | None:
    """The encoding that a byte-order mark names, or that UTF-16's zero bytes give away."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    for encoding, high_bytes in (("utf-16-le", data[1:200:2]), ("utf-16-be", data[:200:2])):
        if high_bytes.count(0) > 0.8 * len(high_bytes):
            return encoding
    return None


def _unmarked_text(data: bytes) -> str:
    """UTF-8, or else the legacy code page that makes most sense of the letters.

    A wrong choice can spoil a name or a unit, which is then not recognised, but never a number.
    """
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        text = data.decode("utf-8", "surrogateescape")
    # Legacy letters hardly ever make valid UTF-8, so this is UTF-8 with something pasted in.
    strays = len(data) - len(text.encode("utf-8", "ignore"))
    if len(text) - len(text.encode("ascii", "ignore")) > 2 * strays:
        return text.translate(_STRAY_BYTES)

    def sense(encoding: str) -> int:
        sample = data[:20_000].decode(encoding, "replace")
        return len(re.findall("[áéíóúâêôãõçñÁÉÍÓÚÂÊÔÃÕÇÑ²]|[°º][CF]", sample))

    return data.decode(max(("cp1252", "mac_roman", "cp850"), key=sense), "replace")


def to_text(data: bytes, encoding: str | None = None) -> str:
    """Text with plain line ends. A byte-order mark overrules `encoding`.

    Bytes that do not fit a marked or given encoding raise `UnicodeError`.
    """
    encoding = marked_encoding(data) or encoding
    text = data.decode(encoding) if encoding else _unmarked_text(data)
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


@lru_cache(maxsize=4096)
def fold(text: str) -> str:
    """Lower case without accents or odd spaces, for matching names."""
    plain = unicodedata.normalize("NFKD", text.replace("º", "°").replace("−", "-"))
    return " ".join("".join(c for c in plain if not unicodedata.combining(c)).lower().split())
