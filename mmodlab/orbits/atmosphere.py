"""The Earth's upper atmosphere, as one fixed profile with no solar cycle and no day or night."""

import math
from bisect import bisect_right

# Vallado, Fundamentals of Astrodynamics and Applications, 4th edition, table 8-4.
# Each layer's base in km, its density there in kg/m³, and its scale height in km.
LAYERS = (
    (100, 5.297e-7, 5.877),
    (110, 9.661e-8, 7.263),
    (120, 2.438e-8, 9.473),
    (130, 8.484e-9, 12.636),
    (140, 3.845e-9, 16.149),
    (150, 2.070e-9, 22.523),
    (180, 5.464e-10, 29.740),
    (200, 2.789e-10, 37.105),
    (250, 7.248e-11, 45.546),
    (300, 2.418e-11, 53.628),
    (350, 9.518e-12, 53.298),
    (400, 3.725e-12, 58.515),
    (450, 1.585e-12, 60.828),
    (500, 6.967e-13, 63.822),
    (600, 1.454e-13, 71.835),
    (700, 3.614e-14, 88.667),
    (800, 1.170e-14, 124.64),
    (900, 5.245e-15, 181.05),
    (1000, 3.019e-15, 268.00),
)
BASES_KM = [float(base_km) for base_km, _, _ in LAYERS]


def density_kg_m3(height_km: float) -> float:
    """Above the ellipsoid. Under the table, where every path ends, it keeps its lowest value."""
    if height_km < BASES_KM[0]:
        return LAYERS[0][1]
    base_km, base_kg_m3, scale_km = LAYERS[bisect_right(BASES_KM, height_km) - 1]
    return base_kg_m3 * math.exp((base_km - height_km) / scale_km)
