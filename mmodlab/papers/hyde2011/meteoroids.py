"""Section 4.4.3: the meteoroids' sources, fluxes and speeds."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from mmodlab import Orbit, Phase, Study, environment, orbits, plots
from mmodlab.geometry.directions import unit_vectors
from mmodlab.papers.drawing import finish, legend_below, mark_published, new_chart
from mmodlab.papers.hyde2011 import published
from mmodlab.papers.hyde2011.layout import phase_of
from mmodlab.papers.probes import diameter_mm, impacts_by_speed, mean_speed_km_s, probe, year_in
from mmodlab.papers.scoring import CALIBRATED, PREDICTED, Row
from mmodlab.plots.axes import colour

MICROGRAM_MM = float(diameter_mm(1e-6, 1))
SPEED_EDGES_KM_S = np.arange(0, 101, 5)
OUTBOUND, *_, INBOUND = published.FLUXES.index
MARS_DATE = "2023-07-10T12:00"  # section 4.4.1.3


def figure_4_11(study: Study | None = None) -> Figure:
    """Where the stand-in's meteoroids come from, in place of the report's radar map. The latitudes
    are the report's, and the widths are assumed."""
    sky = probe(year_in(*phase_of(study, OUTBOUND).environments)).failures_by_direction()
    apex, north, outward = unit_vectors(sky["azimuth_deg"].values, sky["elevation_deg"].values).T
    turned = sky.assign_coords(
        azimuth_deg=("direction", np.degrees(np.arctan2(-outward, apex))),
        elevation_deg=("direction", np.degrees(np.arcsin(north))),
    )
    figure, ax = new_chart("Figure 4-11. The six sporadic sources", 8, 4.6)
    plots.sky_map(turned, ax)
    ax.child_axes[0].set_ylabel("% of the flux per steradian")
    mark_published(ax, [0] * 4, [60, 20, -20, -60], "the report's latitudes", markerfacecolor="w")
    names = {"helion": (70, 32), "antihelion": (-70, 32), "toroidal": (0, 76), "apex": (0, 0)}
    for name, (longitude_deg, latitude_deg) in names.items():
        ax.text(longitude_deg, latitude_deg, name, color="white", ha="center", va="center")
    ax.set_xticks([180, 90, 0, -90, -180], ["90°", "0°\nSun", "270°\napex", "180°", "90°"])
    ax.set_yticks(
        [-90, -60, -30, 0, 30, 60, 90], ["−90°", "−60°", "−30°", "0°", "30°", "60°", "90°"]
    )
    ax.set(title="", xlabel="Ecliptic longitude from the Sun", ylabel="Ecliptic latitude")
    legend_below(figure)
    return figure


def _speeds(title: str, phase: Phase) -> Figure:
    by_speed = impacts_by_speed(probe(phase), MICROGRAM_MM, SPEED_EDGES_KM_S)
    printed_m2_yr = published.FLUXES.loc[phase.name, "flux"]
    figure, ax = new_chart(title, 7.5, 4)
    told = (
        f"stand-in: {by_speed.sum():.3f} in all, at a mean of {mean_speed_km_s(by_speed):.1f} km/s"
    )
    ax.bar(by_speed["speed"], by_speed, 4.4, color=colour(0), label=told)
    shares = np.divide(published.V_BETA_BY_SPEED, sum(published.V_BETA_BY_SPEED))
    told = f"for comparison: Table 5-1's shape, scaled to Table 4-6's {printed_m2_yr}"
    edges_km_s = SPEED_EDGES_KM_S[: len(shares) + 1]
    ax.stairs(printed_m2_yr * shares, edges_km_s, color="black", zorder=3, label=told)
    finish(ax, xlim=(0, 70), ylim=(0, None), xlabel="Impact speed (km/s), in bins of 5")
    ax.set_ylabel("Flux of 1 µg or more (/m²/yr)")
    legend_below(figure, 1)
    return figure


