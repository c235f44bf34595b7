"""Where the services are, and whether they may be asked."""

import os
from typing import NamedTuple
from urllib.parse import urlsplit

from sebapp.errors import SebappError


class Service(NamedTuple):
    """A web service. `variable` is the environment variable that overrides its address."""

    name: str
    variable: str
    default: str

    @property
    def url(self) -> str:
        url = os.environ.get(self.variable, "").strip() or self.default
        if origin(url) is None:
            raise SebappError(
                f"{self.variable} is not a web address. Give one like {self.default}, with no "
                "user name or password, or unset it."
            )
        return url.rstrip("/")


_COMPUTER = "https://planetarycomputer.microsoft.com/api"
CATALOGUE = Service("The scene catalogue", "SEBAPP_STAC_URL", f"{_COMPUTER}/stac/v1")
TOKENS = Service("The catalogue's token service", "SEBAPP_TOKEN_URL", f"{_COMPUTER}/sas/v1/token")
OPEN_METEO = Service(
    "Open-Meteo", "SEBAPP_WEATHER_URL", "https://archive-api.open-meteo.com/v1/archive"
)
POWER = Service(
    "NASA POWER", "SEBAPP_POWER_URL", "https://power.larc.nasa.gov/api/temporal/hourly/point"
)
GEOCODER = Service(
    "The search for place names",
    "SEBAPP_GEOCODING_URL",
    "https://geocoding-api.open-meteo.com/v1/search",
)
SERVICES = CATALOGUE, TOKENS, OPEN_METEO, POWER, GEOCODER


def origin(url: str) -> tuple[str, str, int] | None:
    """Scheme, host and port. None unless it is a plain HTTP(S) address that parses only one way."""
    try:
        parts = urlsplit(url)
        port = parts.port or {"http": 80, "https": 443}[parts.scheme]
    except (ValueError, KeyError):
        return None
    is_plain = parts.scheme in ("http", "https") and not {"@", "\\"} & set(parts.netloc)
    return (parts.scheme, parts.hostname, port) if is_plain and parts.hostname else None


def is_offline() -> bool:
    return os.environ.get("SEBAPP_OFFLINE", "").strip().lower() not in ("", "0", "false", "no")


def check_online() -> None:
    if is_offline():
        raise SebappError(
            "Fetching is turned off by SEBAPP_OFFLINE. Unset it, or open a scene that you have."
        )
