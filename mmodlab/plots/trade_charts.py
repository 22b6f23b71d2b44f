"""Charts of mass against risk, of error bars and of sweeps."""

from itertools import product
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from mmodlab.errors import InputError, unknown
from mmodlab.notation import label_and_unit, labelled, rounded, scientific
from mmodlab.plots.axes import (
    COLOURS,
    answer_title,
    check_answer,
    colour,
    legend_beside,
    name_rows,
    new_axes,
    number_ticks,
    requirement_line,
    say_none,
)
from mmodlab.risk.blind_spots import unassessed_cases
from mmodlab.risk.verdict import verdict

MOST_INPUTS = 12
OFF_SCALE = ",\noff the scale"
LINE_STYLES = ("-", "--", ":")
NEAR_ENOUGH = 30  # times, for a requirement to share an axis with the error bars


def mass_and_risk(design: xr.Dataset, ax: Axes | None = None) -> Axes:
    """The least mass that `lightest_design` found for each risk, and the design that it chose."""
    check_answer(design, "curve_mass_kg", "lightest_design")
    outcome, ax = verdict(design), ax or new_axes(7.5, 4)
    if outcome.consequences:
        curve, allowed, label = design["curve_times_allowed"], 1.0, "Times the tightest limit"
        judged: list[Any] = [*outcome.consequences.values(), outcome]
        risk = max(
            one.probability_of_failure / one.requirement for one in judged if one.requirement
        )
    else:
        curve, label = design["curve_probability"], "Probability of failure"
        risk, allowed = outcome.probability_of_failure, outcome.requirement or 1
    mass_kg = design["sized_mass_kg"].item()
    handles = [
        *ax.plot(design["curve_mass_kg"], np.ma.masked_equal(curve, 0), ".-", color=colour(0)),
        *ax.plot(mass_kg, np.ma.masked_equal([risk], 0), "o", color=colour(1), markersize=9),
        requirement_line(ax.axhline, allowed),
    ]
    chosen = "lightest that meets it" if design["is_met"] else "nearest, which misses it"
    if outcome.passes is None:
        chosen = "lightest for what is assessed"
    legend_beside(
        ax, handles, ["lightest for each risk", f"{chosen}:\n{rounded(mass_kg)} kg", "allowed"]
    )
    ax.set(yscale="log", xlabel="Mass of the sized shields (kg)", ylabel=label)
    _tidy(ax, design["curve_mass_kg"].values)
    if not curve.any():
        ax.set_xticks([])
        say_none(ax, "No failures to trade against mass\n\n")
    answer_title(ax, design, design.attrs.get("title", ""))
    return ax


def what_matters(answer: xr.Dataset, ax: Axes | None = None) -> Axes:
    """The credible interval of `uncertainty`, and that of each input alone, widest first."""
    check_answer(answer, "input_share", "uncertainty")
    inputs = answer.isel(input=slice(MOST_INPUTS))
    lows, highs = (
        np.append(answer[f"{end}_probability"], inputs[f"input_{end}_probability"])
        for end in ("low", "high")
    )
    ax = ax or new_axes(7.5, 1.9 + 0.3 * len(lows))
    rows = name_rows(ax, ["all together", *inputs["input"].values])
    ax.set_ylim(max(len(rows), 4) - 0.5, -0.5)
    fills = [colour(1), *[colour(0)] * (len(rows) - 1)]
    ax.barh(rows, highs - lows, 0.6, lows, color=fills, edgecolor=fills)
    for row, high, share in zip(rows[1:], highs[1:], inputs["input_share"].values, strict=True):
        ax.text(high, row, f"\xa0{100 * share:.1f} %", va="center")
    handles = [ax.axvline(answer["nominal_probability"].item(), color="black", linewidth=1)]
    names, ends = ["the study's own"], [lows.min() or highs.max() / 1e6, highs.max()]
    allowed = answer.attrs.get("requirement")
    if allowed is not None:
        is_near = bool(ends[0] / NEAR_ENOUGH < allowed < ends[1] * NEAR_ENOUGH)
        ends += [allowed] * is_near
        handles.append(requirement_line(ax.axvline, allowed))
        names.append(f"allowed: {scientific(allowed)}{'' if is_near else OFF_SCALE}")
    room = max(max(ends) / min(ends), 1.01) ** 0.05
    ax.set(xscale="log", xlim=(min(ends) / room, max(ends) * room**4))
    credible = f"{100 * answer.attrs['credibility']:g} % credible interval"
    ax.set_xlabel(
        f"Probability of failure, {credible}\n(beside each input: its share of the variance)"
    )
    ax.grid(axis="x", color="0.9")
    ax.set_axisbelow(True)
    number_ticks(ax.xaxis)
    legend_beside(ax, handles, names)
    met = answer.get("chance_of_meeting")
    chance = None if met is None else f"{100 * met.item():.4g} % of samples meet the requirement"
    answer_title(ax, answer, chance or answer.attrs.get("title", ""))
    return ax


