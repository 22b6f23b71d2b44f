"""The reports on an environment's files."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from mmodlab.arrays import Array
from mmodlab.environment import ORDEM3, STENVI, Streams
from mmodlab.environment.averaging import mean_flux
from mmodlab.environment.imported.coarse_bins import coarse_bin_cautions
from mmodlab.environment.imported.mem3 import MemRun
from mmodlab.environment.imported.ordem3 import DIAMETERS_CM, ESTIMATED_SIGMAS, PLUS, OrdemRun
from mmodlab.environment.imported.runs import Check, Run
from mmodlab.environment.imported.sky_cells import AXIS_FACES, FACES, face_shares, shares_by_cell
from mmodlab.environment.imported.stenvi import StenviRun
from mmodlab.environment.models.given_sizes import SizeSpectrum
from mmodlab.formats.environments.master_settings import ORIENTED, SOURCES, TARGETS
from mmodlab.formats.environments.master_spectrum import SpectrumSource
from mmodlab.inspection.report import Report, source_facts
from mmodlab.notation import rounded
from mmodlab.orbits.flight import Flight
from mmodlab.orbits.pointing import FLIGHT_FRAME
from mmodlab.orbits.solar import CRUISE

if TYPE_CHECKING:
    from matplotlib.figure import Figure

NAMES = {"mem3": "MEM 3 run", "ordem3": "ORDEM 3 run", "stenvi": "STENVI file"}
SUMMARIES = {"mem3": "cube_avg.txt", "ordem3": "SIZEFLUX_SC.OUT"}
SHOWN_DIAMETER_CM = 0.1
LIKELY_FLUX_OF_1_MM = (1e-5, 1e3)  # per m² and year: meteoroids give about 1e-3
CURVE_POINTS = 101


class _Sizes(NamedTuple):
    """One size of a run to show, and what only its kind of run has."""

    flux_m2_yr: Array  # (group, speed, cell)
    words: str
    facts: dict[str, Any]
    headlines: list[tuple[str, str]]
    warnings: list[str]
    is_flight_frame: bool = True
    curve: Array | None = None  # rows of diameter in mm and flux
    check_remark: str = ""


def run_report(kind: str, run: Run) -> Report:
    shown = _mem_sizes(run) if isinstance(run, MemRun) else _debris_sizes(run)
    flux_m2_yr, checks = shown.flux_m2_yr.sum(axis=0), run.checks()
    if isinstance(run, OrdemRun) and run.curve is not None and shown.curve is not None:
        checks += _checks_between(shown.curve, run.curve)
    by_face = face_shares(run.cells_deg) @ flux_m2_yr.T
    faces = _totals(by_face, run.speeds_km_s, FACES if shown.is_flight_frame else AXIS_FACES)
    groups = _totals(shown.flux_m2_yr.sum(axis=2), run.speeds_km_s, run.groups)
    facts, headlines = _flux_lines(flux_m2_yr.sum(axis=1), run.speeds_km_s, shown.words)
    facts |= {
        "populations_m2_yr": groups["flux_m2_yr"].to_dict(),
        "faces_m2_yr": faces["flux_m2_yr"].to_dict(),
        "checks": [{**one._asdict(), "passes": bool(one.passes)} for one in checks],
    }
    tables = {"By population": groups, "On the faces of a cube": faces}
    if checks:
        tables[f"Recomputed, against {SUMMARIES[kind]}"] = _check_table(checks)
    grid = f"{len(run.cells_deg):,} directions, {len(run.speeds_km_s)} speeds"
    headlines = [("Kind", f"{NAMES[kind]}: {grid}"), *shown.headlines, *headlines]
    if kind in SUMMARIES:
        headlines.append(("Check", _check_line(checks, SUMMARIES[kind]) + shown.check_remark))
    coarse = coarse_bin_cautions(run.cells_deg, shares_by_cell(run.flux_m2_yr))

    def draw(figure: "Figure") -> None:
        from mmodlab.plots import environment_pictures as pictures

        sky, speeds, sizes = pictures.panels(figure, has_sizes=shown.curve is not None)
        pictures.cell_map(sky, run.cells_deg, flux_m2_yr.sum(0), shown.words, shown.is_flight_frame)
        by_group = dict(zip(run.groups, shown.flux_m2_yr.sum(axis=2), strict=True))
        pictures.speed_bins(speeds, run.speed_edges_km_s, by_group)
        if sizes and shown.curve is not None:
            stated = run.curve if isinstance(run, OrdemRun) else None
            pictures.size_curve(
                sizes, shown.curve, None if stated is None else stated[:, :2] * [10, 1]
            )

    return Report(
        facts=source_facts(kind, run, *coarse, *shown.warnings) | facts | shown.facts,
        tables=tables,
        _headlines=headlines,
        _draw=draw,
    )


def _mem_sizes(run: MemRun) -> _Sizes:
    mass_g = run.limiting_mass_g
    axes = {"flight": "body-fixed, which is the flight frame", None: "not stated"}
    means = (own and np.exp(np.log(own)[:, 0] @ np.array(own)[:, 1]) for own in run.densities)
    densities = (
        f"{group} " + (f"{mean:.3g} g/cm³, from its file" if mean else "by default")
        for group, mean in zip(run.groups, means, strict=True)
    )
    headlines = [
        ("Axes", axes.get(run.frame, str(run.frame)) + f", round {run.body!r}" * bool(run.body)),
        ("Densities", "; ".join(densities)),
    ]
    sigma_m2_yr = run.cube_sigma_m2_yr if run.sigma_m2_yr is None else run.sigma_m2_yr.sum()
    if sigma_m2_yr is not None:
        origin = "its cube files" if run.sigma_m2_yr is None else "its cells, added up"
        headlines.append(("Standard deviation", f"{sigma_m2_yr:.4g} /m²/yr, from {origin}"))
    warnings = []
    if run.frame is None:
        warnings.append("options.txt is missing, so a study must say what the run's axes are.")
    words = f"{mass_g:g} g" if mass_g else "the limiting mass"
    facts = {"limiting_mass_g": mass_g, "frame": run.frame, "sigma_m2_yr": sigma_m2_yr}
    return _Sizes(run.flux_m2_yr[:, 0], words, facts, headlines, warnings, run.frame == "flight")


def _debris_sizes(run: Any) -> _Sizes:
    is_stenvi = isinstance(run, StenviRun)
    model = STENVI(run=run) if is_stenvi else ORDEM3(run=run)
    diameters_cm = run.diameters_cm if is_stenvi else DIAMETERS_CM
    totals_m2_yr = model._flux_m2_yr.sum(axis=(0, 2, 3))
    size = int(
        (np.abs(np.log(diameters_cm / SHOWN_DIAMETER_CM)) + 1e3 * (totals_m2_yr == 0)).argmin()
    )
    curve_cm = np.geomspace(diameters_cm[0], diameters_cm[-1], CURVE_POINTS)
    components = mean_flux(model, Flight(CRUISE, 1.0, FLIGHT_FRAME)).by_pose.get((), ())
    curve_m2_yr = sum((one.totals_m2_yr(curve_cm)[0] for one in components), 0 * curve_cm)

    ends = " to ".join(rounded(10 * diameters_cm[end]) for end in (0, -1))
    headlines = [("Sizes", f"{ends} mm: {totals_m2_yr[0]:.4g} /m²/yr in all")]
    if run.orbit:
        headlines.insert(0, ("Orbit", f"{run.orbit}" + ("" if is_stenvi else f", in {run.year}")))
    if not is_stenvi:
        groups = "NK sodium-potassium; LD, MD and HD low, medium and high density; IN intact"
        headlines.append(("Populations", groups))
    else:
        unit = f"per {run.flux_per}, as stated" if run.flux_per else "none stated; taken as a year"
        headlines.append(("Unit of time", unit))
    warnings = list(_unit_warnings(diameters_cm[size], totals_m2_yr[size]))
    plus_m2_yr = minus_m2_yr = None
    if run.has_sigmas:
        plus_m2_yr, minus_m2_yr = (abs(run.offsets_m2_yr(one)[:, size].sum()) for one in (1, -1))
        origin = "as SIZEFLUX_SC.OUT states" if run.states_minus_sigma else "estimated"
        both = f"+{plus_m2_yr:.3g} and −{minus_m2_yr:.3g} /m²/yr"
        headlines.append(("Standard deviation", f"{both} of the flux below, {origin}"))
        warnings += [f"its {ESTIMATED_SIGMAS}"] * (not run.states_minus_sigma)
    facts = {
        "diameter_mm": 10 * diameters_cm[size],
        "diameters_mm": (10 * diameters_cm).tolist(),
        "fluxes_m2_yr": totals_m2_yr.tolist(),
        "sigma_m2_yr": plus_m2_yr,
        "minus_sigma_m2_yr": minus_m2_yr,
    }
    return _Sizes(
        model._flux_m2_yr[:, size],
        f"{rounded(10 * diameters_cm[size])} mm",
        facts,
        headlines,
        warnings,
        curve=np.column_stack([10 * curve_cm, curve_m2_yr]),
        check_remark="" if is_stenvi else _scaling_remark(run),
    )


def _scaling_remark(run: OrdemRun) -> str:
    if not run.states_minus_sigma or run.sigma_m2_yr is None:
        return ""
    estimated, stated = run.sigma_m2_yr.sum(axis=(0, 2, 3)), run.stated_m2_yr(PLUS)
    ratios = estimated[stated > 0] / stated[stated > 0]
    remark = (
        f". {len(run.sigma_checks())} of them are sigmas, which are scaled to that file, so their "
        "agreement is no check of the reader."
    )
    if ratios.size:
        remark += (
            f" Unscaled, the igloo's sigma files give {ratios.min():.2f} to {ratios.max():.2f} "
            "times its plus column."
        )
    return remark


def _unit_warnings(diameter_cm: float, flux_m2_yr: float) -> Iterator[str]:
    least, most = LIKELY_FLUX_OF_1_MM
    if 0.5 < diameter_cm / SHOWN_DIAMETER_CM < 2 and not least < flux_m2_yr < most:
        yield (
            f"{flux_m2_yr:.3g} /m²/yr of about 1 mm is far from any usual environment's. Unless "
            "this is one source alone, check the file's units of time and of size."
        )


def _checks_between(curve: Array, stated: Array) -> list[Check]:
    """Where the interpolation falls furthest below and above ORDEM's own."""
    levels = np.log(curve[:, 0] / 10), np.log(stated[:, 0]), np.log(stated[:, 1].clip(1e-300))
    stated_m2_yr = np.exp(np.interp(*levels))
    ratios = curve[:, 1] / stated_m2_yr
    return [
        Check(
            f"{word} between sizes, {rounded(curve[n, 0])} mm", curve[n, 1], stated_m2_yr[n], None
        )
        for word, n in (("lowest", ratios.argmin()), ("highest", ratios.argmax()))
    ]