def figure_4_12(study: Study | None = None) -> Figure:
    """Flux by speed on the way to Mars. Its total is an input, and its mean speed is assumed."""
    return _speeds("Figure 4-12. Meteoroid speeds on the way to Mars", phase_of(study, OUTBOUND))


def figure_4_13(study: Study | None = None) -> Figure:
    """Flux by speed in Mars orbit. Its total and its mean speed are inputs."""
    return _speeds("Figure 4-13. Meteoroid speeds in Mars orbit", phase_of(study, "Mars orbit"))


def figure_4_14(study: Study | None = None) -> Figure:
    """Flux by speed on the way home. Its total is an input, and its mean speed is assumed."""
    return _speeds("Figure 4-14. Meteoroid speeds on the way home", phase_of(study, INBOUND))


def _from_the_path(phase: Phase, date: str | None = None) -> Phase:
    """With the flux worked out by the built-in model, in place of given."""
    model = environment.SporadicMeteoroids()
    if isinstance(phase.orbit, Orbit):
        one_day_yr = 1 / 365.25
        dated = replace(phase.orbit, date=date)
        return replace(phase, environments=(model,), orbit=dated, duration_yr=one_day_yr)
    ends = ("earth", "mars") if phase.name == OUTBOUND else ("mars", "earth")
    transfer = orbits.Hohmann(from_planet=ends[0], to_planet=ends[1])
    return replace(phase, environments=(model,), orbit=transfer, duration_yr=transfer.duration_yr)


def table_4_6(study: Study | None = None) -> pd.DataFrame:
    """The flux of 1 µg or more per m² and year. The study takes the report's. Beside it is what
    the built-in sporadic model works out for the same paths: averaged over Mars's year, and on
    the report's date."""
    phases = [phase_of(study, name) for name in published.FLUXES.index]
    on_the_date = [_from_the_path(phase, MARS_DATE) for phase in phases]
    given, modelled, dated = (
        probe(*each).flux_by_size(MICROGRAM_MM).sum(["population", "diameter"]).to_series()
        for each in (phases, map(_from_the_path, phases), on_the_date)
    )
    printed = published.FLUXES.rename(
        columns={"flux": "flux_m2_yr, published", "sigma": "sigma_m2_yr, published"}
    )
    return printed.assign(
        **{
            "flux_m2_yr, study": given,
            "flux_m2_yr, model": modelled,
            "model over published": modelled / published.FLUXES["flux"],
            "flux_m2_yr, dated": dated,
            "dated over published": dated / published.FLUXES["flux"],
        }
    ).rename_axis("phase")


def rows() -> Iterator[Row]:
    note = "By the sporadic model, whose fall from the Sun follows the text's 5.95 and 2.34."
    far = "This is a mean over Mars's year, and the report's date is near aphelion."
    adopted = "The report's date was adopted after the miss without it."
    low = "The table is lower than the text's 2.34 at Mars by more than its aphelion explains."
    for name, row in table_4_6().iterrows():
        quantity, printed = f"Flux (/m²/yr), {name}", row["flux_m2_yr, published"]
        modelled, dated = row["flux_m2_yr, model"], row["flux_m2_yr, dated"]
        yield Row("Table 4-6", quantity, printed, modelled, PREDICTED, 0.15, note, f"{far} {low}")
        if name not in (OUTBOUND, INBOUND):
            quantity += ", on the report's date"
            yield Row("Table 4-6", quantity, printed, dated, CALIBRATED, 0.15, adopted, low)
    at_mars = impacts_by_speed(probe(phase_of(None, "Mars orbit")), MICROGRAM_MM, SPEED_EDGES_KM_S)
    yield Row(
        "Figure 4-13",
        "Mean speed (km/s)",
        published.MEAN_SPEED_AT_MARS_KM_S,
        mean_speed_km_s(at_mars),
        CALIBRATED,
        0.01,
        "The speeds are stretched to it.",
    )
