"""The sky cut into texels, small cells that a direction is placed in by arithmetic alone.

Whatever depends on a direction is worked out once for each texel, and then only looked up.
"""

from functools import cache

import numpy as np

from mmodlab.arrays import Array
from mmodlab.geometry.directions import enclosing_corners, unit

TEXELS = 256  # across each half of an octahedron, which makes each 0.5° to 1° wide
PAIRS_AT_ONCE = 60_000  # of an attitude and a direction; so few stay in a processor's cache


def turned_texels(directions: Array, rotations: Array) -> Array:
    """The texels that directions fall in, as the model sees them at each attitude.

    Parameters
    ----------
    directions : ndarray
        Shaped (direction, axis), in the pointing's frame. They may have any length.
    rotations : ndarray
        The attitudes' matrices, shaped (attitude, 3, 3).

    Returns
    -------
    ndarray of int
        Shaped (attitude, direction).
    """
    by_axis = np.ascontiguousarray(rotations.transpose(2, 0, 1), np.float32)
    x, y, z = by_axis @ directions.T.astype(np.float32)
    scale = np.float32(0.49999 * TEXELS) / (np.abs(x) + np.abs(y) + np.abs(z))
    across, up = ((one * scale + np.float32(TEXELS / 2)).astype(np.int32) for one in (x, y))
    return across * (2 * TEXELS) + 2 * up + (z < 0)


def texel_centres() -> tuple[Array, Array]:
    """The middle of each texel that a direction can fall in.

    Returns
    -------
    directions : ndarray
        Unit vectors, shaped (texel in use, axis).
    rows : ndarray of int
        For every texel, its row of `directions`. That of a texel not in use means nothing.
    """
    ticks = (np.arange(TEXELS) + 0.5) * 2 / TEXELS - 1
    x, y, sign = (one.ravel() for one in np.meshgrid(ticks, ticks, [1, -1], indexing="ij"))
    height = 1 - np.abs(x) - np.abs(y)
    is_used = height > -4 / TEXELS
    # A texel that the equator cuts is used on its inner side only.
    centres = np.column_stack([x, y, sign * height.clip(0.5 / TEXELS)])[is_used]
    return unit(centres), np.cumsum(is_used) - 1


@cache
def texel_beams() -> tuple[Array, Array]:
    """The three beams of the sky grid round each texel.

    Returns
    -------
    beams, weights : ndarray
        Shaped (texel, 3). Each texel's weights add up to 1.
    """
    directions, rows = texel_centres()
    beams, weights = enclosing_corners(directions)
    return beams.astype(np.int32)[rows], weights.astype(np.float32)[rows]
