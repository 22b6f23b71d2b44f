"""Risk over all orientations, and the best and worst of them."""

import json
from dataclasses import asdict, replace
from typing import Any

import numpy as np
import xarray as xr

from mmodlab.arrays import Array
from mmodlab.errors import InputError, located
from mmodlab.notation import angles
from mmodlab.orbits.attitude import CARDINAL
from mmodlab.orbits.pointing import USUAL_AXES, Pointing, clean_pointing
from mmodlab.parallel import counting
from mmodlab.parameters import Range
from mmodlab.risk.blind_spots import BlindSpots
from mmodlab.risk.verdict import probability, verdict
from mmodlab.study.criteria import Criterion
from mmodlab.study.definition import named, pointing_name
from mmodlab.study.layout import Layout
from mmodlab.study.results import variable
from mmodlab.study.study import Study
from mmodlab.trade.answers import answer_attributes, chance_of, check_study
from mmodlab.trade.attitude_map import AttitudeMap
from mmodlab.trade.attitude_search import candidates_deg

ANGLES = ("roll_deg", "pitch_deg", "yaw_deg")
NOTABLE_ERROR = 0.02


def attitude_atlas(
    study: Study,
    phase: str | None = None,
    *,
    hold: str | Pointing | None = None,
    consequence: str | None = None,
    step_deg: float = 10.0,
) -> xr.Dataset:
    """Expected failures on a grid of roll, pitch and yaw, and the best and worst attitude.

    Those two are given for the whole mission and for each phase, and their failures are a full
    run's. A part that tracks the Sun goes on tracking it at every attitude.

    Parameters
    ----------
    study : Study
        The spacecraft and its mission.
    phase : str, optional
        Map this phase alone. Otherwise, a phase that has its own `attitude_deg` keeps it.
    hold : str or Pointing, optional
        A pointing, such as "sun" or `mm.orbits.Pointing(towards="sun", axis="+x")`. It takes the
        place of the phases' own, and only turns about its axis are tried.
    consequence : str, optional
        Count this class of consequence, in place of any shield's failure.
    step_deg : float, default 10
        The step of the grid in degrees, from 3 to 90. It is rounded to divide 90°.

    Returns
    -------
    xarray.Dataset
        The map is `failures`. `best_attitude_deg` and `best_failures` are for the whole mission,
        and `phase_best_attitude_deg` and `phase_best_failures` for each phase. The same four are
        given for `worst`. `map_error_share` is the map's largest miss of a full run, as a share
        of the map's mean.
    """
    check_study(study)
    with located("step_deg"):
        step_count = round(90 / Range(at_least=3, at_most=90).clean(step_deg))
    with located("hold"):
        pointing = None if hold is None else _clean_hold(hold)
    flown = _as_flown(study, phase, pointing)
    axes = [0, 1, 2] if pointing is None else [_axis_number(pointing)]
    ticks_deg = {ANGLES[axis]: _ticks_deg(step_count, axis == 1 and not pointing) for axis in axes}
    grid_deg = np.zeros((np.prod([len(one) for one in ticks_deg.values()]), 3))
    grid_deg[:, axes] = np.column_stack(
        [one.ravel() for one in np.meshgrid(*ticks_deg.values(), indexing="ij")]
    )

    allowed_probability = Criterion.of(Layout(flown), consequence).allowed_probability
    risk = AttitudeMap(flown, consequence, grid_deg).failures
    mapped = risk(grid_deg)
    usual_deg = _usual_deg(study, axes)
    found_deg = candidates_deg(risk, mapped, grid_deg, axes, 90 / step_count)
    tried_deg = np.concatenate([usual_deg, found_deg])
    confirmed, spots = _full_runs(flown, tried_deg, consequence)

    shape = (len(flown.phases), *map(len, ticks_deg.values()))
    total = mapped.sum(axis=0).reshape(shape[1:])
    error = np.abs(risk(tried_deg) - confirmed).sum(axis=0).max() / (total.mean() or 1)
    atlas = xr.Dataset(
        {
            "failures": variable(("phase", *ticks_deg), mapped.reshape(shape), "expected failures"),
            "probability_of_failure": variable(
                tuple(ticks_deg), -np.expm1(-total), "probability of failure"
            ),
            **_extremes(flown, tried_deg, confirmed),
            "map_error_share": variable((), error, "map's largest miss of a run, over its mean"),
        },
        {
            "phase": variable("phase", [one.name for one in flown.phases], "mission phase"),
            "phase_is_held": variable(
                "phase", [bool(one.attitude_deg) for one in flown.phases], "it keeps its attitude"
            ),
            "rotation": variable("rotation", ["roll", "pitch", "yaw"], "rotation"),
            **{
                name: variable(name, ticks, name.removesuffix("_deg"), "degree")
                for name, ticks in ticks_deg.items()
            },
        },
    )
    chosen = {
        "only_phase": phase,
        "hold": pointing and json.dumps(asdict(pointing)),
        "pointing": pointing_name([one for one in flown.phases if not one.attitude_deg]),
        "consequence": consequence,
        "requirement": allowed_probability if phase is None else None,
        "finding": _finding(atlas, flown, phase, consequence)
        if total.any() or not spots.gap
        else "",
    }
    as_asked = replace(flown, attitudes=study.attitudes)
    return atlas.assign_attrs(answer_attributes(as_asked, chosen, spots))


