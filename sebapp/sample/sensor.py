"""One overpass: sunlight on the ground, the true fluxes, and what Landsat 8 records of them."""

import cmath
import math

import numpy as np
from scipy.ndimage import distance_transform_edt, gaussian_filter

from sebapp.physics import atmosphere
from sebapp.physics.constants import Array, Values
from sebapp.physics.reflectance import TASUMI
from sebapp.physics.temperature import path_from_water_vapour
from sebapp.sample import climate, fluxes
from sebapp.sample.ground import Ground
from sebapp.sample.layout import DISTRICT, districts_under
from sebapp.sample.patch import PIXEL, Patch, generator, mix, ramp
from sebapp.sample.surface import appearance

REFLECTANCE_GAIN, REFLECTANCE_OFFSET = 2e-5, -0.1
RADIANCE_GAIN, RADIANCE_OFFSET = 3.342e-4, 0.1
PLANCK = {10: (774.8853, 1321.0789), 11: (480.8883, 1201.1442)}  # K1, K2
CLOUD_BIT = 1 << 3

# The coastal band's air is the blue one's, made hazier.
_OPTICAL_AIR = ((0.987, -0.00071, 0.000036, 0.1180, 0.0789, 0.660), *TASUMI.values())
_OPTICAL_DEPTH = {10: 1.0, 11: 1.65}  # relative to band 10
_DIFFUSE = (0.36, 0.32, 0.25, 0.20, 0.15, 0.09, 0.07)  # the share of each band's light
_DIFFUSE_SHORTWAVE = 0.22
_CLOUD_REFLECTANCE = (0.66, 0.66, 0.65, 0.66, 0.70, 0.55, 0.40)
_CLOUD_HEIGHT, _CLOUD_TEMPERATURE = 1500.0, 285.0  # m, K
_REFLECTANCE_NOISE = 4e-4
_RADIANCE_NOISE = 0.008  # about 0.05 K
_THERMAL_BLUR = 100 / 2.355 / PIXEL  # 100 m across at half height
_QUALITY = {"clear": 21824, "water": 21952, "dilated": 21762, "cloud": 22280, "shadow": 23888}


def _planck(band: int, kelvin: Values) -> Values:
    k1, k2 = PLANCK[band]
    return k1 / (np.exp(k2 / kelvin) - 1)


def _cloud_depth(patch: Patch, day: int) -> Array:
    """0 in clear air, about 1 in the thick of a cloud. The middle district always has a cloud."""
    depth = np.zeros(patch.shape, np.float32)
    for east, north in districts_under(patch):
        random = generator(patch.seed, "cloud", east, north, day)
        if (east, north) == (0, 0):
            place, radius = 6500 * cmath.exp(1j * (0.85 + 0.15 * day)), 680.0
        elif random.random() < 0.4:
            place = DISTRICT * (complex(east, north) + complex(*random.uniform(-0.33, 0.33, 2)))
            radius = random.uniform(350, 1100)
        else:
            continue
        if window := patch.around(place, 2.5 * radius):
            rows, columns = window
            top, left = patch.top + rows.start, patch.left + columns.start
            part = Patch(patch.seed, top, left, *depth[window].shape)
            offset = (part.places() - place) / radius
            distance = np.hypot(offset.real / 1.25, offset.imag / 0.85)
            billows = 0.22 * part.texture(f"cloud {day}", 480, 55, 0.6)
            depth[window] += np.maximum(1.1 - distance + billows, 0) * ramp(distance, 1.9, 1.4)
    return depth


def _dilated(mask: Array) -> Array:
    """The mask grown by three pixels, as the USGS dilates cloud."""
    return distance_transform_edt(~mask) <= 3 if mask.any() else mask


