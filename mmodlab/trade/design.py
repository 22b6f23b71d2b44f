"""The lightest shields that meet a study's requirement, and the curve of mass against risk."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from mmodlab.arrays import Array
from mmodlab.errors import InputError, listed, located, unknown, warn
from mmodlab.notation import rounded
from mmodlab.parameters import Range, check_keys
from mmodlab.risk.blind_spots import region_names
from mmodlab.risk.verdict import allowed_failures, probability, verdict
from mmodlab.study.criteria import Criterion
from mmodlab.study.definition import shields_of_modes
from mmodlab.study.layout import Layout
from mmodlab.study.provenance import warn_of
from mmodlab.study.results import variable
from mmodlab.study.study import Study
from mmodlab.trade.answers import chance_of, check_study
from mmodlab.trade.design_search import Search
from mmodlab.trade.trials import Bounds, Trials

MOST_KEYS = 8
MOST_CONFIRMATIONS = 4


def lightest_design(
    study: Study,
    bounds: Mapping[str, Mapping[str, tuple[float, float]]],
    *,
    by_region: bool = True,
    most_broken_share: float = 0.05,
) -> xr.Dataset:
    """The shields of least mass that meet the requirement, and the limit of every class.

    `bounds` names shields or regions, and gives the least and most of each key that may change:
    `{"aft": {"thickness_cm": (0.5, 5)}}`. With `by_region`, each of a shield's regions is sized on
    its own. In each, at most `most_broken_share` of the failures may be where the shield breaks
    its BLE's design rules. Risk is averaged over the attitude cases, as in the verdict.

    The answer is the full run of that design, with its settings and the curve of mass against
    risk. If no design meets the limits, it is one near the safest, and a warning says why. A
    limit that is not assessed is never met.
    """
    check_study(study)
    with located("most_broken_share"):
        most_broken_share = Range(at_least=0, at_most=1).clean(most_broken_share)
    if study.requirement is None and not study.consequences:
        raise InputError(
            "the study has no requirement to meet. Give it one, as in "
            "dataclasses.replace(study, requirement=1e-3)."
        )
    layout = Layout(study)
    with located("bounds"):
        sized = _sized_regions(layout, bounds)
    start = study._run_quietly()
    criteria = [Criterion.of(layout, name) for name in (None, *(study.consequences or {}))]
    families = [
        Trials(
            one,
            list(regions[:, None]) if by_region else [regions],
            start["area_m2"].values,
            criteria,
        )
        for one, regions in sized
    ]
    is_sized = np.isin(np.arange(layout.shape[3]), np.concatenate([one for _, one in sized]))
    allowed = np.array([allowed_failures(one.allowed_probability) for one in criteria])
    if not np.isfinite(allowed).any():
        raise InputError("requirement: any design meets a probability of 1. Give a lower one.")
    search = Search(
        families, allowed, _failures(start)[..., ~is_sized].sum(axis=(1, 2, 3)), most_broken_share
    )
    search.run()

    room = search.room
    for _ in range(MOST_CONFIRMATIONS):
        picks, fits = search.best(room)
        settings = _settings(layout, search, picks)
        result = with_design(study, settings)._run_quietly()
        excess = (_failures(result).sum(axis=(1, 2, 3)) / allowed - 1)[np.isfinite(allowed)]
        if not fits or (excess <= 0).all():
            break
        room = room - 2 * excess.clip(0)  # the search reads ORDEM's laws from a table
    answer = result.merge(settings).assign(_curve(search)).assign_attrs(result.attrs)
    outcome, is_within = verdict(result), (excess <= 0).all()
    gaps = [limit._blind_spots.gap for _, limit in outcome._limits() if not limit.is_assessed]
    answer["is_met"] = variable((), is_within and not gaps, "the design meets every limit")
    answer.coords["is_sized"] = variable("region", is_sized, "its shield was sized")
    mass_kg = result["shield_mass_kg"].values[is_sized].sum()
    answer["sized_mass_kg"] = variable((), mass_kg, "mass of the sized shields", "kg")
    finding = _finding(answer, search, criteria, is_within)
    if gaps:
        answer.attrs["not_assessed"] = "; ".join(dict.fromkeys(gaps))
    if gaps and is_within:
        finding = (
            "No design can be shown to meet every limit, since one is not assessed. For the rest "
            f"alone, the sized shields weigh {rounded(mass_kg)} kg."
        )
    unseen = [line for _, limit in outcome._limits() for line in limit._blind_spots.sentences()]
    if (is_blind := is_sized & ~result["region_assessed"].values).any():
        unseen.append(
            f"Do not rely on the size of {', '.join(region_names(result, is_blind))}: it is not "
            "assessed, so nothing kept its shield from the lightest that the bounds allow."
        )
    answer.attrs["finding"] = " ".join([finding, *unseen])
    warn_of(study, answer.attrs)
    if not answer["is_met"]:
        warn(finding)
    return answer


def with_design(study: Study, answer: xr.Dataset) -> Study:
    changes: dict[tuple[bool, str], dict[str, float]] = defaultdict(dict)
    columns = (
        answer[f"setting_{one}"].values.tolist() for one in ("is_region", "of", "key", "value")
    )
    for is_region, name, key, value in zip(*columns, strict=True):
        changes[is_region, name][key] = value
    layout, shields = Layout(study), study.shields
    for (is_region, name), values in sorted(changes.items()):  # whole shields first
        shield = layout.region_shields[layout.region_number(name)] if is_region else name
        if shield not in shields:
            raise unknown("shield", shield, shields)
        with located(f"shield {shield!r}"):
            check_keys(values, type(shields[shield]))
        ble = replace(shields[shield], **values)
        study = study.with_region_shield(name, ble) if is_region else study.with_shield(name, ble)
    return _without(study, set(layout.region_shields) - set(Layout(study).region_shields))


def _without(study: Study, unused: set[str]) -> Study:
    """A shield whose regions all have their own now would take edits, and change nothing."""
    unused -= {name for part in study.parts if part.shadow_only for _, name in part._regions()}
    parts = [replace(one, shield=None) if one.shield in unused else one for one in study.parts]
    shields = {name: ble for name, ble in study.shields.items() if name not in unused}
    return replace(study, parts=tuple(parts), shields=shields)


def _sized_regions(layout: Layout, given: Any) -> list[tuple[Bounds, Array]]:
    """A region's own bounds take the place of its shield's."""
    if not isinstance(given, Mapping) or not given:
        raise InputError('give them by shield, as in {"aft": {"thickness_cm": (0.5, 5)}}.')
    study, regions = layout.study, layout.region_names.tolist()
    in_use = list(dict.fromkeys(layout.region_shields.tolist()))
    deciding = shields_of_modes(study)
    is_named = np.isin(regions, [name for name in given if name not in in_use])
    sized = []
    for name, keys in given.items():
        if name not in (*in_use, *deciding, *regions):
            raise unknown("shield or region", name, dict.fromkeys([*in_use, *regions]))
        is_region = name in regions and name not in in_use
        shield = str(layout.region_shields[regions.index(name)]) if is_region else name
        with located(repr(name)):
            if shield in deciding:
                raise InputError(
                    f"a failure mode names shield {shield!r}, and only a region's own shield is "
                    "sized. Leave it out here, or leave `shield` out of that mode."
                )
            bounds = Bounds.of(shield, study.shields[shield], keys)
            if len(bounds.keys) > MOST_KEYS:
                raise InputError(f"has {len(bounds.keys)} keys. Give {MOST_KEYS} or fewer.")
        is_own = (
            layout.region_names == name
            if is_region
            else (layout.region_shields == name) & ~is_named
        )
        if is_own.any():
            sized.append((bounds, np.flatnonzero(is_own)))
    return sized


def _failures(result: xr.Dataset) -> Array:
    """Shaped (criterion, phase, population, region)."""
    classes: Any = result["consequence_failures"].values if "consequence" in result.dims else []
    return np.array([result["failures"].values, *classes]).mean(axis=2)


def _settings(layout: Layout, search: Search, picks: Array) -> xr.Dataset:
    rows = []
    for family, own in search.by_family(picks):
        bounds = family.bounds
        for regions, pick in zip(family.choices, own, strict=True):
            is_whole = len(regions) == (layout.region_shields == bounds.shield).sum()
            names = [bounds.shield] if is_whole else layout.region_names[regions].tolist()
            values = bounds.values(family.points[pick])
            rows += [
                (not is_whole, name, *setting)
                for name in names
                for setting in zip(bounds.keys, bounds.lows, bounds.highs, values, strict=True)
            ]
    is_region, names, keys, lows, highs, chosen = zip(*rows, strict=True)
    unit = "as in setting_key"
    return xr.Dataset(
        {"setting_value": variable("setting", chosen, "chosen value", unit)},
        {
            "setting_of": variable("setting", names, "shield or region"),
            "setting_is_region": variable("setting", is_region, "it is of one region"),
            "setting_key": variable("setting", keys, "key of the shield"),
            "setting_least": variable("setting", lows, "lower bound", unit),
            "setting_most": variable("setting", highs, "upper bound", unit),
        },
    )


def _curve(search: Search) -> dict[str, xr.Variable]:
    options = search.options()
    distinct = {tuple(picks): picks for picks in search.curve()}.values()
    designs = sorted(distinct, key=options.mass_kg)
    failures = np.array([search.failures(picks) for picks in designs])
    limits = -np.expm1(-search.allowed)
    chances = -np.expm1(-failures)
    ratios = (chances / limits)[:, np.isfinite(search.allowed)].max(axis=1)
    masses_kg = [options.mass_kg(picks) for picks in designs]
    return {
        "curve_mass_kg": variable("design", masses_kg, "mass of the sized shields", "kg"),
        "curve_probability": variable("design", chances[:, 0], "probability of failure"),
        "curve_times_allowed": variable("design", ratios, "probability over its limit, at worst"),
    }


def _finding(answer: xr.Dataset, search: Search, criteria: list[Criterion], is_within: bool) -> str:
    by_criterion, allowed = _failures(answer), search.allowed
    worst = np.where(np.isfinite(allowed), by_criterion.sum(axis=(1, 2, 3)) / allowed, -1).argmax()
    failures, limit = by_criterion[worst], probability(allowed[worst])
    what = chance_of(answer["consequence"].values[worst - 1].item() if worst else None)
    outcome = (
        f"the sized shields weigh {rounded(answer['sized_mass_kg'].item())} kg, and the {what} is "
        f"{probability(failures.sum()):.3e}, where {limit:.3g} is allowed."
    )
    if is_within:
        return f"In the lightest design, {outcome}"
    phase, population = np.unravel_index(failures.sum(axis=2).argmax(), failures.shape[:2])
    main = failures[phase, population]
    region, criterion = answer.isel(region=main.argmax()), criteria[worst]
    deciding = set(criterion.bles[criterion.region_shields[main.argmax()]].bles)
    if region["is_sized"]:
        deciding.discard(criterion.layout.region_shields[main.argmax()])
    cure = "Widen its bounds"
    if deciding:
        cure = f"Strengthen what is not sized here (shield {listed(sorted(deciding))})"
    elif search.is_held_back_by_rules(int(worst)):
        cure = "Safer ones break their BLE's design rules: allow more spacing or heavier bumpers"
    return (
        f"No design within the bounds meets the limit. In the nearest, {outcome} "
        f"The floor is set by the {answer['population'].values[population]} flux in phase "
        f"{answer['phase'].values[phase].item()!r} ({100 * main.sum() / failures.sum():.0f} % of "
        f"those failures), most of all on region {region['region'].item()!r}. "
        f"{cure}, or change that phase."
    )
