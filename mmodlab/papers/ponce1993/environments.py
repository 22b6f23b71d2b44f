"""Sections 1 and 4: the two populations, and how they meet the spaceplane."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from matplotlib.figure import Figure

from mmodlab import Phase, Study, environment
from mmodlab.environment.distributions.mass_laws import PLATES_PER_SPHERE
from mmodlab.papers.drawing import finish, legend_below, mark_published, new_chart, new_figure
from mmodlab.papers.models import draw_contour
from mmodlab.papers.ponce1993 import published
from mmodlab.papers.probes import (
    EVERY_ANGLE_DEG,
    diameter_mm,
    mean_speed_km_s,
    probe,
    sample,
    summed_to,
)
from mmodlab.papers.scoring import EXACT, PREDICTED, Row
from mmodlab.plots.axes import colour
from mmodlab.study.definition import named

ALTITUDE_KM = 460
MASSES_G = np.array([1e-9, 1e-6, 1e-3, 1.0])
VIEWS_DEG = {"From above and ahead": (-55, 30), "From below and behind": (-125, -25)}


def _docked(study: Study | None) -> Phase:
    return named("phase", "docked", sample("hermes", study).phases)


def flux_curves(study: Study | None = None) -> Figure:
    """The two fluxes of section 1 on a tumbling plate. The printed formula for meteoroids leaves
    out the spacecraft's motion. That for debris needs two functions that the paper only cites."""
    sizes_mm = np.geomspace(0.01, 100, 81).tolist()
    flux = probe(replace(_docked(study), parts=None)).flux_by_size(sizes_mm) / PLATES_PER_SPHERE
    figure, ax = new_chart("Section 1. The fluxes of meteoroids and debris")
    for number, name in enumerate(flux["population"].values):
        ax.plot(sizes_mm, flux.sel(population=name)[0], color=colour(number), label=name)
    printed = published.meteoroid_flux_m2_yr(MASSES_G, ALTITUDE_KM)
    mark_published(ax, diameter_mm(MASSES_G, 1), printed, "section 1.1's formula, at 460 km")
    finish(ax, xscale="log", yscale="log", xlim=(0.009, 110), ylim=(1e-11, 1e5))
    ax.set(xlabel="Diameter (mm)", ylabel="Flux of that size or more (/m²/yr)")
    legend_below(figure)
    return figure


def _map(title: str, study: Study | None, population: str, quantity: str) -> Figure:
    hermes = sample("hermes", study)
    # The paper maps the whole stack, and the sample assesses only some of it.
    every_part = tuple(
        replace(part, shadow_only=False, shield="tank") if part.shadow_only else part
        for part in hermes.parts
    )
    contour = replace(hermes, parts=every_part).contour(
        "docked", population=population, subdivide=True
    )
    values = contour[quantity].values[contour[quantity].values > 0]
    # The speeds differ little, and a scale from zero would show one colour.
    limits = None if quantity == "k_factor" else tuple(np.quantile(values, [0.03, 0.97]))
    figure = new_figure(title, 10.5, 3.8)
    draw_contour(figure.subplots(1, 2), contour, quantity, VIEWS_DEG, limits)
    return figure


def figure_3(study: Study | None = None) -> Figure:
    """The k factor for debris, docked and with the roof to the Sun: each spot's impacts over those
    of a tumbling plate. It is averaged over the orbit, the seasons and the nodes. The wing is an
    open sheet, whose two sides are added."""
    return _map("Figure 3. The k factor for debris", study, "debris", "k_factor")


def figure_4(study: Study | None = None) -> Figure:
    """The mean speed of the meteoroids that hit each spot, docked and with the roof to the Sun."""
    return _map("Figure 4. The mean speed of meteoroids", study, "meteoroid", "mean_speed_km_s")


def rows() -> Iterator[Row]:
    docked = replace(_docked(None), parts=None)
    # So fast that the spacecraft's own motion counts for nothing, as in the formula.
    at_rest = environment.GrunMeteoroids(density_g_cm3=1, focusing="1 + R/r", mean_speed_km_s=280)
    flux = probe(replace(docked, environments=(at_rest,))).flux_by_size(diameter_mm(MASSES_G, 1))
    printed = published.meteoroid_flux_m2_yr(MASSES_G, ALTITUDE_KM)
    for mass_g, theirs, ours in zip(MASSES_G, printed, flux.values.ravel(), strict=True):
        yield Row(
            "Flux curves",
            f"Meteoroids of {mass_g:g} g or more (/m²/yr)",
            theirs,
            ours / PLATES_PER_SPHERE,
            EXACT,
            0.01,
            "The published value is the printed formula's, for a spacecraft at rest.",
        )
    cube = probe(docked).flux_cube(1, angle_edges_deg=EVERY_ANGLE_DEG)
    for name, speed_km_s in published.MEAN_SPEEDS_KM_S.items():
        ours = mean_speed_km_s(summed_to(cube.sel(population=name), "speed"))
        yield Row(
            "Section 1", f"Mean impact speed (km/s), {name}", speed_km_s, ours, PREDICTED, 0.1
        )
