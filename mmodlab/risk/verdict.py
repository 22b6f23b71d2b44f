"""From a result to the numbers that a review asks for."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr

from mmodlab.errors import InputError
from mmodlab.notation import angles, odds, rounded
from mmodlab.risk.blind_spots import (
    BlindSpots,
    blind_spots,
    each_class,
    first_few,
    hidden_regions,
    other_warnings,
    region_names,
)
from mmodlab.risk.penetrating_flux import MEASURES
from mmodlab.risk.tables import checked_failures, failures_along
from mmodlab.summary import Summary

LEAST_SHARE = 0.0005  # of the failures, for an extrapolation to be mentioned
NOTABLE_SAMPLING_SHARE = 0.01
OWN_SHIELDS = "the regions' own shields"  # what `requirement` is on, beside the classes


@dataclass(frozen=True)
class AttitudeCase:
    number: int
    attitude_deg: tuple[float, ...]
    probability_of_failure: float

    def __str__(self) -> str:
        chance = _with_odds(self.probability_of_failure)
        return f"{chance}, case {self.number} ({angles(self.attitude_deg)})"


@dataclass(frozen=True)
class ClassVerdict:
    """The risk that one limit is on, averaged over the attitude cases."""

    failures: float
    requirement: float
    worst_probability: float  # of any attitude case
    untested_speed_share: float
    extrapolated_size_share: float
    broken_rule_share: float
    _blind_spots: BlindSpots

    @property
    def probability_of_failure(self) -> float:
        return probability(self.failures)

    @property
    def is_assessed(self) -> bool:
        """Whether all that the limit covers was assessed. If not, its risk is a lower bound."""
        return not self._blind_spots.gap

    @property
    def passes(self) -> bool | None:
        """None if it is not assessed, unless what was assessed already exceeds the limit."""
        is_within = self.probability_of_failure <= self.requirement
        return None if is_within and not self.is_assessed else is_within

    @property
    def _times_allowed(self) -> float:
        return self.probability_of_failure / self.requirement

    def _ruling(self) -> str:
        gap, doubt = self._blind_spots.gap, self._blind_spots.doubt
        if self.passes is None:
            return f"not assessed, since {gap}"
        times = f"{'at least' if gap else 'at'} {rounded(self._times_allowed)} times"
        ruling = f"{'PASS' if self.passes else 'FAIL'}, {times} the allowed {self.requirement:.3g}"
        if self.passes and self.worst_probability > self.requirement:
            ruling += " on average, but the worst attitude fails"
        return ruling + (doubt and f"; {doubt}")

    def __str__(self) -> str:
        if self.passes is None:
            return self._ruling()
        beyond = ", ".join(extrapolations(self))
        return f"{self.probability_of_failure:.3e}: {self._ruling()}" + (beyond and f" ({beyond})")


@dataclass(frozen=True, repr=False)
class Verdict(Summary):
    """The whole mission's risk, averaged over the attitude cases."""

    failures: float
    requirement: float | None
    best_attitude: AttitudeCase | None
    worst_attitude: AttitudeCase | None
    untested_speed_share: float
    extrapolated_size_share: float
    broken_rule_share: float
    not_assessed: tuple[str, ...]  # phases, parts and regions whose zero is not a finding
    hidden: tuple[str, ...]  # what sees no sky, and what hides it
    shield_mass_kg: float | None  # of the shields that have one; None if none has
    area_without_mass_m2: float
    consequences: Mapping[str, ClassVerdict]
    warnings: tuple[str, ...]
    model_notes: tuple[str, ...]
    _sampling_share: float  # of the failures: an upper bound on their standard deviation
    _unhit_mass_kg: float  # such as inner faces, which may be no shield at all
    _blind_spots: BlindSpots  # of the regions' own shields

    @property
    def probability_of_failure(self) -> float:
        return probability(self.failures)

    @property
    def is_assessed(self) -> bool:
        """Whether the regions' own shields, and all that each class covers, were assessed."""
        classes = self.consequences.values()
        return not self._blind_spots.gap and all(one.is_assessed for one in classes)

    @property
    def passes(self) -> bool | None:
        """Whether the requirement and every class are met. None if there is nothing to judge,
        or if none fails but one is not assessed."""
        rulings = [one.passes for _, one in self._limits()]
        return False if False in rulings else (True if rulings and all(rulings) else None)

    def _limits(self) -> list[tuple[str | None, ClassVerdict]]:
        """Each class by its name, and the requirement as None."""
        limits: list[tuple[str | None, ClassVerdict]] = list(self.consequences.items())
        if self.requirement is not None:
            shares = self.untested_speed_share, self.extrapolated_size_share, self.broken_rule_share
            worst = (self.worst_attitude or self).probability_of_failure
            own = ClassVerdict(self.failures, self.requirement, worst, *shares, self._blind_spots)
            limits.append((None, own))
        return limits

    def _deciding_limit(self) -> tuple[str | None, ClassVerdict] | None:
        """The one that is hardest to meet, among those that rule as the whole does."""
        alike = [(name, one) for name, one in self._limits() if one.passes is self.passes]
        return max(alike, key=lambda limit: limit[1]._times_allowed, default=None)

    def _spots_of(self, consequence: str | None) -> BlindSpots:
        return (self if consequence is None else self.consequences[consequence])._blind_spots

    def _blind_spot_warnings(self) -> list[str]:
        """Those of the warnings that belong beside the verdict."""
        return [line for one in (None, *self.consequences) for line in self._spots_of(one).warnings]

    def _lines(self) -> list[tuple[str, str]]:
        at_least = "at least " * bool(self._blind_spots.gap)
        lines = [
            ("Expected failures", f"{at_least}{self.failures:.3e}"),
            ("Probability of failure", at_least + _with_odds(self.probability_of_failure)),
        ]
        for label, case in (("Best", self.best_attitude), ("Worst", self.worst_attitude)):
            if case is not None:
                lines.append((f"{label} attitude", str(case)))
        if at_least and not self.failures:
            lines = [("Probability of failure", "not assessed")]
        if self.shield_mass_kg is not None:
            lines.append(("Shield mass", self._mass()))
        classes = [("Consequence", f"{name}, {one}") for name, one in self.consequences.items()]
        unseen = [("Warning", one) for one in self._blind_spot_warnings()]
        return [*lines, *self._caveats(), *classes, *unseen, ("Verdict", self._outcome())]

    def _mass(self) -> str:
        known = f"{rounded(self.shield_mass_kg or 0)} kg"
        if self._unhit_mass_kg:
            known += f" ({rounded(self._unhit_mass_kg)} kg of it on regions with no failures)"
        if not self.area_without_mass_m2:
            return known
        return f"{known}, and {rounded(self.area_without_mass_m2)} m² of unknown mass"

    def _caveats(self) -> list[tuple[str, str]]:
        lines = []
        for share, reason in (
            (self.untested_speed_share, "are at speeds where the BLE is untested"),
            (self.extrapolated_size_share, "are from sizes outside the size law's range"),
            (self.broken_rule_share, "are where the shield breaks its BLE's design rules"),
        ):
            if share >= LEAST_SHARE:
                lines.append(("Extrapolated", f"{100 * share:.1f} % of failures {reason}"))
        if self._sampling_share >= NOTABLE_SAMPLING_SHARE:
            error = f"up to {100 * self._sampling_share:.1f} % of failures (one standard deviation)"
            lines.append(("Sampling error", error))
        lines += [("Warning", one) for one in self._other_warnings()]
        lines += [("Model", one) for one in self.model_notes]
        if self.not_assessed:
            lines.append(("Not assessed", ", ".join(self.not_assessed)))
        if self.hidden:
            lines.append(("Sees no sky", first_few(self.hidden)))
        return lines

    def _other_warnings(self) -> list[str]:
        unseen = self._blind_spot_warnings()
        return [one for one in self.warnings if one not in unseen]

    def _outcome(self) -> str:
        if (deciding := self._deciding_limit()) is None:
            return "none, since the study sets no requirement"
        limits, (name, limit) = dict(self._limits()), deciding
        if self.passes is None:
            what = "the study" if name is None else f"the class {name!r}"
            return f"none, since {what} is not assessed ({limit._blind_spots.gap})"
        if not self.consequences:
            return limit._ruling()
        failed = [name or OWN_SHIELDS for name, one in limits.items() if one.passes is False]
        outcome = f"FAIL, on {', '.join(failed)}" if failed else "PASS, in every class"
        if None in limits:
            outcome += f" ({OWN_SHIELDS}: {limits[None]._ruling()})"
        doubts = [one._blind_spots.doubt for one in self.consequences.values() if self.passes]
        return "; ".join([outcome, *(one for one in dict.fromkeys(doubts) if one not in outcome)])


