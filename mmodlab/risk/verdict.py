"""From a result to the numbers that a review asks for."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr

from mmodlab.errors import InputError
from mmodlab.notation import angles, odds, rounded
from mmodlab.risk.encounter import MEASURES
from mmodlab.risk.tables import checked_failures, failures_along
from mmodlab.summary import Summary

LEAST_SHARE = 0.0005  # of the failures, for an extrapolation to be mentioned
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
    """The risk of one class of consequence, averaged over the attitude cases."""

    failures: float
    requirement: float
    worst_probability: float  # of any attitude case
    is_assessed: bool  # some region that is there can cause it
    untested_speed_share: float
    extrapolated_size_share: float
    broken_rule_share: float

    @property
    def probability_of_failure(self) -> float:
        return probability(self.failures)

    @property
    def passes(self) -> bool | None:
        """None if it is not assessed."""
        return self.probability_of_failure <= self.requirement if self.is_assessed else None

    def __str__(self) -> str:
        if not self.is_assessed:
            return "not assessed, since no region has such a failure mode"
        chance = self.probability_of_failure
        ruling = _ruling(chance, self.requirement, self.worst_probability)
        beyond = ", ".join(extrapolations(self))
        return f"{chance:.3e}: {ruling}" + (beyond and f" ({beyond})")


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
    not_assessed: tuple[str, ...]  # phases and parts whose zero is not a finding
    shield_mass_kg: float | None  # of the shields that have one; None if none has
    area_without_mass_m2: float
    consequences: Mapping[str, ClassVerdict]
    warnings: tuple[str, ...]  # where a path or an environment is extrapolated
    model_notes: tuple[str, ...]
    _unhit_mass_kg: float  # such as inner faces, which may be no shield at all

    @property
    def probability_of_failure(self) -> float:
        return probability(self.failures)

    @property
    def passes(self) -> bool | None:
        """Whether the requirement and every class are met. None if there is nothing to judge,
        or if all pass but for a class that is not assessed."""
        rulings = [one.passes for one in self.consequences.values()]
        if self.requirement is not None:
            rulings.append(self.probability_of_failure <= self.requirement)
        return False if False in rulings else (True if rulings and all(rulings) else None)

    def _lines(self) -> list[tuple[str, str]]:
        lines = [
            ("Expected failures", f"{self.failures:.3e}"),
            ("Probability of failure", _with_odds(self.probability_of_failure)),
        ]
        for label, case in (("Best", self.best_attitude), ("Worst", self.worst_attitude)):
            if case is not None:
                lines.append((f"{label} attitude", str(case)))
        if self.shield_mass_kg is not None:
            lines.append(("Shield mass", self._mass()))
        classes = [("Consequence", f"{name}, {one}") for name, one in self.consequences.items()]
        return [*lines, *self._caveats(), *classes, ("Verdict", self._outcome())]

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
        lines += [("Warning", one) for one in self.warnings]
        lines += [("Model", one) for one in self.model_notes]
        if self.not_assessed:
            lines.append(("Not assessed", ", ".join(self.not_assessed)))
        return lines

    def _outcome(self) -> str:
        if self.requirement is None and not self.consequences:
            return "none, since the study sets no requirement"
        overall = ""
        if self.requirement is not None:
            worst = (self.worst_attitude or self).probability_of_failure
            overall = _ruling(self.probability_of_failure, self.requirement, worst)
        if not self.consequences:
            return overall
        failed = [name for name, one in self.consequences.items() if one.passes is False]
        if self.passes is None:
            return "none, since a class is not assessed"
        failed += [OWN_SHIELDS] * (self.probability_of_failure > (self.requirement or 1))
        classes = f"on {', '.join(failed)}" if failed else "in every class"
        return f"{'PASS' if self.passes else 'FAIL'}, {classes}" + (
            overall and f" ({OWN_SHIELDS}: {overall})"
        )


def extrapolations(outcome: Verdict | ClassVerdict) -> list[str]:
    """In brief, such as "12.5 % on untested speeds"."""
    shares = {
        "untested speeds": outcome.untested_speed_share,
        "extrapolated sizes": outcome.extrapolated_size_share,
        "broken design rules": outcome.broken_rule_share,
    }
    return [f"{100 * one:.1f} % on {what}" for what, one in shares.items() if one >= LEAST_SHARE]


def _ruling(chance: float, allowed: float, worst_chance: float) -> str:
    word = "PASS" if chance <= allowed else "FAIL"
    ruling = f"{word}, at {rounded(chance / allowed)} times the allowed {allowed:.3g}"
    if chance <= allowed < worst_chance:
        return f"{ruling} on average, but the worst attitude fails"
    return ruling


def probability(failures: float) -> float:
    """Of one failure or more, failures being Poisson events."""
    return -math.expm1(-failures)


def verdict(result: xr.Dataset) -> Verdict:
    """The verdict on what `Study.run()` returned, or on a selection from it."""
    failures = checked_failures(result)
    best = worst = None
    if failures.sizes.get("attitude", 1) > 1:
        by_case = failures_along(result, "attitude")
        best, worst = (_case(result, by_case, at) for at in (by_case.argmin(), by_case.argmax()))
    total = float(failures.values.sum())

    def share(measure: str) -> float:
        return float(result.variables[measure].values.sum()) / (total or 1)

    return Verdict(
        failures=total / failures.sizes.get("attitude", 1),
        requirement=requirement_of(result),
        best_attitude=best,
        worst_attitude=worst,
        untested_speed_share=share("untested_speed_failures"),
        extrapolated_size_share=share("extrapolated_size_failures"),
        broken_rule_share=share("broken_rule_failures"),
        not_assessed=(
            *_not_assessed(result, "phase", "phase"),
            *_not_assessed(result, "region", "part"),
        ),
        shield_mass_kg=_summed(result, "shield_mass_kg") or None,
        area_without_mass_m2=_summed(result, "area_without_mass_m2"),
        consequences=_class_verdicts(result),
        warnings=tuple(result.attrs.get("warnings", "").splitlines()),
        model_notes=tuple(result.attrs.get("model_notes", "").splitlines()),
        _unhit_mass_kg=_unhit_mass_kg(result),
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
    names = np.ravel(result["consequence"]).tolist()
    has_dim = "consequence" in result.dims
    return {
        name: _class_verdict(result.sel(consequence=name) if has_dim else result) for name in names
    }


def _class_verdict(result: xr.Dataset) -> ClassVerdict:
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
        is_assessed=_summed(result, "consequence_modes") > 0,
        untested_speed_share=untested,
        extrapolated_size_share=sizes,
        broken_rule_share=rules,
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


def _not_assessed(result: xr.Dataset, dim: str, label: str) -> list[str]:
    if f"{dim}_assessed" not in result.coords:
        return []
    names = np.ravel(result[label])[~np.ravel(result[f"{dim}_assessed"])].tolist()
    return [f"{label} {name!r}" for name in dict.fromkeys(names)]


def _with_odds(chance: float) -> str:
    return f"{chance:.3e} ({odds(chance)})" if chance > 0 else "0"
