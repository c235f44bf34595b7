"""What a file's name says about its part in a product."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from typing import NamedTuple

from sebapp.io.files.paths import TIFF_SUFFIXES
from sebapp.io.landsat.missions import Mission, acquisition_in

LEAST_IN_A_SET = 5
"""Files named alike that make a set of bands, and not a coincidence."""

_AS_DELIVERED = r"""(?P<prefix>|.*?[_.\ -])
    (?: (?:(?P<kind>SR|ST|TOA|BT)_)? (?P<word>B|BAND)_? (?P<number>\d\d?(?:_?VCID_?[12])?)
      | (?P<other>ST_(?:TRAD|URAD|DRAD|ATRAN|QA)|QA_(?:PIXEL|RADSAT)|PIXEL_QA|CFMASK(?!_CONF)
          |BQA) )"""
# As people type them: run together, spaced, translated, or by colour as catalogues name them.
_AS_TYPED = r"""(?P<prefix>.*?)
    (?: (?:(?<![A-Z])(?P<kind>SR|ST)[_.\ -]?)? (?P<word>BAND[AE]?|B)[_.\ -]{0,3}
        (?P<number>\d\d?(?:[_\ -]?VCID[_\ -]?[12])?)
      | (?P<other>QA[_.\ -]?(?:PIXEL|RADSAT)|PIXEL[_.\ -]?QA|PIXEL_QUALITY|BQA)
      | (?<![A-Z])(?P<role>COASTAL|BLUE|GREEN|RED|NIR(?:08)?|SWIR[_\ -]?(?:16|22|1|2)
          |SURFACE[_\ -]?TEMPERATURE|THERMAL|TIRS?1?|LWIR(?:11)?) )"""
# A band at the very end outranks one in the middle, as in "plot_b2_LC08_B4.TIF".
_PATTERNS = [
    (re.compile(rf"{band}(?P<suffix>{suffix})\.(?:GEO|G)?TIFF?", re.VERBOSE), band is _AS_TYPED)
    for band, suffix in (
        (_AS_DELIVERED, ""),
        (_AS_DELIVERED, r"[_.\ -].*"),
        (_AS_TYPED, ""),
        (_AS_TYPED, r"\D.*"),
    )
]
_ROLES = {"NIR08": "nir", "SWIR16": "swir1", "SWIR22": "swir2"}
_COMPANION = re.compile(
    r"_GM_|AZIMUTH|ZENITH|(?<![A-Z])([SV][AZ]A|ST_(QA|EMIS|EMSD|CDIST)|CFMASK_CONF|RADSAT_QA"
    r"|SR_(QA_AEROSOL|AEROSOL|ATMOS_OPACITY|CLOUD|\w+_QA|IPFLAG))(?![A-Z])"
)


class BandName(NamedTuple):
    """A band file's name, taken apart."""

    kind: str
    """"SR" or "ST" of Level-2, "ESPA SR", "ESPA TOA", "QA", or "DN" where no level is named."""
    band: str
    """A number, a role such as "red", or a name such as ST_TRAD."""
    family: tuple[str, str]
    """What stands before and after the band: an original and its clip differ in this."""
    is_typed: bool = False
    """Whether the name is spelt in no provider's way, and so may be a band's only by chance."""

    @property
    def is_role(self) -> bool:
        return self.band.islower()

    def numbered(self, mission: Mission) -> "BandName":
        """The same name with the satellite's band number in place of a role such as "red"."""
        numbers = {role: number for number, role in mission.optical.items()}
        numbers["thermal"] = "10" if mission.sensor == "OLI" else "6"
        named = self._replace(band=numbers.get(self.band, self.band))
        return named.as_level2(mission) if self.kind == "ST" and self.is_role else named

    def as_level2(self, mission: Mission) -> "BandName":
        """What USGS calls this band at Level-2."""
        if mission.thermal.get(self.band) == "thermal":
            return self._replace(kind="ST", band=f"ST_B{self.band.partition('_')[0]}")
        return self._replace(kind="SR")


