"""Section 4.3: the meteoroids in the polar orbit of the Moon."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from mmodlab import Study
from mmodlab.papers.drawing import finish, legend_below, new_chart
from mmodlab.papers.probes import UNIT_CUBE, UNIT_SPHERE, impacts_by_speed, probe, sample
from mmodlab.plots.axes import colour
from mmodlab.study.definition import named

BLUR_DEG = {"azimuth": 9, "elevation": 5}  # enough to hide the engine's grid of directions
SHAPES = {"the flux": UNIT_SPHERE, "impacts on the cube": UNIT_CUBE}


def _probes(study: Study | None) -> Iterator[tuple[str, Study, dict[str, Any]]]:
    phase = named("phase", "lunar orbit", sample("iadc_cube", study).phases)
    for number, (label, shape) in enumerate(SHAPES.items()):
        looks = {"color": colour(number), "linestyle": ("-", "--")[number]}
        yield label, probe(phase, shape=shape), looks


def _by_angle(title: str, study: Study | None, angle: str, ticks: dict[int, str]) -> Figure:
    figure, ax = new_chart(title)
    angles_deg = np.arange(min(ticks), max(ticks) + 1)
    for label, alone, looks in _probes(study):
        sky = alone.failures_by_direction()
        apart_deg = (angles_deg[:, None] - sky[f"{angle}_deg"].values + 180) % 360 - 180
        density = np.exp(-0.5 * (apart_deg / BLUR_DEG[angle]) ** 2) @ sky.values
        ax.plot(angles_deg, 100 * density / np.trapezoid(density), label=label, **looks)
    finish(ax, xlim=(min(ticks), max(ticks)), ylim=(0, None), xticks=list(ticks))
    ax.set(xticklabels=ticks.values(), xlabel=angle.capitalize(), ylabel="Share (% per degree)")
    legend_below(figure)
    return figure


def figure_4(study: Study | None = None) -> Figure:
    """Where they come from, by azimuth. The sporadic model stands in for LunarMEM, averaged over
    the seasons and nodes. A cube shows more area to its corners than to its faces."""
    ticks = {-180: "wake", -90: "−90°\nstarboard", 0: "0°\nram", 90: "90°\nport", 180: "wake"}
    return _by_angle("Figure 4. Azimuths in the lunar orbit", study, "azimuth", ticks)


def figure_5(study: Study | None = None) -> Figure:
    """By elevation. From 100 km, the Moon hides all that is over 19° below the horizontal. The
    curves are blurred by 5°."""
    ticks = {-90: "nadir", -45: "−45°", 0: "0°", 45: "45°", 90: "zenith"}
    return _by_angle("Figure 5. Elevations in the lunar orbit", study, "elevation", ticks)


def figure_6(study: Study | None = None) -> Figure:
    """By speed. The paper's caption says elevation, and its text speed."""
    figure, ax = new_chart("Figure 6. Speeds in the lunar orbit")
    edges_km_s = np.arange(0, 301, 5)
    for label, alone, looks in _probes(study):
        by_speed = impacts_by_speed(alone, 1, edges_km_s).values
        ax.stairs(100 * by_speed / by_speed.sum(), edges_km_s, lw=1.5, label=label, **looks)
    finish(ax, xlim=(0, 75), xlabel="Impact speed (km/s)", ylabel="Share in each 5 km/s (%)")
    legend_below(figure)
    return figure
