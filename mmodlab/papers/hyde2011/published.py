"""The report's printed numbers."""

import pandas as pd

# The report's tables add the nine aerobraking orbits into one row.
PHASES = (
    "Earth to Mars transit",
    "Mars aerobraking",
    "Mars orbit",
    "Mars departure orbit",
    "Mars to Earth transit",
    "EEV entry",
)


ENTRY = PHASES[-1]
SIDES = ["forward", "aft"]
REQUIREMENT = 4e-7

# Table 4-1: each region's property number, count of elements, and area in m².
REGIONS = {
    "LID TPS (No-MLI)": (2, 6445, 0.155),
    "Aft TPS (Body Foam, No-MLI)": (3, 801, 0.068),
    "Aft TPS (Gap, No-MLI)": (4, 184, 0.016),
    "Aft TPS (MLI, Gap)": (5, 2760, 0.438),
    "Fwd TPS (MLI, Gap)": (6, 3864, 0.646),
    "Fwd TPS (MLI, Body Foam)": (7, 2576, 0.134),
    "Fwd TPS (Double MLI, Gap)": (8, 2484, 0.040),
    "LID Push Pad": (9, 48, 0.001),
    "LID Pin": (10, 48, 0.0),
    "Body Mount Bolt": (11, 144, 0.005),
    "Unknown 1": (12, 24, 0.0),
    "Unknown 2": (13, 64, 0.002),
    "Unknown 3": (14, 64, 0.002),
}
TOTAL_AREA_M2 = 1.507

# Table 4-3, with the launch first.
DURATIONS_YR = dict(
    zip(
        ("Launch", *PHASES, "Total"),
        (0.00023, 0.70833, 0.41096, 3.0, 0.00548, 0.70833, 0.00023, 4.83356),
        strict=True,
    )
)

# Table 4-5, by the samples' phases.
_AEROBRAKING = [f"Mars aerobraking {number}" for number in range(1, 10)]
PERIODS_H = {
    **dict(zip(_AEROBRAKING, (48, 37, 27, 18, 11, 7, 5, 2, 2), strict=True)),
    **{"Mars orbit": 2, "Mars departure orbit": 48, ENTRY: 1599},
}
ENTRY_ELEMENTS = {
    "apoapsis_radius_km": 1_382_034,
    "periapsis_radius_km": 6378,
    "inclination_deg": 32.2,
    "periapsis_argument_deg": 90,
}

# Table 4-6: the flux of 1 µg or more per m² and year, and its standard deviation.
FLUXES = pd.DataFrame(
    {
        "flux": [
            *(4.138, 1.656, 1.658, 1.657, 1.656, 1.649, 1.646),
            *(1.630, 1.451, 1.458, 1.458, 1.662, 3.898),
        ],
        "sigma": [
            *(0.570, 0.278, 0.278, 0.277, 0.276, 0.274, 0.274),
            *(0.271, 0.245, 0.247, 0.246, 0.300, 0.603),
        ],
    },
    index=[PHASES[0], *_AEROBRAKING, *PHASES[2:-1]],
)
# Section 4.4.3.4 says that these are differences between flight paths, and not the
# environment's uncertainty.
FLUX_SIGMAS = (FLUXES["sigma"] / FLUXES["flux"]).to_dict()
MEAN_SPEED_AT_MARS_KM_S = 18.2  # section 4.4.3

# Table 5-1: the sums of its rows of 5 km/s, and of its columns of 10°.
V_BETA_BY_SPEED = (
    *(1.895e-7, 2.116e-5, 8.835e-5, 1.195e-4, 1.181e-4, 8.407e-5, 3.405e-5),
    *(7.462e-6, 2.984e-6, 2.087e-6, 1.070e-6, 1.698e-7, 4.169e-11),
)
V_BETA_BY_ANGLE = (
    *(6.436e-7, 4.414e-6, 1.082e-5, 2.376e-5, 5.055e-5),
    *(8.752e-5, 1.055e-4, 1.023e-4, 9.370e-5),
)

# Table 5-2: meteoroid impacts of 1 mm or more in each attitude case.
IMPACTS_BY_CASE = (
    *(7.54e-4, 7.13e-4, 4.97e-4, 5.62e-4, 4.90e-4, 6.70e-4, 6.93e-4, 5.57e-4),
    *(6.34e-4, 6.87e-4, 7.19e-4, 7.29e-4, 5.44e-4, 5.75e-4, 5.11e-4, 5.67e-4),
    *(6.39e-4, 4.77e-4, 5.76e-4, 7.94e-4, 7.54e-4, 4.87e-4, 5.20e-4, 7.28e-4),
)
# And its last rows, for meteoroids of each diameter in mm or more.
IMPACTS_OVER_CASES = pd.DataFrame(
    {
        1.0: [7.94e-4, 6.20e-4, 4.77e-4],
        0.5: [1.29e-2, 1.01e-2, 7.74e-3],
        0.1: [8.31, 6.49, 5.00],
        0.01: [8.70e4, 6.80e4, 5.23e4],
    },
    index=["max", "average", "min"],
)


