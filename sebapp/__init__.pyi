from .analysis.compare import compare, compare_models
from .analysis.fitting import fit_albedo, fit_c_di, fit_c_s, fit_empirical, fit_safer
from .analysis.over_dates import by_date
from .analysis.scores import score
from .analysis.seasons import open_season
from .analysis.sensitivity import (
    area_dependence,
    default_uncertainties,
    endmember_groups,
    method_grid,
    monte_carlo,
    sobol,
    sweep,
    tornado,
)
from .analysis.validation import rank, score_weather, validate
from .analysis.zones import zonal_statistics
from .balance import EnergyBalance
from .errors import SebappError
from .export import (
    as_python,
    export_figure,
    export_layers,
    export_summary,
    load_settings,
    save_settings,
)
from .export.methods import methods_text
from .export.report.writing import export_report
from .io.landsat import open_scene
from .io.online.fetching import fetch, list_scenes
from .io.towers import open_tower
from .io.weather import open_weather
from .sample import open_truth, sample_folder, sample_season, simulate
from .ui.app.notebook import explore
from .weather import Weather

__version__: str
__all__ = [
    "EnergyBalance",
    "SebappError",
    "Weather",
    "area_dependence",
    "as_python",
    "by_date",
    "compare",
    "compare_models",
    "default_uncertainties",
    "endmember_groups",
    "explore",
    "export_figure",
    "export_layers",
    "export_report",
    "export_summary",
    "fetch",
    "fit_albedo",
    "fit_c_di",
    "fit_c_s",
    "fit_empirical",
    "fit_safer",
    "list_scenes",
    "load_settings",
    "method_grid",
    "methods_text",
    "monte_carlo",
    "open_scene",
    "open_season",
    "open_tower",
    "open_truth",
    "open_weather",
    "rank",
    "sample_folder",
    "sample_season",
    "save_settings",
    "score",
    "score_weather",
    "simulate",
    "sobol",
    "sweep",
    "tornado",
    "validate",
    "zonal_statistics",
]
