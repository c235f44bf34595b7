"""Surface energy balance and daily evapotranspiration from Landsat.

The names here are the public interface. Each is imported when first used, so that `import sebapp`
is instant and only `explore` brings in Panel.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from sebapp.version import __version__

if TYPE_CHECKING:
    from sebapp.balance import EnergyBalance
    from sebapp.errors import SebappError
    from sebapp.io.landsat import open_scene
    from sebapp.io.weather import open_weather
    from sebapp.ui.notebook import explore
    from sebapp.weather import Weather

_HOMES = {
    "EnergyBalance": "balance",
    "SebappError": "errors",
    "Weather": "weather",
    "explore": "ui.notebook",
    "open_scene": "io.landsat",
    "open_weather": "io.weather",
}
__all__ = [
    "EnergyBalance",
    "SebappError",
    "Weather",
    "__version__",
    "explore",
    "open_scene",
    "open_weather",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'sebapp' has no attribute {name!r}")
    return getattr(import_module(f"sebapp.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
