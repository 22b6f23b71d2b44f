"""The HTML of the read-outs. Every name that a user gave is escaped here."""

from collections.abc import Iterable
from html import escape

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.colors import to_hex

from mmodlab.bench.bench import Bench
from mmodlab.notation import odds, rounded, scientific, shortened
from mmodlab.plots.contour_colours import UNTOUCHED, ColouredFaces
from mmodlab.risk.blind_spots import hidden_regions, other_warnings
from mmodlab.risk.tables import failures_along
from mmodlab.risk.verdict import ClassVerdict, Verdict, extrapolations, probability, verdict

DRIVERS = 4
BADGES = {True: ("mm-pass", "PASS"), False: ("mm-fail", "FAIL"), None: ("mm-open", "NOT ASSESSED")}


def span(kind: str, text: str) -> str:
    return f'<span class="{kind}">{escape(text)}</span>'


def line(text: str, kind: str = "") -> str:
    """One that may be cut short, and then shows whole under the pointer."""
    return f'<div class="{kind}" title="{escape(text)}">{escape(text)}</div>'


def card(kind: str, heading: str, body: str) -> str:
    return f'<div class="mm-card {kind}">{line(heading, "mm-heading")}{body}</div>'


def headline(large: str, small: str) -> str:
    return f"<div>{span('mm-chance', large)} {span('mm-odds', small)}</div>"


def _chance(chance: float, is_lower_bound: bool = False) -> str:
    if is_lower_bound:
        return headline(f"≥ {chance:.3e}" if chance else "Unknown", "")
    return headline(f"{chance:.3e}", odds(chance))


def badge(passes: bool | None) -> str:
    kind, word = BADGES[passes]
    return span(f"mm-badge {kind}", word)


def _limit_name(consequence: str | None) -> str:
    return "any shield's failure" if consequence is None else f"“{shortened(consequence, 24)}”"


def verdict_card(outcome: Verdict) -> str:
    """The number and the badge are of one limit: the one that decides the verdict."""
    name, limit = outcome._deciding_limit() or (None, None)
    chance = (limit or outcome).probability_of_failure
    gap = outcome._spots_of(name).gap
    number = _chance(chance, is_lower_bound=bool(gap))
    if limit is None:
        ruling = "No requirement is set"
    elif limit.passes is None:
        ruling = f"{badge(None)} against the allowed {limit.requirement:.3g}"
    else:
        times = f"{'at least ' * bool(gap)}{rounded(limit._times_allowed)} ×"
        ruling = f"{badge(limit.passes)} {times} the allowed {limit.requirement:.3g}"
        if limit.passes and limit.worst_probability > limit.requirement:
            ruling += "; <b>the worst attitude fails</b>"
    heading = f"Probability of {_limit_name(name) if outcome.consequences else 'failure'}"
    body = f'{number}<div class="mm-ruling">{ruling}</div>'
    return card("mm-verdict", f"{heading}, whole mission", body)


def consequences(outcome: Verdict) -> str:
    """Where there are classes: each of them, and the requirement, against its own limit."""
    limits = outcome._limits() if outcome.consequences else []
    return "".join(
        f'<span title="{escape(str(one))}"><b>{escape(name or "any shield")}</b> '
        f"{_against_limit(one)}</span>"
        for name, one in limits
    )


def _against_limit(limit: ClassVerdict) -> str:
    if limit.passes is None:
        return badge(None)
    worst = " (the worst attitude fails)" * (
        limit.passes and limit.worst_probability > limit.requirement
    )
    numbers = f"{limit.probability_of_failure:.2e} of {limit.requirement:.3g}"
    return f"{'≥ ' * (not limit.is_assessed)}{numbers} {badge(limit.passes)}{worst}"


def blind_spot_warnings(outcome: Verdict) -> str:
    """Why a limit is not assessed, or why its risk may be higher."""
    return warning_list(outcome._blind_spot_warnings())


def phase_warnings(result: xr.Dataset, phase: str) -> str:
    start = f"phase {phase!r}: "
    lines = [one for one in result.attrs.get("warnings", "").splitlines() if one.startswith(start)]
    return warning_list(one.removeprefix(start) for one in lines)


def input_warnings(result: xr.Dataset) -> str:
    """Those of the study's files, parts and requirements."""
    lines = other_warnings(result)
    return warning_list(one for one in lines if not one.startswith("phase "))


def warning_list(lines: Iterable[str]) -> str:
    return "".join(f'<div class="mm-warning">{escape(one)}</div>' for one in lines)


def selection_card(bench: Bench, total_failures: float) -> str:
    """Never a pass or a fail: the requirement is on the whole."""
    if not any(bench._in_view()):
        lines = line(bench.study.title, "mm-title") + "".join(map(line, bench.study.notes[:1]))
        total = f" ({total_failures:.3e} expected failures)" * bench._is_assessed()
        return card("mm-in-view", f"Study{total}", lines)
    heading, selection = f"In view: {bench._scope()}", bench.selection
    if not bench._is_assessed():
        why = "".join(line(f"{one[0].upper()}{one[1:]}") for one in hidden_regions(selection)[:1])
        return card("mm-in-view", heading, line("Not assessed", "mm-title") + why)
    failures = failures_along(selection, "region").sum()
    facts = [f"{100 * failures / (total_failures or 1):.3g} % of all failures"]
    if bench.settings.region:
        facts += [f"{selection['area_m2'].item():.3g} m²", f"shield {selection['shield'].item()}"]
        if not selection["area_without_mass_m2"].item():
            facts.append(f"{rounded(selection['shield_mass_kg'].item())} kg")
    return card("mm-in-view", heading, _chance(probability(failures)) + line(", ".join(facts)))


