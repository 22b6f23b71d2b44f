"""The bench: the workbench without its widgets."""

from pathlib import Path

from matplotlib.figure import Figure

from mmodlab.bench.figures import TITLES, full_figure
from mmodlab.bench.report import write_report
from mmodlab.bench.state import BenchState
from mmodlab.errors import InputError, listed, located
from mmodlab.formats.files import PathLike, replacing
from mmodlab.formats.results.exports import CONTOUR_SUFFIXES, export
from mmodlab.formats.results.netcdf import save
from mmodlab.study.writer import save_study

PICTURE_SUFFIXES = (".png", ".svg")


class Bench(BenchState):
    """Opens a study, a sample's name, a study file, or a mesh with its `units`.

    A change either succeeds whole, or raises InputError and leaves everything as it was.
    """

    def figure(self, name: str) -> Figure:
        """One of the workbench's figures, named as its function in `mm.plots` is."""
        return full_figure(self, name)

    def export(self, path: PathLike, figure: str | None = None) -> None:
        """Write what the name's ending asks for, in place of any earlier file.

        .toml is the study; .nc and .csv the result; .vtp and .vtk the contour; .html the report;
        .png and .svg the `figure` of that name.
        """
        suffix = Path(path).suffix.lower()
        if figure is not None:
            save_figure(self.figure(figure), path)
        elif suffix == ".toml":
            save_study(self.study, path)
        elif suffix == ".nc":
            save(self.result, path)
        elif suffix == ".csv":
            export(self.result, path)
        elif suffix == ".html":
            write_report(self.study, path)
        elif suffix in CONTOUR_SUFFIXES:
            export(self.contour(), path)
        elif suffix in PICTURE_SUFFIXES:
            raise InputError(f"{path}: say which figure, as one of {listed(TITLES)}.")
        else:
            raise InputError(
                f"{path}: end the name in .toml for the study, .nc or .csv for the result, .vtp or "
                ".vtk for the contour, .html for a report, or .png or .svg for a figure."
            )


def save_figure(figure: Figure, path: PathLike) -> None:
    suffix = Path(path).suffix.lower()
    with located(path):
        if suffix not in PICTURE_SUFFIXES:
            raise InputError("a figure is a picture. End the name in .png or .svg.")
        with replacing(path) as temporary:
            figure.savefig(temporary, format=suffix[1:], dpi=200, facecolor="white")
