"""Writing the papers' figures, tables, scorecard and index into a folder."""

import tempfile
from collections.abc import Sequence
from functools import cache
from pathlib import Path

import matplotlib
import pandas as pd
from matplotlib.figure import Figure

from mmodlab import InputError, export
from mmodlab.errors import listed, located, unknown, warn
from mmodlab.formats.files import PathLike, first_bytes
from mmodlab.formats.unfinished import clear_abandoned, unfinished_prefix
from mmodlab.papers import index_page
from mmodlab.papers.brooks.contents import BROOKS
from mmodlab.papers.bunte2013.contents import BUNTE
from mmodlab.papers.catalogue import Item, Paper
from mmodlab.papers.hyde2011.contents import HYDE
from mmodlab.papers.index_page import INDEX, SCORECARD, Made
from mmodlab.papers.ohara2001.contents import OHARA
from mmodlab.papers.ponce1993.contents import PONCE
from mmodlab.papers.scoring import scored
from mmodlab.parallel import counting

PAPERS = {paper.name: paper for paper in (HYDE, PONCE, BUNTE, BROOKS, OHARA)}
# So that any program reads the scorecard, whatever encoding it expects.
PLAIN = str.maketrans({"τ": "tau", "µ": "u", "²": "2", "³": "3", "°": " deg", "β": "beta"})


def scorecard(paper: str | None = None) -> pd.DataFrame:
    """Every compared number of one paper, or of all five, with its basis and its status."""
    return pd.concat([_scorecard(one.name) for one in _chosen(paper)], ignore_index=True)


@cache
def _scorecard(name: str) -> pd.DataFrame:
    return scored(name, PAPERS[name].rows())


def reproduce(folder: PathLike, paper: str | None = None) -> pd.DataFrame:
    """Write the figures, tables, scorecard and index of one paper, or of all five.

    They take the place of an earlier run's once all are ready. Returns the scorecard.
    """
    papers, home = _chosen(paper), Path(folder).expanduser()
    try:
        with located(folder):
            _check_folder(home, papers)
        home.mkdir(parents=True, exist_ok=True)
        clear_abandoned(home)
        with tempfile.TemporaryDirectory(prefix=unfinished_prefix(), dir=home) as staging:
            card = scorecard(paper)
            _write_all(Path(staging), papers, card)
            _move_into(home, Path(staging))
    except OSError as error:
        raise InputError(
            f"{folder}: cannot be written ({error.strerror or error}). Check that the disk has "
            "room and that no other program has its files open, or choose another folder."
        ) from error
    chosen = [one.name for one in papers]
    if others := [name for name in PAPERS if name not in chosen and (home / name).is_dir()]:
        warn(f"{folder}: {listed(others)} are kept, but are no longer in the index or scorecard.")
    return card


def _chosen(paper: str | None) -> list[Paper]:
    """By its name, with or without the year."""
    typed = "".join(filter(str.isalnum, str("all" if paper is None else paper))).lower()
    if typed == "all":
        return list(PAPERS.values())
    found = [one for name, one in PAPERS.items() if typed in (name, name.rstrip("0123456789"))]
    if not found:
        raise unknown("paper", paper, PAPERS)
    return found


def _check_folder(home: Path, papers: Sequence[Paper]) -> None:
    if home.exists() and not home.is_dir():
        raise InputError("this is a file. Give a folder, which need not exist yet.")
    if (home / INDEX).is_file() and index_page.SIGN.encode() in first_bytes(home / INDEX):
        return
    for name in (INDEX, SCORECARD, *(paper.name for paper in papers)):
        if (home / name).exists():
            raise InputError(
                f"its {name} is not from an earlier reproduction, and is kept. Give another folder."
            )


def _write_all(staging: Path, papers: Sequence[Paper], card: pd.DataFrame) -> None:
    made = {}
    with (
        counting("Reproducing", sum(len(paper.items) for paper in papers)) as count_one,
        matplotlib.rc_context({"svg.hashsalt": "mmodlab"}),  # equal figures are equal files
    ):
        for paper in papers:
            (staging / paper.name).mkdir()
            for item in paper.items:
                made[paper.name, item.label] = _write(staging, paper, item)
                count_one()
    plain = card.map(lambda cell: cell.translate(PLAIN) if isinstance(cell, str) else cell)
    plain.to_csv(staging / SCORECARD, index=False, encoding="ascii", lineterminator="\n")
    (staging / INDEX).write_text(index_page.page(papers, made, card), encoding="utf-8")


def _write(staging: Path, paper: Paper, item: Item) -> Made:
    if item.make is None:
        return Made()
    outcome, stem = item.make(), f"{paper.name}/{item.make.__name__}"
    if isinstance(outcome, Figure):
        png, svg = f"{stem}.png", f"{stem}.svg"
        outcome.savefig(staging / png, dpi=150, facecolor="white")
        outcome.set_layout_engine("none")  # it is laid out now
        outcome.savefig(staging / svg, dpi=150, facecolor="white", metadata={"Date": None})
        return Made({"PNG": png, "SVG": svg}, width_in=outcome.get_figwidth())
    if isinstance(outcome, pd.DataFrame):
        export(outcome.map(_without_noise), staging / f"{stem}.csv")
        return Made({"CSV": f"{stem}.csv"}, table=outcome)
    for name, text in outcome.items():
        file = staging / stem / name
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(text, encoding="ascii")
    return Made({f"{len(outcome):,} CSV files": f"{stem}/"})


def _without_noise(cell: object) -> object:
    return float(f"{cell:.9g}") if isinstance(cell, float) else cell


def _move_into(home: Path, staging: Path) -> None:
    """File by file, so that whatever else the folder holds is kept. The index marks the folder
    as ours, so it goes first."""
    files = [file for file in staging.rglob("*") if file.is_file()]
    for file in sorted(files, key=lambda file: file.name != INDEX):
        destination = home / file.relative_to(staging)
        destination.parent.mkdir(parents=True, exist_ok=True)
        file.replace(destination)
