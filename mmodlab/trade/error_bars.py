"""How sure a study's answer is, given how sure its inputs are."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from numbers import Integral
from typing import Any

import numpy as np
import xarray as xr

from mmodlab.arrays import Array
from mmodlab.environment.component import DENSITIES_G_CM3
from mmodlab.errors import InputError, listed, located
from mmodlab.parallel import in_turn
from mmodlab.parameters import Range, kind_name
from mmodlab.risk.encounter import Modes, modes_of, regions_by_shield
from mmodlab.risk.loads import loads_on
from mmodlab.study.criteria import Criterion
from mmodlab.study.layout import Layout
from mmodlab.study.results import variable
from mmodlab.study.study import Study
from mmodlab.trade import spreads
from mmodlab.trade.answers import answer_attributes

NODES = np.linspace(-5, 5, 21)  # in standard deviations; between them, log failures are straight
FAINTEST = 1e-300

Input = tuple[str, str]  # such as ("flux", "debris") or ("BLE", "sla561v")
Sigma = float | Mapping[str, float]


@dataclass(frozen=True, eq=False)
class _Term:
    """The failures that one population causes to one shield."""

    population: str
    equation: str  # shields that share one are wrong together
    flux_slopes: Array  # by phase: the rise in log failures for one sigma of flux
    logs: Array  # of failures (density node, BLE node, phase); one node where there is no doubt

    @property
    def inputs(self) -> list[Input]:
        is_uncertain = [self.flux_slopes.any(), *(count > 1 for count in self.logs.shape[:2])]
        return [one for one, is_so in zip(self._names, is_uncertain, strict=True) if is_so]

    @property
    def _names(self) -> list[Input]:
        return [("flux", self.population), ("density", self.population), ("BLE", self.equation)]

    def failures(self, draws: Mapping[Input, Array]) -> Array:
        """For draws (sample, 1 or phase) of some inputs, in standard deviations."""
        flux, density, ble = (draws.get(one, np.zeros((1, 1))) for one in self._names)
        logs = sum(
            self.logs[row, column] * (down * across)[:, None]
            for row, down in _between(density[:, 0], self.logs.shape[0])
            for column, across in _between(ble[:, 0], self.logs.shape[1])
        )
        is_real = self.logs.max(axis=(0, 1)) > np.log(FAINTEST)
        return np.exp(logs + flux * self.flux_slopes) @ is_real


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
    factor of ×/÷ 1.2, whose median is the study's own value. Give one number, or a dict by
    population (flux and density) or by shield (critical diameter). A population's flux may in
    turn have a dict by phase. One with no `flux_sigma` takes that of its MEM or ORDEM files.

    With `correlated`, a population's flux is high or low in all phases together. Shields that use
    the same equation always err together.
    """
    with located("credibility"):
        credibility = Range(above=0, at_most=0.999).clean(credibility)
    for name, number, least, most in (("samples", samples, 100, 10**6), ("seed", seed, 0, 2**62)):
        if not isinstance(number, Integral) or not least <= number <= most:
            raise InputError(f"{name}: give a whole number from {least} to {most:,}.")
    criterion = Criterion.of(Layout(study), consequence)
    terms = _terms(criterion, flux_sigma, density_sigma, ble_sigma)
    inputs = list(dict.fromkeys(one for term in terms for one in term.inputs))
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
    if (allowed := criterion.allowed_probability) is not None:
        is_met = answer["probability_of_failure"].values <= allowed
        answer["chance_of_meeting"] = variable((), is_met.mean(), "chance of meeting the limit")
    certain = dict.fromkeys(
        one for term in terms for one in term._names if one not in inputs and one[0] == "flux"
    )
    chosen = {
        "requirement": allowed,
        "consequence": consequence,
        "credibility": credibility,
        "seed": seed,
        "sigmas": f"flux {flux_sigma!r}, {'' if correlated else 'not '}correlated across phases; "
        f"density {density_sigma!r}; BLE {ble_sigma!r}",
        "finding": _finding(answer, credibility, [name for _, name in certain]),
    }
    return answer.assign_attrs(answer_attributes(study, chosen))


