"""Charts of results."""

from collections.abc import Mapping

import numpy as np
import xarray as xr
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from mmodlab.errors import InputError
from mmodlab.notation import scientific
from mmodlab.plots.axes import (
    bars,
    colour,
    legend_beside,
    name_rows,
    new_axes,
    number_ticks,
    requirement_line,
    say_none,
)
from mmodlab.risk.tables import assessed_by, failures_along, failures_by
from mmodlab.risk.verdict import verdicts_of

MARKERS = "osD^v"
MOST_REGIONS = 14
MOST_SHIELDS = 7


def failures_by_phase(result: xr.Dataset, ax: Axes | None = None) -> Axes:
    """Expected failures of each shield in each phase, averaged over the attitude cases."""
    table = failures_by(result, "phase", "shield")
    labels, by_shield = list(table.columns), table.to_numpy().T
    if len(labels) > MOST_SHIELDS:
        order = np.argsort(-by_shield.sum(axis=1))
        shown, rest = order[: MOST_SHIELDS - 1], order[MOST_SHIELDS - 1 :]
        labels = [*(labels[number] for number in shown), f"{len(rest)} others"]
        by_shield = np.vstack([by_shield[shown], by_shield[rest].sum(axis=0)])
    ax = ax or new_axes(7.5, 1.7 + 0.26 * len(table))
    rows = name_rows(ax, table.index)
    # Dots, not bars: on a log scale a bar's length means nothing.
    handles = [
        ax.plot(
            np.ma.masked_equal(failures, 0),
            rows,
            MARKERS[number % len(MARKERS)],
            color=colour(number),
        )[0]
        for number, failures in enumerate(by_shield)
    ]
    if "requirement" in result.attrs:
        handles.append(requirement_line(ax.axvline, result.attrs["requirement"]))
        labels.append("allowed for the\nwhole mission")
    if by_shield.any():
        ax.set_xscale("log")
    number_ticks(ax.xaxis)
    is_assessed = assessed_by(result, "phase")
    for row in rows[by_shield.sum(axis=0) == 0]:
        words = "none" if is_assessed.get(table.index[row], True) else "not assessed"
        ax.text(0.02, row, words, color="dimgrey", va="center", transform=ax.get_yaxis_transform())
    ax.set_xlabel("Expected failures")
    ax.grid(color="0.9")
    ax.set_title(result.attrs.get("title", ""), parse_math=False)
    legend_beside(ax, handles, labels)
    return ax


def failures_by_region(
    result: xr.Dataset, ax: Axes | None = None, *, highlight: str | None = None
) -> Axes:
    """Expected failures of the riskiest regions, averaged over the attitude cases."""
    failures = failures_along(result, "region").sort_values(ascending=False, kind="stable")
    is_shown = (np.arange(len(failures)) < MOST_REGIONS) | (failures.index == highlight)
    names, values = list(failures.index[is_shown]), list(failures[is_shown])
    colours = [colour(name == highlight) for name in names]
    if not is_shown.all():
        names.append(f"{(~is_shown).sum()} others")
        values.append(failures[~is_shown].sum())
        colours.append("0.6")
    ax = ax or new_axes(7.5, 1.4 + 0.26 * len(names))
    rows = name_rows(ax, names)
    bars(ax, values, colours, are_upright=False)
    ax.set_ylim(max(len(names), 6) - 0.5, -0.5)  # so that a few bars are not slabs
    total = failures.sum()
    is_assessed = assessed_by(result, "region")
    for row, name, value in zip(rows, names, values, strict=True):
        if value > 0.0005 * total:
            ax.text(value, row, f"\xa0{100 * value / total:.1f} %", va="center")
        elif not is_assessed.get(name, True):
            ax.text(0, row, "\xa0not assessed", color="dimgrey", va="center")
    if not total and any(is_assessed.values()):
        say_none(ax, "No failures")
    ax.set(xlim=(0, 1.15 * max(values) or 1), xlabel="Expected failures")
    ax.grid(axis="x", color="0.9")
    ax.set_axisbelow(True)
    number_ticks(ax.xaxis)
    ax.set_title(result.attrs.get("title", ""), parse_math=False)
    return ax


