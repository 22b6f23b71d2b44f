"""What the workbench's read-outs say. templates/workbench.html lays them out."""

import numpy as np
import pandas as pd
import xarray as xr
from markupsafe import Markup
from matplotlib.colors import to_hex

from mmodlab.bench.bench import Bench
from mmodlab.notation import odds, rounded, scientific, shortened
from mmodlab.plots.contour_colours import UNTOUCHED, ColouredFaces
from mmodlab.risk.blind_spots import hidden_regions, other_warnings
from mmodlab.risk.tables import failures_along
from mmodlab.risk.verdict import Verdict, extrapolations, probability, verdict
from mmodlab.templating import macros
from mmodlab.widgets.layout import SHARED_HTML

DRIVERS = 4
_html = macros("workbench.html")


def _chance(chance: float, is_lower_bound: bool = False) -> Markup:
    if is_lower_bound:
        return SHARED_HTML.headline(f"≥ {chance:.3e}" if chance else "Unknown", "")
    return SHARED_HTML.headline(f"{chance:.3e}", odds(chance))


def _limit_name(consequence: str | None) -> str:
    return "any shield's failure" if consequence is None else f"“{shortened(consequence, 24)}”"


def verdict_card(outcome: Verdict) -> Markup:
    """The number and the badge are of one limit: the one that decides the verdict."""
    name, limit = outcome._deciding_limit() or (None, None)
    is_lower_bound = bool(outcome._spots_of(name).gap)
    chance = _chance((limit or outcome).probability_of_failure, is_lower_bound)
    times_allowed = ""
    if limit is not None and limit.passes is not None:
        times_allowed = "at least " * is_lower_bound + rounded(limit._times_allowed)
    event = _limit_name(name) if outcome.consequences else "failure"
    heading = f"Probability of {event}, whole mission"
    return _html.verdict_card(heading, chance, limit, times_allowed)


def consequences(outcome: Verdict) -> Markup:
    """Where there are classes: each of them, and the requirement, against its own limit."""
    return _html.consequences(outcome._limits() if outcome.consequences else [])


def blind_spot_warnings(outcome: Verdict) -> Markup:
    """Why a limit is not assessed, or why its risk may be higher."""
    return SHARED_HTML.warnings(outcome._blind_spot_warnings())


def phase_warnings(result: xr.Dataset, phase: str) -> Markup:
    """The result's warnings about the phase of that name."""
    start = f"phase {phase!r}: "
    lines = [one for one in result.attrs.get("warnings", "").splitlines() if one.startswith(start)]
    return SHARED_HTML.warnings(one.removeprefix(start) for one in lines)


def input_warnings(result: xr.Dataset) -> Markup:
    """Those of the study's files, parts and requirements."""
    lines = other_warnings(result)
    return SHARED_HTML.warnings(one for one in lines if not one.startswith("phase "))


def selection_card(bench: Bench, total_failures: float) -> Markup:
    """Never a pass or a fail: the requirement is on the whole."""
    if not any(bench._in_view()):
        total = f" ({total_failures:.3e} expected failures)" * bench._is_assessed()
        return _html.selection_card(f"Study{total}", bench.study.notes[:1], bench.study.title)
    heading, selection = f"In view: {bench._scope()}", bench.selection
    if not bench._is_assessed():
        why = [f"{one[0].upper()}{one[1:]}" for one in hidden_regions(selection)[:1]]
        return _html.selection_card(heading, why, "Not assessed")
    failures = failures_along(selection, "region").sum()
    facts = [f"{100 * failures / (total_failures or 1):.3g} % of all failures"]
    if bench.settings.region:
        facts += [f"{selection['area_m2'].item():.3g} m²", f"shield {selection['shield'].item()}"]
        if not selection["area_without_mass_m2"].item():
            facts.append(f"{rounded(selection['shield_mass_kg'].item())} kg")
    return _html.selection_card(heading, [", ".join(facts)], chance=_chance(probability(failures)))