def _check_table(checks: list[Check]) -> pd.DataFrame:
    rows = {
        one.quantity: {
            "recomputed": one.computed,
            "stated": one.stated,
            "difference": f"{100 * (one.computed / one.stated - 1):+z.2f} %" if one.stated else "",
            "": "" if one.passes else "DISAGREES",
        }
        for one in checks
    }
    return pd.DataFrame.from_dict(rows, orient="index")


def _check_line(checks: list[Check], summary: str) -> str:
    if not checks:
        return f"none, since there is no {summary} to compare with"
    judged = [one.passes for one in checks if one.tolerance is not None]
    return f"{sum(judged)} of {len(judged)} numbers agree with {summary}"


def _totals(by_speed: Array, speeds_km_s: Array, names: Any) -> pd.DataFrame:
    """`by_speed` has a row for each name."""
    totals = by_speed.sum(axis=1)
    means_km_s = by_speed @ speeds_km_s / np.where(totals > 0, totals, 1)
    return pd.DataFrame({"flux_m2_yr": totals, "mean_speed_km_s": means_km_s}, list(names))


def _flux_lines(
    fluxes_m2_yr: Array, speeds_km_s: Array, size: str
) -> tuple[dict[str, Any], list[tuple[str, str]]]:
    total_m2_yr, mean_km_s = _totals(fluxes_m2_yr[None], speeds_km_s, [""]).iloc[0]
    met_km_s = speeds_km_s[fluxes_m2_yr > 0]
    is_spread = met_km_s.size and np.ptp(met_km_s)
    span = f", from {met_km_s.min():.3g} to {met_km_s.max():.3g}" if is_spread else ""
    return {"flux_m2_yr": total_m2_yr, "mean_speed_km_s": mean_km_s}, [
        ("Flux", f"{total_m2_yr:.4g} /m²/yr of cross-section, of {size} or more"),
        ("Speed", f"{mean_km_s:.3g} km/s on average{span}"),
    ]


