"""Where the spacecraft is, and which way it points."""

from mmodlab.orbits.orbit import Orbit

__all__ = ["Orbit"]
