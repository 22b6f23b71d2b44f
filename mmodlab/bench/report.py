"""One HTML file that tells a reviewer what a study assumed and what it found."""

import base64
import json
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import pandas as pd
import xarray as xr
from markupsafe import Markup
from matplotlib.figure import Figure

from mmodlab import plots
from mmodlab.bench.figures import contour_looks, full_figure, report_axes
from mmodlab.bench.state import BenchState
from mmodlab.errors import InputError, located, warn
from mmodlab.formats.files import PathLike, check_destination, first_bytes, replacing
from mmodlab.notation import angles
from mmodlab.orbits import Orbit
from mmodlab.parameters import kind_name
from mmodlab.plots.axes import png_bytes
from mmodlab.plots.contour_3d import riskiest_view_deg
from mmodlab.risk.tables import failures_by, printed_table, risk_table
from mmodlab.risk.verdict import Verdict, verdict
from mmodlab.study.definition import input_files, parts_present, shields_of_modes
from mmodlab.study.input_files import has_changed
from mmodlab.study.study import Study
from mmodlab.templating import macros
from mmodlab.trade.answers import check_study
from mmodlab.trade.changes import describe_model

GENERATOR_TAG = b'<meta name="generator" content="mmodlab">'  # as templates/page.html writes it
MOST_CURVES, MOST_CONTOURS = 6, 3
WEIGHTS = {
    "area_m2": "Area (m²)",
    "shield_mass_kg": "Mass (kg)",
    "area_without_mass_m2": "Area of unknown mass (m²)",
}
CHARTS = {
    "failures_by_phase": "Expected failures by phase and shield",
    "failures_by_region": "The riskiest regions",
    "failures_by_attitude": "Expected failures in each attitude case",
    "sky_map": "Where the particles that cause failures come from",
    "v_beta": "Impacts by speed and angle",
    "flux_by_size": "Flux by size",
}
_html = macros("report.html")


def write_report(study: Study, path: PathLike) -> None:
    """Write the verdict, inputs, caveats, tables, figures and contours as one HTML file.

    It needs no other file and no network, and runs no script.

    Parameters
    ----------
    study : Study
        The study to run and to report on.
    path : str or pathlib.Path
        A name that ends in .html. An earlier report is replaced, but no other file is.
    """
    check_study(study)
    check_report_destination(path)
    bench = BenchState(study)
    result, outcome = bench.result, verdict(bench.result)
    sections = {
        "Verdict": [_verdict(outcome)],
        "Stand-ins and extrapolations": list(_caveats(result, outcome)),
        "Inputs": list(_inputs(study, result)),
        "Tables": list(_tables(result)),
        "Figures": list(_figures(bench)),
        "Contours": list(_contours(bench)),
        "The study as run": [_html.study_file(result.attrs["study"])],
    }
    with located(path), replacing(path) as temporary:
        temporary.write_text(macros("page.html").page(study.title, sections), encoding="utf-8")


def check_report_destination(path: PathLike) -> None:
    with located(path):
        file = check_destination(path)
        if Path(path).suffix.lower() not in (".html", ".htm"):
            raise InputError("a report is a web page. Give a name that ends in .html.")
        if file.exists() and GENERATOR_TAG not in first_bytes(file):
            raise InputError("this file is not an earlier report, and is kept. Give another name.")


def _verdict(outcome: Verdict) -> Markup:
    warnings = outcome._blind_spot_warnings()
    shown_apart = [*outcome._caveats(), *(("Warning", text) for text in warnings)]
    *lines, (label, ruling) = (line for line in outcome._lines() if line not in shown_apart)
    return _html.verdict(outcome.passes, label, ruling, warnings, lines)


def _caveats(result: xr.Dataset, outcome: Verdict) -> Iterator[Markup]:
    notes = [("Note", one) for one in result.attrs.get("notes", "").splitlines()]
    yield _html.pairs([*notes, *outcome._caveats()] or [("None", "The study states none.")])
    totals = result.mean("attitude").sum(["phase", "population"]).groupby("shield").sum()
    names = {
        "untested_speed_failures": "Untested speeds",
        "extrapolated_size_failures": "Extrapolated sizes",
        "broken_rule_failures": "Broken design rules",
    }
    by_shield = totals[["failures", *names]].to_dataframe()
    by_shield = by_shield[by_shield["failures"] > 0]
    shares = by_shield[list(names)].div(by_shield["failures"], axis=0).rename(columns=names)
    yield _html.table("Share of each shield's failures that rests on…", 100 * shares, "{:.1f} %")


