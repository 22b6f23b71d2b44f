"""The web page that accounts for every figure and table of the papers."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from html import escape
from numbers import Real
from typing import Any

import pandas as pd

from mmodlab.bench import report_markup as markup
from mmodlab.papers.catalogue import Item, Paper
from mmodlab.papers.scoring import BASES, PREDICTED, counts
from mmodlab.version import __version__

INDEX, SCORECARD = "index.html", "scorecard.csv"
TITLE = "The papers, computed again"
SIGN = f"<title>{TITLE}</title>"
POLICY = "default-src 'none'; img-src 'self' file:; style-src 'unsafe-inline'"
STYLE = """
body { max-width: 96em; }
p { max-width: 62em; }
a { color: #0072b2; }
h3 { margin: 2em 0 0.3em; }
h3 small { margin-left: 0.6em; padding: 0.1em 0.5em; border-radius: 3px; background: #eee;
  font-size: 0.75em; font-weight: 400; }
img { max-width: 100%; }
table { font-size: 13px; }
tbody th { min-width: 5.5em; }
summary { cursor: pointer; }
.wide { overflow-x: auto; }
.number { white-space: nowrap; }
.miss { background: #d55e0018; }
"""


@dataclass(frozen=True, eq=False)
class Made:
    """What was written for an item."""

    links: Mapping[str, str] = field(default_factory=dict)
    width_in: float = 0.0
    table: pd.DataFrame | None = None


def page(papers: Sequence[Paper], made: Mapping[tuple[str, str], Made], card: pd.DataFrame) -> str:
    sections = {"Scorecard": list(_summary(card))}
    for paper in papers:
        own = {item.label: made[paper.name, item.label] for item in paper.items}
        sections[paper.authors] = list(_paper(paper, own, card[card["paper"] == paper.name]))
    return markup.page(TITLE, sections, policy=POLICY, style=STYLE)


def _summary(card: pd.DataFrame) -> Iterator[str]:
    yield (
        "<p>Many figures come from stand-ins, since the authors did not publish their models or "
        "fluxes. In the pictures, colour is mmodlab's and black is the paper's. Each comparison, "
        f'but for inputs and sums of others, has a row in <a href="{SCORECARD}">{SCORECARD}</a>. '
        "It passes if it is within its tolerance, a fraction of the published value. Many rows "
        f"share their inputs, so the counts are no score. This is mmodlab {__version__}.</p>"
    )
    yield _table(counts(card).assign(meaning=pd.Series(BASES)))


def _paper(paper: Paper, made: Mapping[str, Made], card: pd.DataFrame) -> Iterator[str]:
    yield f"<p><i>{escape(paper.title)}</i></p><p>{escape(paper.finding)}</p>"
    by_treatment: dict[str, list[str]] = {}
    for item in paper.items:
        link = f'<a class="number" href="#{_anchor(paper, item)}">{escape(item.label)}</a>'
        by_treatment.setdefault(item.treatment, []).append(link)
    for treatment, links in by_treatment.items():
        yield f"<p><b>{treatment.capitalize()}:</b> {', '.join(links)}</p>"
    yield _table(counts(card).T)
    yield f"<h3>Predictions that miss</h3>{_table(_misses(card))}"
    for item in sorted(paper.items, key=lambda item: item.make is None):
        yield f'<h3 id="{_anchor(paper, item)}">{escape(item.label)} '
        yield f"<small>{item.treatment}</small></h3>"
        yield from _item(item, made[item.label])
        yield _scores(card[card["item"] == item.label].drop(columns="item"))
    in_text = card[~card["item"].isin(list(made))]
    if len(in_text):
        yield f"<h3>Other numbers</h3>{_scores(in_text, is_open=True)}"


def _misses(card: pd.DataFrame) -> pd.DataFrame:
    """Those of one item with one cause share a line."""
    missed = card[(card["basis"] == PREDICTED) & (card["status"] == "miss")]
    by_cause = missed.groupby(["item", "note"], sort=False)
    first = by_cause.first()[["quantity", "published", "computed"]]
    first["quantity"] += (by_cause.size() - 1).map(lambda more: f" (and {more} more)" * (more > 0))
    return first.reset_index("note")[[*first, "note"]]


def _item(item: Item, made: Made) -> Iterator[str]:
    links = " · ".join(f'<a href="{file}">{name}</a>' for name, file in made.links.items())
    yield f"<p>{escape(item.caption)} {links}</p>"
    if "PNG" in made.links:
        size = f'style="width: {96 * made.width_in:.0f}px"'
        yield f'<img src="{made.links["PNG"]}" alt="{escape(item.label)}" {size}>'
    if made.table is not None:
        yield _table(made.table)


def _scores(rows: pd.DataFrame, is_open: bool = False) -> str:
    if rows.empty:
        return ""
    told = "; ".join(
        f"{basis}: " + ", ".join(f"{n} {status}" for status, n in by_status.items() if n)
        for basis, by_status in counts(rows).iterrows()
        if by_status.any()
    )
    shown = rows.drop(columns="paper")
    table = _table(shown.set_index(shown.columns[0]))
    return (
        f"<details{' open' * is_open}><summary>Scorecard rows ({told})</summary>{table}</details>"
    )


def _table(table: pd.DataFrame) -> str:
    head = "".join(f"<th>{escape(str(one or ''))}</th>" for one in (table.index.name, *table))
    rows = "".join(
        f"""<tr{' class="miss"' * (row.get("status") == "miss")}><th>{escape(str(name))}</th>"""
        f"{''.join(map(_cell, row))}</tr>\n"
        for name, row in table.astype(object).iterrows()
    )
    return f'<div class="wide"><table><thead><tr>{head}</tr></thead>{rows}</table></div>'


def _cell(value: Any) -> str:
    if pd.isna(value):
        return "<td></td>"
    if isinstance(value, Real):
        is_plain = float(value).is_integer() and abs(float(value)) < 1e7
        return f'<td class="number">{value:{".0f" if is_plain else ".4g"}}</td>'
    return f"<td>{escape(str(value))}</td>"


def _anchor(paper: Paper, item: Item) -> str:
    return f"{paper.name}-{'-'.join(item.label.lower().split())}"