def _by_phase(**columns: list[float]) -> pd.DataFrame:
    return pd.DataFrame(columns, index=PHASES).rename_axis(index="phase", columns="shield")


# Tables 5-3 to 5-6: impacts of each diameter in mm or more, averaged over the attitudes.
IMPACTS = {
    1.0: _by_phase(
        forward=[1.29e-4, 2.92e-5, 1.93e-4, 4.02e-7, 1.22e-4, 3.13e-6],
        aft=[3.98e-5, 9.07e-6, 5.99e-5, 1.25e-7, 3.74e-5, 3.66e-6],
    ),
    0.5: _by_phase(
        forward=[2.10e-3, 4.73e-4, 3.13e-3, 6.53e-6, 1.97e-3, 4.46e-5],
        aft=[6.45e-4, 1.47e-4, 9.72e-4, 2.03e-6, 6.07e-4, 4.55e-5],
    ),
    0.1: _by_phase(
        forward=[1.35, 3.05e-1, 2.02, 4.21e-3, 1.27, 3.09e-3],
        aft=[4.16e-1, 9.49e-2, 6.27e-1, 1.31e-3, 3.92e-1, 2.31e-3],
    ),
    0.01: _by_phase(
        forward=[1.42e4, 3.20e3, 2.12e4, 4.41e1, 1.33e4, 7.25e-2],
        aft=[4.36e3, 9.94e2, 6.57e3, 1.37e1, 4.10e3, 5.17e-2],
    ),
}

# Table 5-7: failures, averaged over the attitudes.
FAILURES = _by_phase(
    forward=[1.32e-6, 2.05e-7, 1.33e-6, 2.74e-9, 1.20e-6, 1.15e-6],
    aft=[5.53e-4, 8.90e-5, 5.78e-4, 1.19e-6, 5.01e-4, 4.09e-6],
)

FAILURE_TOTALS = {"Worst attitude": 2.80e-3, "Total": 1.73e-3, "Best attitude": 6.33e-4}

# Table 5-8: perforations of the garage. The totals are with the entry's failures.
GARAGE_TOTALS = {"Worst attitude": 5.54e-6, "Total": 5.50e-6, "Best attitude": 5.46e-6}
GARAGE_FAILURES = _by_phase(garage=[8.01e-8, 1.43e-8, 9.44e-8, 1.97e-10, 7.50e-8, 0.0])

_SHOT_COLUMNS = ["diameter_cm", "speed_km_s", "angle_deg", "density_g_cm3", "depth_cm"]

# Table 4-7. It gives no densities: these are the usual ones of nylon and of Al 2017-T4.
SLA561V_SHOTS = pd.DataFrame(
    [
        (0.318, 6.00, 70, 1.14, 1.905),
        (0.060, 6.83, 0, 2.8, 0.670),
        (0.100, 6.81, 60, 2.8, 0.784),
        (0.100, 6.88, 45, 2.8, 0.928),
        (0.110, 6.93, 0, 2.8, 1.694),
    ],
    pd.Index(["A-2552", "HITF07001", "HITF07002", "HITF07003", "HITF07004"], name="shot"),
    _SHOT_COLUMNS,
)

# Table 4-9: seven of glass, whose density is in Table 4-8, and two of Al 2017-T4.
CARBON_PHENOLIC_SHOTS = pd.DataFrame(
    [
        (0.318, 0.85, 0, 2.5, 0.143591),
        (0.318, 4.63, 0, 2.5, 0.861549),
        (0.318, 6.18, 0, 2.5, 0.963574),
        (0.318, 6.66, 0, 2.5, 0.967353),
        (0.318, 8.03, 0, 2.5, 1.073157),
        (0.318, 8.18, 0, 2.5, 1.031591),
        (0.318, 5.76, 45, 2.5, 0.842655),
        (0.477, 6.81, 45, 2.8, 1.094),
        (0.421, 6.77, 30, 2.8, 1.070),
    ],
    pd.Index([*(f"NRL {row}" for row in range(1, 8)), "HITF10172", "HITF10173"], name="shot"),
    _SHOT_COLUMNS,
)

# The scaled speeds that the two tables print.
SLA561V_SCALED_SPEEDS = (3.536322, 10.12642, 6.550056, 8.309009, 10.57520)
CARBON_PHENOLIC_SCALED_SPEEDS = (
    *(4.706248, 25.57744, 34.17146, 36.83151, 44.40243),
    *(45.22091, 22.50814, 27.42584, 40.89712),
)