def drivers_card(bench: Bench) -> str:
    failures = failures_along(bench._select(bench.result, but_not="region"), "region")
    shares = 100 * failures[failures > 0].nlargest(DRIVERS) / failures.sum()
    rows = "".join(
        f'<div class="mm-driver{" mm-chosen" * (name == bench.settings.region)}">'
        f'<span title="{escape(name)}">{escape(name)}</span>'
        f'<span><i style="width: {share:.1f}%"></i></span><span>{share:.1f} %</span></div>'
        for name, share in shares.items()
    )
    is_part = bench.settings.phase or bench.settings.population
    # Beside the probability of a class, these shares would pass for that class's.
    heading = "Any shield's failure is driven by" if bench.study.consequences else "Driven by"
    heading += f" ({bench._scope(but_not='region')})" if is_part else ""
    if not rows:
        rows = "No failures" if bench._is_assessed(but_not="region") else "Not assessed"
    return card("mm-drivers", heading, rows)


def caveats(outcome: Verdict, notes: tuple[str, ...]) -> str:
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
    alarm = span("mm-alarm", f"{count} warning{'s' * (count > 1)}: see {where} ") * bool(count)
    return f'<div title="{escape(whole)}">{alarm}{escape(" · ".join(brief))}</div>'


def colour_legend(faces: ColouredFaces) -> str:
    scale = faces.scale
    if scale.names:
        fills = scale.rgba(np.arange(len(scale.names)))
        keys = "".join(
            _key(to_hex(fill), name) for fill, name in zip(fills, scale.names, strict=True)
        )
        return f'<div class="mm-keys">{keys}</div>'
    if np.isnan(faces.values).all():
        return f"<div>{escape(scale.label)}</div>{_key(UNTOUCHED, 'none')}"
    stops = ", ".join(map(to_hex, scale.colours(np.linspace(0, 1, 17))))
    ticks = "".join(
        f'<span style="bottom: {100 * float(scale.norm(value)):.1f}%">{label}</span>'
        for value, label in scale.ticks().items()
    )
    keys = _key(UNTOUCHED, "none") if np.isnan(faces.values).any() else ""
    if faces.passes_limits()[1]:
        keys += f"<div>Peak {scientific(np.nanmax(faces.values))} is off the scale</div>"
    return (
        f'<div>{escape(scale.label)}</div><div class="mm-ramp" '
        f'style="background: linear-gradient(to top, {stops})">{ticks}</div>{keys}'
    )


def _key(fill: str, name: str) -> str:
    swatch = f'<i style="background: {fill}"></i>'
    return f'<div class="mm-key" title="{escape(name)}">{swatch}{escape(name)}</div>'


def region_numbers(contour: xr.Dataset, region: str) -> str:
    """Means over the region's elements."""
    areas_m2 = contour["area_m2"].values * (contour["region"].values == region)
    if not areas_m2.any():
        return f"<b>{escape(region)}</b> is not there in this phase."
    impacts = areas_m2 * contour["impacts_per_m2"].values

    def mean(name: str, weights: np.ndarray) -> str:
        return (
            scientific(np.average(contour[name].values, weights=weights)) if weights.any() else "0"
        )

    return (
        f"<b>{escape(region)}</b>: {mean('failures_per_m2', areas_m2)} failures per m²<br>"
        f"{contour.attrs['diameter_mm']:g} mm or more: {mean('impacts_per_m2', areas_m2)} impacts "
        f"per m², at {mean('mean_speed_km_s', impacts)} km/s; k = {mean('k_factor', areas_m2)}"
    )


def headed_table(heads: Iterable[str], body: str) -> str:
    """`body` is rows of HTML."""
    head = "".join(f"<th>{escape(one)}</th>" for one in heads)
    return f'<table class="mm-table"><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>'


def plain_table(heads: Iterable[str], rows: Iterable[Iterable[str]]) -> str:
    body = "".join(f"<tr>{''.join(f'<td>{escape(one)}</td>' for one in row)}</tr>" for row in rows)
    return headed_table(heads, body)


def comparison_table(bench: Bench) -> str:
    rows = ""
    for name, case in bench.comparison().iterrows():
        outcome = verdict(bench._cases()[name].result)
        chance, is_whole = outcome.probability_of_failure, not outcome._spots_of(None).gap
        cells = [f"{'≥ ' * (not is_whole)}{chance:.3e}", odds(chance), rounded(case.times_first)]
        cells = cells if is_whole or chance else ["unknown", "", ""]
        cells.append("?" if pd.isna(case.shield_mass_kg) else rounded(case.shield_mass_kg))
        notes = [escape(case.changes or "as opened")]
        # A badge stands beside the number that it is about.
        consequence, limit = outcome._deciding_limit() or (None, None)
        cells.append(badge(limit.passes) if limit and consequence is None else "")
        if limit and consequence is not None:
            notes.insert(0, f"{escape(consequence)}: {_against_limit(limit)}")
        rows += (
            f'<tr class="mm-case"><th>{escape(name)}</th><td>{"</td><td>".join(cells)}</td></tr>'
            f'<tr><td class="mm-changes" colspan="6">{"<br>".join(notes)}</td></tr>'
        )
    return headed_table(("Case", "Probability", "Odds", "× first", "kg", ""), rows)
