"""Sections 5.2 and 5.3: failures, bare and in the garage."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from mmodlab import Study, environment
from mmodlab.papers.drawing import allowed_line, dots_by_row, legend_below, new_chart, new_figure
from mmodlab.papers.hyde2011 import published
from mmodlab.papers.hyde2011.layout import (
    BARE,
    GARAGED,
    as_printed,
    phase_of,
    side_by_side,
    with_total,
)
from mmodlab.papers.hyde2011.published import ENTRY, FAILURES, GARAGE_FAILURES, SIDES
from mmodlab.papers.models import draw_contour
from mmodlab.papers.probes import sample, summed_to
from mmodlab.papers.scoring import CALIBRATED, ERRATUM, EXACT, PREDICTED, Row, half_digit

CHOSEN_GAP = "The orbiter's gap was chosen after seeing these; others give 0.81 to 1.26."
FASTEST_OVERTAKING_KM_S = 2.8  # of debris on circles: the largest √(μ/r − h²/r²) along the entry
TOO_FAST = (
    "The report gives no speed for debris, and the stand-in's 10 km/s is too fast from behind: "
    f"pieces on circular orbits overtake the vehicle at {FASTEST_OVERTAKING_KM_S} km/s at most."
)


def _table(study: Study, printed: pd.DataFrame, totals: Mapping[str, float]) -> pd.DataFrame:
    failures = study.run()["failures"]
    ours, theirs = with_total(as_printed(failures, list(printed))), with_total(printed)
    by_case = summed_to(failures, "attitude")
    ours.loc["Worst attitude", "total"] = by_case.max().item()
    ours.loc["Best attitude", "total"] = by_case.min().item()
    for name, total in totals.items():
        theirs.loc[name, "total"] = total
    return side_by_side(ours, theirs)


def table_5_7(study: Study | None = None) -> pd.DataFrame:
    """Expected failures. The entry row follows the report's counts of impacts, at an assumed
    10 km/s. That is on the safe side for the aft shield, by about ten times."""
    return _table(sample(BARE, study), FAILURES, published.FAILURE_TOTALS)


def table_5_8(study: Study | None = None) -> pd.DataFrame:
    """Expected failures in the garage, whose size is fitted to its total here."""
    entry_only = FAILURES.mul(FAILURES.index == ENTRY, axis=0)
    return _table(sample(GARAGED, study), entry_only.join(GARAGE_FAILURES), published.GARAGE_TOTALS)


def figure_5_4(study: Study | None = None) -> Figure:
    """Expected failures by phase and side, against Table 5-7. For meteoroids the forward side is
    predicted, and the aft side calibrated."""
    chosen = sample(BARE, study)
    ours = with_total(as_printed(chosen.run()["failures"])).drop(columns="total")
    figure, ax = new_chart("Figure 5-4. Failures by phase and side (aft: calibrated)", 8, 4.6)
    dots_by_row(ax, ours, with_total(FAILURES), xlabel="Expected failures")
    allowed_line(ax, chosen.requirement)
    legend_below(figure, 4)
    return figure


def figure_5_5(study: Study | None = None) -> Figure:
    """Failures per m² during entry, with each side on a scale of its own. The stand-in's debris is
    the same to port and starboard, so the report's hot spot on one side does not appear."""
    contour = sample(BARE, study).contour(ENTRY)
    figure = new_figure("Figure 5-5. Failures during entry", 9, 4)
    views_deg = {"aft": (-150, 20), "forward": (-30, 20)}
    for ax, (side, view_deg) in zip(figure.subplots(1, 2), views_deg.items(), strict=True):
        alone = contour.sel(element=contour["shield"] == side)
        draw_contour([ax], alone, "failures_per_m2", {f"The {side} shield": view_deg})
    return figure


def _compared(table: pd.DataFrame, row: str, column: str) -> tuple[str, float, float]:
    printed, ours = table.loc[row, [f"{column}, published", column]]
    return f"Failures, {column}, {row}", printed, ours


