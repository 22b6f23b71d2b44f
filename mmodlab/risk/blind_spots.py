"""What a result could not see, in words. It is read from the result, and so follows a selection."""

import re
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import xarray as xr

from mmodlab.arrays import Array
from mmodlab.errors import listed

MOST_NAMED = 4
OURS = re.compile(r"The (study|class .+) (is not assessed and cannot pass|may have more risk)")
CURE_FOR_CLASS = (
    "To assess it, remove the cover and choose a BLE that includes it as an outer layer, such as "
    "whipple_2001 or srl_triple_wall. Or give the cover a shield and move the failure mode to it, "
    "so that every perforation of the cover counts."
)
CURE_FOR_STUDY = (
    "Give the cover a shield in place of shadow_only, or remove it and choose a BLE that includes "
    "it, such as mli_blanket. To leave a phase out on purpose, give it environments = []."
)
UNRECORDED = (
    "no failures at all, and this result does not record whether the sky is in view. Run the study "
    "again"
)


@dataclass(frozen=True)
class BlindSpots:
    """Of one limit. Each text is empty if there is nothing to say."""

    gap: str  # why the limit is not assessed, to follow "since"
    doubt: str  # why its risk may be too low
    warnings: tuple[str, ...]  # the same in whole sentences, with the cure

    def sentences(self) -> list[str]:
        """The warnings, or else the gap that needs none, such as a class that nothing causes."""
        return [*self.warnings] or [f"Nothing is assessed, since {self.gap}."] * bool(self.gap)


def blind_spots(result: xr.Dataset, consequence: str | None = None) -> BlindSpots:
    """Of the requirement, or of the one class that has been selected from `result`."""
    prefix = "" if consequence is None else "consequence_"
    modes = result.variables.get("assessed_regions" if consequence is None else "consequence_modes")
    if f"{prefix}unassessed_regions" not in result:
        return BlindSpots(_gap_from_failures(result, prefix, modes), "", ())
    assert modes is not None
    unassessed, understated = (
        _flagged(result, result.variables[f"{prefix}{name}_regions"], how)
        for name, how in (
            ("unassessed", "hidden in one of its separate bodies"),
            ("understated", "mostly hidden"),
        )
    )
    what = "The study" if consequence is None else f"The class {consequence!r}"
    cure = CURE_FOR_STUDY if consequence is None else CURE_FOR_CLASS
    gap, doubt, warnings = "", "", []
    if unassessed:
        gap = unassessed
        warnings.append(
            f"{what} is not assessed and cannot pass, since {unassessed}. mmodlab stops every "
            f"particle at the first surface, so what sees no sky has an unknown risk. {cure}"
        )
    elif not modes.values.any():
        gap = "no region with such a failure mode" if consequence else "no shielded face"
        gap += " is exposed to any flux"
    if understated:
        doubt = f"the risk may be higher, since {understated}"
        warnings.append(
            f"{what} may have more risk than is shown, since {understated}. mmodlab stops every "
            f"particle at that cover, although the cover is itself pierced or has no shield. {cure}"
        )
    return BlindSpots(gap, doubt, tuple(warnings))


def each_class(result: xr.Dataset) -> Iterator[tuple[str, xr.Dataset]]:
    """The name of each class of consequence, and the result with that class selected."""
    if "consequence" in result.dims:
        for number, name in enumerate(result["consequence"].values.tolist()):
            yield name, result.isel(consequence=number)
    elif "consequence" in result.coords:
        yield result["consequence"].item(), result


def blind_spot_warnings(result: xr.Dataset) -> list[str]:
    """Of the requirement and of every class."""
    limits = [(None, result), *each_class(result)]
    return [line for name, own in limits for line in blind_spots(own, name).warnings]


def unassessed_cases(sweep: xr.Dataset, consequence: str | None, dims: Sequence[Hashable]) -> Array:
    """Whether that limit has a gap, in each case of a sweep along `dims`."""
    shape = [sweep.sizes[dim] for dim in dims]
    cases = (sweep.isel(dict(zip(dims, place, strict=True))) for place in np.ndindex(*shape))
    return np.reshape([bool(blind_spots(one, consequence).gap) for one in cases], shape)


def kept_blind_spot_warnings(result: xr.Dataset) -> list[str]:
    """What `blind_spot_warnings` gave for the whole run."""
    return list(filter(OURS.match, result.attrs.get("warnings", "").splitlines()))


