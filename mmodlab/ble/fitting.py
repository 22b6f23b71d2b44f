"""Fitting a cratering law to measured depths."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
import pandas as pd

from mmodlab.arrays import Array
from mmodlab.ble.parametric import EXPONENTS, CraterLaw
from mmodlab.ble.shots import clean_shots, impacts, warning_lines
from mmodlab.errors import InputError, listed, located, unknown
from mmodlab.parameters import as_list, check_keys, clean_choice
from mmodlab.summary import Summary

# Shots must differ by about 1 % in a quantity, all else being equal, to tell its exponent.
LEAST_SPREAD = 0.01


@dataclass(frozen=True, eq=False, repr=False)
class CraterFit(Summary):
    """A crater depth in cm of K d^λ ρ^β V^γ (cos θ)^ξ."""

    coefficient: float
    exponents: dict[str, float]
    standard_errors: dict[str, float]  # of the exponents that were fitted
    # One standard deviation about the best fit, as a factor. None if no shot is to spare.
    scatter: float | None
    is_envelope: bool
    shots: pd.DataFrame  # with fitted_depth_cm

    def ble(self, *, thickness_cm: float, **keys: Any) -> CraterLaw:
        """The law as a shield, tested at the shots' speeds. `keys` are those of `CraterLaw`."""
        if fixed := keys.keys() & {"coefficient", *EXPONENTS}:
            raise InputError(f"{listed(sorted(fixed))} belongs to the fit. Fit again to change it.")
        check_keys(keys, CraterLaw)
        speeds_km_s = self.shots["speed_km_s"]
        fitted: dict[str, Any] = {
            "coefficient": self.coefficient,
            **self.exponents,
            "tested_km_s": (speeds_km_s.min(), speeds_km_s.max()),
        }
        return CraterLaw(thickness_cm=thickness_cm, **(fitted | keys))

    def _lines(self) -> list[tuple[str, str]]:
        ratios = self.shots["depth_cm"] / self.shots["fitted_depth_cm"]
        lines = [
            ("Shots", str(len(ratios))),
            ("K, envelope" if self.is_envelope else "K, best fit", f"{self.coefficient:.4g}"),
        ]
        for name, value in self.exponents.items():
            error = self.standard_errors.get(name)
            how = "(held)" if error is None else f"± {error:.2g}"
            lines.append((name.replace("_", " ").capitalize(), f"{value:.4g} {how}"))
        scatter = "unknown" if self.scatter is None else f"a factor of {self.scatter:.3f}"
        spread = f"{ratios.min():.3f} to {ratios.max():.3f}"
        lines += [("Scatter", scatter), ("Measured over fitted", spread)]
        return lines + warning_lines(self.shots)


def fit_crater_law(
    shots: pd.DataFrame, *, envelope: bool = False, free: Sequence[str] = (), **held: float
) -> CraterFit:
    """Fit K, and the exponents named in `free`, by least squares on the logarithm of depth_cm.

    The other exponents are held at those of `CraterLaw`, or as given, as in `diameter_exponent=1`.
    An `envelope` then raises K until no crater is deeper than the law.
    """
    shots = clean_shots(shots, "depth_cm")
    exponents = _held_exponents(held)
    with located("free"):
        names = list(dict.fromkeys(clean_choice("exponent", x, EXPONENTS) for x in as_list(free)))
        if both := [name for name in names if name in held]:
            raise InputError(f"{listed(both)} is also given a value. Either hold it or free it.")
    speed_km_s, angle_deg, density_g_cm3 = impacts(shots)
    if (angle_deg == 90).any():
        raise InputError("a shot at 90° would miss. Give angles from the surface's normal.")
    quantities = shots["diameter_cm"], density_g_cm3, speed_km_s, np.cos(np.radians(angle_deg))
    logs = dict(zip(EXPONENTS, np.log(quantities), strict=True))

    log_depths = np.log(shots["depth_cm"].to_numpy(float))
    target = log_depths - sum(exponents[name] * logs[name] for name in logs if name not in names)
    design = np.column_stack([np.ones(len(shots)), *(logs[name] for name in names)])
    _check_can_tell(design, names)
    solution = np.linalg.lstsq(design, target)[0]
    residuals = target - design @ solution
    spare = len(shots) - len(solution)
    deviation = float(np.sqrt(residuals @ residuals / spare)) if spare else None
    errors = (deviation or 0) * np.sqrt(np.diag(np.linalg.inv(design.T @ design)))
    exponents |= dict(zip(names, solution[1:].tolist(), strict=True))
    _check_physical(exponents)

    raised = residuals.max() if envelope else 0.0
    return CraterFit(
        coefficient=float(np.exp(solution[0] + raised)),
        exponents=exponents,
        standard_errors=dict(zip(names, errors[1:].tolist(), strict=True)),
        scatter=None if deviation is None else float(np.exp(deviation)),
        is_envelope=bool(envelope),
        shots=shots.assign(fitted_depth_cm=np.exp(log_depths - residuals + raised)),
    )


def _held_exponents(held: dict[str, Any]) -> dict[str, float]:
    for name in held.keys() - EXPONENTS:
        raise unknown("exponent", name, EXPONENTS)
    law = CraterLaw(thickness_cm=1, coefficient=1, **held)
    return {name: getattr(law, name) for name in EXPONENTS}


def _check_can_tell(design: Array, names: list[str]) -> None:
    if not names:
        return
    shot_count, unknown_count = design.shape
    if shot_count <= unknown_count:
        raise InputError(
            f"{unknown_count} constants need at least {unknown_count + 1} shots, and there are "
            f"{shot_count}. Free fewer exponents."
        )
    spreads = np.linalg.svd(design[:, 1:] - design[:, 1:].mean(0), compute_uv=False)
    if spreads.min() / np.sqrt(shot_count) < LEAST_SPREAD:
        raise InputError(
            f"these shots cannot tell {listed(names)}: a quantity hardly varies, or varies only "
            "along with another. Free fewer exponents."
        )


def _check_physical(exponents: dict[str, float]) -> None:
    for one in fields(CraterLaw):
        if one.name in exponents and not one.metadata["range"].holds(exponents[one.name]):
            raise InputError(
                f"the fit is not physical: {one.name}: {exponents[one.name]:g} is out of range. "
                "Hold that exponent."
            )
