"""The web page that accounts for every figure and table of the papers."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Real
from typing import Any

import pandas as pd
from markupsafe import Markup

from mmodlab.papers.catalogue import Paper
from mmodlab.papers.scoring import BASES, PREDICTED, counts
from mmodlab.templating import macros
from mmodlab.version import __version__

INDEX, SCORECARD = "index.html", "scorecard.csv"
TITLE = "The papers, computed again"
SIGN = f"<title>{TITLE}</title>"  # by which an earlier index is known
_html = macros("papers_index.html")


@dataclass(frozen=True, eq=False)
class Made:
    """What was written for an item."""

    links: Mapping[str, str] = field(default_factory=dict)
    width_in: float = 0.0
    table: pd.DataFrame | None = None


def page(papers: Sequence[Paper], made: Mapping[tuple[str, str], Made], card: pd.DataFrame) -> str:
    """The whole index page.

    Parameters
    ----------
    papers : sequence of Paper
        The papers, each of which gets a section.
    made : mapping
        What was written for each figure or table, by the paper's name and the item's label.
    card : pandas.DataFrame
        The scorecard, with a row for each number that was compared.

    Returns
    -------
    str
        The page's HTML.
    """
    totals = _table(counts(card).assign(meaning=pd.Series(BASES)))
    sections = {"Scorecard": [_html.introduction(SCORECARD, __version__), totals]}
    for paper in papers:
        own = {item.label: made[paper.name, item.label] for item in paper.items}
        sections[paper.authors] = list(_paper(paper, own, card[card["paper"] == paper.name]))
    return macros("page.html").page(TITLE, sections, "'self' file:", "papers_index.css")


def _paper(paper: Paper, made: Mapping[str, Made], card: pd.DataFrame) -> Iterator[Markup]:
    yield _html.overview(paper, _table(counts(card).T), _table(_misses(card)))
    for item in sorted(paper.items, key=lambda item: item.make is None):
        yield _html.figure_or_table(paper, item, made[item.label])
        if (table := made[item.label].table) is not None:
            yield _table(table)
        if len(rows := card[card["item"] == item.label]):
            yield _scores(rows.drop(columns="item"))
    in_text = card[~card["item"].isin(list(made))]
    if len(in_text):
        yield _html.other_numbers(_scores(in_text, is_open=True))


def _misses(card: pd.DataFrame) -> pd.DataFrame:
    """Those of one item with one cause share a line."""
    missed = card[(card["basis"] == PREDICTED) & (card["status"] == "miss")]
    by_cause = missed.groupby(["item", "note"], sort=False)
    first = by_cause.first()[["quantity", "published", "computed"]]
    first["quantity"] += (by_cause.size() - 1).map(lambda more: f" (and {more} more)" * (more > 0))
    return first.reset_index("note")[[*first, "note"]]


def _scores(rows: pd.DataFrame, is_open: bool = False) -> Markup:
    tally = "; ".join(
        f"{basis}: " + ", ".join(f"{n} {status}" for status, n in by_status.items() if n)
        for basis, by_status in counts(rows).iterrows()
        if by_status.any()
    )
    shown = rows.drop(columns="paper")
    return _html.scores(tally, _table(shown.set_index(shown.columns[0])), is_open)


def _table(table: pd.DataFrame) -> Markup:
    rows = [
        (name, row.get("status") == "miss", [_cell(value) for value in row])
        for name, row in table.astype(object).iterrows()
    ]
    return _html.table([table.index.name, *table], rows)


def _cell(value: Any) -> tuple[str, bool]:
    """Its text, and whether that is a number."""
    if pd.isna(value):
        return "", False
    if isinstance(value, Real):
        is_plain = float(value).is_integer() and abs(float(value)) < 1e7
        return format(value, ".0f" if is_plain else ".4g"), True
    return str(value), False