def extrapolations(outcome: Verdict | ClassVerdict) -> list[str]:
    """In brief, such as "12.5 % on untested speeds"."""
    shares = {
        "untested speeds": outcome.untested_speed_share,
        "extrapolated sizes": outcome.extrapolated_size_share,
        "broken design rules": outcome.broken_rule_share,
    }
    return [f"{100 * one:.1f} % on {what}" for what, one in shares.items() if one >= LEAST_SHARE]


def probability(failures: float) -> float:
    """Of one failure or more, failures being Poisson events."""
    return -math.expm1(-failures)


def allowed_failures(limit: float | None) -> float:
    """The inverse of `probability`. Infinite where there is no limit, or any risk meets it."""
    return math.inf if limit is None or limit == 1 else -math.log1p(-limit)


def verdict(result: xr.Dataset) -> Verdict:
    """Set a result against its limits.

    Parameters
    ----------
    result : xarray.Dataset
        What `Study.run()` returned, or a selection from it.

    Returns
    -------
    Verdict
        The expected failures and the probability of failure, averaged over the attitude cases,
        with a ruling on the requirement and on each class of consequence. A limit passes only if
        all that it covers was assessed; otherwise `passes` is None, or False if the part that was
        assessed already exceeds it.
    """
    failures = checked_failures(result)
    best = worst = None
    if failures.sizes.get("attitude", 1) > 1:
        by_case = failures_along(result, "attitude")
        best, worst = (_case(result, by_case, at) for at in (by_case.argmin(), by_case.argmax()))
    total = float(failures.values.sum())

    def share(measure: str) -> float:
        return float(result.variables[measure].values.sum()) / (total or 1)

    own_spots, classes = blind_spots(result), _class_verdicts(result)
    spots = [own_spots, *(one._blind_spots for one in classes.values())]
    return Verdict(
        failures=total / failures.sizes.get("attitude", 1),
        requirement=requirement_of(result),
        best_attitude=best,
        worst_attitude=worst,
        untested_speed_share=share("untested_speed_failures"),
        extrapolated_size_share=share("extrapolated_size_failures"),
        broken_rule_share=share("broken_rule_failures"),
        not_assessed=tuple(_not_assessed(result)),
        hidden=tuple(hidden_regions(result)),
        shield_mass_kg=_summed(result, "shield_mass_kg") or None,
        area_without_mass_m2=_summed(result, "area_without_mass_m2"),
        consequences=classes,
        warnings=(*other_warnings(result), *(line for one in spots for line in one.warnings)),
        model_notes=tuple(result.attrs.get("model_notes", "").splitlines()),
        _sampling_share=_summed(result, "sampling_error") / (total or 1),
        _unhit_mass_kg=_unhit_mass_kg(result),
        _blind_spots=own_spots,
    )


