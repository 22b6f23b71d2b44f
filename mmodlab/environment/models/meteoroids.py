"""Base of the meteoroid models that work out their flux from the path."""

import math
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from typing import ClassVar

import numpy as np

from mmodlab.arrays import Array
from mmodlab.environment.distributions.densities import Densities
from mmodlab.environment.distributions.mass_laws import MICROGRAM_G
from mmodlab.environment.distributions.size_laws import MassLaw, SizeLaw, Spheres
from mmodlab.environment.distributions.speeds import SPEEDS_KM_S, SpeedTable, speed_steps
from mmodlab.environment.model import Sizes
from mmodlab.environment.models.near_body import as_met, escape_speeds_km_s
from mmodlab.environment.particles import Particles, any_directions, pick
from mmodlab.orbits.bodies import CENTRES, PLANET_DISTANCES_AU
from mmodlab.orbits.ephemeris import ECLIPTIC_NORTH
from mmodlab.orbits.flight import Flight
from mmodlab.orbits.trajectory import Track
from mmodlab.parameters import choice, instance, number, own

BY_SPEED, BY_RADIUS = "speed", "1 + R/r"
# Hyde et al. (2011), section 4.4.3: MEM has 5.95 per m² and year at 1 au, and 2.34 at Mars.
DISTANCE_EXPONENT = math.log(2.34 / 5.95) / math.log(PLANET_DISTANCES_AU["mars"])
MOST_LATITUDE_DEG = 10.0


