"""Sections 4.4.1 and 4.4.2: the orbits, and the debris on the way in."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mmodlab import InputError, Orbit, Phase, Study, orbits
from mmodlab.arrays import Array
from mmodlab.notation import labelled, scientific
from mmodlab.orbits.bodies import BODIES, YEAR_S
from mmodlab.papers.drawing import finish, legend_below, mark_published, new_figure
from mmodlab.papers.hyde2011 import published
from mmodlab.papers.hyde2011.layout import BARE, phase_of
from mmodlab.papers.hyde2011.published import ENTRY
from mmodlab.papers.probes import impacts_by_speed, mean_speed_km_s, probe, sample
from mmodlab.papers.scoring import CALIBRATED, ERRATUM, EXACT, PREDICTED, Row
from mmodlab.plots.axes import colour, log_ticks

EARTH = BODIES["earth"]
POSITION, VELOCITY = ["x_km", "y_km", "z_km"], ["vx_km_s", "vy_km_s", "vz_km_s"]
ALTITUDE_AXIS = {"xscale": "log", "xlabel": "Altitude (km)"}
GENESIS_DATE = "2004-09-08T13:52"  # two hours before its entry, in the report's Appendix B
PEAK_ALTITUDE_KM, PEAK_ANGLE_DEG = 820, 20  # its one sample under 2,000 km, and its attitude
MODEL_CEILING_KM = 2000
SHARES_ABOVE_KM = {MODEL_CEILING_KM: 0.68, 7000: 1 / 3}  # of the fluence: sections 4.4.2 and 5.2


def _elements(states: pd.DataFrame) -> pd.DataFrame:
    position_km, velocity_km_s = states[POSITION].to_numpy(), states[VELOCITY].to_numpy()
    momentum = np.cross(position_km, velocity_km_s)
    outward = position_km / np.linalg.norm(position_km, axis=1)[:, None]
    to_periapsis = np.cross(velocity_km_s, momentum) / EARTH.mu_km3_s2 - outward
    eccentricity = np.linalg.norm(to_periapsis, axis=1)
    latus_km = (momentum**2).sum(axis=1) / EARTH.mu_km3_s2
    return pd.DataFrame(
        {
            "apoapsis_radius_km": latus_km / (1 - eccentricity),
            "periapsis_radius_km": latus_km / (1 + eccentricity),
            "inclination_deg": _between_deg(momentum, np.array([0, 0, 1])),
            "periapsis_argument_deg": _between_deg(to_periapsis, np.cross([0, 0, 1], momentum)),
            "before_periapsis_deg": _between_deg(to_periapsis, outward),
        }
    )


def _between_deg(one: Array, other: Array) -> Array:
    across = np.linalg.norm(np.cross(one, other), axis=1)
    return np.degrees(np.arctan2(across, (one * other).sum(axis=1)))


def _descent(entry: Phase) -> pd.DataFrame:
    states = entry.states(2001)
    return states.assign(
        descent_deg=_between_deg(states[POSITION].to_numpy(), states[VELOCITY].to_numpy()) - 90,
        left_s=states["time_s"].iloc[-1] - states["time_s"],
    )


def _at_altitude(descent: pd.DataFrame, altitude_km: float, column: str) -> float:
    return float(np.interp(altitude_km, descent["altitude_km"][::-1], descent[column][::-1]))


def _fluxes_m2_yr(phases: list[Phase]) -> Array:
    named = (replace(one, name=str(number), parts=None) for number, one in enumerate(phases))
    return probe(*named).flux_by_size(1).sum(["population", "diameter"]).values


def _debris_by_altitude(entry: Phase) -> pd.DataFrame:
    """The flux of 1 mm or more, and the number per km³ that gives it."""
    conic = _conic(entry)
    lowest_km, highest_km = entry.states(2)["altitude_km"].iloc[[1, 0]]
    altitudes_km = np.geomspace(lowest_km, highest_km, 13)
    altitudes_km[np.abs(altitudes_km - MODEL_CEILING_KM).argmin()] = MODEL_CEILING_KM
    instants = [
        replace(entry, duration_yr=1 / YEAR_S, orbit=replace(conic, end_altitude_km=one))
        for one in altitudes_km.tolist()
    ]
    lowest = probe(replace(instants[0], parts=None))
    speed_km_s = mean_speed_km_s(impacts_by_speed(lowest, 1, np.arange(0.25, 25, 0.5)))
    flux_m2_yr = _fluxes_m2_yr(instants)
    per_km3 = 1e6 * flux_m2_yr / (speed_km_s * YEAR_S)
    return pd.DataFrame({"flux_m2_yr": flux_m2_yr, "per_km3": per_km3}, altitudes_km)


def _conic(phase: Phase) -> Orbit:
    if not isinstance(phase.orbit, Orbit) or phase.orbit.end_altitude_km is None:
        raise InputError(
            f"this figure is of an arc that comes down. Give the phase {phase.name!r} an mm.Orbit "
            "with an end_altitude_km."
        )
    return phase.orbit


def _shares_before(entry: Phase, lefts_s: list[float]) -> Array:
    """Of the entry's fluence, what is met earlier than so long before the end."""
    lengths_yr = np.array([entry.duration_yr, *np.divide(lefts_s, YEAR_S)])
    fluences = lengths_yr * _fluxes_m2_yr([replace(entry, duration_yr=one) for one in lengths_yr])
    return 1 - fluences[1:] / fluences[0]


