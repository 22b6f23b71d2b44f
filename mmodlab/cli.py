"""The mmodlab command: its arguments, its help and its exit status."""

import argparse
import io
import os
import sys
import warnings
from typing import Any

from mmodlab.bundled import sample_names
from mmodlab.errors import InputError
from mmodlab.lab import DEFAULT_FOLDER, open_lab
from mmodlab.version import __version__

JUPYTER_SWITCHES = ("--no-browser", "--allow-root", "--debug", "-y")  # they take no value
MESH_UNITS = "m, cm, mm, in, ft"  # the readers' own list would load NumPy


def main(arguments: list[str] | None = None) -> int:
    """Run the `mmodlab` command.

    Parameters
    ----------
    arguments : list of str, optional
        The words after `mmodlab`. By default, those of this process.

    Returns
    -------
    int
        The exit status: 0 when the work was done, whatever the verdict, and 2 for bad input.
    """
    arguments = sys.argv[1:] if arguments is None else arguments
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # for consoles that lack a name's letters
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: print(
                f"mmodlab: {message}", file=sys.stderr
            )
            if arguments[:1] == ["lab"] and not {"-h", "--help"} & set(arguments):
                return open_lab(*_split_lab_arguments(arguments[1:]))
            options = _parser().parse_args(arguments)
            from mmodlab.commands import carry_out  # NumPy and xarray: --help does not wait

            return carry_out(options)
    except InputError as error:
        print(f"mmodlab: {error}", file=sys.stderr)
        return 2
    except MemoryError:
        print(
            "mmodlab: the memory ran out. Use a coarser mesh, or fewer attitudes or phases.",
            file=sys.stderr,
        )
        return 2
    except BrokenPipeError:  # the reader, `head` perhaps, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except KeyboardInterrupt:
        print("mmodlab: interrupted.", file=sys.stderr)
        return 130


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "mmodlab", description="Micrometeoroid and orbital debris risk."
    )
    parser.add_argument("--version", action="version", version=f"mmodlab {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)

    run = commands.add_parser("run", help="print a study's risk table and verdict")
    run.add_argument("--out", metavar="FILE.nc", help="also save the result as NetCDF")
    report = commands.add_parser("report", help="write a study's report, as one HTML file")
    report.add_argument("--out", metavar="FILE.html", help="default: the study's name, here")
    for command in (run, report):
        command.add_argument(
            "study", metavar="STUDY", help=f"a study file, or one of {', '.join(sample_names())}"
        )

    look = commands.add_parser("inspect", help="say what a mesh, environment or trajectory holds")
    look.add_argument(
        "file", metavar="FILE", help="a file, or the folder of a MEM or ORDEM run or a DAS project"
    )
    look.add_argument("--out", metavar="FILE.png", help="also save a picture: .png, .svg or .pdf")

    new = commands.add_parser("new", help="write a commented study file for a mesh")
    new.add_argument("mesh", metavar="MESH")
    new.add_argument("--out", metavar="FILE.toml", help="default: the mesh's name, in this folder")
    for command in (look, new):
        command.add_argument(
            "--units", help=f"a mesh's, if it omits or misstates them: {MESH_UNITS}"
        )
        command.add_argument(
            "--regions", help="what names a mesh's regions: property, material, group or object"
        )

    papers = commands.add_parser("reproduce", help="redraw the papers, and score the agreement")
    papers.add_argument(
        "paper",
        metavar="PAPER",
        nargs="?",
        help="hyde, ponce, bunte, brooks or ohara (default: all)",
    )
    papers.add_argument(
        "--out", metavar="DIR", default="mmodlab-papers", help="default: %(default)s"
    )
    for command in (run, report, look, new, papers, _reentry_parser(commands)):
        command.add_argument(
            "--json", action="store_true", help="print one JSON object and nothing else"
        )

    lab = commands.add_parser(
        "lab", help="open JupyterLab on the notebooks", epilog="Other flags go on to JupyterLab."
    )
    lab.add_argument(
        "folder",
        metavar="DIR",
        nargs="?",
        help=f"where to copy the notebooks (default: {DEFAULT_FOLDER}); none is ever overwritten",
    )
    return parser


def _reentry_parser(commands: Any) -> argparse.ArgumentParser:
    parser = commands.add_parser("reentry", help="say what survives reentry, and the ground risk")
    parser.add_argument("file", metavar="FILE", help="a .toml case, a .csv of parts, or euve")
    parser.add_argument("--out", metavar="FILE", help="also save: all as .nc, or the table as .csv")
    settings = parser.add_argument_group("in place of the file's settings")
    settings.add_argument("--inclination-deg", type=float, metavar="DEG")
    settings.add_argument("--fidelity", help="das or orsat")
    settings.add_argument("--heating", help="equal_area or empirical")
    settings.add_argument(
        "--tau", dest="oxidation_efficiency", type=float, metavar="0..1", help="of oxidation"
    )
    settings.add_argument("--layers", type=int, metavar="1..50", help="1 is lumped")
    settings.add_argument("--breakup-altitude-km", type=float, metavar="KM")
    return parser


def _split_lab_arguments(arguments: list[str]) -> tuple[str | None, list[str]]:
    """DIR, and JupyterLab's flags. argparse would take the 8890 of `--port 8890` for DIR."""
    for position, word in enumerate(arguments):
        before = arguments[position - 1]
        is_value = position > 0 and "=" not in before and before not in JUPYTER_SWITCHES
        if not word.startswith("-") and not (is_value and before.startswith("-")):
            return word, arguments[:position] + arguments[position + 1 :]
    return None, arguments
