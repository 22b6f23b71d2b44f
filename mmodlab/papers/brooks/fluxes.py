"""Brooks's two populations and his wall, measured as he defines them."""

import math
import warnings
from typing import Any

import numpy as np

from mmodlab import Orbit, Study, ble, environment
from mmodlab.arrays import Array
from mmodlab.environment.distributions.mass_laws import PLATES_PER_SPHERE
from mmodlab.errors import located
from mmodlab.orbits.bodies import BODIES, YEAR_S
from mmodlab.papers.probes import EVERY_ANGLE_DEG, UNIT_CUBE, diameter_mm, probe, summed_to, year_in
from mmodlab.parameters import Range

METEOROID_G_CM3, METEOROID_KM_S, ALUMINIUM_G_CM3 = 0.5, 20, 2.7
OBJECTS = 10_000
TOP_OF_AIR_KM = 101  # where the model's flux is not yet defocused


def circle(altitude_km: float, inclination_deg: float = 28.5) -> Orbit:
    return Orbit(body="earth", altitude_km=altitude_km, inclination_deg=inclination_deg)


def wall(protection: float = 1) -> Any:
    """It stops `protection` times the mass that his stops."""
    with located("protection"):
        scale = Range(above=0).clean(protection) ** (1 / 3)
    return lambda *impact: scale * ble.BrooksDoubleWall().critical_diameter_cm(*impact)


def penetrating_mass_g(speed_km_s: Any, density_g_cm3: float, protection: float = 1) -> Any:
    return math.pi / 6 * density_g_cm3 * wall(protection)(speed_km_s, 0, density_g_cm3) ** 3


def zenith_flux_m2_s(altitude_km: float, masses_g: Any) -> Array:
    """Of meteoroids, on the one face that neither the Earth nor the spacecraft's motion changes."""
    phase = year_in(environment.SP8013Meteoroids(), orbit=circle(altitude_km))
    cube = probe(phase, shape=UNIT_CUBE).flux_cube(
        np.ravel(diameter_mm(masses_g, METEOROID_G_CM3)).tolist(),
        speed_edges_km_s=[0, 300],
        angle_edges_deg=EVERY_ANGLE_DEG,
    )
    return summed_to(cube.sel(region="+z"), "diameter").values / YEAR_S


def meteoroid_flux_m2_s(altitude_km: float, masses_g: Any) -> Array:
    """As he has it: on a spacecraft at rest, over an Earth without air."""
    zenith_m2_s, radius_km = zenith_flux_m2_s(altitude_km, masses_g), BODIES["earth"].radius_km
    in_view = (1 + math.sqrt(1 - (radius_km / (radius_km + altitude_km)) ** 2)) / 2
    return in_view * zenith_m2_s


def among_objects(orbit: Orbit, objects: float = OBJECTS, shield: Any = None) -> Study:
    return probe(year_in(environment.BrooksDebris(objects=objects), orbit=orbit), shield=shield)


def object_flux_m2_s(orbit: Orbit, objects: float, protection: float | None) -> float:
    """All of it, or what goes through a wall."""
    shield = ble.FixedDiameter(diameter_cm=1e-3) if protection is None else wall(protection)
    return failing_flux_m2_s(among_objects(orbit, objects, shield))


def failing_flux_m2_s(study: Study) -> float:
    with warnings.catch_warnings():  # Table 4 takes only a share of that flux
        warnings.filterwarnings("ignore", ".*Brooks gives no flux for this inclination")
        return summed_to(study.run()["failures"]).item() / PLATES_PER_SPHERE / YEAR_S


def share_above(masses_g: Any) -> Array:
    """Of the manmade objects."""
    sizes_mm = diameter_mm([1e-6, *np.ravel(masses_g)], ALUMINIUM_G_CM3)
    distinct_mm, places = np.unique(sizes_mm, return_inverse=True)
    flux = among_objects(circle(500)).flux_by_size(distinct_mm.tolist()).values.ravel()[places]
    return flux[1:] / flux[0]