def figure_4_8(study: Study | None = None) -> Figure:
    """The entry's osculating elements, propagated from those of Table 4-5 under the Earth's
    gravity field. As in the report, they hold until the last minutes."""
    entry = phase_of(study, ENTRY)
    conic = _conic(entry)
    path = orbits.Propagated(
        body="earth",
        date=GENESIS_DATE,
        periapsis_altitude_km=conic.periapsis_altitude_km,
        apoapsis_altitude_km=conic.apoapsis_altitude_km,
        inclination_deg=conic.inclination_deg,
        periapsis_argument_deg=conic.periapsis_argument_deg,
        start_anomaly_deg=-_elements(entry.states(2))["before_periapsis_deg"][0],
        third_bodies=False,  # the report gives no node, and so no place for the Sun and Moon
    )
    # Only a path's ends are stored states. Between them, the velocity is too rough for elements.
    lefts_yr = entry.duration_yr * np.linspace(1, 0, 25) ** 2
    flown = replace(entry, orbit=path, environments=())
    ends = [replace(flown, duration_yr=entry.duration_yr - one).states(2)[1:] for one in lefts_yr]
    elements, minutes = _elements(pd.concat(ends)), -lefts_yr * YEAR_S / 60
    figure = new_figure("Figure 4-8. Elements in the last two hours before entry", 8.5, 5.4)
    axes = figure.subplots(2, 2, sharex=True).flat
    for ax, (name, printed) in zip(axes, published.ENTRY_ELEMENTS.items(), strict=True):
        ax.plot(minutes, elements[name], color=colour(0), label="propagated")
        ax.axhline(printed, color="black", linewidth=1, label="Table 4-5, for the early hours")
        ax.ticklabel_format(style="plain", useOffset=False)
        ax.set_title(labelled(name), fontsize="medium")
        ax.grid(color="0.9")
    for ax in figure.axes[2:]:
        ax.set_xlabel("Minutes from entry")
    legend_below(figure)
    return figure


def _two_charts(title: str, debris: pd.DataFrame) -> tuple[Figure, Axes]:
    """The lower one has the debris's density."""
    figure = new_figure(title, 7.5, 5.6)
    upper, lower = figure.subplots(2, sharex=True)
    lower.plot(debris["per_km3"], color=colour(5), label="stand-in debris, 1 mm or more")
    finish(lower, yscale="log", ylabel="Pieces per km³", **ALTITUDE_AXIS)
    return figure, upper


def figure_4_9(study: Study | None = None) -> Figure:
    """The path's angle below the horizontal, and the density of debris. The stand-in is even up to
    2,000 km, where ORDEM2000 has a peak."""
    entry = phase_of(study, ENTRY)
    descent = _descent(entry)
    figure, ax = _two_charts("Figure 4-9. Attitude on the way in", _debris_by_altitude(entry))
    ax.plot(descent["altitude_km"], descent["descent_deg"], color=colour(0), label="along the path")
    mark_published(ax, PEAK_ALTITUDE_KM, PEAK_ANGLE_DEG, "the report's attitude")
    finish(ax, ylim=(0, 90), yticks=[0, 30, 60, 90], ylabel="Nose below horizontal (°)")
    legend_below(figure)
    return figure