def streams_report(streams: Streams) -> Report:
    size = "the reference size"
    facts, headlines = _flux_lines(streams.flux_m2_yr, streams.speed_km_s, size)
    warnings = []
    if 0 < np.abs([streams.azimuth_deg, 4 * streams.elevation_deg]).max() < 2.001 * np.pi:
        warnings.append("every angle is small. If they are in radians, convert them to degrees.")

    def draw(figure: "Figure") -> None:
        from mmodlab.plots import environment_pictures as pictures

        sky, speeds, _ = pictures.panels(figure, has_sizes=False)
        pictures.stream_map(sky, streams._directions(), streams.flux_m2_yr)
        edges_km_s = np.arange(np.floor(streams.speed_km_s.max()) + 3)
        by_bin, _ = np.histogram(streams.speed_km_s, edges_km_s, weights=streams.flux_m2_yr)
        pictures.speed_bins(speeds, edges_km_s, {"": by_bin})

    return Report(
        facts=source_facts("table", streams, *warnings) | facts,
        _headlines=[("Kind", f"table of {len(streams.flux_m2_yr):,} streams"), *headlines],
        _draw=draw,
    )


def spectrum_report(spectrum: SizeSpectrum) -> Report:
    diameters_mm, fluxes_m2_yr, source = spectrum.diameters_mm, spectrum.flux_m2_yr, spectrum.source
    assert isinstance(source, SpectrumSource)
    area = "that surface" if source.target == ORIENTED else "cross-section"
    facts = {
        "target": source.target,
        "sources": source.sources,
        "diameter_mm": diameters_mm[0],
        "flux_m2_yr": fluxes_m2_yr[0],
        "diameters_mm": diameters_mm.tolist(),
        "fluxes_m2_yr": fluxes_m2_yr.tolist(),
    }
    sizes = f"{len(diameters_mm) - 1} classes, {diameters_mm[0]:g} to {diameters_mm[-1]:g} mm"

    def draw(figure: "Figure") -> None:
        from mmodlab.plots.environment_pictures import size_curve

        size_curve(figure.subplots(), np.column_stack([diameters_mm, fluxes_m2_yr]), None)

    return Report(
        facts=source_facts("spectrum", spectrum) | facts,
        _headlines=[
            ("Kind", "MASTER's size spectrum: a size law, with no directions or speeds"),
            ("Target", TARGETS.get(source.target or "", "not stated; taken as a sphere")),
            ("Sources", SOURCES.get(source.sources or "", "not stated")),
            ("Sizes", sizes),
            ("Flux", f"{fluxes_m2_yr[0]:.4g} /m²/yr of {area}, of {diameters_mm[0]:g} mm or more"),
        ],
        _draw=draw,
    )
