"""The pull of a body's spherical harmonics, beyond that of a point mass.

The potential is μ/r Σ (R/r)ⁿ P̄ₙₘ(sin latitude) (C cos mλ + S sin mλ), with geodesy's full
normalisation and no Condon-Shortley sign.
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from mmodlab.arrays import Array, ArrayData
from mmodlab.errors import InputError, located
from mmodlab.orbits.ephemeris import equator_frame, lunar_arguments
from mmodlab.parameters import Range

MOST_DEGREE = 8
COLUMN_RANGES = {
    **dict.fromkeys(("degree", "order"), Range(at_least=0)),
    **dict.fromkeys(("c", "s"), Range()),
}
LARGEST_COEFFICIENT = 0.01  # ten times Mars's flattening term, so surely in other units

Term = tuple[int, int, float, float]  # degree, order, C and S
Vector = tuple[float, float, float]
Pull = Callable[[float, float, float], Vector]  # km/s² from km, both on the body's axes


@dataclass(frozen=True, eq=False, kw_only=True)
class GravityTable(ArrayData):
    """Fully normalised coefficients, a row for each degree and order. Those left out are 0."""

    degree: Array
    order: Array
    c: Array
    s: Array

    def __post_init__(self) -> None:
        self._clean_columns(COLUMN_RANGES)
        seen = set()
        for degree, order, c, s in zip(self.degree, self.order, self.c, self.s, strict=True):
            with located(f"the row of degree {degree:g} and order {order:g}"):
                _check_row(degree, order, c, s)
                if (degree, order) in seen:
                    raise InputError("is there twice. Remove one.")
            seen.add((degree, order))

    @property
    def _terms(self) -> list[Term]:
        rows = zip(self.degree, self.order, self.c, self.s, strict=True)
        return [(int(n), int(m), float(c), float(s)) for n, m, c, s in rows if n >= 2]


def _check_row(degree: float, order: float, c: float, s: float) -> None:
    if degree % 1 or order % 1 or order > degree:
        raise InputError("there is no such term. Give whole numbers, the order at most the degree.")
    if degree > MOST_DEGREE:
        raise InputError(f"is not modelled. Remove the rows above degree {MOST_DEGREE}.")
    if degree < 2 and (s or c not in (0, degree == 0)):
        raise InputError("would change the body's mass or move its centre. Start at degree 2.")
    if degree >= 2 and max(abs(c), abs(s)) > LARGEST_COEFFICIENT:
        raise InputError(
            f"{max(c, s, key=abs):g} is too large for a coefficient. Write it with its power of "
            "ten, such as -9.09e-5."
        )
    if order == 0 and s:
        raise InputError("has no s at order 0. Write 0, and check that c and s are not swapped.")


def zonal_pull(mu_km3_s2: float, radius_km: float, terms: Iterable[Term]) -> Pull:
    """For terms of order 0, in plain floats, which are faster than arrays as small as these."""
    plain = {n: c * math.sqrt(2 * n + 1) for n, _, c, _ in terms}
    steps = [
        (n + 1.0, (2 * n - 1) / n, (n - 1) / n, plain.get(n, 0.0))
        for n in range(2, max(plain, default=0) + 1)
    ]

    def pull(x: float, y: float, z: float) -> Vector:
        r = math.hypot(x, y, z)
        sine, ratio = z / r, radius_km / r
        # Degree n pulls north as the slope of Pₙ, and inwards as the slope of Pₙ₊₁.
        earlier, legendre, slope = 1.0, sine, 3 * sine
        scale, north, inwards = mu_km3_s2 / (r * r) * ratio, 0.0, 0.0
        for next_degree, ahead, behind, c in steps:
            earlier, legendre = legendre, ahead * sine * legendre - behind * earlier
            scale *= ratio
            north += scale * c * slope
            slope = next_degree * legendre + sine * slope
            inwards += scale * c * slope
        return -inwards * x / r, -inwards * y / r, north - inwards * sine

    return pull


def harmonic_pull(mu_km3_s2: float, radius_km: float, terms: Iterable[Term]) -> Pull:
    """For any terms, and sound at the poles.

    At the point mirrored in the reference sphere, R·position/r², the whole sum is one polynomial.
    So it and its gradient take three small products of arrays, and no loop over the terms.
    """
    total = np.zeros((MOST_DEGREE + 1,) * 3)
    for degree, order, c, s in terms:
        total += (_solid_harmonic(degree, order) * complex(c, -s)).real
    powers = np.arange(MOST_DEGREE + 1.0)
    slopes = [np.roll(total * power, -1, axis) for axis, power in enumerate(np.ix_(*[powers] * 3))]
    size = len(powers)
    table = np.array([total, *slopes]).reshape(-1, size)

    def pull(x: float, y: float, z: float) -> Vector:
        square = x * x + y * y + z * z
        mirror = radius_km / square
        in_x_and_y = table.dot((z * mirror) ** powers).reshape(-1, size)
        in_x = in_x_and_y.dot((y * mirror) ** powers).reshape(-1, size)
        value, gx, gy, gz = in_x.dot((x * mirror) ** powers).tolist()
        inwards = value + 2 * mirror * (x * gx + y * gy + z * gz)
        scale = mu_km3_s2 / square**1.5
        return (
            scale * (radius_km * gx - inwards * x),
            scale * (radius_km * gy - inwards * y),
            scale * (radius_km * gz - inwards * z),
        )

    return pull


def _solid_harmonic(degree: int, order: int) -> Array:
    """rⁿ P̄ₙₘ exp(imλ) as a polynomial: its coefficients by the powers of x, y and z."""

    def times(axis: int, polynomial: Array, power: int = 1) -> Array:
        return np.roll(polynomial, power, axis)

    harmonic = np.zeros((MOST_DEGREE + 1,) * 3, complex)
    harmonic[0, 0, 0] = 1
    for m in range(1, order + 1):
        harmonic = (2 * m - 1) * (times(0, harmonic) + 1j * times(1, harmonic))
    lower = np.zeros_like(harmonic)
    for n in range(order + 1, degree + 1):
        behind = (n + order - 1) * sum(times(axis, lower, 2) for axis in range(3))
        lower, harmonic = harmonic, ((2 * n - 1) * times(2, harmonic) - behind) / (n - order)
    factorials = math.factorial(degree - order) / math.factorial(degree + order)
    return harmonic * math.sqrt((2 if order else 1) * (2 * degree + 1) * factorials)


def lunar_frame(day: float) -> Array:
    """The axes that turn with the Moon: +X through the IAU's prime meridian, and +Z north.

    It takes the same three periodic terms as the pole, whose own partly cancel them.
    """
    swing_deg = np.sin(lunar_arguments(day)) @ [3.5610, 0.1208, -0.0642]
    meridian = math.radians(38.3213 + 13.17635815 * day + swing_deg)
    cosine, sine = math.cos(meridian), math.sin(meridian)
    return np.array([[cosine, sine, 0], [-sine, cosine, 0], [0, 0, 1]]) @ equator_frame("moon", day)
