"""The meteoroids of the space station's standard, SSP 30425."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import ClassVar

import numpy as np

from mmodlab.environment.distributions.densities import Density, density, stepped
from mmodlab.environment.distributions.mass_laws import Grun
from mmodlab.environment.distributions.speeds import SpeedTable
from mmodlab.environment.model import Sizes
from mmodlab.environment.models.meteoroids import Meteoroids
from mmodlab.errors import InputError
from mmodlab.orbits.flight import Flight
from mmodlab.orbits.trajectory import Trajectory
from mmodlab.parameters import own

ESCAPE_KM_S, KNEE_KM_S, TAIL_KM_S, FASTEST_KM_S = 11.1, 16.3, 55.0, 72.2
DENSITIES_G_CM3, DENSITY_STEPS_G = (2.0, 1.0, 0.5), (1e-6, 0.01)


@dataclass(frozen=True, kw_only=True)
class SSP30425Meteoroids(Meteoroids):
    """Grün's flux with the space station's speeds, densities and focusing, for an Earth orbit.

    Without `density_g_cm3`, density falls with mass as the standard says.
    """

    kind: ClassVar[str] = "ssp30425_meteoroids"
    _law = Grun()
    _own_earth_gain = 1.0
    _note = (
        "SSP 30425 (1991) is an old meteoroid model, for teaching and first estimates. The "
        "constants of its speed law are unverified."
    )

    density_g_cm3: Density | None = own(density(None))  # type: ignore[assignment]

    def _sizes(self, flight: Flight) -> Sizes:
        if self.density_g_cm3 is None:
            return stepped(DENSITIES_G_CM3, DENSITY_STEPS_G, self._size_law)
        return super()._sizes(flight)

    def _own_speeds(self, body: str) -> SpeedTable:
        return _speeds(are_free=self._radius_gain(body) is None)

    def _check_trajectory(self, trajectory: Trajectory) -> None:
        if trajectory.body == "sun":
            raise InputError(
                "it is for an orbit round the Earth, and this phase flies round the Sun. Give the "
                'phase an orbit with body = "earth", or change the model to sporadic_meteoroids.'
            )

    def _cautions(self, flight: Flight) -> Iterator[str]:
        if flight.trajectory.body != "earth":
            yield (
                f"it is for the Earth, and is extrapolated to {flight.trajectory.body!r}, where it "
                "may give half the damage. Use sporadic_meteoroids."
            )
        yield from super()._cautions(flight)


@cache
def _speeds(are_free: bool) -> SpeedTable:
    """The standard's are those near the Earth. Free ones have its focusing taken out."""
    edges_km_s = np.concatenate(
        [
            np.linspace(ESCAPE_KM_S, KNEE_KM_S, 26, endpoint=False),
            np.geomspace(KNEE_KM_S, TAIL_KM_S, 100, endpoint=False),
            np.linspace(TAIL_KM_S, FASTEST_KM_S, 10),
        ]
    )
    middles_km_s = (edges_km_s[:-1] + edges_km_s[1:]) / 2
    shares = np.diff(edges_km_s) * np.select(
        [middles_km_s < KNEE_KM_S, middles_km_s < TAIL_KM_S],
        [0.112, 3.328e5 * middles_km_s**-5.34],
        1.695e-4,
    )
    if are_free:
        edges_km_s = np.sqrt(edges_km_s**2 - ESCAPE_KM_S**2)
        # The mean of 1/v² in each bin, as focusing takes it.
        squares = np.append((edges_km_s[1] / 2) ** 2, edges_km_s[1:-1] * edges_km_s[2:])
        shares /= 1 + ESCAPE_KM_S**2 / squares
    return SpeedTable(low_km_s=edges_km_s[:-1], high_km_s=edges_km_s[1:], share=shares)
