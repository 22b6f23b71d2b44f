"""A CSV file of people by latitude."""

from dataclasses import replace

import numpy as np

from mmodlab.arrays import Array
from mmodlab.errors import InputError, located
from mmodlab.formats.files import PathLike, decode, existing_file
from mmodlab.formats.record import Record
from mmodlab.formats.text.csv_columns import has_column, read_columns
from mmodlab.parameters import Range
from mmodlab.reentry.population import LATITUDES_DEG, PopulationTable, band_areas_km2

WORLD_PEOPLE = (1e9, 3e10)  # outside this, a column is likely in thousands, or of land alone
UNEVENNESS = 0.01  # of a band's width


def read_population(path: PathLike) -> PopulationTable:
    """Read a CSV file of people by latitude.

    Parameters
    ----------
    path : path
        A file with the columns south_deg and north_deg, or the latitude_deg of the middles of
        even bands; and people, or people_per_km2.

    Returns
    -------
    PopulationTable
        Its `source.cautions` name any row of data that was left out, and results keep them.
    """
    record = Record()
    with located(path):
        text = decode(record.read(path))
        has_edges = "south" in text.lower() and not has_column(text, "latitude_deg")
        places = ("south_deg", "north_deg") if has_edges else ("latitude_deg",)
        amount = "people_per_km2" if has_column(text, "people_per_km2") else "people"
        wanted = {**dict.fromkeys(places, LATITUDES_DEG), amount: Range(at_least=0)}
        *latitudes_deg, amounts = map(np.array, read_columns(text, wanted, record).values())
        south_deg, north_deg = latitudes_deg if has_edges else _edges_deg(latitudes_deg[0])
        # Made here to check the bands, before they divide.
        bands = PopulationTable(south_deg=south_deg, north_deg=north_deg, people_per_km2=amounts)
        areas_km2 = band_areas_km2(south_deg, north_deg)
        densities_km2 = amounts / areas_km2 if amount == "people" else amounts
        if not WORLD_PEOPLE[0] < (everyone := densities_km2 @ areas_km2) < WORLD_PEOPLE[1]:
            record.cautions.append(
                f"the table adds up to {everyone:.3g} people, where the world has 8e9. Count "
                "single people, and take a density over land and sea together."
            )
        source = record.close(existing_file(path))
    population = replace(bands, people_per_km2=densities_km2)
    population._read_from(source)
    return population


def _edges_deg(middles_deg: Array) -> tuple[Array, Array]:
    steps_deg = np.diff(np.sort(middles_deg))
    if not steps_deg.any() or np.ptp(steps_deg) > UNEVENNESS * steps_deg.mean():
        raise InputError(
            "the latitudes are not evenly spaced, so their bands are unknown. Add any missing "
            "rows, or give south_deg and north_deg."
        )
    half_deg = steps_deg.mean() / 2
    even_deg = middles_deg.min() + 2 * half_deg * np.argsort(np.argsort(middles_deg))
    return np.maximum(even_deg - half_deg, -90), np.minimum(even_deg + half_deg, 90)