def sweep_curves(
    sweep: xr.Dataset, ax: Axes | None = None, *, consequence: str | None = None
) -> Axes:
    """The probability of failure along a sweep's first parameter, with a curve for the others.

    It is of the phases, regions and attitudes that are selected; with `consequence`, of one class.
    """
    check_answer(sweep, "error", "sweep")
    if consequence is not None:
        sweep = _of_class(sweep, consequence)
    failures = sweep["failures" if consequence is None else "consequence_failures"]
    summed = [dim for dim in failures.dims if dim not in sweep["error"].dims]
    failures = failures.sum(summed, skipna=False) / failures.sizes.get("attitude", 1)
    chances, is_failed = (
        failures.copy(data=-np.expm1(-failures.values)),
        sweep["error"].values != "",
    )
    if not chances.ndim or chances[0].size > len(COLOURS) * len(LINE_STYLES):
        raise InputError(
            f"there is room for 1 to {len(COLOURS) * len(LINE_STYLES)} curves. Select from the "
            "other parameters, and keep the first."
        )
    first, *others = (sweep[dim] for dim in chances.dims)
    is_number = first.dtype.kind in "fiu"
    places = first.values if is_number else np.arange(len(first))
    order, ax = np.argsort(places), ax or new_axes(7.5, 4)
    shown = np.ma.masked_where(is_failed | (chances.values == 0), chances.values)
    handles: list[Any] = []
    for number, curve in enumerate(shown.reshape(len(first), -1).T):
        style = LINE_STYLES[number // len(COLOURS)] if is_number else ""
        handles += ax.plot(places[order], curve[order], f"o{style}", color=colour(number))
    names = [", ".join(map(_text, one)) for one in product(*(one.values for one in others))]
    handles, names = (handles, names) if others else ([], [])
    is_open = unassessed_cases(sweep, consequence, chances.dims) & ~is_failed
    for is_marked, height, marker, name in (
        (is_failed, 0.97, "x", "a case failed"),
        (is_open, 0.97, "^", "not assessed"),
        ((chances.values == 0) & ~is_open, 0.03, "v", "none"),
    ):
        if (marked := places[is_marked.reshape(len(first), -1).any(axis=1)]).size:
            handles += ax.plot(
                marked, height + 0 * marked, f"k{marker}", transform=ax.get_xaxis_transform()
            )
            names.append(name)
    if "requirement" in sweep.attrs:
        handles.append(requirement_line(ax.axhline, sweep.attrs["requirement"]))
        names.append("allowed")
    ax.set(yscale="log" if shown.count() else "linear", ylabel="Probability of failure")
    ax.set_xlabel(_axis_label(first.attrs.get("long_name", first.name)), parse_math=False)
    _tidy(ax, places)
    if not is_number:
        ax.set_xticks(places, list(map(_text, first.values)), parse_math=False)
    if handles:
        legend_beside(ax, handles, names)
    by = (
        f"Curves by {', '.join(one.attrs.get('long_name', one.name) for one in others)}"
        if others
        else None
    )
    answer_title(ax, sweep, by or sweep.attrs.get("title", ""))
    return ax


def _of_class(sweep: xr.Dataset, name: str) -> xr.Dataset:
    known = sweep["consequence"].values.tolist() if "consequence" in sweep.dims else []
    if name not in known:
        raise unknown("consequence", name, known)
    own = sweep.sel(consequence=name)
    own.attrs = {"title": sweep.attrs.get("title", ""), "consequence": name}
    allowed = own["consequence_requirement"]
    return own if allowed.ndim else own.assign_attrs(requirement=allowed.item())


def _axis_label(parameter: str) -> str:
    """In words, over the path if it is one."""
    key = parameter.rpartition(".")[2]
    if not key.isidentifier() or not label_and_unit(key)[1]:
        return parameter
    return labelled(key) + f"\n{parameter}" * (key != parameter)


def _text(label: Any) -> str:
    return f"{label:g}" if isinstance(label, float) else str(label)


def _tidy(ax: Axes, along: np.ndarray) -> None:
    if along.min() > 0 and along.max() > 20 * along.min():
        ax.set_xscale("log")
    low, high = ax.get_ylim()
    if 0 < low < high < 2 * low:  # or rounding would look like a trend
        ax.set_ylim(low / 1.4, high * 1.4)
    ax.grid(color="0.9")
    number_ticks(ax.xaxis)
    number_ticks(ax.yaxis)
