"""The import path that the first release's manual shows."""

from mmodlab.environment.distributions.mass_laws import *  # noqa: F403
