"""Two-body motion on an ellipse or a hyperbola.

An anomaly is the eccentric one, or the hyperbolic one, in radians. Equal steps of it crowd points
near periapsis, where the view changes fastest.
"""

import math
from dataclasses import dataclass

import numpy as np

from mmodlab.arrays import Array


@dataclass(frozen=True)
class Conic:
    mu_km3_s2: float
    periapsis_km: float  # from the centre
    eccentricity: float

    @classmethod
    def between(cls, mu_km3_s2: float, one_apsis_km: float, other_km: float) -> "Conic":
        spread = abs(other_km - one_apsis_km) / (other_km + one_apsis_km)
        return cls(mu_km3_s2, min(one_apsis_km, other_km), spread)

    @property
    def is_closed(self) -> bool:
        return self.eccentricity < 1

    @property
    def axis_km(self) -> float:
        """The semi-major axis, positive for a hyperbola too."""
        return self.periapsis_km / abs(1 - self.eccentricity)

    @property
    def mean_motion_rad_s(self) -> float:
        return math.sqrt(self.mu_km3_s2 / self.axis_km**3)

    @property
    def period_s(self) -> float:
        return 2 * math.pi / self.mean_motion_rad_s if self.is_closed else math.inf

    def time_s(self, anomaly: Array | float) -> Array:
        """Since periapsis."""
        e = self.eccentricity
        mean = anomaly - e * np.sin(anomaly) if self.is_closed else e * np.sinh(anomaly) - anomaly
        return mean / self.mean_motion_rad_s

    def radius_km(self, anomaly: Array | float) -> Array:
        cosine = np.cos(anomaly) if self.is_closed else np.cosh(anomaly)
        return self.axis_km * np.abs(1 - self.eccentricity * cosine)

    def anomaly_at_time(self, time_s: float) -> float:
        """Kepler's equation, by Newton's method from the side where it cannot overshoot."""
        turns = round(time_s / self.period_s)
        since_s = time_s - turns * self.period_s if turns else time_s
        mean = abs(since_s) * self.mean_motion_rad_s
        anomaly = math.pi if self.is_closed else math.asinh(mean / (self.eccentricity - 1))
        for _ in range(100):
            late = self.time_s(anomaly) * self.mean_motion_rad_s - mean
            step = float(late * self.axis_km / self.radius_km(anomaly))
            anomaly -= step
            if step < 1e-14:
                break
        return math.copysign(anomaly, since_s) + 2 * math.pi * turns

    def anomaly_at_radius(self, radius_km: float) -> float:
        """On the way out."""
        if self.is_closed:
            return math.acos(np.clip((1 - radius_km / self.axis_km) / self.eccentricity, -1, 1))
        return math.acosh(max((1 + radius_km / self.axis_km) / self.eccentricity, 1))

    def anomaly_at_angle(self, true_anomaly_deg: float) -> float:
        e = self.eccentricity
        half = math.radians(math.remainder(true_anomaly_deg, 360)) / 2
        tangent = math.sqrt(abs(1 - e) / (1 + e)) * math.tan(half)
        return 2 * (math.atan(tangent) if self.is_closed else math.atanh(tangent))

    def arc_from(self, start: float, duration_s: float) -> tuple[float, float]:
        return start, self.anomaly_at_time(float(self.time_s(start)) + duration_s)

    def states(self, anomaly: Array) -> tuple[Array, Array]:
        """Positions and velocities as complex numbers, with periapsis on the real axis."""
        e, squash = self.eccentricity, math.sqrt(abs(1 - self.eccentricity**2))
        if self.is_closed:
            sine, cosine, sign = np.sin(anomaly), np.cos(anomaly), 1
        else:
            sine, cosine, sign = np.sinh(anomaly), np.cosh(anomaly), -1
        position_km = self.axis_km * (sign * (cosine - e) + 1j * squash * sine)
        scale_km_s = math.sqrt(self.mu_km3_s2 * self.axis_km) / np.abs(position_km)
        return position_km, scale_km_s * (-sine + 1j * squash * cosine)


def in_space(
    in_plane: Array, inclination_deg: float, node: Array | float, periapsis_argument: Array | float
) -> Array:
    """Vectors (point, axis) in the equator's frame, from those of `Conic.states`."""
    from_node = in_plane * np.exp(1j * periapsis_argument)
    tilt = math.radians(inclination_deg)
    level = (from_node.real + 1j * from_node.imag * math.cos(tilt)) * np.exp(1j * node)
    return np.column_stack([level.real, level.imag, from_node.imag * math.sin(tilt)])