def _terms(
    criterion: Criterion, flux_sigma: Any, density_sigma: Any, ble_sigma: Any
) -> list[_Term]:
    layout = criterion.layout
    populations, shields = layout.populations, list(layout.study.shields)
    with located("flux_sigma"):
        flux_sigmas = spreads.given_flux_sigmas(layout, flux_sigma)
    with located("density_sigma"):
        densities = spreads.by_name(density_sigma, "population", populations, spreads.OTHER_SIGMAS)
    with located("ble_sigma"):
        bles = spreads.by_name(ble_sigma, "shield", shields, spreads.OTHER_SIGMAS)
    from_files = [name for number, name in enumerate(populations) if number not in flux_sigmas]
    nominal, higher = criterion.mean_failures(), spreads.one_sigma_up(criterion, from_files)
    raised = nominal if higher is None else higher.mean_failures()
    terms: list[_Term] = []

    def add_terms(shield: tuple[str, Array]) -> None:
        modes, regions = modes_of(shield[0], criterion.bles[shield[0]]), shield[1]
        scatter = max((bles[shields.index(name)] for name, _ in modes), default=0)
        for number, population in enumerate(populations):
            own, up = (one[:, number, regions].sum(axis=1) for one in (nominal, raised))
            if not own.any():
                continue
            is_given = number in flux_sigmas
            ratios = 1 + flux_sigmas[number] if is_given else up / own.clip(FAINTEST)
            factors = _factors(densities[number]), _factors(scatter)
            relative = _response(layout, population, regions, modes, *factors)
            name = " or ".join(sorted({kind_name(ble) for _, ble in modes}))
            logs = np.log((own * relative).clip(FAINTEST))
            terms.append(_Term(population, name, np.log(np.where(own > 0, ratios, 1)), logs))

    in_turn(add_terms, list(regions_by_shield(criterion.region_shields)), "Varying the shields")
    return terms


def _factors(sigma: float) -> Array:
    return (1 + sigma) ** NODES if sigma else np.ones(1)


def _response(
    layout: Layout,
    population: str,
    regions: Array,
    modes: Modes,
    density_factors: Array,
    ble_factors: Array,
) -> Array:
    """Failures (density, BLE, phase), over those with nothing changed."""
    failures = np.zeros((len(density_factors), len(ble_factors), len(layout.study.phases)))
    if failures[..., 0].size == 1:
        return failures + 1
    for load in loads_on(layout.selected(None, population), [regions]):
        heaviest = DENSITIES_G_CM3.at_most / load.component.density_g_cm3 * (1 - 1e-12)
        for row, factor in zip(failures, density_factors.clip(max=heaviest), strict=True):
            row[:, load.phases] += load.scattered_failures(modes, factor, ble_factors)[:, 0].T
    unchanged = failures[len(density_factors) // 2, len(ble_factors) // 2]
    return np.divide(failures, unchanged, out=np.ones_like(failures), where=unchanged > 0)


def _between(draws: Array, node_count: int) -> Iterator[tuple[Array, Array]]:
    """The nodes on either side of each draw, with their weights."""
    if node_count == 1:
        yield np.zeros(1, int), np.ones(1)
        return
    position = np.interp(draws, NODES, np.arange(len(NODES)))
    below = position.astype(int).clip(max=len(NODES) - 2)
    yield below, below + 1 - position
    yield below + 1, position - below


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
    variances = np.log(alone.clip(FAINTEST)).var(axis=1)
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


def _finding(answer: xr.Dataset, credibility: float, certain: list[str]) -> str:
    low, high, mean = (answer[f"{one}_probability"].item() for one in ("low", "high", "mean"))
    said = (
        f"The probability of failure is {low:.2e} to {high:.2e} with {100 * credibility:g} % "
        f"credibility, and {mean:.2e} on average."
    )
    if "chance_of_meeting" in answer:
        count = answer.sizes["sample"]
        met = round(count * answer["chance_of_meeting"].item())
        said += f" {met:,} of {count:,} samples meet the requirement."
    said += f" What matters most is {answer['input'].values[0]}."
    return said + (f" The flux of {listed(certain)} is taken as certain." if certain else "")
