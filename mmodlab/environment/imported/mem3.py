"""Meteoroids from a run of NASA's MEM 3."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from functools import cache, cached_property
from typing import Any, ClassVar

import numpy as np

from mmodlab.arrays import Array
from mmodlab.environment.component import DENSITIES_G_CM3, Component, OneLawComponent
from mmodlab.environment.distributions.mass_laws import Grun
from mmodlab.environment.distributions.size_laws import Band, Spheres
from mmodlab.environment.imported.base import FRAME, RUN, Imported, sigmas
from mmodlab.environment.imported.run_turns import FRAMES
from mmodlab.environment.imported.runs import Check, Run
from mmodlab.environment.imported.sky_cells import FACES, Patch, face_shares
from mmodlab.errors import InputError
from mmodlab.orbits.flight import Flight
from mmodlab.parameters import choice, instance, number, own

# The mean and the deviation of log10 of each population's density in kg/m³. They agree
# with the LunarEjecta project's fit to MEM 3's density files.
USUAL_DENSITIES = {"HiDensity": (3.579, 0.093), "LoDensity": (2.933, 0.127)}
DENSITY_GROUPS = 5  # with fewer, a BLE that steps at some density is several per cent off
TOTAL_TOLERANCE, FACE_TOLERANCE, SPEED_TOLERANCE_KM_S = 0.005, 0.02, 0.3
FAINT_FACE = 0.05  # of the busiest: below it, grazing impacts set a face's mean speed


@dataclass(frozen=True)
class _MemGrun(Grun):
    valid_masses_g = (1e-6, 10.0)


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class MemRun(Run):
    limiting_mass_g: float | None
    frame: str | None
    # For each group whose file was there: a few densities, and their shares.
    densities: tuple[tuple[tuple[float, float], ...] | None, ...]
    # For each group whose cube file was there: the total, each face's flux, and each one's speed.
    cubes: tuple[tuple[float, ...] | None, ...]
    cube_sigma_m2_yr: float | None = None

    def checks(self) -> list[Check]:
        found = []
        for group, flux_m2_yr, cube in zip(self.groups, self.flux_m2_yr, self.cubes, strict=True):
            if cube is None:
                continue
            total = flux_m2_yr.sum(), cube[0], TOTAL_TOLERANCE * cube[0]
            found.append(Check(f"{group} total, /m²/yr", *total))
            if self.frame == "flight":  # how other axes lie on the cube is not known
                found += self._face_checks(group, flux_m2_yr[0], cube[1:7], cube[7:])
        return found

    def _face_checks(
        self, group: str, flux_m2_yr: Array, stated_m2_yr: Any, stated_km_s: Any
    ) -> Iterator[Check]:
        by_speed = flux_m2_yr @ face_shares(self.cells_deg).T
        totals, busiest = by_speed.sum(axis=0), max(stated_m2_yr)
        for face, total, stated in zip(FACES, totals, stated_m2_yr, strict=True):
            yield Check(f"{group} {face}, /m²/yr", total, stated, FACE_TOLERANCE * busiest)
        for face, own_m2_yr, stated in zip(FACES, by_speed.T, stated_km_s, strict=True):
            if own_m2_yr.sum() > FAINT_FACE * busiest:
                mean_km_s = np.average(self.speeds_km_s, weights=own_m2_yr)
                yield Check(f"{group} {face}, km/s", mean_km_s, stated, SPEED_TOLERANCE_KM_S)


def few_densities(densities_g_cm3: Array, shares: Array) -> tuple[tuple[float, float], ...]:
    """Two for each group of about equal share, which keep three moments of its log density."""
    levels, shares = np.log(densities_g_cm3[shares > 0]), shares[shares > 0] / shares.sum()
    group = ((np.cumsum(shares) - shares / 2) * DENSITY_GROUPS).astype(int)
    return tuple(
        (float(np.exp(level)), float(share))
        for number in np.unique(group)
        for level, share in _gauss_rule(levels[group == number], shares[group == number])
    )


def _gauss_rule(values: Array, weights: Array) -> Array:
    """Rows of node and weight, by Golub and Welsch's method."""
    powers = np.vander(values - values.mean(), min(2, len(values)), increasing=True)
    basis, _ = np.linalg.qr(np.sqrt(weights)[:, None] * powers)
    nodes, vectors = np.linalg.eigh(basis.T @ (values[:, None] * basis))
    return np.column_stack([nodes, weights.sum() * vectors[0] ** 2])


