"""Surface energy balance and daily evapotranspiration from Landsat."""