def _unhit_mass_kg(result: xr.Dataset) -> float:
    failures, masses_kg = result.variables["failures"], result.variables.get("shield_mass_kg")
    if masses_kg is None or masses_kg.dims != ("region",):
        return 0.0
    by_region = failures.sum([dim for dim in failures.dims if dim != "region"], skipna=False)
    return float(masses_kg.values[by_region.values == 0].sum())


def requirement_of(result: xr.Dataset) -> float | None:
    """A sweep in which it varies has it as a coordinate."""
    allowed = result.coords.get("requirement", result.attrs.get("requirement", 0))
    return np.asarray(allowed).item() or None


def _class_verdicts(result: xr.Dataset) -> dict[str, ClassVerdict]:
    if "consequence_failures" not in result:
        return {}
    if "consequence_requirement" not in result.coords:
        raise InputError(
            "the classes of consequence have lost their limits, and none could fail. Leave that "
            "dimension in, or select from it without drop=True."
        )
    return {name: _class_verdict(own, name) for name, own in each_class(result)}


def _class_verdict(result: xr.Dataset, consequence: str) -> ClassVerdict:
    failures = result.variables["consequence_failures"]
    by_case = np.ravel(failures.sum([dim for dim in failures.dims if dim != "attitude"]))
    untested, sizes, rules = (
        _summed(result, f"consequence_{name}") / (float(by_case.sum()) or 1)
        for name in list(MEASURES)[1:]
    )
    return ClassVerdict(
        failures=float(by_case.mean()),
        requirement=float(result["consequence_requirement"]),
        worst_probability=probability(by_case.max()),
        untested_speed_share=untested,
        extrapolated_size_share=sizes,
        broken_rule_share=rules,
        _blind_spots=blind_spots(result, consequence),
    )


def _summed(result: xr.Dataset, name: str) -> float:
    return float(result.variables[name].values.sum()) if name in result else 0.0


def verdicts_of(results: Mapping[str, xr.Dataset]) -> list[Verdict]:
    if isinstance(results, xr.Dataset) or not isinstance(results, Mapping) or not results:
        raise InputError('give results by name, as in {"thin": thin.run(), "thick": thick.run()}.')
    return [verdict(result) for result in results.values()]


def _case(result: xr.Dataset, by_case: pd.Series, at: int) -> AttitudeCase:
    columns = (result.variables[name].values for name in ("roll_deg", "pitch_deg", "yaw_deg"))
    angles_deg = tuple(float(column[at]) for column in columns)
    return AttitudeCase(int(by_case.index[at]), angles_deg, probability(by_case.iloc[at]))


def _not_assessed(result: xr.Dataset) -> Iterator[str]:
    if "phase_assessed" in result.coords:
        phases = np.ravel(result["phase"])[~np.ravel(result["phase_assessed"])]
        yield from (f"phase {name!r}" for name in phases.tolist())
    if "region_assessed" in result.coords:
        yield from region_names(result, ~np.ravel(result["region_assessed"]))


def _with_odds(chance: float) -> str:
    return f"{chance:.3e} ({odds(chance)})" if chance > 0 else "0"
