"""The accelerations on a spacecraft, in km/s², from states in km and km/s.

They are evaluated millions of times, so they work in plain floats.
"""

import math
from collections.abc import Callable, Sequence

from mmodlab.orbits.atmosphere import density_kg_m3
from mmodlab.orbits.bodies import AU_KM, BODIES, CENTRES, SUN
from mmodlab.orbits.gravity import Term, Vector, harmonic_pull, zonal_pull
from mmodlab.orbits.gravity_models import MODELS
from mmodlab.orbits.surroundings import AXES_AT, COMPANION_AT, SUN_AT

EARTH_SPIN_RAD_S, EARTH_FLATTENING = 7.292115e-5, 1 / 298.257223563  # WGS 84
SUNLIGHT_AT_1_AU_PA = 1361 / 299_792_458  # the IAU's nominal irradiance of 2015, over c

# Given a position and velocity, and what `Surroundings.at` gives for that time.
Force = Callable[[Sequence[float], Sequence[float]], Vector]


def harmonics(body: str, terms: Sequence[Term]) -> Force:
    field = BODIES[body].mu_km3_s2, MODELS[body].reference_radius_km, terms
    if body != "moon":
        zonal = zonal_pull(*field)
        return lambda state, _: zonal(state[0], state[1], state[2])
    pull = harmonic_pull(*field)

    def force(state: Sequence[float], around: Sequence[float]) -> Vector:
        x, y, z = state[:3]
        xx, xy, xz, yx, yy, yz, zx, zy, zz = around[AXES_AT]
        a, b, c = pull(xx * x + xy * y + xz * z, yx * x + yy * y + yz * z, zx * x + zy * y + zz * z)
        return xx * a + yx * b + zx * c, xy * a + yy * b + zy * c, xz * a + yz * b + zz * c

    return force


def third_body(name: str) -> Force:
    """Its pull on the spacecraft, less its pull on the central body."""
    mu_km3_s2, place = CENTRES[name].mu_km3_s2, SUN_AT if name == "sun" else COMPANION_AT

    def force(state: Sequence[float], around: Sequence[float]) -> Vector:
        x, y, z = around[place]
        dx, dy, dz = x - state[0], y - state[1], z - state[2]
        direct = mu_km3_s2 / math.hypot(dx, dy, dz) ** 3
        shared = mu_km3_s2 / math.hypot(x, y, z) ** 3
        return direct * dx - shared * x, direct * dy - shared * y, direct * dz - shared * z

    return force


def drag(area_m2_kg: float) -> Force:
    """In the Earth's air, which turns with it."""
    radius_km = BODIES["earth"].radius_km

    def force(state: Sequence[float], _: Sequence[float]) -> Vector:
        x, y, z, vx, vy, vz = state
        r = math.hypot(x, y, z)
        height_km = r - radius_km * (1 - EARTH_FLATTENING * (z / r) ** 2)
        vx, vy = vx + EARTH_SPIN_RAD_S * y, vy - EARTH_SPIN_RAD_S * x
        per_km = 1000 * density_kg_m3(height_km) * area_m2_kg
        rate = -per_km * math.hypot(vx, vy, vz) / 2
        return rate * vx, rate * vy, rate * vz

    return force


def radiation_pressure(body: str, area_m2_kg: float) -> Force:
    """Straight away from the Sun, as on a sphere."""
    strength_km3_s2 = SUNLIGHT_AT_1_AU_PA * area_m2_kg / 1000 * AU_KM**2
    radius_km = BODIES[body].radius_km

    def force(state: Sequence[float], around: Sequence[float]) -> Vector:
        x, y, z = state[:3]
        dx, dy, dz = x - around[0], y - around[1], z - around[2]
        r, from_sun_km = math.hypot(x, y, z), math.hypot(dx, dy, dz)
        push = strength_km3_s2 / from_sun_km**3
        if (cosine := (x * dx + y * dy + z * dz) / (r * from_sun_km)) > 0:
            body_rad, sun_rad = math.asin(min(radius_km / r, 1)), SUN.radius_km / from_sun_km
            push *= _lit_share(body_rad, sun_rad, math.acos(min(cosine, 1)))
        return push * dx, push * dy, push * dz

    return force


def _lit_share(body_rad: float, sun_rad: float, apart_rad: float) -> float:
    """From the radii of the two discs. It falls in a straight line through the penumbra."""
    smaller_rad = min(body_rad, sun_rad)
    overlap = min(max((body_rad + sun_rad - apart_rad) / (2 * smaller_rad), 0), 1)
    return 1 - overlap * (smaller_rad / sun_rad) ** 2
