"""The arrows round a contour: the pointing's axes, and the main directions of the flux."""

from dataclasses import dataclass

import numpy as np

from mmodlab.arrays import Array
from mmodlab.orbits.attitude import to_model_frame
from mmodlab.plots.contour_colours import ColouredFaces

AXIS_COLOUR, FLUX_COLOUR = "#37424c", "#D55E00"
AXIS_NAMES = ("+X ram", "+Y port", "+Z zenith")
REACH = 1.5  # of the arrows, in radii of the model


@dataclass(frozen=True, eq=False)
class Marker:
    tail_m: Array
    head_m: Array
    label_m: Array
    label: str
    colour: str
    weight: float  # thickness, relative to an axis


def enclosing_sphere(corners_m: Array) -> tuple[Array, float]:
    x, y, z = np.ascontiguousarray(corners_m.reshape(-1, 3).T)
    centre_m = np.array([(axis.min() + axis.max()) / 2 for axis in (x, y, z)])
    squares_m2 = (x - centre_m[0]) ** 2 + (y - centre_m[1]) ** 2 + (z - centre_m[2]) ** 2
    return centre_m, float(squares_m2.max()) ** 0.5


def _axis_names(pointing: str | None) -> tuple[str, ...]:
    """From such as "+z to sun, spinning"."""
    if pointing is None:
        return AXIS_NAMES
    aim = pointing.partition(",")[0]
    return tuple(
        f"+{axis.upper()}"
        + (aim[2:].replace(" to ", " from ") if aim[0] == "-" else aim[2:]) * (aim[1] == axis)
        for axis in "xyz"
    )


def markers(faces: ColouredFaces, centre_m: Array, radius_m: float) -> list[Marker]:
    """In the model's frame. A contour that averages several attitudes has none."""
    found = []
    if faces.attitude_deg is not None:
        axes = to_model_frame(np.eye(3), faces.attitude_deg)
        for name, axis in zip(_axis_names(faces.pointing), axes, strict=True):
            tail_m, head_m, label_m = centre_m + np.outer([0, 1.2, 1.3], radius_m * axis)
            found.append(Marker(tail_m, head_m, label_m, name, AXIS_COLOUR, 1))
    for direction, share in zip(faces.main_directions, faces.main_shares, strict=True):
        tail_m, head_m, label_m = centre_m + np.outer([1.4, 1.02, REACH], radius_m * direction)
        label = f"{100 * share:.0f} %"
        found.append(Marker(tail_m, head_m, label_m, label, FLUX_COLOUR, 1 + 4 * share**0.5))
    return found
