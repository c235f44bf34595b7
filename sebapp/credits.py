"""What the providers of open data ask to have said wherever their data goes."""

from collections.abc import Iterable

OPEN_METEO = (
    "Weather data by Open-Meteo.com (CC BY 4.0), whose free service is for non-commercial use."
)
POWER = "Weather data from the POWER project of NASA's Langley Research Center."
COPERNICUS_DEM = (  # the notice that its licence prescribes
    "Elevation produced using Copernicus WorldDEM-30 © DLR e.V. 2010-2014 and © Airbus Defence "
    "and Space GmbH 2014-2018 provided under COPERNICUS by the European Union and ESA; all rights "
    "reserved."
)
WORLDCOVER = "Land cover © ESA WorldCover project (CC BY 4.0), from Copernicus Sentinel data."
_ALL = OPEN_METEO, POWER, COPERNICUS_DEM, WORLDCOVER


def credit_in(notes: Iterable[str]) -> dict[str, str]:
    """The credits among some notes, as an export's `credit` attribute; empty without any."""
    said = "\n".join(notes)
    found = " ".join(credit for credit in _ALL if credit in said)
    return {"credit": found} if found else {}
