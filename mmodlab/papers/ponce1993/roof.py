"""Section 6.2: the trade of the cabin's roof."""

from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from mmodlab import InputError, Study, ble, verdict
from mmodlab.papers.drawing import allowed_line, finish, holding, legend_below, new_chart
from mmodlab.papers.probes import sample
from mmodlab.plots.axes import colour

ROOF, SHEET = "roof leak", "Al 2024-T3"
ADDED_G_CM2 = (0.1, 0.2, 0.35, 0.5, 0.75, 1.0)
CORE_CM, CORE_G_CM3 = 1.0, 0.03
MOST_BROKEN_SHARE = 0.05


def _solutions(skin: Any, spacing_cm: float) -> dict[str, Callable[[float], Any]]:
    """Each gives the shield that has so much mass in front of the first design's skin."""
    wall: dict[str, Any] = {"wall_cm": skin.thickness_cm, "wall_material": skin.material}
    sheet_g_cm3 = ble.MATERIALS[SHEET].density_g_cm3

    def panel(added_g_cm2: float) -> Any:
        sheet_cm = (added_g_cm2 - CORE_CM * CORE_G_CM3) / sheet_g_cm3 / 2
        return ble.TripleWall(
            front_sheet_cm=sheet_cm,
            core_cm=CORE_CM,
            rear_sheet_cm=sheet_cm,
            sheet_material=SHEET,
            core_density_g_cm3=CORE_G_CM3,
            gap_cm=spacing_cm - CORE_CM,
            cap_angle_deg=65,
            **wall,
        )

    return {
        "1: a second skin": lambda added_g_cm2: ble.WhippleJSC2024(
            bumper_cm=added_g_cm2 / sheet_g_cm3,
            bumper_material=SHEET,
            spacing_cm=spacing_cm,
            **wall,
        ),
        "2: a honeycomb panel": panel,
        "3: layers of cloth, as Nextel": lambda added_g_cm2: ble.MultiShock(
            bumpers_g_cm2=added_g_cm2, spacing_cm=spacing_cm, **wall
        ),
    }


def figure_8(study: Study | None = None, spacing_cm: float = 10) -> Figure:
    """The chance of a leak through the roof, against the mass put in front of its skin. The paper
    gives no dimensions, so all are assumed, and the insulation is left out. Its solutions 4 and 5
    are ceramic, and no equation here covers those, nor the 14 mm hole that would kill the crew."""
    hermes = sample("hermes", study)
    skin = hermes.shields[ROOF]
    if not isinstance(skin, ble.SingleWall):
        raise InputError(f"the trade starts from a single skin. Keep {ROOF!r} a SingleWall.")

    def roof(shield: Any) -> Any:
        result = hermes.with_shield(ROOF, shield).run()
        return verdict(result.sel(region=result["shield"] == ROOF))

    figure, ax = new_chart(f"Figure 8. Ways to mend the roof, {spacing_cm:g} cm deep", 8, 4.8)
    ax.plot(0, roof(skin).probability_of_failure, "s", color=colour(3), label="the single skin")
    added_kg_m2 = 10 * np.array(ADDED_G_CM2)
    for number, (label, shield_of) in enumerate(_solutions(skin, spacing_cm).items()):
        outcomes = [roof(shield_of(one)) for one in ADDED_G_CM2]
        chances = [one.probability_of_failure for one in outcomes]
        fills = [
            "white" if one.broken_rule_share > MOST_BROKEN_SHARE else colour(number)
            for one in outcomes
        ]
        ax.plot(added_kg_m2, chances, color=colour(number), label=label)
        ax.scatter(added_kg_m2, chances, 30, fills, edgecolors=colour(number), zorder=3)
    ax.scatter([], [], 30, "white", edgecolors="0.3", label="breaks its design rules: too hopeful")
    allowed_line(ax, (hermes.consequences or {}).get("loss of mission"), is_upright=False)
    finish(
        ax,
        yscale="log",
        ylim=holding((1e-6, 1e-2), ax.dataLim.intervaly),
        xlabel="Added mass (kg/m²)",
    )
    ax.set_ylabel("Probability of a leak through the roof")
    legend_below(figure)
    return figure