def failures_by_attitude(
    result: xr.Dataset, ax: Axes | None = None, *, highlight: xr.Dataset | None = None
) -> Axes:
    """Expected failures in each attitude case, and their mean.

    `highlight` is a result at one attitude. If that is none of the cases, it gets a bar of its own.
    """
    failures = failures_along(result, "attitude")
    labels, values = list(map(str, failures.index)), list(failures)
    is_marked = [False] * len(values)
    if highlight is not None:
        cases, marked = _angles_deg(result), _angles_deg(highlight)
        if len(marked) != 1:
            raise InputError("highlight has several attitudes. Select one of them.")
        is_marked = [case == marked[0] for case in cases]
        if not any(is_marked):
            labels, is_marked = [*labels, "free"], [*is_marked, True]
            values.append(failures_along(highlight, "attitude").sum())
    ax = ax or new_axes(7.5, 3.2)
    places = np.arange(len(values))
    bars(ax, values, [colour(one) for one in is_marked], are_upright=True)
    step = 1 + len(values) // 32
    ax.set_xticks(places[::-step], labels[::-step])
    handles: list[Artist] = [ax.axhline(failures.mean(), color="black", linewidth=1, linestyle=":")]
    names = [f"mean of {len(failures)}"]
    if any(is_marked):
        handles, names = [*handles, Patch(color=colour(1))], [*names, "chosen"]
    legend_beside(ax, handles, names)
    margin = max(0.7, (8 - len(values)) / 2)  # so that a few bars are not slabs
    ax.set(xlim=(-margin, len(values) - 1 + margin), ylim=(0, 1.05 * max(values) or 1))
    ax.set(xlabel="Attitude case", ylabel="Expected failures")
    ax.grid(axis="y", color="0.9")
    ax.set_axisbelow(True)
    number_ticks(ax.yaxis)
    ax.set_title(result.attrs.get("title", ""), parse_math=False)
    return ax


def comparison(results: Mapping[str, xr.Dataset], ax: Axes | None = None) -> Axes:
    """The probability of failure of each of several named results, against their requirements."""
    verdicts = verdicts_of(results)
    chances = np.array([one.probability_of_failure for one in verdicts])
    requirements = {one.requirement for one in verdicts if one.requirement is not None}
    shown = [*chances[chances > 0], *requirements]
    ax = ax or new_axes(7, 1.4 + 0.4 * len(verdicts))
    rows = name_rows(ax, results)
    ax.plot(np.ma.masked_equal(chances, 0), rows, "o", color=colour(0))
    for row, chance, one in zip(rows, chances, verdicts, strict=True):
        gap = "" if one.is_assessed else "not all assessed"
        if chance > 0:
            is_far_right = chance**2 > min(shown) * max(shown)
            ax.annotate(
                scientific(chance) + (gap and f"\n{gap}"),
                (chance, row),
                (-6 if is_far_right else 6, 0),
                textcoords="offset points",
                ha="right" if is_far_right else "left",
                va="center",
            )
        else:
            words = "not assessed" if gap else "none"
            ax.text(0.02, row, words, va="center", transform=ax.get_yaxis_transform())
    for row, one in zip(rows, verdicts, strict=True):
        if one.requirement is not None:  # across its own row, since cases may differ in it
            ax.plot([one.requirement] * 2, [row - 0.5, row + 0.5], "k--", linewidth=1, scaley=False)
    if shown:
        room = max(1.5 if chances.any() else 30, (max(shown) / min(shown)) ** 0.06)
        ax.set_xscale("log")
        ax.set_xlim(min(shown) / room, max(shown) * room)
    number_ticks(ax.xaxis)
    ax.set_xlabel("Probability of failure" + ("\n(dashed: allowed)" if requirements else ""))
    ax.grid(axis="x", color="0.9")
    return ax


def _angles_deg(result: xr.Dataset) -> list[list[float]]:
    columns = [np.ravel(result[name]) for name in ("roll_deg", "pitch_deg", "yaw_deg")]
    return (np.column_stack(columns) % 360).tolist()