def band_name(name: str) -> BandName | None:
    """Take a file's name apart, if it is that of a band.

    >>> band_name("clip_SR_B4.tif")
    BandName(kind='SR', band='4', family=('CLIP', ''), is_typed=False)
    """
    upper = name.upper()
    if re.search(r"_GM_|AZIMUTH|ZENITH", upper):  # a band's gap mask and angles
        return None
    for pattern, is_typed in _PATTERNS:
        if found := pattern.fullmatch(upper):
            family = found["prefix"].rstrip("_. -"), found["suffix"]
            return BandName(*_kind_and_band(found.groupdict()), family, is_typed)
    return None


def _kind_and_band(parts: dict[str, str]) -> tuple[str, str]:
    if role := re.sub(r"[_ -]", "", parts.get("role") or ""):
        if role == "SURFACETEMPERATURE":
            return "ST", "thermal"
        return "DN", "thermal" if role[0] in "TL" else _ROLES.get(role, role.lower())
    if other := parts["other"]:
        other = re.sub(r"^(QA|PIXEL)[_. -]?", r"\1_", other.replace("PIXEL_QUALITY", "QA_PIXEL"))
        return "ST" if other.startswith("ST_") and other != "ST_QA" else "QA", other
    number = re.sub(r"^6(?:[_ -]?VCID[_ -]?)?([12])$", r"6_VCID_\1", parts["number"].lstrip("0"))
    if parts["kind"] == "ST":
        return "ST", f"ST_B{number}"
    if parts["kind"] == "SR":
        return "SR" if parts["word"] == "B" else "ESPA SR", number
    return "ESPA TOA" if parts["kind"] else "DN", number


def band_names(names: Sequence[str], chosen: Collection[str] = ()) -> list[BandName | None]:
    """`band_name` for each file of one folder or archive; None for a file that is no band.

    A name in no provider's spelling counts only among enough others like it:

    >>> [name and name.band for name in band_names(["clip_B4.tif", "feb10.tif"])]
    ['4', None]
    """
    found = [band_name(name) for name in names]
    # Among numbered bands, "_TIR.tif" is a preview and "red" is someone's own layer.
    numbered = {
        name.family for name in found if name and name.band[-1:].isdigit() and not name.is_role
    }
    found = [None if name and name.is_role and name.family in numbered else name for name in found]
    sizes = Counter(name.family for name in found if name)
    sure = [name.family for name in found if name and not name.is_typed]
    wanted = {*sure, *(name.family for name in map(band_name, chosen) if name)}
    has_whole_set = max(Counter(sure).values(), default=0) > LEAST_IN_A_SET + 1

    def is_band(name: BandName) -> bool:
        is_in_a_set = sizes[name.family] >= LEAST_IN_A_SET
        return not name.is_typed or (is_in_a_set and (name.family in wanted or not has_whole_set))

    return [name if name and is_band(name) else None for name in found]


def is_companion(name: str) -> bool:
    """Whether a file is a product's auxiliary layer, such as an angle, which no model reads."""
    return bool(_COMPANION.search(name.upper()))


def metadata_rank(name: str) -> int | None:
    """The order of preference among kinds of metadata file, 0 first; None for any other file."""
    if found := re.search(r"(?:^|[_. \d-])MTL(?:[_. -].*)?\.(TXT|XML|JSON)$", name.upper()):
        rank = ("TXT", "XML", "JSON").index(found[1])
        return None if ".AUX." in name.upper() else rank
    is_espa = re.fullmatch(r"L\w+\.XML", name.upper()) and acquisition_in(name)
    return 3 if is_espa else None


def metadata_stem(name: str) -> str:
    """What a metadata file's name shares with its bands'."""
    return re.sub(r"[_. -]?MTL[_. -].*|\.[A-Z]+$", "", name.upper())


def is_tiff(name: str) -> bool:
    """Whether the name is that of a TIFF."""
    return name.lower().endswith(TIFF_SUFFIXES)


def composite_of(names: Sequence[str]) -> str | None:
    """The statistic over many dates that bands such as SR_B4_median hold, if they all say so."""
    found = [re.search(r"(?i)_(median|mean|min|max|mode|p\d\d?)(\.\w+)?$", name) for name in names]
    return found[0][1].lower() if found[0] and sum(map(bool, found)) > len(names) / 2 else None