def _inputs(study: Study, result: xr.Dataset) -> Iterator[Markup]:
    hashes = json.loads(result.attrs["input_sha256"])
    yield _html.pairs(
        hashes.items() or [("None", "The study was made in Python.")],
        "Files, with their SHA-256 as read. Any later edits are in the study as run, at the end.",
        "hashes",
    )
    files = {source: data for data, source in input_files(study)}
    for source in (one for one, data in files.items() if has_changed(data, one)):
        changed = (
            f"{source.path.name} has changed or gone since it was read. This report is of the file "
            "as it was, so the study at its end may now give other results."
        )
        warn(changed)
        yield _html.pairs([("Warning", changed)])
    yield _html.pairs([(part.name, part._summary()) for part in study.parts], "Parts")
    in_use = {*result["shield"].values, *shields_of_modes(study)}
    shields = [
        (name, describe_model(ble, None) + " (no region uses it)" * (name not in in_use))
        for name, ble in study.shields.items()
    ]
    yield _html.pairs(shields, "Shields")
    phases = []
    for phase in study.phases:
        fluxes = ", ".join(f"{kind_name(one)} ({one.population})" for one in phase.environments)
        present = [one.name for one in parts_present(study, phase)]
        facts = [f"{phase._summary()}; flux: {fluxes}" if fluxes else "not assessed"]
        if isinstance(phase.orbit, Orbit):
            facts.append(f"inclination {phase.orbit.inclination_deg:g}°")
        attitudes = [phase.attitude_deg] if phase.attitude_deg else study.attitudes
        if fluxes and len(attitudes) == 1:
            facts.append(f"roll, pitch and yaw {angles(attitudes[0])}")
        facts += [f"parts: {', '.join(present)}"] * (len(present) < len(study.parts))
        phases.append((phase.name, "; ".join(facts)))
    yield _html.pairs(phases, "Phases")
    versions = ", ".join(
        f"{name} {one}" for name, one in json.loads(result.attrs["versions"]).items()
    )
    yield _html.pairs([("Versions", versions), ("Ray tracer", result.attrs["tracer"])], "Software")


def _tables(result: xr.Dataset) -> Iterator[Markup]:
    cases = result.sizes["attitude"]
    what = "Expected failures" + (f", averaged over {cases} attitudes" if cases > 1 else "")
    if "consequence" in result.dims:
        yield _html.table(f"{what}, by class", printed_table(result, "part", "consequence"))
    for rows in ("phase", "shield", "region"):
        yield _html.table(f"{what}, by {rows}", printed_table(result, rows, "population"))
    weighed = result[["shield_mass_kg", "area_without_mass_m2"]].reset_coords("area_m2")
    by_shield = weighed.to_dataframe().groupby("shield", sort=False)[list(WEIGHTS)].sum()
    yield _html.table("Area and mass, by shield", by_shield.rename(columns=WEIGHTS), "{:,.2f}")
    if cases > 1:
        table = risk_table(result, "attitude", "population")
        turns = zip(
            *(result[name].values for name in ("roll_deg", "pitch_deg", "yaw_deg")), strict=True
        )
        names = [*(f"{n}: {angles(one)}" for n, one in enumerate(turns, start=1)), "Mean"]
        table.index = pd.Index(names, name="case: roll, pitch, yaw")
        yield _html.table("Expected failures in each attitude case", table)


def _figures(bench: BenchState) -> Iterator[Markup]:
    for name, caption in CHARTS.items():
        if name != "failures_by_attitude" or len(bench.study.attitudes) > 1:
            yield _drawn(caption, partial(full_figure, bench, name))
    by_shield = failures_by(bench.result, "shield", "population")
    for shield in by_shield.sum(axis=1).nlargest(MOST_CURVES).index:
        bench.change(shield=shield, population=by_shield.loc[shield].idxmax())
        yield _drawn(f"Ballistic limit of {shield}", partial(full_figure, bench, "ballistic_limit"))


def _contours(bench: BenchState) -> Iterator[Markup]:
    """Of the whole mission, and of the riskiest phases that fly other parts."""
    by_phase = failures_by(bench.result, "phase", "population").sum(axis=1)
    parts = {one.name: parts_present(bench.study, one) for one in bench.study.phases}
    ranked = by_phase[by_phase > 0].sort_values(ascending=False).index
    others = [name for name in ranked if len(parts[name]) < len(bench.study.parts)]
    for phase in [None, *others][:MOST_CONTOURS]:
        bench.change(phase=phase, population=None)
        for is_opposite, side in ((False, "from the riskiest side"), (True, "from the other side")):
            yield _drawn(f"Failures per m², {side}", partial(_contour, bench, is_opposite))


def _contour(bench: BenchState, is_opposite: bool) -> Figure:
    contour, ax = bench.contour(), report_axes(bench)
    azimuth_deg, elevation_deg = riskiest_view_deg(contour)
    view_deg = (azimuth_deg + 180, -elevation_deg) if is_opposite else (azimuth_deg, elevation_deg)
    looks = {} if is_opposite else contour_looks(bench)  # sees through a part that hides others
    plots.contour(contour, ax=ax, view_deg=view_deg, **looks)
    return ax.figure


def _drawn(caption: str, draw: Callable[[], Figure]) -> Markup:
    try:
        return _html.figure(caption, base64.b64encode(png_bytes(draw(), 120)).decode())
    except InputError as error:
        warn(f"the report lacks the figure {caption!r}: {error}")
        return _html.pairs([(caption, f"Not drawn: {error}")])
