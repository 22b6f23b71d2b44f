"""What an environment model has to provide."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

from mmodlab.arrays import Array
from mmodlab.environment.component import Component, Sky
from mmodlab.environment.distributions.size_laws import SizeLaw
from mmodlab.environment.particles import Particles
from mmodlab.orbits.flight import Flight, Pose
from mmodlab.orbits.trajectory import PARTICLE_COLUMNS, Track, Trajectory, even_fractions
from mmodlab.parameters import Parameters, text

POPULATION = "The label under which results are kept"
Sizes = list[tuple[float, SizeLaw]]  # each density, with the law of the particles that have it


@dataclass(frozen=True, kw_only=True)
class Environment(Parameters):
    """Base of the environment models. One that sets `kind` can be named in a study file."""

    _is_isotropic: ClassVar[bool] = False  # if so, no attitude can change what it does
    _fills_sky: ClassVar[bool] = False  # if so, its directions are never traced one by one
    _follows_sun: ClassVar[bool] = False  # its directions do
    _note: ClassVar[str] = ""  # what every result that uses it must say

    population: str = text(POPULATION, "meteoroid")

    def _notes(self) -> Iterator[str]:
        return filter(None, [self._note])

    def _sizes(self, flight: Flight) -> Sizes:
        raise NotImplementedError

    def _draw(self, flight: Flight, track: Track, fractions: Array) -> Particles:
        """A particle for each four even numbers from 0 to 1, shaped (4, point, particle)."""
        raise NotImplementedError

    def _survey_fluxes_m2_yr(self, flight: Flight) -> Array:
        """Roughly, at each point of the flight's survey."""
        track = flight.survey[0]
        fractions = even_fractions(0, 8 * len(track.days), PARTICLE_COLUMNS).T.reshape(4, -1, 8)
        return self._draw(flight, track, fractions).fluxes_m2_yr.mean(axis=1)

    def _steady_skies(self, flight: Flight) -> tuple[Sky, ...] | None:
        """Its mean flux, where that is known without drawing particles along the path."""
        return None

    def _own_average(self, flight: Flight) -> dict[Pose, tuple[Component, ...]] | None:
        """For a model that is a mean along its path already, and draws no particles."""
        return None

    def _fixed_total_m2_yr(self) -> float | None:
        """What the mean flux is scaled to, if the user has said."""
        return None

    def _check_trajectory(self, trajectory: Trajectory) -> None:
        """Raise InputError where the model means nothing."""

    def _cautions(self, flight: Flight) -> Iterator[str]:
        """Warnings of extrapolation, to store with a result."""
        return iter(())
