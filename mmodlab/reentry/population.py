"""How many people are under an orbit, on average."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from mmodlab.arrays import Array, ArrayData
from mmodlab.errors import InputError
from mmodlab.parameters import Range, clean_choice

MEAN_RADIUS_KM = 6371.0
LATITUDES_DEG = Range(at_least=-90, at_most=90)
COLUMN_RANGES = {
    "south_deg": LATITUDES_DEG,
    "north_deg": LATITUDES_DEG,
    "people_per_km2": Range(at_least=0),
}
INHABITED_DEG = (-55.0, 80.0)  # a table may stop here
EDGE_ROUNDING_DEG = 1e-6

# From CIESIN's Gridded Population of the World, version 4, through Byers et al. (2022).
# An inclination in degrees, and the people per km² under that orbit in 2005 and in 2020.
GPW_NAMES = ("gpw2005", "gpw2020")
GPW_ROWS = (
    (0, 8.09, 11.81),
    (5, 7.35, 10.16),
    (10, 10.72, 14.34),
    (15, 11.69, 15.51),
    (20, 11.67, 14.71),
    (25, 16.27, 20.32),
    (28.5, 17.03, 21.01),
    (30, 17.28, 21.01),
    (35, 19.18, 22.91),
    (40, 17.77, 21.32),
    (45, 15.86, 18.71),
    (50, 14.72, 17.14),
    (51.6, 14.96, 17.34),
    (55, 13.95, 16.15),
    (57, 13.41, 15.55),
    (60, 12.48, 14.54),
    (65, 11.30, 13.22),
    (70, 10.57, 12.41),
    (75, 10.09, 11.86),
    (80, 9.79, 11.52),
    (82, 9.71, 11.43),
    (85, 9.62, 11.33),
    (90, 9.57, 11.26),
)
DENSEST_INCLINATION_DEG = 35.0


@dataclass(frozen=True, eq=False, kw_only=True)
class PopulationTable(ArrayData):
    """Bands of latitude. A density is over the whole band, its seas included."""

    south_deg: Array
    north_deg: Array
    people_per_km2: Array

    def __post_init__(self) -> None:
        self._clean_columns(COLUMN_RANGES)
        reached_deg = -90.0
        for south_deg, north_deg in sorted(zip(self.south_deg, self.north_deg, strict=True)):
            if north_deg <= south_deg or south_deg < reached_deg - EDGE_ROUNDING_DEG:
                raise InputError(
                    f"the band from {south_deg:g}° to {north_deg:g}° is upside down, or overlaps "
                    "another. Give each latitude once, with the south negative."
                )
            reached_deg = north_deg

    def _check_covers(self, reach_deg: float) -> None:
        """A missing band would count as empty, and the risk would silently shrink."""
        reached_deg, last_deg = max(-reach_deg, INHABITED_DEG[0]), min(reach_deg, INHABITED_DEG[1])
        bands = sorted(zip(self.south_deg, self.north_deg, strict=True))
        for south_deg, north_deg in [*bands, (math.inf, math.inf)]:
            if reached_deg + EDGE_ROUNDING_DEG < min(south_deg, last_deg):
                raise InputError(
                    f"the orbit passes over {reached_deg:g}° to {min(south_deg, last_deg):g}°, "
                    "which the table leaves out. Add that band, with 0 if nobody lives there."
                )
            reached_deg = max(reached_deg, north_deg)


def clean_population(value: Any) -> str | PopulationTable:
    if isinstance(value, PopulationTable):
        return value
    try:
        return clean_choice("population", value, GPW_NAMES)
    except InputError as error:
        raise InputError(
            f"{error} Or give a CSV file of people by latitude, which Python reads with "
            "mm.reentry.read_population; or set people_per_km2."
        ) from None


def band_areas_km2(south_deg: Array, north_deg: Array) -> Array:
    heights = np.sin(np.radians(north_deg)) - np.sin(np.radians(south_deg))
    return 2 * math.pi * MEAN_RADIUS_KM**2 * heights


def highest_latitude_deg(inclination_deg: float) -> float:
    return min(inclination_deg, 180 - inclination_deg)


def people_per_km2_under(population: str | PopulationTable, inclination_deg: float) -> float:
    """The mean over the time of a circular orbit, which may come down anywhere along it."""
    reach_deg = highest_latitude_deg(inclination_deg)
    if isinstance(population, str):
        inclinations_deg, *by_year = np.transpose(GPW_ROWS)
        return float(np.interp(reach_deg, inclinations_deg, by_year[GPW_NAMES.index(population)]))
    reach_deg = max(reach_deg, 100 * EDGE_ROUNDING_DEG)  # the equator lies in some band
    population._check_covers(reach_deg)
    edges = np.radians([population.south_deg, population.north_deg])
    south, north = np.arcsin(np.clip(np.sin(edges) / math.sin(math.radians(reach_deg)), -1, 1))
    return float((north - south) / math.pi @ population.people_per_km2)
