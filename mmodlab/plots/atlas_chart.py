"""The attitude atlas as a map."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm, Normalize

from mmodlab.errors import InputError, located, unknown
from mmodlab.notation import angles, scientific
from mmodlab.parameters import clean_choice
from mmodlab.plots.axes import answer_title, check_answer, colour, new_axes, number_ticks

WIDEST_RATIO = 1e4  # of a logarithmic scale
MARKS = {"best": ("o", "white"), "worst": ("X", colour(5))}


def attitude_map(
    atlas: xr.Dataset, ax: Axes | None = None, *, phase: str | None = None, roll: str = "best"
) -> Axes:
    """Expected failures by yaw and pitch, which aim the model's +X axis.

    Each place shows its "best" or "worst" `roll` about that axis, or their "mean". An atlas with
    an axis held is a curve.
    """
    check_answer(atlas, "best_attitude_deg", "attitude_atlas")
    with located("roll"):
        roll = clean_choice("name", roll, ("best", "worst", "mean"))
    if phase is not None and phase not in (phases := atlas["phase"].values.tolist()):
        raise unknown("phase", phase, phases)
    failures = (
        atlas["failures"].sum("phase") if phase is None else atlas["failures"].sel(phase=phase)
    )
    if not failures.any() and "not_assessed" in atlas.attrs:
        raise InputError(f"there is nothing to map, since {atlas.attrs['not_assessed']}.")
    if not failures.any():
        raise InputError("there are no failures to map. Choose another phase.")
    ax = ax or new_axes(7.5, 4.4)
    if failures.ndim == 1:
        _curve(ax, failures)
    else:
        _map(ax, failures, roll)
    own, prefix = (atlas, "") if phase is None else (atlas.sel(phase=phase), "phase_")
    for name, (marker, fill) in MARKS.items():
        attitude_deg, value = (
            own[f"{prefix}{name}_attitude_deg"].values,
            own[f"{prefix}{name}_failures"].item(),
        )
        _, pitch_deg, yaw_deg = wrapped_deg = (attitude_deg + 180) % 360 - 180
        if abs(pitch_deg) > 90:  # the same aim, by way of the other side
            pitch_deg, yaw_deg = np.copysign(180, pitch_deg) - pitch_deg, yaw_deg % 360 - 180
        place = (wrapped_deg.sum(), value) if failures.ndim == 1 else (yaw_deg, pitch_deg)
        label = f"{name}: {scientific(value)} failures at {angles(tuple(attitude_deg))}"
        label += " (not the map's roll)" * (failures.ndim > 1 and name != roll)
        ax.plot(
            *place,
            marker,
            markerfacecolor=fill,
            color="black",
            markersize=9,
            clip_on=False,
            label=label,
        )
    ax.legend(loc="upper center", bbox_to_anchor=(0.5, -0.16), frameon=False)
    ax.set(xlim=(-180, 180), xticks=range(-180, 181, 45))
    scope = phase or atlas.attrs.get("only_phase", "Whole mission")
    answer_title(ax, atlas, scope, atlas.attrs.get("pointing"))
    return ax


def _curve(ax: Axes, failures: xr.DataArray) -> None:
    turn = failures[failures.dims[0]]
    ax.plot([*turn.values, 180], [*failures.values, failures.values[0]], color=colour(0))
    ax.set(xlabel=f"{turn.attrs['long_name'].capitalize()} about the held axis (°)")
    ax.set(ylabel="Expected failures", ylim=(0, 1.1 * float(failures.max())))
    ax.grid(color="0.9")
    number_ticks(ax.yaxis)


def _map(ax: Axes, failures: xr.DataArray, roll: str) -> None:
    shown = getattr(failures, {"best": "min", "worst": "max", "mean": "mean"}[roll])("roll_deg")
    values = np.column_stack([shown.values, shown.values[:, 0]])
    high = values.max() or float(failures.max())
    low = np.clip(values.min(), high / WIDEST_RATIO, 0.99 * high)
    norm = (LogNorm if high > 10 * low else Normalize)(low, high)
    yaws_deg = [*shown["yaw_deg"].values, 180]
    mesh = ax.pcolormesh(yaws_deg, shown["pitch_deg"], values.clip(low), norm=norm, rasterized=True)
    label = "Expected failures, " + ("mean over roll" if roll == "mean" else f"at the {roll} roll")
    bar = ax.figure.colorbar(
        mesh, ax=ax, label=label, extend="min" if values.min() < low else "neither"
    )
    number_ticks(bar.ax.yaxis)
    ax.set(xlabel="Yaw (°)", ylabel="Pitch (°), +X down if positive")
    ax.set(ylim=(90, -90), yticks=range(-90, 91, 45))
