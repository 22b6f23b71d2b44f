"""The faces of a contour and their colours, whichever way they are drawn."""

from dataclasses import dataclass

import numpy as np
import xarray as xr
from matplotlib import colormaps
from matplotlib.colors import (
    Colormap,
    ListedColormap,
    LogNorm,
    Normalize,
    SymLogNorm,
    to_rgba_array,
)
from matplotlib.ticker import MaxNLocator

from mmodlab.arrays import Array
from mmodlab.errors import InputError, located, unknown
from mmodlab.notation import scientific
from mmodlab.parameters import Range, clean_choice
from mmodlab.plots.axes import COLOURS, log_ticks

LABELS = {
    "failures_per_m2": "Expected failures per m²",
    "impacts_per_m2": "Impacts per m², {size} or more",
    "mean_speed_km_s": "Mean impact speed (km/s)",
    "k_factor": "k factor",
    "region": "Region",
}
LOGARITHMIC = ("failures_per_m2", "impacts_per_m2")
Limits = tuple[float, float] | None
UNTOUCHED = "#c8c8c8"  # where nothing arrives
SHADOW_COLOUR, SHADOW_OPACITY = "#8090a0", 0.15
FADED_OPACITY = 0.22  # of the rest, while a region is highlighted
AMOUNTS = colormaps["viridis"].with_extremes(bad=UNTOUCHED)
CHANGES = colormaps["RdBu_r"].with_extremes(bad=UNTOUCHED)
CHANGE_DECADES = 3  # to either side of no change
# Plain, light and dark: lightness is a difference that every reader sees.
_plain = to_rgba_array(list(COLOURS))[:, :3]
REGIONS = ListedColormap(np.vstack([_plain, 0.55 + 0.45 * _plain, 0.55 * _plain]))


@dataclass(frozen=True, eq=False)
class ColourScale:
    norm: Normalize
    colours: Colormap
    label: str
    names: tuple[str, ...] = ()  # of the regions, if they are what is coloured

    @property
    def limits(self) -> tuple[float, float]:
        low, high = self.norm.inverse(np.array([0.0, 1.0])).tolist()
        return low, high

    def rgba(self, values: Array) -> Array:
        if self.names:
            return self.colours(values.astype(int) % self.colours.N)
        return self.colours(self.norm(np.ma.masked_invalid(values)))

    def ticks(self) -> dict[float, str]:
        """Round values, with their labels."""
        low, high = self.limits
        if isinstance(self.norm, LogNorm):
            values = log_ticks(low, high)
        elif isinstance(self.norm, SymLogNorm):
            powers = 10 ** (np.floor(np.log10(max(-low, high))) - np.array([0, 1]))
            values = np.concatenate([-powers, [0], powers[::-1]])
        else:
            values = np.asarray(MaxNLocator(6, steps=[1, 2, 5, 10]).tick_values(low, high))
        slack = 1e-9 * (high - low)
        return {one: scientific(one) for one in values if low - slack <= one <= high + slack}


@dataclass(frozen=True, eq=False)
class ColouredFaces:
    corners_m: Array
    regions: Array
    is_highlighted: Array  # of each face; all false if no region is
    is_faded: Array
    shadow_corners_m: Array
    values: Array  # NaN where nothing arrives
    scale: ColourScale
    attitude_deg: tuple[float, ...] | None
    pointing: str | None  # None in the flight frame
    main_directions: Array
    main_shares: Array

    def passes_limits(self) -> tuple[bool, bool]:
        """Whether any value is below the scale, and whether any is above it."""
        places = self.scale.norm(self.values[~np.isnan(self.values)])
        return bool((places < -1e-9).any()), bool((places > 1 + 1e-9).any())


