"""How sure a study's answer is, given how sure its inputs are."""

from collections.abc import Mapping

import numpy as np
import xarray as xr

from mmodlab.arrays import Array
from mmodlab.errors import InputError, located
from mmodlab.parameters import Range
from mmodlab.risk.verdict import LEAST_SHARE, verdict
from mmodlab.study.criteria import Criterion
from mmodlab.study.layout import Layout
from mmodlab.study.results import variable
from mmodlab.study.study import Study
from mmodlab.trade.answers import answer_attributes, chance_of, check_study
from mmodlab.trade.responses import Input, responses
from mmodlab.trade.spreads import Spreads

NEXT_TO_NONE = 1e-9  # of the mean, for the logarithm of a sample with no failures

Sigma = float | Mapping[str, float]


def uncertainty(
    study: Study,
    *,
    flux_sigma: float | Mapping[str, Sigma] | None = None,
    density_sigma: Sigma = 0.0,
    ble_sigma: Sigma = 0.0,
    correlated: bool = True,
    consequence: str | None = None,
    credibility: float = 0.9,
    samples: int = 10_000,
    seed: int = 0,
) -> xr.Dataset:
    """A credible interval, the chance of meeting the requirement, and the inputs that matter.

    Each sigma is the share by which one standard deviation raises its input: 0.2 is a log-normal
    factor of ×/÷ 1.2, whose median is the study's own value.

    Parameters
    ----------
    study : Study
    flux_sigma : float or dict, optional
        One number, or a dict by population. A population may in turn have a dict by phase. Where
        none is given, a run of MEM or ORDEM gives its own. ORDEM's differs upwards and downwards,
        as the plus and minus columns of its SIZEFLUX_SC.OUT do.
    density_sigma : float or dict
        Of the particles' density: one number, or a dict by population.
    ble_sigma : float or dict
        Of the critical diameter: one number, or a dict by shield. Shields that use the same
        equation always err together.
    correlated : bool
        Whether a population's flux is high or low in all phases together.
    consequence : str, optional
        The class of consequence to count, in place of all failures.
    credibility : float
        The share of the samples that the interval holds.
    samples : int
        How many to draw.
    seed : int
        Of the random draws.

    Returns
    -------
    xarray.Dataset
        Each sample's failures, the interval, and each input's share of the variance. The attribute
        `finding` says the same in words.
    """
    check_study(study)
    with located("credibility"):
        credibility = Range(above=0, at_most=0.999).clean(credibility)
    with located("samples"):
        samples = Range(at_least=100, at_most=1e6).clean_whole(samples)
    with located("seed"):
        seed = Range(at_least=0, at_most=1e15).clean_whole(seed)
    criterion = Criterion.of(Layout(study), consequence)
    terms = responses(criterion, Spreads.of(criterion, flux_sigma, density_sigma, ble_sigma))
    inputs = list(dict.fromkeys(one for term in terms for one in term.inputs))
    spots = verdict(study._run_quietly())._spots_of(consequence)
    if not inputs and spots.gap:
        raise InputError(" ".join(["there is no risk to put error bars on.", *spots.sentences()]))
    if not inputs:
        raise InputError(
            "nothing that causes a failure is uncertain. Give a sigma to the flux, the density or "
            "the BLE, or use runs of MEM or ORDEM that have sigma files."
        )
    draws = {
        one: _normal(seed, one, samples, 1 if correlated or one[0] != "flux" else len(study.phases))
        for one in inputs
    }
    failures = sum((term.failures(draws) for term in terms), np.zeros(samples))
    nominal = [term.failures({}) for term in terms]
    alone = np.array(
        [
            sum(
                term.failures({one: draws[one]}) if one in term.inputs else same
                for term, same in zip(terms, nominal, strict=True)
            )
            for one in inputs
        ]
    )
    answer = _dataset(failures, float(np.sum(nominal)), inputs, alone, credibility)
    if (allowed := criterion.allowed_probability) is not None and not spots.gap:
        is_met = answer["probability_of_failure"].values <= allowed
        answer["chance_of_meeting"] = variable((), is_met.mean(), "chance of meeting the limit")
    certain = sum(term.of_certain_flux for term in terms)
    chosen = {
        "requirement": allowed,
        "consequence": consequence,
        "credibility": credibility,
        "seed": seed,
        "sigmas": f"flux {flux_sigma!r}, {'' if correlated else 'not '}correlated across phases; "
        f"density {density_sigma!r}; BLE {ble_sigma!r}",
        "finding": _finding(answer, consequence, credibility, certain / (np.sum(nominal) or 1)),
    }
    return answer.assign_attrs(answer_attributes(study, chosen, spots))


def _normal(seed: int, name: Input, *shape: int) -> Array:
    """Each input has a stream of its own, so that adding one leaves the others' draws alone."""
    return np.random.default_rng([seed, *" ".join(name).encode()]).standard_normal(shape)


def _dataset(
    failures: Array, nominal: float, inputs: list[Input], alone: Array, credibility: float
) -> xr.Dataset:
    """`alone` is the failures (input, sample) with that input varied and the others not."""
    ranks = [(1 - credibility) / 2, 0.5, (1 + credibility) / 2]
    chances = -np.expm1(-failures)
    low, median, high = np.quantile(chances, ranks)
    variances = np.log(alone.clip(NEXT_TO_NONE * (failures.mean() or 1))).var(axis=1)
    order = np.argsort(-variances, kind="stable")
    lows, _, highs = np.quantile(-np.expm1(-alone[order]), ranks, axis=1)
    shares = variances[order] / (variances.sum() or 1)
    return xr.Dataset(
        {
            "failures": variable("sample", failures, "expected failures"),
            "probability_of_failure": variable("sample", chances, "probability of failure"),
            "nominal_probability": variable((), -np.expm1(-nominal), "the study's own probability"),
            "mean_probability": variable((), chances.mean(), "mean probability of failure"),
            "median_probability": variable((), median, "median probability of failure"),
            "low_probability": variable((), low, "lower end of the credible interval"),
            "high_probability": variable((), high, "upper end of the credible interval"),
            "input_low_probability": variable("input", lows, "lower end, from this input alone"),
            "input_high_probability": variable("input", highs, "upper end, from this input alone"),
            "input_share": variable("input", shares, "share of the variance of log failures"),
        },
        {"input": variable("input", [": ".join(inputs[n]) for n in order], "uncertain input")},
    )


def _finding(
    answer: xr.Dataset, consequence: str | None, credibility: float, certain_share: float
) -> str:
    low, high, mean = (answer[f"{one}_probability"].item() for one in ("low", "high", "mean"))
    said = (
        f"The {chance_of(consequence)} is {low:.2e} to {high:.2e} with {100 * credibility:g} % "
        f"credibility, and {mean:.2e} on average."
    )
    if "chance_of_meeting" in answer:
        count = answer.sizes["sample"]
        met = round(count * answer["chance_of_meeting"].item())
        said += f" {met:,} of {count:,} samples meet the requirement."
    said += f" What matters most is {answer['input'].values[0]}."
    if certain_share >= LEAST_SHARE:
        said += (
            f" {100 * certain_share:.1f} % of the failures have a flux that is taken as certain."
        )
    return said
