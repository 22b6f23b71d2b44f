"""The paper's printed numbers."""

import pandas as pd

# Section 4.2: the greatest eclipse, in days from 1950, and Figure 3's full moons.
ECLIPSE_DAY_1950 = 18975.869406
FULL_MOONS = ("2013-03-27", "2013-06-23", "2013-09-19", "2013-12-17", "2014-03-16")

# Table 2, by the keys of `esabase2_wall`.
WALL = {
    "k_f": 1.8,
    "k_1": 0.5665,
    "diameter_exponent": 1.056,
    "density_exponent": 0.5,
    "speed_exponent": 0.6667,
    "angle_exponent": 0.6667,
    "target_density_exponent": -0.5,
}
CRATER_K_F = 2.2

# Eq. 5: the flux of 0.1 mm or more, over that of 1 µg or more.
CORRECTION = 1.74866


def _by_orbit(*rows: tuple[float, ...]) -> pd.DataFrame:
    """Named as in the samples."""
    orbits = pd.Index(["ISS orbit", "transfer orbit", "lunar orbit"], name="phase")
    return pd.DataFrame(
        rows, orbits, pd.Index(["0.1 mm", "1 cm", "crater", "single"], name="count")
    )


# Table 3: events in a year on the cube, under MEM.
BUMPER = _by_orbit(
    (19.29, 1.289e-6, 0.1378, 0.8807),
    (14.08, 9.413e-7, 0.1045, 0.6651),
    (9.555, 6.387e-7, 0.06892, 0.4388),
)
ESABASE2 = _by_orbit(
    (19.3, 1.26e-6, 0.134, 0.853),
    (14.38, 9.423e-7, 0.1046, 0.6618),
    (9.71, 6.36e-7, 0.0729, 0.460),
)
