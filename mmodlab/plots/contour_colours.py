"""The faces of a contour and their colour scale, whichever way they are drawn."""

from dataclasses import dataclass

import numpy as np
import xarray as xr
from matplotlib import colormaps
from matplotlib.colors import LogNorm, Normalize

from mmodlab.arrays import Array
from mmodlab.errors import InputError, located
from mmodlab.parameters import Range, clean_choice

LABELS = {
    "failures_per_m2": "Expected failures per m²",
    "impacts_per_m2": "Impacts per m², {size} or more",
    "mean_speed_km_s": "Mean impact speed (km/s)",
    "k_factor": "k factor",
}
LOGARITHMIC = ("failures_per_m2", "impacts_per_m2")
Limits = tuple[float, float] | None
UNTOUCHED = "#c8c8c8"  # where nothing arrives
SHADOW_COLOUR, SHADOW_OPACITY = "#8090a0", 0.15
COLOUR_MAP = colormaps["viridis"].with_extremes(bad=UNTOUCHED)


@dataclass(frozen=True, eq=False)
class ColouredFaces:
    corners_m: Array
    shadow_corners_m: Array
    values: Array  # NaN where nothing arrives
    scale: Normalize
    label: str


def coloured_faces(contour: xr.Dataset, quantity: str, limits: Limits) -> ColouredFaces:
    if not isinstance(contour, xr.Dataset) or "corners_m" not in contour.coords:
        raise InputError("this is not a contour. Give the dataset that study.contour() returns.")
    quantity = clean_choice("quantity", quantity, LABELS)
    drawn = contour["area_m2"].values > 0  # the others lie under a face that is drawn
    if not drawn.any():
        raise InputError("nothing is assessed in this contour. Choose another phase or population.")
    values = contour[quantity].values[drawn]
    is_logarithmic = quantity in LOGARITHMIC
    if limits is None:
        impacts = (contour["impacts_per_m2"] * contour["area_m2"]).values[drawn]
        limits = _telling_limits(values, impacts, is_logarithmic)
    with located("limits"):
        lowest, highest = (Range(above=0) if is_logarithmic else Range()).clean_all(limits, 2)
        if lowest >= highest:
            raise InputError("give the lower one first.")
    scale = (LogNorm if is_logarithmic else Normalize)(lowest, highest)
    return ColouredFaces(
        corners_m=contour["corners_m"].values[drawn],
        shadow_corners_m=contour["shadow_corners_m"].values,
        values=np.where(values > 0, values, np.nan),
        scale=scale,
        label=LABELS[quantity].format(size=f"{contour.attrs['diameter_mm']:g} mm"),
    )


def _telling_limits(values: Array, impacts: Array, is_logarithmic: bool) -> tuple[float, float]:
    highest = values.max() or 1.0
    if not is_logarithmic:
        return 0.0, highest
    # Faces that together take under 1 % of the impacts are all but hidden, and would stretch
    # the scale until every visible face had one colour.
    weights = impacts * (values > 0)
    lowest = (
        np.quantile(values, 0.01, weights=weights, method="inverted_cdf")
        if weights.any()
        else highest
    )
    # At least a factor of two, so that rounding is not shown as a pattern.
    return min(float(lowest), highest / 2), highest
