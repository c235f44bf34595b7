"""What a file's name says about its part in a product."""

import re
from typing import NamedTuple

from sebapp.io.landsat.missions import acquisition_in

_BAND = r"""(?P<prefix>|.*?[_.\ -])
    (?: (?:(?P<kind>SR|ST|TOA|BT)_)? (?P<word>B|BAND)_? (?P<number>\d\d?(?:_VCID_[12])?)
      | (?P<other>ST_(?:TRAD|URAD|DRAD|ATRAN)|QA_PIXEL|PIXEL_QA|CFMASK(?!_CONF)|BQA) )"""
_BAND_LAST = re.compile(_BAND + r"(?P<suffix>) \.TIFF?", re.VERBOSE)
_BAND_THEN_SUFFIX = re.compile(_BAND + r"(?P<suffix>[_.\ -].*) \.TIFF?", re.VERBOSE)


class BandName(NamedTuple):
    """A band file's name, taken apart."""

    kind: str
    """"DN", "SR" or "ST" as USGS delivers them, "ESPA SR", "ESPA TOA", or "QA"."""
    band: str
    """A number, or a name such as ST_TRAD."""
    family: tuple[str, str]
    """What stands before and after the band: an original and its clip differ in this."""


def band_name(name: str) -> BandName | None:
    """Take a file's name apart, if it is that of a band."""
    # A band at the very end outranks one in the middle, as in "plot_b2_LC08_B4.TIF".
    upper = name.upper()
    found = _BAND_LAST.fullmatch(upper) or _BAND_THEN_SUFFIX.fullmatch(upper)
    if not found or re.search(r"_GM_|AZIMUTH|ZENITH", upper):  # a band's gap mask and angles
        return None
    family = found["prefix"].rstrip("_. -"), found["suffix"]
    if other := found["other"]:
        return BandName("ST" if other.startswith("ST_") else "QA", other, family)
    number = re.sub(r"^6([12])$", r"6_VCID_\1", found["number"].lstrip("0"))
    if found["kind"] == "ST":
        return BandName("ST", f"ST_B{number}", family)
    if found["kind"] == "SR":
        return BandName("SR" if found["word"] == "B" else "ESPA SR", number, family)
    return BandName("ESPA TOA" if found["kind"] else "DN", number, family)


def metadata_rank(name: str) -> int | None:
    """Which of a product's metadata files to read first; None for any other file."""
    if found := re.search(r"(?:^|[_. -])MTL(?:[_. -].*)?\.(TXT|XML|JSON)$", name.upper()):
        rank = ("TXT", "XML", "JSON").index(found[1])
        return None if ".AUX." in name.upper() else rank
    is_espa = re.fullmatch(r"L\w+\.XML", name.upper()) and acquisition_in(name)
    return 3 if is_espa else None


def metadata_stem(name: str) -> str:
    """What a metadata file's name shares with its bands'."""
    return re.sub(r"[_. -]?MTL[_. -].*|\.[A-Z]+$", "", name.upper())


def is_tiff(name: str) -> bool:
    """Whether the name is that of a TIFF."""
    return name.lower().endswith((".tif", ".tiff"))
