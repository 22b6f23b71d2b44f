"""Direction, shadowing and attitude."""

from dataclasses import replace
from functools import cache

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.transforms import Affine2D

from mmodlab import geometry
from mmodlab.arrays import Array
from mmodlab.lessons.common import (
    BOX,
    ENVIRONMENTS,
    FACES,
    POPULATION_COLOURS,
    SIZE_M,
    box_study,
    headline,
    one_of,
    two_charts,
    within,
)
from mmodlab.plots.axes import bars, colour, name_rows, number_ticks
from mmodlab.study.part import Part

SHADE_M = 3.0
SHADE_GAPS_M = {"none": None, "near": 0.5, "far": 2.0}
ARROWS_DEG = np.arange(-175, 180, 10)
RING_M, LONGEST_ARROW_M = 4.6, 3.6


def direction_and_shadow(
    *, population: str = "debris", yaw_deg: float = 0.0, shade: str = "none"
) -> Figure:
    """Where particles of 1 mm or more come from, and which faces of a box they hit.

    `population` is "debris" or "meteoroid", and `yaw_deg` -180 to 180. The shade is a plate 3 m
    square that turns with the box: "none", "near" (0.5 m before the nose) or "far" (2 m).
    """
    population = one_of("population", population, ENVIRONMENTS)
    yaw_deg = within("yaw_deg", yaw_deg, -180, 180)
    gap_m = SHADE_GAPS_M[one_of("shade", shade, SHADE_GAPS_M)]

    study = box_study([population]).with_attitudes([[0, 0, yaw_deg]])
    if gap_m is not None:
        study = replace(study, parts=(BOX, _shade(gap_m)))
    figure, left, right = two_charts(0.47)
    _draw_from_above(left, population, yaw_deg, gap_m)
    _draw_faces(right, population, study.run().sel(region=list(FACES)))
    return figure


def _shade(gap_m: float) -> Part:
    return Part(
        name="shade",
        geometry=geometry.Plate(size_m=(SHADE_M, SHADE_M)),
        rotation_deg=(0, 90, 0),
        position_m=(SIZE_M[0] / 2 + gap_m, 0, 0),
        shadow_only=True,
    )


@cache
def _arrow_lengths_m(population: str) -> Array:
    """In proportion to the flux from each azimuth, at any elevation."""
    hits = box_study([population]).failures_by_direction()
    azimuths, elevations = (
        np.radians(hits[key].values) for key in ("azimuth_deg", "elevation_deg")
    )
    level = np.cos(elevations)
    directions = np.abs([level * np.cos(azimuths), level * np.sin(azimuths), np.sin(elevations)])
    # Dividing by the box's outline undoes its shape, and saves tracing a sphere.
    fluxes = hits.values / (np.prod(SIZE_M) / np.array(SIZE_M) @ directions)
    # A diffuse sky comes in coarse cells, which would show as ripples.
    widths = np.radians(np.where(hits["is_diffuse"], 14, 3))
    offsets = (np.radians(ARROWS_DEG)[:, None] - azimuths + np.pi) % (2 * np.pi) - np.pi
    smoothed = np.exp(-((offsets / widths) ** 2) / 2) @ (fluxes / widths)
    return LONGEST_ARROW_M * smoothed / smoothed.max()


def _draw_from_above(ax: Axes, population: str, yaw_deg: float, gap_m: float | None) -> None:
    lengths_m = _arrow_lengths_m(population)
    is_seen = lengths_m > 0.01 * LONGEST_ARROW_M
    outward = np.array([np.cos(np.radians(ARROWS_DEG)), np.sin(np.radians(ARROWS_DEG))])[:, is_seen]
    ax.quiver(
        *(RING_M * outward),
        *(-lengths_m[is_seen] * outward),
        color=POPULATION_COLOURS[population],
        pivot="tip",
        angles="xy",
        scale_units="xy",
        scale=1,
    )
    turned = Affine2D().rotate_deg(yaw_deg)
    x_m, y_m = SIZE_M[0] / 2, SIZE_M[1] / 2
    outline = turned.transform([(x_m, y_m), (-x_m, y_m), (-x_m, -y_m), (x_m, -y_m)])
    ax.fill(*outline.T, color="0.8")
    ax.plot(*outline[[0, 3]].T, color="black", linewidth=3, label="nose")
    if gap_m is not None:
        ends = turned.transform([(x_m + gap_m, side * SHADE_M / 2) for side in (-1, 1)])
        ax.plot(*ends.T, color=colour(2), linewidth=3, label="shade")
    ax.legend(loc="upper left", frameon=False, handlelength=1)
    ax.set(xlim=(-8, 9), xticks=[-5, 0, 5], xlabel="Direction of flight → (m)", aspect="equal")
    ax.set(ylim=(-8, 8), yticks=[-5, 0, 5], ylabel="Left of the path → (m)")
    headline(ax, "Seen from above:", "longer arrows bring more particles")


@cache
def _references(population: str) -> tuple[float, float]:
    """A year's hits on 1 m² that tumbles, and on the bare box as it flies nose first."""
    study = box_study([population])
    return study.flux_by_size(1).item() / 4, float(study.run()["failures"].sum())


def _draw_faces(ax: Axes, population: str, result: xr.Dataset) -> None:
    tumbling_m2, nose_first = _references(population)
    hits = result["failures"].sum(["phase", "attitude", "population"])
    k_factors = (hits / result["area_m2"] / tumbling_m2).values
    bars(ax, k_factors.tolist(), [POPULATION_COLOURS[population]], are_upright=False)
    rows = name_rows(ax, [f"{name} ({face})" for face, name in FACES.items()])
    ax.axvline(1, color="dimgrey", linestyle=":", linewidth=1, zorder=0)
    backing = {"facecolor": "white", "linewidth": 0, "pad": 1}
    for row, k_factor in zip(rows, k_factors, strict=True):
        ax.text(k_factor + 0.04, row, f"{k_factor:.2f}", va="center", bbox=backing)
    ax.set(xlim=(0, 3.3), xlabel="k factor: hits per m², over a tumbling plate's")
    number_ticks(ax.xaxis)
    headline(
        ax,
        f"Total hits: {100 * float(hits.sum()) / nose_first:.0f} %",
        "of those on the bare box, nose first",
    )
