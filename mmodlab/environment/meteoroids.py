"""The import path that the first release's manual shows."""

from mmodlab.environment.models.meteoroids import *  # noqa: F403
