"""Published values of Hyde, Bjorkman, Hoffman, Christiansen, Lear and Prior (2011).

"Micrometeoroid and Orbital Debris Threat Assessment: Mars Sample Return Earth Entry Vehicle",
NASA Johnson Space Center.
"""

import pandas as pd
import xarray as xr

# The report's tables add the nine aerobraking orbits into one row.
PHASES = (
    "Earth to Mars transit",
    "Mars aerobraking",
    "Mars orbit",
    "Mars departure orbit",
    "Mars to Earth transit",
    "EEV entry",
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

# Table 5-8: perforations of the garage.
GARAGE_FAILURES = _by_phase(garage=[8.01e-8, 1.43e-8, 9.44e-8, 1.97e-10, 7.50e-8, 0.0])

_SHOT_COLUMNS = ["diameter_cm", "speed_km_s", "angle_deg", "density_g_cm3", "depth_cm"]

# Table 4-6: the flux's standard deviation over its mean, by the samples' phases. Section 4.4.3.4
# says that these are differences between flight paths, and not the environment's uncertainty.
_AEROBRAKING = (
    *(0.278 / 1.656, 0.278 / 1.658, 0.277 / 1.657, 0.276 / 1.656, 0.274 / 1.649),
    *(0.274 / 1.646, 0.271 / 1.630, 0.245 / 1.451, 0.247 / 1.458),
)
FLUX_SIGMAS = {
    "Earth to Mars transit": 0.570 / 4.138,
    **{f"Mars aerobraking {n}": sigma for n, sigma in enumerate(_AEROBRAKING, start=1)},
    "Mars orbit": 0.246 / 1.458,
    "Mars departure orbit": 0.300 / 1.662,
    "Mars to Earth transit": 0.603 / 3.898,
}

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


def as_printed(counts: xr.DataArray) -> pd.DataFrame:
    """Failures or impacts of the sample studies, in the rows and columns of the tables above."""
    by_shield = counts.mean("attitude").groupby("shield").sum()
    summed = by_shield.sum([dim for dim in by_shield.dims if dim not in ("phase", "shield")])
    table = pd.DataFrame(summed.transpose("phase", "shield").to_pandas())
    return table.groupby(lambda phase: phase.rstrip("0123456789 ")).sum().loc[list(PHASES)]


def compare_failures(result: xr.Dataset) -> pd.DataFrame:
    """The failures of `msr_eev` beside those of Table 5-7."""
    computed = as_printed(result["failures"])[FAILURES.columns]
    columns = {"mmodlab": computed, "published": FAILURES, "ratio": computed / FAILURES}
    return pd.concat(columns, axis=1).swaplevel(axis=1)[list(FAILURES.columns)]
