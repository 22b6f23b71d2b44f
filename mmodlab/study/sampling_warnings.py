"""A warning of the regions whose sampling error stayed large, in spite of further rays."""

import numpy as np
import xarray as xr

from mmodlab.arrays import Array
from mmodlab.risk.blind_spots import first_few

LARGE_ERROR = 0.1  # one standard deviation, as a share of a region's failures


def sampling_warnings(result: xr.Dataset) -> list[str]:
    """Of the whole mission: under the regions' own shields, and in each class of consequence."""
    if "sampling_error" not in result:
        return []
    regions = result.variables["region"].values
    failures, errors = (
        np.vstack([_by_region(result, name), _by_region(result, f"consequence_{name}")])
        for name in ("failures", "sampling_error")
    )
    is_large = errors > LARGE_ERROR * failures
    if not is_large.any():
        return []
    shares = (errors / np.where(failures > 0, failures, np.inf)).max(axis=0)
    weights = failures * is_large / failures.sum(axis=1, keepdims=True).clip(1e-300)
    chosen = sorted(np.flatnonzero(is_large.any(axis=0)), key=lambda n: -weights[:, n].max())
    named = [f"{str(regions[n])!r} by {100 * shares[n]:.0f} %" for n in chosen]
    percent = 100 * weights.sum(axis=1).max()
    share = "under 0.1 %" if percent < 0.1 else f"{percent:.3g} %"
    return [
        f"Few rays reach some regions, so their failures are uncertain: {first_few(named)} (one "
        f"standard deviation). They have {share} of the failures. "
        "To give a region more rays, make the area that can be hit a part of its own, and set the "
        "other parts to shadow_only."
    ]


def _by_region(result: xr.Dataset, name: str) -> Array:
    """Shaped (limit, region), with no rows if the result lacks the variable."""
    if name not in result:
        return np.empty((0, result.sizes["region"]))
    return np.atleast_2d(result.variables[name].values.sum(axis=(-4, -3, -2)))