def other_warnings(result: xr.Dataset) -> list[str]:
    """Those that the result keeps, but for its blind spots', which a selection may outdate."""
    return [one for one in result.attrs.get("warnings", "").splitlines() if not OURS.match(one)]


def hidden_regions(result: xr.Dataset) -> list[str]:
    """All that sees no sky, whether or not a limit rests on it, with what hides it."""
    if "hidden_by" not in result.coords or "assessed_regions" not in result:
        return []
    covers, assessed = (result.variables[one] for one in ("hidden_by", "assessed_regions"))
    if not (covers.values != "").any():
        return []
    return _described(result, (covers != "") & (assessed == 0), "hidden")


def region_names(result: xr.Dataset, is_chosen: Array) -> list[str]:
    """Such as "part 'tank'" where all of a part's regions are chosen."""
    parts, regions = (np.ravel(result.variables[one].values) for one in ("part", "region"))
    names = []
    for part in dict.fromkeys(parts[is_chosen].tolist()):
        own = regions[is_chosen & (parts == part)].tolist()
        # A selection of one region does not show whether its part has others.
        is_whole = len(own) == (parts == part).sum() and (len(regions) > 1 or own == [part])
        some = f"region{'s' * (len(own) > 1)} {listed(own, MOST_NAMED)} of "
        names.append(f"{'' if is_whole else some}part {part!r}")
    return names


def _flagged(result: xr.Dataset, counts: xr.Variable, how_if_seen: str) -> str:
    """`how_if_seen` describes those of the regions that do see some sky."""
    if not counts.values.any():
        return ""
    is_seen = result.variables["assessed_regions"] > 0
    if "hidden_by" not in result.coords:
        return first_few(_described(result, counts, "hidden"))
    hidden = _described(result, counts * ~is_seen, "hidden")
    return first_few([*hidden, *_described(result, counts * is_seen, how_if_seen)])


def _described(result: xr.Dataset, counts: xr.Variable, how: str) -> list[str]:
    """Where `counts` is not zero: "part 'tank' is hidden by part 'bus'", and in which phases."""
    if not counts.values.any():
        return []
    if not {"hidden_by", "phase", "region", "part"} <= result.coords.keys():
        return [f"some regions are {how}"]  # they have been summed, and have lost their names
    phases = np.ravel(result.variables["phase"].values)
    is_chosen, covers = (
        one.transpose(..., "phase", "region", missing_dims="ignore").values.reshape(len(phases), -1)
        for one in (counts, result.variables["hidden_by"])
    )
    is_flown = (covers != "").any(axis=1) | np.ravel(result.coords.get("phase_assessed", True))
    phases_of: dict[tuple[str, bytes], list[str]] = {}
    for phase, own, own_covers in zip(phases.tolist(), is_chosen > 0, covers, strict=True):
        for cover in dict.fromkeys(own_covers[own].tolist()):
            phases_of.setdefault((cover, (own & (own_covers == cover)).tobytes()), []).append(phase)
    lines = []
    for (cover, regions), some in phases_of.items():
        when = f" in phase {some[0]!r}" if len(some) == 1 else f" in {len(some)} phases"
        fact = f"{how} by {cover}{when if len(some) < is_flown.sum() else ''}"
        for name in region_names(result, np.frombuffer(regions, bool)):
            lines.append(f"{name} {'are' if name.startswith('regions') else 'is'} {fact}")
    return lines


def first_few(lines: Sequence[str]) -> str:
    more = [f"and {len(lines) - MOST_NAMED} more"] * (len(lines) > MOST_NAMED)
    return "; ".join([*lines[:MOST_NAMED], *more])


def _gap_from_failures(result: xr.Dataset, prefix: str, modes: xr.Variable | None) -> str:
    """For a result from the first release, in which a zero may be a hidden part's."""
    failures = result.variables[f"{prefix}failures"]
    if modes is not None and not modes.values.any():
        return "no region has such a failure mode"
    if not failures.values.any():
        return f"there are {UNRECORDED}"
    if modes is None or "region" not in failures.dims or "part" not in result.coords:
        return ""
    has_mode, fails = (
        one.sum([dim for dim in one.dims if dim != "region"]).values > 0
        for one in (modes, failures)
    )
    parts = result["part"].values
    unproven = sorted(set(parts[has_mode].tolist()) - set(parts[fails].tolist()))
    return f"part {listed(unproven, MOST_NAMED)} has {UNRECORDED}" if unproven else ""
