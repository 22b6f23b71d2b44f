"""Frames for many points at once, shaped (point, axis of the frame, ICRF axis)."""

import numpy as np

from mmodlab.arrays import Array
from mmodlab.geometry.directions import unit


def square_to(axes: Array, wanted: Array) -> Array:
    """The directions nearest to `wanted` at right angles to `axes`; any, if those are parallel."""
    across = np.cross(axes, wanted)
    is_parallel = ~(np.einsum("pi,pi->p", across, across) > 1e-24)
    if is_parallel.any():
        parallel = axes[is_parallel]
        across[is_parallel] = np.cross(parallel, np.eye(3)[np.abs(parallel).argmin(axis=1)])
    return np.cross(unit(across), axes)


def frames_with_x(x: Array, near_y: Array) -> Array:
    y = square_to(x, near_y)
    return np.stack([x, y, np.cross(x, y)], axis=1)


def frames_with_z(z: Array, near_y: Array) -> Array:
    y = square_to(z, near_y)
    return np.stack([np.cross(y, z), y, z], axis=1)


def components_in(frames: Array, vectors: Array) -> Array:
    """One ICRF vector for each point, on the axes of that point's frame."""
    return np.einsum("pij,pj->pi", frames, vectors)
