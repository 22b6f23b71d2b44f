"""The import path that the first release's manual shows."""

from mmodlab.environment.distributions.densities import *  # noqa: F403
