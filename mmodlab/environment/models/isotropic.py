"""The same flux from every direction."""

from dataclasses import dataclass
from typing import ClassVar

from mmodlab.arrays import Array
from mmodlab.environment.component import Sky
from mmodlab.environment.models.whole_sky import WholeSky
from mmodlab.environment.particles import Particles, any_directions
from mmodlab.orbits.flight import Flight
from mmodlab.orbits.trajectory import Track


@dataclass(frozen=True, kw_only=True)
class Isotropic(WholeSky):
    """The flux that you give, the same from every direction, whatever the orbit."""

    kind: ClassVar[str] = "isotropic"
    _is_isotropic = True

    def _steady_skies(self, flight: Flight) -> tuple[Sky, ...]:
        return (self._sky_of(1),)

    def _draw(self, flight: Flight, track: Track, fractions: Array) -> Particles:
        directions = any_directions(fractions[1], fractions[2])
        return Particles(track.flight_frames, directions, *self._draw_speeds(fractions[0]))
