"""Which choice moves a layer, by how much, and where.

Every study takes an `EnergyBalance`, which it leaves untouched, and these keywords:

- `region`: None for the scene, or "land" for the scene without its open water; else `(x, y)`,
  `(west, south, east, north)` or a shapely geometry, in the scene's CRS. The model is still
  calibrated on the scene.
- `progress`: called with the fraction done. If it raises, the study is cancelled.
"""

from sebapp.analysis.sensitivity.experiments import (
    area_dependence,
    candidate_histograms,
    endmember_groups,
    method_grid,
)
from sebapp.analysis.sensitivity.one_at_a_time import sweep, tornado
from sebapp.analysis.sensitivity.uncertainty import default_uncertainties
from sebapp.analysis.sensitivity.variance import monte_carlo, sobol

__all__ = [
    "area_dependence",
    "candidate_histograms",
    "default_uncertainties",
    "endmember_groups",
    "method_grid",
    "monte_carlo",
    "sobol",
    "sweep",
    "tornado",
]