def drivers_card(bench: Bench) -> Markup:
    """The regions with the most failures, each with its share of those in view."""
    failures = failures_along(bench._select(bench.result, but_not="region"), "region")
    percent_by_region = 100 * failures[failures > 0].nlargest(DRIVERS) / failures.sum()
    is_part = bench.settings.phase or bench.settings.population
    # Beside the probability of a class, these shares would pass for that class's.
    heading = "Any shield's failure is driven by" if bench.study.consequences else "Driven by"
    heading += f" ({bench._scope(but_not='region')})" if is_part else ""
    is_assessed = not percent_by_region.empty or bench._is_assessed(but_not="region")
    return _html.drivers_card(heading, percent_by_region, bench.settings.region, is_assessed)


def caveats(outcome: Verdict, notes: tuple[str, ...]) -> Markup:
    """Brief, with the whole text under the pointer."""
    beyond = extrapolations(outcome)
    brief = ["The flux models have limits: see Flux"] * bool(outcome.model_notes)
    brief += [f"Failures rest {', '.join(beyond)}"] * bool(beyond)
    if outcome.shield_mass_kg is not None:
        brief.append(f"Shields {outcome._mass()}")
    brief += [f"Not assessed: {', '.join(outcome.not_assessed)}"] * bool(outcome.not_assessed)
    brief += ["The study's notes are under Mission"] * bool(notes)
    whole = "\n".join([*(": ".join(one) for one in outcome._caveats()), *notes])
    count = len(outcome._other_warnings())
    tabs = {"Orbit" if one.startswith("phase ") else "Mission" for one in outcome._other_warnings()}
    where = " and ".join(sorted(tabs))
    alarm = f"{count} warning{'s' * (count > 1)}: see {where}" if count else ""
    return _html.caveats(alarm, " · ".join(brief), whole)


def colour_legend(faces: ColouredFaces) -> Markup:
    """A key for each name that the faces are coloured by, or a ramp for their numbers."""
    scale = faces.scale
    if scale.names:
        fills = map(to_hex, scale.rgba(np.arange(len(scale.names))))
        return _html.named_colours(zip(fills, scale.names, strict=True))
    if np.isnan(faces.values).all():
        return _html.colour_scale(scale.label, fill_for_none=UNTOUCHED)
    return _html.colour_scale(
        scale.label,
        stops=[to_hex(colour) for colour in scale.colours(np.linspace(0, 1, 17))],
        ticks=[(100 * float(scale.norm(value)), text) for value, text in scale.ticks().items()],
        fill_for_none=UNTOUCHED if np.isnan(faces.values).any() else "",
        peak=scientific(np.nanmax(faces.values)) if faces.passes_limits()[1] else "",
    )


def region_numbers(contour: xr.Dataset, region: str) -> Markup:
    """Means over the region's elements."""
    areas_m2 = contour["area_m2"].values * (contour["region"].values == region)
    if not areas_m2.any():
        return _html.absent_region(region)
    impacts = areas_m2 * contour["impacts_per_m2"].values

    def mean(name: str, weights: np.ndarray) -> str:
        return (
            scientific(np.average(contour[name].values, weights=weights)) if weights.any() else "0"
        )

    return _html.region_numbers(
        region,
        failures_per_m2=mean("failures_per_m2", areas_m2),
        diameter_mm=contour.attrs["diameter_mm"],
        impacts_per_m2=mean("impacts_per_m2", areas_m2),
        speed_km_s=mean("mean_speed_km_s", impacts),
        k_factor=mean("k_factor", areas_m2),
    )


def comparison_table(bench: Bench) -> Markup:
    """The pinned cases and the current one, and a hint of what to do next."""
    cases = []
    for name, case in bench.comparison().iterrows():
        outcome = verdict(bench._cases()[name].result)
        chance, is_whole = outcome.probability_of_failure, not outcome._spots_of(None).gap
        cells = [f"{'≥ ' * (not is_whole)}{chance:.3e}", odds(chance), rounded(case.times_first)]
        cells = cells if is_whole or chance else ["unknown", "", ""]
        cells.append("?" if pd.isna(case.shield_mass_kg) else rounded(case.shield_mass_kg))
        consequence, limit = outcome._deciding_limit() or (None, None)
        cases.append((name, cells, case.changes, consequence, limit))
    return _html.comparison(cases, has_pins=bool(bench.pins))