def with_best_attitude(study: Study, atlas: xr.Dataset) -> Study:
    best_deg, phase = atlas["best_attitude_deg"].values.tolist(), atlas.attrs.get("only_phase")
    held: Any = (
        {"pointing": Pointing(**json.loads(atlas.attrs["hold"]))} if "hold" in atlas.attrs else {}
    )
    if phase is not None:
        return study.with_phase(phase, attitude_deg=best_deg, **held)
    phases = [one if one.attitude_deg else replace(one, **held) for one in study.phases]
    return replace(study, phases=tuple(phases), attitudes=(best_deg,))


def _clean_hold(hold: Any) -> Pointing:
    pointing = clean_pointing(hold)
    if pointing.spinning or pointing.towards == "tumbling":
        raise InputError("a spin or tumble leaves no turn to choose. Hold an axis still.")
    return pointing


def _axis_number(pointing: Pointing) -> int:
    return "xyz".index((pointing.axis or USUAL_AXES[pointing.towards])[1])


def _as_flown(study: Study, only: str | None, pointing: Pointing | None) -> Study:
    phases = list(study.phases)
    if only is not None:
        phases = [replace(named("phase", only, phases), attitude_deg=None)]
    free = [one for one in phases if not one.attitude_deg and one.environments]
    if not free:
        raise InputError(
            "no assessed phase is free to turn. Name a phase that has an environment, or remove "
            "an attitude_deg."
        )
    for number, one in enumerate(phases):
        if pointing and not one.attitude_deg:
            with located(f"phase {one.name!r}"):
                phases[number] = replace(one, pointing=pointing)
    return replace(study, phases=tuple(phases))


def _ticks_deg(steps_per_quarter: int, is_half_turn: bool) -> Array:
    if is_half_turn:
        return np.linspace(-90, 90, 2 * steps_per_quarter + 1)
    return np.linspace(-180, 180, 4 * steps_per_quarter, endpoint=False)


def _usual_deg(study: Study, axes: list[int]) -> Array:
    """What the answer must not be worse than: the cardinal cases, and the study's own."""
    if len(axes) == 3:
        return np.array([*CARDINAL, *(one for one in study.attitudes if one not in CARDINAL)])
    return np.outer([0.0, 90, 180, -90], np.eye(3)[axes[0]]) + 0.0


def _full_runs(
    study: Study, attitudes_deg: Array, consequence: str | None
) -> tuple[Array, BlindSpots]:
    """Failures (phase, attitude), and what the run that holds the best attitude cannot assess."""
    # With a tracking part, attitudes share little work. In one run they would show no progress,
    # and draw the warning that advises the atlas in place of so many attitudes.
    is_tracking = any(part.tracks_sun for part in study.parts)
    batches = np.split(attitudes_deg, len(attitudes_deg) if is_tracking else 1)
    runs, failures = [], []
    with counting("Running the best and worst attitudes", len(batches)) as count_one:
        for batch_deg in batches:
            run = study.with_attitudes(batch_deg.tolist())._run_quietly()
            counted = (
                run["consequence_failures"].loc[consequence] if consequence else run["failures"]
            )
            runs.append(run)
            failures.append(counted.values.sum(axis=(2, 3)))
            count_one()
    best = runs[np.argmin([one.sum(axis=0).min() for one in failures])]
    return np.hstack(failures), verdict(best)._spots_of(consequence)


def _extremes(study: Study, tried_deg: Array, failures: Array) -> dict[str, xr.Variable]:
    found: dict[str, xr.Variable] = {}
    for name, pick in (("best", np.argmin), ("worst", np.argmax)):
        overall, by_phase = pick(failures.sum(axis=0)), pick(failures, axis=1)
        phases_deg = [
            one.attitude_deg or tried_deg[n] for one, n in zip(study.phases, by_phase, strict=True)
        ]
        found |= {
            f"{name}_attitude_deg": variable(
                "rotation", tried_deg[overall], f"{name} attitude", "degree"
            ),
            f"{name}_failures": variable(
                (), failures[:, overall].sum(), f"expected failures at the {name} attitude"
            ),
            f"phase_{name}_attitude_deg": variable(
                ("phase", "rotation"), phases_deg, f"each phase's {name} attitude", "degree"
            ),
            f"phase_{name}_failures": variable(
                "phase",
                failures[np.arange(len(failures)), by_phase],
                f"expected failures at each phase's {name} attitude",
            ),
        }
    return found


def _finding(atlas: xr.Dataset, flown: Study, phase: str | None, consequence: str | None) -> str:
    # The runs of a tumbling spacecraft with a tracking part differ, but only by their sampling.
    free = [one for one in flown.phases if one.environments and not one.attitude_deg]
    tumbles = all(one.pointing.towards == "tumbling" for one in free)
    if tumbles or np.isclose(atlas["best_failures"], atlas["worst_failures"], rtol=1e-9, atol=0):
        return "The attitude makes no difference."
    best, worst = (
        f"{probability(atlas[f'{name}_failures'].item()):.3e} at "
        f"{angles(tuple(atlas[f'{name}_attitude_deg'].values))}"
        for name in ("best", "worst")
    )
    what = chance_of(consequence) + ("" if phase is None else f" in phase {phase!r} alone")
    said = f"By full runs, the {what} is from {best} to {worst} (roll, pitch, yaw)."
    if (error := atlas["map_error_share"].item()) > NOTABLE_ERROR:
        said += (
            f" The map misses those runs by up to {100 * error:.0f} % of its mean, since it blurs "
            "streams, narrow views and the poses of any part that tracks the Sun: a sharper "
            "optimum may lie nearby."
        )
    return said
