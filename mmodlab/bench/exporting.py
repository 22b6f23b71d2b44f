"""What is on the bench, as files."""

from pathlib import Path

from matplotlib.figure import Figure

from mmodlab.bench.bench import Bench
from mmodlab.bench.figures import TITLES
from mmodlab.errors import InputError, listed, located
from mmodlab.formats.exports import VTK_SUFFIXES, export
from mmodlab.formats.files import PathLike, replacing
from mmodlab.formats.netcdf import save
from mmodlab.study.writer import save_study

PICTURE_SUFFIXES = (".png", ".svg")


def export_from(bench: Bench, path: PathLike, figure: str | None) -> None:
    suffix = Path(path).suffix.lower()
    if figure is not None:
        save_figure(bench.figure(figure), path)
    elif suffix == ".toml":
        save_study(bench.study, path)
    elif suffix == ".nc":
        save(bench.result, path)
    elif suffix == ".csv":
        export(bench.result, path)
    elif suffix in VTK_SUFFIXES:
        export(bench.contour(), path)
    elif suffix in PICTURE_SUFFIXES:
        raise InputError(f"{path}: say which figure, as one of {listed(TITLES)}.")
    else:
        raise InputError(
            f"{path}: end the name in .toml for the study, .nc or .csv for the result, .vtp or "
            ".vtk for the contour, or .png or .svg for a figure."
        )


def save_figure(figure: Figure, path: PathLike) -> None:
    suffix = Path(path).suffix.lower()
    with located(path):
        if suffix not in PICTURE_SUFFIXES:
            raise InputError("a figure is a picture. End the name in .png or .svg.")
        with replacing(path) as temporary:
            figure.savefig(temporary, format=suffix[1:], dpi=200, facecolor="white")
