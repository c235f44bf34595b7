"""Physical constants, as the SEBAL literature rounds them, and the type that equations take."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Values = float | Array
"""A number or an array. Equations broadcast, and keep float32 as float32."""

FREEZING_POINT = 273.15  # K
STEFAN_BOLTZMANN = 5.67e-8  # W/m²/K⁴
SOLAR_CONSTANT = 1367.0  # W/m²
VON_KARMAN = 0.41
GRAVITY = 9.81  # m/s²
AIR_SPECIFIC_HEAT = 1004.0  # J/kg/K
SECONDS_PER_DAY = 86400.0
MEGAJOULES_PER_DAY = SECONDS_PER_DAY / 1e6  # MJ/m²/day in one W/m²
RADIANS_PER_DEGREE = float(np.pi / 180)
