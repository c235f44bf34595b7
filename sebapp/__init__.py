"""Surface energy balance and daily evapotranspiration from Landsat.

The names in `__init__.pyi` are the public interface. Each is imported when first used, so that
`import sebapp` is instant and only `explore` brings in Panel.
"""

import lazy_loader

from sebapp.version import __version__ as __version__

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