@cache
def _usual_densities(group: str) -> tuple[tuple[float, float], ...]:
    mean, deviation = USUAL_DENSITIES[group]
    spread = np.linspace(-5, 5, 401)
    return few_densities(10 ** (mean + deviation * spread) / 1000, np.exp(-(spread**2) / 2))


@dataclass(frozen=True, kw_only=True)
class MEM3(Imported):
    """A run of NASA's Meteoroid Engineering Model 3. Its two populations are added.

    Make one with `mm.read_environment`.

    Parameters
    ----------
    population : str
        The label under which results are kept.
    run : object
        What was read from the run's folder. In a study file, give the folder as `path`.
    density_g_cm3 : float, optional
        One density for all particles, in place of the run's distributions.
    limiting_mass_g : float, optional
        The mass that the run's flux is of, or more. It is needed only without options.txt.
    frame : str, optional
        What the run's directions are fixed in, if options.txt does not say.
    sigmas : float
        Standard deviations to add to the flux of every cell, from -5 to 5.
    """

    kind: ClassVar[str] = "mem3"
    _note = (
        "mem3 scales the run's flux to other masses by Grün's law. Its reader has not been tried "
        "on a whole real run: mmodlab inspect checks it against your cube_avg.txt."
    )

    run: MemRun = instance(RUN, MemRun, study_key="path", example="path of the run's folder")
    density_g_cm3: float | None = own(
        number("One density, in place of the run's", None, **asdict(DENSITIES_G_CM3))
    )
    limiting_mass_g: float | None = number(
        "The run's, if its folder does not say", None, at_least=1e-6, at_most=10
    )
    frame: str | None = own(choice(f"{FRAME}, if not as it says", FRAMES, None))
    sigmas: float = sigmas()

    def _check_together(self) -> None:
        stated_g, given_g = self.run.limiting_mass_g, self.limiting_mass_g
        missing = []
        if stated_g is None and given_g is None:
            missing.append("limiting_mass_g")
        if self.run.frame is None and self.frame is None:
            missing.append('frame ("flight" for MEM\'s body-fixed axes, "ecliptic" or "icrf")')
        if missing:
            raise InputError(
                "the run's options.txt is missing, and its flux files do not say what they are "
                f"of. Put it back in the run's folder, or give {' and '.join(missing)}."
            )
        if stated_g and given_g and not np.isclose(stated_g, given_g, rtol=1e-3, atol=0):
            raise InputError(f"limiting_mass_g: the run's is {stated_g:g}. Remove the key.")
        if self.frame not in (None, "pointing", self.run.frame or self.frame):
            raise InputError(f"frame: the run's is {self.run.frame!r}. Remove the key.")
        if self.sigmas and self.run.sigma_m2_yr is None:
            raise InputError(
                "sigmas: the run has no sound flux_std.txt or igloo_std.txt for both populations. "
                "Ask MEM for standard deviations, or remove the key."
            )

    @property
    def _frame(self) -> str:
        return str(self.frame or self.run.frame)

    @cached_property
    def _flux_m2_yr(self) -> Array:
        return self.run.shifted_m2_yr(self.sigmas)

    def _notes(self) -> Iterator[str]:
        yield self._note
        yield "A run of MEM holds for the path that it was made on, whatever the phase's orbit."
        if self.density_g_cm3 is None and None in self.run.densities:
            yield (
                "mem3 lacks hidensity.txt or lodensity.txt, and takes MEM's usual log-normal "
                "densities, round 3.79 and 0.86 g/cm³."
            )

    def _cautions(self, flight: Flight) -> Iterator[str]:
        yield from super()._cautions(flight)
        yield from self._sigma_cautions(self.sigmas)

    def _components(self, patch: Patch, kept: dict[Any, Any]) -> Iterator[Component]:
        mass_g = self.run.limiting_mass_g or self.limiting_mass_g
        assert mass_g is not None
        groups = zip(self.run.groups, self._flux_m2_yr[:, 0], self.run.densities, strict=True)
        for group, flux_m2_yr, densities in groups:
            table_m2_yr = patch.spread(flux_m2_yr[:, patch.cells].T) @ self._speed_steps[2]
            if self.density_g_cm3 is not None:
                densities = ((self.density_g_cm3, 1.0),)
            for density_g_cm3, share in densities or _usual_densities(group):
                yield OneLawComponent(
                    **self._sky_keys(patch),
                    flux_m2_yr=table_m2_yr,
                    density_g_cm3=density_g_cm3,
                    size_law=Band(Spheres(_MemGrun(), mass_g, density_g_cm3), share),
                )
