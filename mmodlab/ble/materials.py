"""Aluminium alloys, from Ryan and Christiansen, NASA/TM-2009-214789, Table 1."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Material:
    density_g_cm3: float
    yield_strength_ksi: float
    sound_speed_km_s: float
    brinell_hardness: float


MATERIALS = {
    "Al 1100-H14": Material(2.71, 17, 5.05, 32),
    "Al 2024-T3": Material(2.77, 50, 5.11, 120),
    "Al 2024-T4": Material(2.77, 47, 5.11, 120),
    "Al 2024-T351": Material(2.77, 47, 5.11, 120),
    "Al 2219-T87": Material(2.84, 57, 5.10, 130),
    "Al 2219-T851": Material(2.84, 51, 5.10, 130),
    "Al 6061-T6": Material(2.70, 40, 5.05, 95),
    "Al 7075-T6": Material(2.80, 73, 5.04, 150),
    "Al 7075-T73": Material(2.80, 63, 5.04, 135),
    "AMg6": Material(2.63, 35, 5.07, 73),
}
