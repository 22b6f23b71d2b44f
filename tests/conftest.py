import os
from pathlib import Path

import matplotlib
import pytest

import mmodlab as mm

matplotlib.use("Agg")
os.environ["MMODLAB_CACHE_GB"] = "0"  # the user's cache is neither trusted nor filled

SHARED_DATA = Path(__file__).resolve().parents[2] / "shared" / "data"
SLOWEST_FILES = ("test_notebooks.py", "test_in_browser.py", "test_reproduce.py")


def pytest_collection_modifyitems(items):
    """The slowest first, so that no process is left to finish alone."""
    items.sort(key=lambda item: item.path.name not in SLOWEST_FILES)


@pytest.fixture(scope="session")
def shared_data():
    if not SHARED_DATA.is_dir():
        pytest.skip("other people's meshes are read from ../shared/data, which is absent")
    return SHARED_DATA


@pytest.fixture(scope="session")
def eev():
    return mm.load_study("msr_eev")


@pytest.fixture
def no_rays(monkeypatch):
    """Call it, and any ray traced from then on fails the test."""

    def forbid():
        for tracer in mm.geometry.tracers.TRACERS.values():
            monkeypatch.setattr(tracer, "blocked", lambda *_: pytest.fail("a ray was traced"))

    return forbid
