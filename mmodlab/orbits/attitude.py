"""Attitudes: roll, pitch and yaw in degrees, about the fixed X, Y and Z in that order."""

from typing import Any

from scipy.spatial.transform import Rotation

from mmodlab.arrays import Array
from mmodlab.errors import InputError
from mmodlab.parameters import Range, as_list, clean_choice

Attitude = tuple[float, ...]

# The 24 right-angle cases, in the order of Hyde et al. (2011), Table 4-4.
CARDINAL: tuple[Attitude, ...] = (
    *((roll, pitch, 0.0) for pitch in (90.0, 270.0) for roll in (0.0, 90.0, 180.0, 270.0)),
    *((0.0, 0.0, yaw) for yaw in (0.0, 270.0, 180.0, 90.0)),
    *((180.0, 0.0, yaw) for yaw in (180.0, 90.0, 0.0, 270.0)),
    *((90.0, 0.0, yaw) for yaw in (0.0, 270.0, 180.0, 90.0)),
    *((270.0, 0.0, yaw) for yaw in (180.0, 90.0, 0.0, 270.0)),
)


def clean_attitudes(value: Any) -> tuple[Attitude, ...]:
    if isinstance(value, str):
        clean_choice("set of attitudes", value, ["cardinal"])
        return CARDINAL
    cases = as_list(value)
    if not cases or not all(hasattr(case, "__len__") for case in cases):
        raise InputError('give a list of [roll, pitch, yaw], such as [[0, 20, 0]], or "cardinal".')
    return tuple(Range().clean_all(case, length=3) for case in cases)


def to_model_frame(directions: Array, attitude_deg: Attitude) -> Array:
    """Flight-frame directions, shaped (direction, axis), as the model sees them."""
    return directions @ Rotation.from_euler("xyz", attitude_deg, degrees=True).as_matrix()
