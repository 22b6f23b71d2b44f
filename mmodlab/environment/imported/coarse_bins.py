"""Whether a run's bins of direction are too wide for the flux that they hold.

Flux is spread evenly within a bin. That is harmless under a smooth sky. A thin ring of debris,
though, becomes as thick as its bin, and so strikes the faces that it would only have grazed.
"""

from collections.abc import Iterator

import numpy as np

from mmodlab.arrays import Array
from mmodlab.environment.imported.sky_cells import solid_angles_sr

WIDE_BIN_DEG = 12.0  # just over the 10° of ORDEM's finer grid
HUGE_BIN_DEG = 59.0  # too few of these fit in the sky to show whether it is smooth
SHARP_STEP = 10.0  # in flux per solid angle, from a bin to its neighbour
LEAST_SHARE = 0.25  # of the flux, to be worth a warning


def coarse_bin_cautions(cells_deg: Array, shares: Array) -> Iterator[str]:
    """`shares` is each cell's share of the flux. The cells tile the sky in bands of elevation."""
    edges_deg, band = np.unique(cells_deg[:, 2], return_inverse=True)
    heights_deg, band_shares = np.diff(edges_deg, append=90), np.bincount(band, shares)
    band_brightness = band_shares / np.bincount(band, solid_angles_sr(cells_deg))
    is_too_high = _hides_detail(heights_deg, band_brightness, "edge")

    left, right, bottom, top = cells_deg.T
    arcs_deg = (right - left) * np.cos(np.radians(np.clip(0, bottom, top)))
    is_too_wide = np.zeros(len(cells_deg), bool)
    for number in np.flatnonzero(band_shares):
        cells = np.flatnonzero(band == number)
        cells = cells[np.argsort(left[cells])]
        is_too_wide[cells] = _hides_detail(arcs_deg[cells], shares[cells] / arcs_deg[cells], "wrap")

    angles = {
        "elevation": (is_too_high[band], top - bottom),
        "azimuth": (is_too_wide, right - left),
    }
    spans = {
        angle: f"{widths_deg[(shares * is_coarse).argmax()]:.3g}° of {angle}"
        for angle, (is_coarse, widths_deg) in angles.items()
        if shares[is_coarse].sum() >= LEAST_SHARE
    }
    if spans:
        example = ", such as the zenith or the nadir," * ("elevation" in spans)
        yield (
            f"its bins of direction are too coarse. They span {' and '.join(spans.values())}, "
            "and the flux is spread evenly across each, although it changes sharply from one to "
            f"the next. A face that the flux only grazes{example} may get many times too many "
            "failures. Faces that meet the flux squarely are little affected. Make the run again "
            "with bins of 10° or less."
        )


def _hides_detail(widths_deg: Array, brightness: Array, ends: str) -> Array:
    """For bins in a row. Beside a far fainter one, a bin's flux is unlikely to be even."""
    padded = np.pad(brightness, 1, mode=ends)  # type: ignore[call-overload]
    is_sharp = brightness > SHARP_STEP * np.minimum(padded[:-2], padded[2:])
    return (widths_deg > WIDE_BIN_DEG) & is_sharp | (widths_deg > HUGE_BIN_DEG)
