"""Debris from a run of NASA's ORDEM 3."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from mmodlab.arrays import Array
from mmodlab.environment.component import DENSITIES_G_CM3, Component
from mmodlab.environment.distributions.binned_sizes import SizeWarp, total_on_own_curves
from mmodlab.environment.imported.base import RUN, Imported, sigmas
from mmodlab.environment.imported.runs import Check, Run, never_rising
from mmodlab.environment.imported.sky_cells import Patch
from mmodlab.environment.model import POPULATION
from mmodlab.errors import InputError
from mmodlab.notation import rounded
from mmodlab.orbits.dates import decimal_year
from mmodlab.orbits.flight import Flight
from mmodlab.orbits.solar import CRUISE
from mmodlab.orbits.trajectory import Trajectory
from mmodlab.parameters import instance, numbers, own, text

# Sodium-potassium; low, medium and high density; intact objects. The first and last are unverified.
DENSITIES = {"NK": 0.9, "LD": 1.4, "MD": 2.8, "HD": 7.9, "IN": 2.8}
SIZE_CODES = range(10, 65, 5)
DIAMETERS_CM = 1e-4 * 10 ** (np.array(SIZE_CODES) / 10)
MATCHED_CM = np.geomspace(DIAMETERS_CM[0], DIAMETERS_CM[-1], 101)  # where sigmas meet the summary's
FLUX, MINUS, PLUS = 1, 2, 3  # columns of the summary
FLUX_TOLERANCE, SIGMA_TOLERANCE = 0.01, 0.05  # the summary has three digits
BALANCING_ROUNDS, MOST_BALANCING_STEP = 6, 4.0
OTHER_YEAR = 1.5  # from the middle of the run's
ESTIMATED_SIGMAS = (
    "sigmas are estimated from the igloo's sigma files, since the run has no SIZEFLUX_SC.OUT that "
    "agrees with its flux. In one real run, this estimate was up to a third too large. Put the "
    "run's own SIZEFLUX_SC.OUT beside the flux."
)


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class OrdemRun(Run):
    year: int
    # SIZEFLUX_SC.OUT: rows of diameter in cm, flux, and the sigmas below and above it.
    curve: Array | None = None

    @property
    def has_sigmas(self) -> bool:
        return self.sigma_m2_yr is not None or self.states_minus_sigma

    @cached_property
    def states_minus_sigma(self) -> bool:
        """A summary whose flux is another's has no say on this one's sigmas."""
        return self.curve is not None and all(one.passes for one in self.flux_checks())

    def stated_m2_yr(self, column: int, diameters_cm: Array = DIAMETERS_CM) -> Array:
        assert self.curve is not None
        stated = self.curve[:, column]
        return np.interp(np.log(diameters_cm).round(9), np.log(self.curve[:, 0]).round(9), stated)

    def offsets_m2_yr(self, sigmas: float) -> Array:
        """The summary sets their total. The sigma files only share it out among the cells."""
        if not self.states_minus_sigma:
            return super().offsets_m2_yr(sigmas)
        parts = self.flux_m2_yr
        if self.sigma_m2_yr is not None:
            has_parts = self.sigma_m2_yr.any(axis=(0, 2, 3), keepdims=True)
            parts = np.where(has_parts, self.sigma_m2_yr, parts)
        totals = parts.sum(axis=(0, 2, 3))
        stated = self.stated_m2_yr(PLUS if sigmas > 0 else MINUS)
        return parts * (sigmas * stated / np.where(totals > 0, totals, 1))[:, None, None]

    def shifted_m2_yr(self, sigmas: float) -> Array:
        """Keeping each cell cumulative and not negative moves the total, which is made good."""
        if not (sigmas and self.states_minus_sigma):
            return super().shifted_m2_yr(sigmas)
        offsets = self.offsets_m2_yr(sigmas)
        wanted = offsets.sum(axis=(0, 2, 3), keepdims=True)
        for _ in range(BALANCING_ROUNDS):
            shifted = never_rising((self.flux_m2_yr + offsets).clip(0))
            moved = (shifted - self.flux_m2_yr).sum(axis=(0, 2, 3), keepdims=True)
            factors = np.divide(wanted, moved, out=np.ones_like(moved), where=wanted * moved > 0)
            offsets *= factors.clip(max=MOST_BALANCING_STEP)
        return shifted

    def size_warp(self, sigmas: float) -> SizeWarp | None:
        """A curve through shifted fluxes misses the summary's sigmas between the eleven sizes."""
        if not (sigmas and self.states_minus_sigma):
            return None
        nominal, shifted = (
            total_on_own_curves(DIAMETERS_CM, self.shifted_m2_yr(one), MATCHED_CM)
            for one in (0, sigmas)
        )
        wanted = nominal + sigmas * self.stated_m2_yr(PLUS if sigmas > 0 else MINUS, MATCHED_CM)
        return SizeWarp.onto(DIAMETERS_CM, MATCHED_CM, shifted, wanted)

    def checks(self) -> list[Check]:
        return self.flux_checks() + self.sigma_checks()

    def flux_checks(self) -> list[Check]:
        if self.curve is None:
            return []
        return self._compared("/m²/yr", self.flux_m2_yr, FLUX, FLUX_TOLERANCE)

    def sigma_checks(self) -> list[Check]:
        """Of what `sigmas` really adds and takes away."""
        if self.curve is None or self.sigma_m2_yr is None:
            return []
        return [
            check
            for name, sign, column in (("+sigma", 1, PLUS), ("-sigma", -1, MINUS))
            for check in self._compared(
                name, sign * (self.shifted_m2_yr(sign) - self.flux_m2_yr), column, SIGMA_TOLERANCE
            )
        ]

    def _compared(self, name: str, by_cell: Array, column: int, tolerance: float) -> list[Check]:
        rows = zip(
            DIAMETERS_CM, by_cell.sum(axis=(0, 2, 3)), self.stated_m2_yr(column), strict=True
        )
        return [
            Check(f"{rounded(10 * diameter_cm)} mm, {name}", total, stated, tolerance * stated)
            for diameter_cm, total, stated in rows
        ]


