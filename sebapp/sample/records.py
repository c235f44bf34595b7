"""What people would have on the ground: a weather station, a flux tower and a map of fields."""

import json
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from sebapp.physics import atmosphere
from sebapp.physics.constants import Array
from sebapp.sample import climate, fluxes
from sebapp.sample.ground import MARGIN, Valley, draw_ground
from sebapp.sample.layout import TOWER
from sebapp.sample.metadata import NOTICE
from sebapp.sample.patch import PIXEL, Patch, generator
from sebapp.sample.surface import appearance
from sebapp.scene import DEGREES, transformer

_CLOSURE = 0.86  # the share of H + LE that eddy covariance catches


def _degrees(places: Array) -> Array:
    places = places + climate.ORIGIN
    return np.stack(
        transformer(climate.CRS, DEGREES).transform(places.real, places.imag), -1
    ).round(6)


def _write_table(
    path: Path, site: dict[str, object], columns: dict[str, int], days: Iterable[Array]
) -> None:
    """Write days of half-hourly values as CSV. Of the last day, only 00:00 is written."""
    lines = [f"# {key}: {value}" for key, value in {**site, "simulated": NOTICE}.items()]
    lines.append(",".join(["time", *columns]))
    rows = np.concatenate([day.T for day in days])[: 1 - climate.HOURS.size]
    for step, row in enumerate(rows):
        cells = (
            f"{value:z.{digits}f}" for value, digits in zip(row, columns.values(), strict=True)
        )
        lines.append(",".join([climate.moment(0, step / 2).isoformat(), *cells]))
    path.write_text("\n".join([*lines, ""]), encoding="utf-8", newline="\n")


def write_station(path: Path, seed: int, weather: list[climate.Air]) -> None:
    """The record of a single date has no rain gauge."""
    has_gauge = len(weather) > climate.REVISIT

    def readings(day: int, air: climate.Air) -> Array:
        saturation = atmosphere.saturation_vapour_pressure(air.temperature)
        humidity = np.minimum(100 * air.vapour_pressure / saturation, 100)
        rain = [climate.rain_of_day(seed, day)] if has_gauge else []
        return np.array([air.temperature, humidity, air.wind_speed, air.shortwave, *rain])

    site = {"station": "Simulated station", "latitude": climate.LATITUDE}
    site |= {"longitude": climate.LONGITUDE, "elevation": climate.ELEVATION}
    columns = {"air_temperature [°C]": 2, "relative_humidity [%]": 1, "wind_speed [m/s]": 2}
    columns["shortwave [W/m²]"] = 1
    if has_gauge:
        columns["rain [mm]"] = 1
    days = (readings(day, air) for day, air in enumerate(weather))
    _write_table(path, site | {"wind_height": climate.WIND_HEIGHT}, columns, days)


def write_tower(path: Path, valley: Valley, weather: list[climate.Air]) -> None:
    """The balance of the tower's own pixel, with random error and a gap in its closure."""
    seed = valley.scene.seed
    pixel = Patch(seed, int(-TOWER.imag // PIXEL), int(TOWER.real // PIXEL), 1, 1)
    ground = draw_ground(valley, pixel.grown(MARGIN))

    def readings(day: int, air: climate.Air) -> Array:
        around = appearance(ground, day).surface
        surface = fluxes.TrueSurface(*(np.asarray(layer)[MARGIN, MARGIN] for layer in around))
        true = fluxes.solve(surface, air)
        random = generator(seed, "tower", day)
        closure = random.normal(_CLOSURE, 0.025)
        values = np.array([true.rn, true.g, closure * true.h, closure * true.le])
        error = np.abs(values) * np.c_[[0.01, 0.05, 0.07, 0.06]] + np.c_[[2, 1.5, 5, 5]]
        return np.vstack([random.normal(values, error), air.shortwave])

    longitude, latitude = _degrees(np.array(TOWER))
    site = {"station": "Simulated tower", "latitude": latitude, "longitude": longitude}
    site["elevation"] = round(float(ground.elevation[MARGIN, MARGIN]))
    columns = {f"{name} [W/m²]": 1 for name in ("rn", "g", "h", "le", "shortwave")}
    _write_table(path, site, columns, (readings(day, air) for day, air in enumerate(weather)))


def write_fields(path: Path, valley: Valley) -> None:
    features = [
        {
            "type": "Feature",
            "properties": {"name": name, "kind": field.kind, "simulated": True},
            "geometry": {
                "type": "Polygon",
                "coordinates": [_degrees(np.append(field.outline, field.outline[0])).tolist()],
            },
        }
        for name, field in valley.layout.named_fields(valley.scene).items()
    ]
    collection = {"type": "FeatureCollection", "description": NOTICE, "features": features}
    path.write_text(json.dumps(collection, separators=(",", ":")) + "\n", newline="\n")