def rows() -> Iterator[Row]:
    item, table = "Table 5-7", table_5_7()
    for phase in published.PHASES[:-1]:
        yield Row(item, *_compared(table, phase, "forward"), PREDICTED, 0.2)
        yield Row(item, *_compared(table, phase, "aft"), CALIBRATED, 0.2, CHOSEN_GAP)
    cause = "The report's orbiter, whose shape is not public, hides the aft shield better."
    for name in published.FAILURE_TOTALS:
        yield Row(item, *_compared(table, name, "total"), CALIBRATED, 0.2, CHOSEN_GAP, cause)
    yield from _entry_rows(table)
    yield from _garage_rows()


def _entry_rows(table: pd.DataFrame) -> Iterator[Row]:
    item, printed = "Table 5-7", FAILURES.loc[ENTRY, "aft"]
    note = "It takes debris of about 3 mm, yet this is 37 % of Table 5-3's impacts of 1 mm."
    yield Row(item, *_compared(table, ENTRY, "forward"), ERRATUM, 0.2, note)
    yield Row(item, *_compared(table, ENTRY, "aft"), PREDICTED, 0.2, cause=TOO_FAST)
    yield Row(
        item,
        "The entry's aft failures, against Table 5-4's aft impacts of 0.5 mm",
        printed,
        published.IMPACTS[0.5].loc[ENTRY, "aft"],
        ERRATUM,
        0.2,
        "At debris's usual 10 km/s, about 0.5 mm is enough to fail. The two tables agree only if "
        "the aft impacts are at about 3.5 km/s, which the report does not say.",
    )
    ahead, behind = phase_of(None, ENTRY).environments
    assert isinstance(behind, environment.Table)
    speeds_km_s = np.full_like(behind.streams.speed_km_s, FASTEST_OVERTAKING_KM_S)
    slower = replace(behind, streams=replace(behind.streams, speed_km_s=speeds_km_s))
    slowed = table_5_7(sample(BARE).with_phase(ENTRY, environments=[ahead, slower]))
    yield Row(
        item,
        f"Failures, aft, {ENTRY}, with the debris from behind at {FASTEST_OVERTAKING_KM_S} km/s",
        printed,
        slowed.loc[ENTRY, "aft"],
        CALIBRATED,
        0.2,
        "That speed was tried after the miss at 10 km/s was seen.",
        "Pieces on eccentric orbits can be faster.",
    )
    yield Row(
        item,
        "The entry's total, against the sum of its printed parts",
        5.14e-6,
        FAILURES.loc[ENTRY].sum(),
        ERRATUM,
        half_digit(5.14e-6, 3),
        "Table 5-8 has 5.24e-6.",
    )


def _garage_rows() -> Iterator[Row]:
    item, table = "Table 5-8", table_5_8()
    yield Row(
        item,
        *_compared(table, "Total", "garage"),
        CALIBRATED,
        0.05,
        "Its radius is fitted to this.",
    )
    shares = table[["garage, published", "garage"]] / table.loc["Total"]
    for phase in published.PHASES[:-1]:
        printed, ours = shares.loc[phase, ["garage, published", "garage"]]
        yield Row(item, f"Share of the garage's failures, {phase}", printed, ours, PREDICTED, 0.1)
    sheltered = table.loc[list(published.PHASES[:-1]), SIDES].values.sum()
    yield Row(item, "Failures of the vehicle inside the garage", 0, sheltered, EXACT, 0)
    for name in published.GARAGE_TOTALS:
        note = "The garage is fitted to this table, and the rest is the entry's."
        yield Row(item, *_compared(table, name, "total"), CALIBRATED, 0.2, note, TOO_FAST)
    totals = table[["total, published", "total"]]
    garage = totals - totals.loc[ENTRY]
    for name in ("Worst attitude", "Best attitude"):
        printed, ours = garage.loc[name] / garage.loc["Total"]
        yield Row(
            item, f"The garage's failures over their mean, {name}", printed, ours, PREDICTED, 0.1
        )