@dataclass(frozen=True, kw_only=True)
class ORDEM3(Imported):
    """A spacecraft run of NASA's Orbital Debris Engineering Model 3, for one year.

    Make one with `mm.read_environment`.

    Parameters
    ----------
    population : str
        The label under which results are kept.
    run : object
        What was read from the run's folder. In a study file, give the folder as `path`.
    densities_g_cm3 : sequence of 5 floats
        Of sodium-potassium; of debris of low, medium and high density; and of intact objects.
    sigmas : float
        Standard deviations to add to the flux, from -5 to 5. They are the plus and minus columns
        of the run's SIZEFLUX_SC.OUT. Without that file they are estimated, with a warning.
    """

    kind: ClassVar[str] = "ordem3"
    _note = (
        "ordem3 takes azimuth as positive to starboard, which no real run has confirmed. Its "
        "default densities for sodium-potassium and intact objects are unverified."
    )

    population: str = own(text(POPULATION, "debris"))
    run: OrdemRun = instance(RUN, OrdemRun, study_key="path", example="path of the run's folder")
    densities_g_cm3: tuple[float, ...] = own(
        numbers(
            "Of the populations NK, LD, MD, HD and IN",
            tuple(DENSITIES.values()),
            length=len(DENSITIES),
            **asdict(DENSITIES_G_CM3),
        )
    )
    sigmas: float = sigmas()

    def _check_together(self) -> None:
        if self.sigmas and not self.run.has_sigmas:
            raise InputError(
                "sigmas: the run's IGLOOFLUX_SIGMAPOP_SC.OUT is missing, and it has no "
                "SIZEFLUX_SC.OUT that agrees with its flux. Put the run's own files beside the "
                "flux, or remove the key."
            )

    def _check_trajectory(self, trajectory: Trajectory) -> None:
        if trajectory.body != "earth" and trajectory != CRUISE:
            raise InputError(
                f"this is debris of the Earth, and the phase is round {trajectory.body!r}. Remove "
                "it from this phase."
            )

    @property
    def _frame(self) -> str:
        return "horizontal"

    @cached_property
    def _flux_m2_yr(self) -> Array:
        return self.run.shifted_m2_yr(self.sigmas)

    @cached_property
    def _size_warp(self) -> SizeWarp | None:
        return self.run.size_warp(self.sigmas)

    def _notes(self) -> Iterator[str]:
        yield self._note
        if self.run.has_sigmas and not self.run.states_minus_sigma:
            yield f"ordem3's {ESTIMATED_SIGMAS}"

    def _components(self, patch: Patch, kept: dict[Any, Any]) -> Iterator[Component]:
        densities_g_cm3 = np.array(self.densities_g_cm3)
        return self._cell_components(patch, kept, DIAMETERS_CM, densities_g_cm3, True)

    def _cautions(self, flight: Flight) -> Iterator[str]:
        yield from super()._cautions(flight)
        yield from self._sigma_cautions(self.sigmas)
        if self.sigmas and not self.run.states_minus_sigma:
            yield f"its {ESTIMATED_SIGMAS}"
        date, middle = flight.trajectory.date, self.run.year + 0.5
        start = decimal_year(date) if date else middle - flight.duration_yr / 2
        if max(middle - start, start + flight.duration_yr - middle) > OTHER_YEAR:
            yield (
                f"the run is for {self.run.year} alone, and its flux is used all through the "
                "phase. Debris changes with the solar cycle: give other years their own phases."
            )
