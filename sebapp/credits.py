"""What the providers of open data ask to have said wherever their data goes."""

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
ALL = OPEN_METEO, POWER, COPERNICUS_DEM, WORLDCOVER