@dataclass(frozen=True, kw_only=True)
class Meteoroids(Densities):
    """Flux and speeds at 1 au are scaled to the Sun's distance, focused by the body, cut by its
    disc, and added to the spacecraft's velocity."""

    _fills_sky = True
    _law: ClassVar[MassLaw]
    _valid_distances_au: ClassVar[tuple[float, float]] = (0.9, 1.1)
    _own_earth_gain: ClassVar[float | None] = None  # see _radius_gain

    focusing: str | None = own(
        choice("The body's focusing, if not the model's own", (BY_SPEED, BY_RADIUS, "none"), None)
    )
    speed_table: SpeedTable | None = own(
        instance("Speeds far from the body at 1 au, if not the model's own", SpeedTable, None)
    )
    mean_speed_km_s: float | None = own(
        number("The mean to stretch those speeds to", None, **asdict(SPEEDS_KM_S))
    )

    def _own_speeds(self, body: str) -> SpeedTable | float:
        raise NotImplementedError

    def _free_flux_m2_yr(self) -> float:
        """Of 1 µg or more, at 1 au and far from any body."""
        return float(self._law.flux(np.array(MICROGRAM_G)))

    def _radius_gain(self, body: str) -> float | None:
        """The k of a focusing 1 + k R/r that leaves speeds alone, or None for focusing by speed."""
        if body == "earth" and self.focusing is None and self.speed_table is None:
            return self._own_earth_gain
        return {BY_RADIUS: 1.0, "none": 0.0}.get(self.focusing or BY_SPEED)

    def _sizes(self, flight: Flight) -> Sizes:
        return self._split_by_density(self._size_law)

    def _size_law(self, density_g_cm3: float) -> SizeLaw:
        return Spheres(self._law, MICROGRAM_G, density_g_cm3)

    def _radiants(self, track: Track, fractions: Array, speed_ranks: Array) -> tuple[Array, Array]:
        """Frames, and directions in them."""
        return track.flight_frames, any_directions(fractions[0], fractions[1])

    def _speed_steps(self, body: str) -> tuple[Array, Array, Array, float]:
        """Middles, widths and shares, and the top of a bin that starts at zero if there is one."""
        speeds = self.speed_table or self._own_speeds(body)
        if isinstance(speeds, float):
            return *speed_steps(None, self.mean_speed_km_s or speeds), 0.0
        stretch = (self.mean_speed_km_s or speeds.mean_km_s) / speeds.mean_km_s
        top_km_s = stretch * speeds.high_km_s[0] * (speeds.low_km_s[0] == 0)
        return *speed_steps(speeds, self.mean_speed_km_s), top_km_s

    def _draw(self, flight: Flight, track: Track, fractions: Array) -> Particles:
        middles_km_s, widths_km_s, shares, top_km_s = self._speed_steps(track.body)
        radius_gain = self._radius_gain(track.body)
        favour = self._speed_gains(flight) - 1 if radius_gain is None else 0.0
        step, weights, through = pick(shares, middles_km_s, fractions[0], favour)
        free_km_s = middles_km_s[step] + (through - 0.5) * widths_km_s[step]
        ranks = np.cumsum(shares)[step] - (1 - through) * shares[step]

        distance_au = track.solar_distance_au[:, None]
        fluxes_m2_yr = self._free_flux_m2_yr() * distance_au**DISTANCE_EXPONENT * weights
        speeds_km_s = free_km_s.clip(1e-6) / np.sqrt(distance_au)
        if radius_gain is None:
            escape_km_s = escape_speeds_km_s(track)[:, None]
            gains = 1 + distance_au * (escape_km_s / _off_zero(free_km_s, top_km_s)) ** 2
            speeds_km_s = np.hypot(speeds_km_s, escape_km_s)
        else:
            nearness = CENTRES[track.body].blocking_radius_km / track.radius_km[:, None]
            gains = 1 + radius_gain * nearness * (track.body != "sun")
        frames, directions = self._radiants(track, fractions[1:], ranks.clip(0, 1))
        return as_met(track, Particles(frames, directions, speeds_km_s, fluxes_m2_yr * gains))

    def _speed_gains(self, flight: Flight) -> Array:
        """The focusing of each step of speed, averaged along the path."""
        track = flight.survey[0]
        middles_km_s, _, _, top_km_s = self._speed_steps(track.body)
        pull = escape_speeds_km_s(track) ** 2 * track.solar_distance_au
        return 1 + np.average(pull, weights=track.weights) / _off_zero(middles_km_s, top_km_s) ** 2

    def _cautions(self, flight: Flight) -> Iterator[str]:
        track = flight.survey[0]
        nearest_au, farthest_au = self._valid_distances_au
        distance_au = track.solar_distance_au
        if outside := time_percent(track, (distance_au < nearest_au) | (distance_au > farthest_au)):
            yield (
                f"for {outside} of the time it is extrapolated beyond its range of {nearest_au:g} "
                f"to {farthest_au:g} au from the Sun, as distance ** {DISTANCE_EXPONENT:.1f}."
            )
        if track.body == "sun":
            sines = np.abs(track.zenith @ ECLIPTIC_NORTH)
            if high := time_percent(track, sines > math.sin(math.radians(MOST_LATITUDE_DEG))):
                yield (
                    f"for {high} of the time it is extrapolated to over {MOST_LATITUDE_DEG:g}° "
                    "from the ecliptic, and keeps the flux that it has there."
                )
        elif self.focusing == BY_RADIUS and track.body != "earth":
            yield (
                f"focusing by {BY_RADIUS} is the Earth's, extrapolated to {track.body!r}. It "
                f'overstates the flux by up to twice; focusing = "{BY_SPEED}" does not.'
            )
        elif self._radius_gain(track.body) is None:
            yield from self._slow_tail_cautions(flight)

    def _slow_tail_cautions(self, flight: Flight) -> Iterator[str]:
        middles_km_s, _, shares, top_km_s = self._speed_steps(flight.trajectory.body)
        slow_km_s = max(top_km_s, 2)
        focused = shares * self._speed_gains(flight)
        if (slow_share := focused[middles_km_s < slow_km_s].sum() / focused.sum()) > 0.1:
            yield (
                f"{100 * slow_share:.0f} % of the focused flux is extrapolated from speeds under "
                f"{slow_km_s:.3g} km/s, and focusing has no limit near zero. Check those bins."
            )


def _off_zero(speeds_km_s: Array, top_km_s: float) -> Array:
    """An even spread down to zero would focus without limit, so that bin focuses as its middle."""
    return np.where(speeds_km_s < top_km_s, top_km_s / 2, speeds_km_s)


def time_percent(track: Track, is_counted: Array) -> str:
    """Empty if there is none."""
    share = np.average(is_counted, weights=track.weights)
    return f"{100 * share:.3g} %" if share > 0 else ""
