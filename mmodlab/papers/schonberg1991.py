"""Shots of Schonberg, Bean and Darzi (1991), "Hypervelocity Impact Physics", NASA CR-4343.

Taken at second hand, with the verdicts on them, from Shannon Ryan's compilation in pyBLOSSUM.
"""

import pandas as pd

__all__ = ["WHIPPLE", "WHIPPLE_SHOTS"]

WHIPPLE = {
    "bumper_cm": 0.16,
    "spacing_cm": 10.16,
    "wall_cm": 0.318,
    "bumper_material": "Al 6061-T6",
    "wall_material": "Al 2219-T87",
}

# All the head-on shots at that shield, of aluminium spheres: speeds in km/s by diameter in cm.
_PASSED = {0.318: [3.00], 0.475: [4.53], 0.635: [4.51, 5.88, 6.36, 6.92, 6.95]}
_FAILED = {
    0.475: [3.87, 4.15],
    0.635: [2.75, 2.99, 3.64, 4.26, 4.90, 4.95, 5.27, 5.95, 6.90, 7.06, 7.20],
    0.762: [6.47, 6.63, 7.01],
    0.795: [3.39, 4.35, 4.37, 4.64, 6.64, 6.64, 6.76, 7.10],
    0.953: [5.05],
}
WHIPPLE_SHOTS = pd.DataFrame(
    [
        (diameter_cm, speed_km_s, 0.0, 2.71, failed)
        for failed, series in ((False, _PASSED), (True, _FAILED))
        for diameter_cm, speeds_km_s in series.items()
        for speed_km_s in speeds_km_s
    ],
    columns=["diameter_cm", "speed_km_s", "angle_deg", "density_g_cm3", "failed"],
)