def figure_4_10(study: Study | None = None) -> Figure:
    """The flux of debris on the way in, and how much of its fluence lies above each altitude."""
    entry = phase_of(study, ENTRY)
    debris, descent = _debris_by_altitude(entry), _descent(entry)
    lefts_s = [max(_at_altitude(descent, one, "left_s"), 1e-3) for one in debris.index]
    figure, ax = _two_charts("Figure 4-10. Debris on the way in", debris)
    lower = figure.axes[1]
    flux_per_density = (debris["flux_m2_yr"] / debris["per_km3"]).iloc[0]
    scales = (lambda per_km3: per_km3 * flux_per_density, lambda flux: flux / flux_per_density)
    ticks = log_ticks(debris["flux_m2_yr"].min(), debris["flux_m2_yr"].max())
    flux_axis = lower.secondary_yaxis("right", functions=scales, ylabel="Flux (/m²/yr)")
    flux_axis.set_ticks(ticks, list(map(scientific, ticks)))
    flux_axis.minorticks_off()
    ax.plot(debris.index, 100 * _shares_before(entry, lefts_s), color=colour(0), label="fluence")
    mark_published(ax, list(SHARES_ABOVE_KM), [100 * one for one in SHARES_ABOVE_KM.values()])
    finish(ax, ylim=(0, 102), ylabel="Met above this altitude (%)")
    legend_below(figure)
    return figure


def table_4_5(study: Study | None = None) -> pd.DataFrame:
    """The orbits, and the periods that follow from them. The report's apses are radii."""
    conics = {
        phase.name: phase.orbit
        for phase in sample(BARE, study).phases
        if isinstance(phase.orbit, Orbit)
    }
    found = {}
    for name, orbit in conics.items():
        radius_km, circle_km = BODIES[orbit.body].radius_km, orbit.altitude_km or math.inf
        highest_km, lowest_km = (
            circle_km if one is None else one
            for one in (orbit.apoapsis_altitude_km, orbit.periapsis_altitude_km)
        )
        found[name] = {
            "apoapsis_radius_km": round(radius_km + highest_km, 0),
            "periapsis_radius_km": round(radius_km + lowest_km, 0),
            "inclination_deg": orbit.inclination_deg,
            "period_h": orbit.period_h,
            "period_h, published": published.PERIODS_H.get(name),
        }
    return pd.DataFrame(found).T.rename_axis("phase")


def rows() -> Iterator[Row]:
    for name, row in table_4_5().iterrows():
        printed_h = row["period_h, published"]
        yield Row(
            "Table 4-5", f"Period (h), {name}", printed_h, row["period_h"], EXACT, 0.5 / printed_h
        )
    as_altitudes = Orbit(body="mars", periapsis_altitude_km=3956, apoapsis_altitude_km=3965)
    yield Row(
        "Table 4-5",
        "Period (h) of the Mars orbit, if its apses are altitudes",
        2,
        as_altitudes.period_h,
        ERRATUM,
        0.25,
        "The apses are radii. A column is lost too: the 152° stands under the argument of "
        "periapsis, and section 4.4.1.3 gives it as the node.",
    )
    entry = phase_of(None, ENTRY)
    descent = _descent(entry)
    yield Row(
        "Figure 4-9",
        "Angle below the horizontal at 820 km (°)",
        PEAK_ANGLE_DEG,
        _at_altitude(descent, PEAK_ALTITUDE_KM, "descent_deg"),
        CALIBRATED,
        0.025,
        "The report puts the densest debris at about 20°. We take that to be at 820 km, its one "
        "sample under 2,000 km. That pairing is our choice.",
    )
    two_hours_km, twenty_minutes_km = np.interp(
        [7200, 1200], descent["left_s"][::-1], descent["altitude_km"][::-1]
    )
    yield Row(
        "Section 4.4.1.5",
        "Altitude two hours before entry (km)",
        34_000,
        two_hours_km,
        PREDICTED,
        0.5 / 34,
        "Entry is assumed to be at 125 km.",
    )
    weak = "Weak evidence: it rests on the stand-in's being even below 2,000 km."
    lefts_s = [_at_altitude(descent, one, "left_s") for one in SHARES_ABOVE_KM]
    for (altitude_km, printed), ours, tolerance in zip(
        SHARES_ABOVE_KM.items(), _shares_before(entry, lefts_s), (0.05, 0.2), strict=True
    ):
        quantity = f"Share of the debris fluence above {altitude_km:,} km"
        yield Row("Figure 4-10", quantity, printed, ours, PREDICTED, tolerance, weak)
    misplaced = "Section 5.2 puts 20 minutes at 7,000 km, which Table 4-5's elements do not give."
    yield Row(
        "Figure 4-10",
        "Altitude 20 minutes before entry (km)",
        7000,
        twenty_minutes_km,
        ERRATUM,
        0.5 / 7,
        misplaced,
    )
