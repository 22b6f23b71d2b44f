"""The debris of early 1975, from Brooks, "A comparison of spacecraft penetration hazards due to
meteoroids and manmade Earth-orbiting objects", NASA Langley."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from mmodlab.arrays import Array
from mmodlab.environment.distributions.mass_laws import PLATES_PER_SPHERE
from mmodlab.environment.distributions.size_laws import Band, TabulatedLaw, sphere_diameter_cm
from mmodlab.environment.model import Sizes
from mmodlab.environment.models.debris import Debris, inclination_deg
from mmodlab.orbits.bodies import YEAR_S
from mmodlab.orbits.flight import Flight
from mmodlab.parameters import number

DENSITY_G_CM3 = 2.7
OBJECTS = 10_000
# Table 1: the percentage of each mass in grams or more. The scan has 76.3 at 1 g, where Table 3
# needs 78.3. Its entry at 10 kg cannot be read, and is left out.
PERCENT_BY_MASS_G = {
    **{8.29e-4: 100, 1e-3: 99.5, 1e-2: 93.8, 0.1: 86.7, 1: 78.3, 10: 67.7},
    **{100: 55.7, 1e3: 40.9, 1e5: 17.0, 1e6: 9.0, 2.66e7: 2.1},
}


class Case(NamedTuple):
    altitude_km: float
    inclination_deg: float
    flux_m2_s: float | None  # Table 5, on a surface; it gives only each altitude's least and most
    speed_shares: tuple[int, ...]  # Table 2, in ten-thousandths, for bins of 1 km/s


# Where the scan's digits are damaged, they are those that make a column add up to 1.
# fmt: off
CASES = (
    Case(500, 28.5, 0.68e-14,
         (116, 390, 444, 394, 738, 864, 925, 1609, 787, 954, 1068, 663, 226, 301, 109, 412)),
    Case(500, 82.0, None,
         (26, 76, 252, 248, 166, 107, 155, 164, 224, 185, 237, 329, 430, 472, 1355, 5574)),
    Case(500, 118.0, 1.58e-14,
         (0, 0, 9, 9, 10, 18, 21, 74, 46, 40, 39, 39, 43, 56, 139, 9457)),
    Case(800, 28.5, 1.98e-14,
         (135, 328, 416, 562, 852, 1299, 1154, 1427, 899, 768, 1123, 384, 208, 270, 27, 148)),
    Case(800, 80.5, None,
         (8, 113, 257, 136, 94, 76, 145, 155, 154, 171, 228, 259, 367, 528, 7083, 226)),
    Case(800, 113.0, 6.98e-14,
         (0, 7, 9, 9, 15, 57, 107, 74, 62, 58, 64, 76, 87, 117, 5811, 3447)),
)
# fmt: on


@dataclass(frozen=True, kw_only=True)
class BrooksDebris(Debris):
    """Brooks's debris of 1975, for the nearest of his six orbits at 500 and 800 km."""

    kind: ClassVar[str] = "brooks_debris"
    _head_on_km_s = 15.5
    _note = (
        "Brooks's debris is that of 1975, for teaching only, with nothing under 0.8 mg. Its "
        "tables come from a damaged scan, and are unverified; its directions are assumed."
    )

    objects: float = number("Pieces in orbit, of all sizes", float(OBJECTS), above=0)

    def _sizes(self, flight: Flight) -> Sizes:
        diameters_cm = tuple(sphere_diameter_cm(one, DENSITY_G_CM3) for one in PERCENT_BY_MASS_G)
        law = TabulatedLaw(diameters_cm, tuple(one / 100 for one in PERCENT_BY_MASS_G.values()))
        return [(DENSITY_G_CM3, Band(law, smallest_cm=diameters_cm[0]))]

    def _circular_flux_m2_yr(self, altitudes_km: Array, flight: Flight) -> Array:
        case = _nearest_case(flight)
        flux_m2_s = case.flux_m2_s or max(
            one.flux_m2_s or 0 for one in CASES if one.altitude_km == case.altitude_km
        )
        flux_m2_yr = PLATES_PER_SPHERE * YEAR_S * flux_m2_s * self.objects / OBJECTS
        return np.full(len(altitudes_km), flux_m2_yr)

    def _speed_density(self, speeds_km_s: Array, flight: Flight) -> Array:
        shares = np.array(_nearest_case(flight).speed_shares)[speeds_km_s.astype(int)]
        # No impact has no speed, and the last bin ends at the head-on speed.
        return shares * np.select([speeds_km_s < 1, speeds_km_s < 15], [2 * speeds_km_s, 1], 2)

    def _cautions(self, flight: Flight) -> Iterator[str]:
        yield from super()._cautions(flight)
        case, altitudes_km = _nearest_case(flight), flight.survey[0].altitude_km
        is_near = np.abs(altitudes_km - case.altitude_km).max() < 25
        if not (is_near and abs(inclination_deg(flight) - case.inclination_deg) < 2):
            yield (
                f"it is extrapolated from the nearest of its six orbits, at {case.altitude_km:g} "
                f"km and {case.inclination_deg:g}°."
            )
        if case.flux_m2_s is None:
            yield "Brooks gives no flux for this inclination, so that of the worst one is used."


def _nearest_case(flight: Flight) -> Case:
    track, tilt_deg = flight.survey[0], inclination_deg(flight)
    altitude_km = np.average(track.altitude_km, weights=track.weights)
    return min(
        CASES,
        key=lambda one: (abs(one.altitude_km - altitude_km), abs(one.inclination_deg - tilt_deg)),
    )