def plain_faces(corners_m: Array, values: Array, scale: ColourScale) -> ColouredFaces:
    """With no shadows, arrows or highlight."""
    no_faces = np.zeros(len(values), bool)
    return ColouredFaces(
        corners_m=corners_m,
        regions=values,
        is_highlighted=no_faces,
        is_faded=no_faces,
        shadow_corners_m=np.empty((0, 4, 3)),
        values=values,
        scale=scale,
        attitude_deg=None,
        pointing=None,
        main_directions=np.empty((0, 3)),
        main_shares=np.empty(0),
    )


def coloured_faces(
    contour: xr.Dataset,
    quantity: str,
    limits: Limits,
    highlight: str | None = None,
    see_through: str | None = None,
) -> ColouredFaces:
    if not isinstance(contour, xr.Dataset) or "corners_m" not in contour.coords:
        raise InputError("this is not a contour. Give the dataset that study.contour() returns.")
    quantity = clean_choice("quantity", quantity, LABELS)
    drawn = contour["area_m2"].values > 0  # the others lie under a face that is drawn
    if not drawn.any():
        raise InputError("nothing is assessed in this contour. Choose another phase or population.")
    regions = contour["region"].values[drawn]
    if highlight is not None and highlight not in contour["region"].values:
        raise unknown("region", highlight, np.unique(regions).tolist())

    parts = contour["part"].values
    if see_through is not None and see_through not in parts:
        raise unknown("part", see_through, np.unique(parts).tolist())
    is_highlighted = regions == (highlight or "")
    is_faded = ~is_highlighted if is_highlighted.any() else parts[drawn] == (see_through or "")

    values = contour[quantity].values[drawn]
    label = LABELS[quantity].format(size=f"{contour.attrs['diameter_mm']:g} mm")
    if quantity == "region":
        names, values = np.unique(values, return_inverse=True)
        scale = ColourScale(Normalize(0, 1), REGIONS, label, tuple(names.tolist()))
    elif "reference" in contour.attrs:
        norm = _change_norm(values, quantity in LOGARITHMIC, limits)
        scale = ColourScale(norm, CHANGES, f"Change in {label[0].lower()}{label[1:]}")
    else:
        impacts = contour["impacts_per_m2"].values[drawn] * contour["area_m2"].values[drawn]
        norm = _amount_norm(values, impacts, quantity in LOGARITHMIC, limits)
        scale, values = ColourScale(norm, AMOUNTS, label), np.where(values > 0, values, np.nan)
    attitude_deg = contour.attrs.get("attitude_deg")
    return ColouredFaces(
        corners_m=contour["corners_m"].values[drawn],
        regions=regions,
        is_highlighted=is_highlighted,
        is_faded=is_faded,
        shadow_corners_m=contour["shadow_corners_m"].values,
        values=values,
        scale=scale,
        attitude_deg=None if attitude_deg is None else tuple(attitude_deg),
        pointing=contour.attrs.get("pointing"),
        main_directions=np.asarray(contour.get("main_direction", np.empty((0, 3)))),
        main_shares=np.asarray(contour.get("main_share", [])),
    )


def clean_limits(limits: object, allowed: Range) -> tuple[float, float]:
    with located("limits"):
        lowest, highest = allowed.clean_all(limits, 2)
        if lowest >= highest:
            raise InputError("give the lower one first.")
    return lowest, highest


def _change_norm(changes: Array, is_logarithmic: bool, limits: Limits) -> Normalize:
    """Always centred, so that white means no change."""
    ends = changes if limits is None else clean_limits(limits, Range())
    largest = np.abs(ends).max() or 1.0
    if is_logarithmic:
        return SymLogNorm(largest / 10**CHANGE_DECADES, linscale=0.5, vmin=-largest, vmax=largest)
    return Normalize(-largest, largest)


def _amount_norm(values: Array, impacts: Array, is_logarithmic: bool, limits: Limits) -> Normalize:
    if limits is None:
        limits = _telling_limits(values, impacts, is_logarithmic)
    if is_logarithmic:
        return LogNorm(*clean_limits(limits, Range(above=0)))
    return Normalize(*clean_limits(limits, Range()))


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
