"""An environment listed row by row, each row one exact direction and speed."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from scipy import sparse

from mmodlab.arrays import Array, ArrayData
from mmodlab.environment.component import Component, GivenSizes
from mmodlab.environment.speeds import SPEEDS_KM_S
from mmodlab.geometry.directions import unit_vectors
from mmodlab.orbits import Orbit
from mmodlab.parameters import Range, instance

MOST_TRACED_DIRECTIONS = 512
CELLS_PER_RADIAN = 32  # 1.8°, so that any ring round the sky fits in the number above
MOST_EXACT_SPEEDS = 2_000
SPEED_STEPS_PER_KM_S = 20

COLUMN_RANGES = {
    "azimuth_deg": Range(at_least=-360, at_most=360),
    "elevation_deg": Range(at_least=-90, at_most=90),
    "speed_km_s": SPEEDS_KM_S,
    "flux_m2_yr": Range(at_least=0),
}


@dataclass(frozen=True, eq=False, kw_only=True)
class Streams(ArrayData):
    """Columns of equal length. A direction is where particles come from, in the flight frame."""

    azimuth_deg: Array
    elevation_deg: Array
    speed_km_s: Array
    flux_m2_yr: Array

    def __post_init__(self) -> None:
        self._clean_columns(COLUMN_RANGES)


@dataclass(frozen=True, kw_only=True)
class Table(GivenSizes):
    """Streams as the spacecraft meets them. The phase's orbit does not alter them."""

    kind: ClassVar[str] = "table"

    streams: Streams = instance("Directions, speeds and fluxes", Streams, study_key="file")

    def _components(self, orbit: Orbit | None) -> tuple[Component, ...]:
        has_flux = self.streams.flux_m2_yr > 0
        directions = unit_vectors(self.streams.azimuth_deg, self.streams.elevation_deg)
        is_traced = has_flux.copy()
        directions[has_flux], is_traced[has_flux] = _pick_traced_rows(
            directions[has_flux], self.streams.flux_m2_yr[has_flux]
        )
        return tuple(
            self._component(directions, rows, is_diffuse)
            for rows, is_diffuse in ((is_traced, False), (has_flux & ~is_traced, True))
            if rows.any()
        )

    def _component(self, directions: Array, rows: Array, is_diffuse: bool) -> Component:
        distinct_directions, direction = _distinct(directions[rows].round(12))
        speeds_km_s, speed = _distinct_speeds(
            self.streams.speed_km_s[rows], self.streams.flux_m2_yr[rows]
        )
        return Component(
            density_g_cm3=self.density_g_cm3,
            size_law=self._size_law(),
            directions=distinct_directions,
            is_diffuse=is_diffuse,
            speeds_km_s=speeds_km_s,
            speed_widths_km_s=np.zeros(len(speeds_km_s)),
            flux_m2_yr=sparse.csr_array((self.streams.flux_m2_yr[rows], (direction, speed))),
        )


def _pick_traced_rows(directions: Array, fluxes: Array) -> tuple[Array, Array]:
    """Each row's direction, and whether it gets rays of its own.

    Few directions are all traced. Among many, close neighbours are merged at their centre of
    flux, which leaves a stream in its place and a ring in its plane. If there are still too
    many, the strong ones are traced and the rest are a diffuse sky.
    """
    if len(_distinct(directions.round(12))[0]) <= MOST_TRACED_DIRECTIONS:
        return directions, np.ones(len(directions), bool)
    cells, cell = _distinct((directions * CELLS_PER_RADIAN).round())
    cell_shares = np.bincount(cell, fluxes) / fluxes.sum()
    is_strong = cell_shares[cell] >= 1 / MOST_TRACED_DIRECTIONS
    is_traced = is_strong | (len(cells) <= MOST_TRACED_DIRECTIONS)
    weights = fluxes / np.bincount(cell, fluxes)[cell]
    centres = np.column_stack([np.bincount(cell, weights * axis) for axis in directions.T])
    centres = centres / np.linalg.norm(centres, axis=1, keepdims=True)
    return np.where(is_traced[:, None], centres[cell], directions), is_traced


def _distinct_speeds(speeds_km_s: Array, fluxes: Array) -> tuple[Array, Array]:
    """The speeds, and which is each row's. Very many are merged in fine steps, to bound memory."""
    distinct_km_s, which = np.unique(speeds_km_s, return_inverse=True)
    if len(distinct_km_s) <= MOST_EXACT_SPEEDS:
        return distinct_km_s, which
    _, which = np.unique(np.floor(speeds_km_s * SPEED_STEPS_PER_KM_S), return_inverse=True)
    return (np.bincount(which, fluxes * speeds_km_s) / np.bincount(which, fluxes)).round(9), which


def _distinct(vectors: Array) -> tuple[Array, Array]:
    distinct, which = np.unique(vectors + 0.0, axis=0, return_inverse=True)  # -0.0 becomes 0.0
    return distinct, which.ravel()