class Atmosphere:
    """The sky and the weather of one date."""

    def __init__(self, seed: int, day: int) -> None:
        self.day = day
        weather = climate.weather_of_day(seed, day)
        self._air = climate.at_overpass(weather)
        self._daily = fluxes.DailyEvaporation(weather)
        self._towards_sun, self._cos_zenith = climate.sun(climate.overpass(day))

    def observe(self, ground: Ground) -> tuple[dict[str, Array], dict[str, Array], Array]:
        """The product's bands by file suffix, the truth by layer, and the land cover."""
        patch, looks = ground.patch, appearance(ground, self.day)
        depth = _cloud_depth(patch, self.day)
        shift = self._towards_sun / self._cos_zenith * _CLOUD_HEIGHT / PIXEL
        top, left = patch.top - round(shift.imag), patch.left + round(shift.real)
        shadow = ramp(_cloud_depth(Patch(patch.seed, top, left, *patch.shape), self.day), 0, 0.8)
        cloud = ramp(depth, 0, 1.0)
        beam = self._illumination(ground.elevation) * (1 - 0.9 * shadow)

        lapse = atmosphere.LAPSE_RATE * (ground.elevation - climate.ELEVATION)
        air = self._air._replace(
            temperature=self._air.temperature - lapse,
            shortwave=self._air.shortwave * mix(beam, 1, _DIFFUSE_SHORTWAVE),
        )
        true = fluxes.solve(looks.surface, air)

        noise = generator(patch.seed, "sensor", self.day, patch.top, patch.left)
        relief: Values = 0.0
        if depth.any():
            relief = (0.4 + 0.4 * np.tanh(depth)) * self._illumination(260 * depth) ** 0.45
        bands = {}
        for index, reflectance in enumerate(looks.reflectance):
            lit = reflectance * mix(beam, 1, _DIFFUSE[index])
            toa = mix(self._through_air(index, lit), _CLOUD_REFLECTANCE[index] * relief, cloud)
            toa += _REFLECTANCE_NOISE * noise.standard_normal(patch.shape, np.float32)
            bands[f"B{index + 1}"] = (
                toa * self._cos_zenith - REFLECTANCE_OFFSET
            ) / REFLECTANCE_GAIN
        for band, emissivity in zip(PLANCK, looks.emissivity, strict=True):
            radiance = self._radiance(band, true.lst, emissivity)
            radiance = mix(radiance, float(_planck(band, _CLOUD_TEMPERATURE)), cloud)
            # The detector's noise is on its own 100 m pixels, so it is blurred too.
            radiance += 5 * _RADIANCE_NOISE * noise.standard_normal(patch.shape, np.float32)
            radiance = gaussian_filter(radiance, _THERMAL_BLUR)
            bands[f"B{band}"] = (radiance - RADIANCE_OFFSET) / RADIANCE_GAIN
        bands = {
            name: np.clip(dn.round(), 1, 65535).astype(np.uint16) for name, dn in bands.items()
        }

        quality = np.where(ground.water > 0.5, _QUALITY["water"], _QUALITY["clear"])
        quality[_dilated(shadow > 0.03)] = _QUALITY["shadow"]
        quality[_dilated(cloud > 0.01)] = _QUALITY["dilated"]
        quality[cloud > 0.01] = _QUALITY["cloud"]
        bands["QA_PIXEL"] = quality.astype(np.uint16)
        daily = {"et24": self._daily(looks.surface), "albedo": np.asarray(looks.surface.albedo)}
        return bands, true._asdict() | daily, looks.land_cover

    def _illumination(self, height: Array) -> Array:
        """The direct beam on a surface of this height, over that on level ground."""
        south, east = np.gradient(height, PIXEL)
        rise = (east * self._towards_sun.real - south * self._towards_sun.imag) / self._cos_zenith
        return np.maximum(1 - rise, 0.05) / np.sqrt(1 + east**2 + south**2)

    def _through_air(self, index: int, reflectance: Array) -> Array:
        c1, c2, c3, c4, c5, haze = _OPTICAL_AIR[index]
        water = atmosphere.precipitable_water(self._air.vapour_pressure, climate.PRESSURE)
        down, up = (
            c1 * math.exp((c2 * climate.PRESSURE - c3 * water - c4) / cosine) + c5
            for cosine in (self._cos_zenith, 1)
        )
        return reflectance * (down * up) + haze * (1 - down)

    def _radiance(self, band: int, kelvin: Array, emissivity: Array) -> Array:
        """Thermal radiance at the sensor. Band 11's air is as warm as 10's, and more opaque."""
        vapour = atmosphere.column_water_vapour(self._air.vapour_pressure)
        band_10, upwelling, downwelling = map(float, path_from_water_vapour("OLI", vapour))
        k1, k2 = PLANCK[10]
        air = k2 / math.log(k1 * (1 - band_10) / upwelling + 1)
        transmittance = band_10 ** _OPTICAL_DEPTH[band]
        up = (1 - transmittance) * float(_planck(band, air))
        down = up * downwelling / upwelling
        return transmittance * mix(down, _planck(band, kelvin), emissivity) + up
