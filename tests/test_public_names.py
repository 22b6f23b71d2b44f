"""A program written against a release keeps working: its names and arguments are pinned."""

from pathlib import Path
from pkgutil import resolve_name

import pytest
from public_names import public_lines


def by_name(lines):
    parts = (line.removesuffix(")").partition("(") for line in lines)
    return {name: list(filter(None, arguments.split("; "))) for name, _, arguments in parts}


def serves(now, pinned):
    """Whether every call that the pinned arguments allow still means the same."""
    in_order = pinned[: pinned.index("*")] if "*" in pinned else pinned
    in_order = [one for one in in_order if not one.startswith("**")]
    is_optional = ("=" in one or one.startswith("*") for one in set(now) - set(pinned))
    return now[: len(in_order)] == in_order and {*pinned} - {"*"} <= {*now} and all(is_optional)


PINNED = by_name(
    (Path(__file__).parent / "fixtures" / "public_names.txt").read_text("utf-8").splitlines()
)


@pytest.fixture(scope="module")
def now():
    return by_name(public_lines())


def test_every_pinned_name_still_takes_the_same_calls(now):
    assert len(PINNED) > 300
    assert [name for name in PINNED if name not in now or not serves(now[name], PINNED[name])] == []


def test_nothing_is_public_by_accident(now):
    added = [name for name, arguments in now.items() if arguments != PINNED.get(name)]
    assert not added, "Make these private, or pin them as tests/public_names.py says."


@pytest.mark.parametrize(
    ("now", "is_kept"),
    [
        ("f(a; b=1; *; c=2)", True),
        ("f(a; b=1; d=3; *; e=4; c=2)", True),
        ("f(a; b=1; c=2)", True),
        ("f(a; d=3; b=1; *; c=2)", False),
        ("f(a; *; b=1; c=2)", False),
        ("f(a; b=5; *; c=2)", False),
        ("f(a; b=1)", False),
        ("f(a; b=1; *; c=2; d)", False),
    ],
)
def test_what_counts_as_a_break(now, is_kept):
    assert serves(by_name([now])["f"], by_name(["f(a; b=1; *; c=2)"])["f"]) is is_kept


@pytest.mark.parametrize(
    "path",
    [
        "ble.base.BLE",
        "parameters.number",
        "environment.densities.Density",
        "environment.densities.density",
        "environment.mass_laws.Grun",
        "environment.meteoroids.Meteoroids",
        "formats.files.decode",
        "formats.meshes.FORMATS",
        "formats.meshes.Format",
        "formats.polygons.RawMesh",
        "formats.polygons.coordinates",
    ],
)
def test_import_paths_that_a_released_manual_showed_still_work(path):
    assert resolve_name(f"mmodlab.{path}")
