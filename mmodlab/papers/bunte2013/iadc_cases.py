"""Sections 3.1 and 4.4: the equations, and the cube in three orbits."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from mmodlab import Orbit, Study, ble, environment, orbits
from mmodlab.arrays import Array
from mmodlab.papers.bunte2013 import published
from mmodlab.papers.bunte2013.published import BUMPER, ESABASE2
from mmodlab.papers.drawing import (
    finish,
    grouped_bars,
    legend_below,
    mark_published,
    new_chart,
    new_figure,
)
from mmodlab.papers.probes import probe, sample, summed_to, year_in
from mmodlab.papers.scoring import CALIBRATED, ERRATUM, EXACT, PREDICTED, Row, half_digit
from mmodlab.plots.axes import colour

CUBE = "iadc_cube"
FACES = {"+x": "ram", "-x": "wake", "+y": "port", "-y": "starboard", "+z": "zenith", "-z": "nadir"}
COUNTS = {
    "0.1 mm": "Impacts of 0.1 mm",
    "1 cm": "Impacts of 1 cm",
    "crater": "Craters of 1 mm",
    "single": "Perforations of 1 mm",
}
MICROGRAM_MM = 0.12407
AT_MICROGRAM = 10**2.994350e-3  # Eq. 5's own value there, which mmodlab scales to 1
SO_FAST_KM_S = 300  # that the spacecraft's own speed counts for nothing, as in Eqs. 1 to 3


def _counted(study: Study, shield: object, *dims: str) -> pd.Series | pd.DataFrame:
    """Per year, with that shield on every region."""
    everywhere = replace(study, shields=dict.fromkeys(study.shields, shield))
    failures = everywhere.run()["failures"]
    return summed_to(failures / failures["duration_yr"], *dims).to_pandas()


def table_2() -> pd.DataFrame:
    """The constants of Eq. 4, which are the defaults of the shield `esabase2_wall`."""
    wall = ble.Esabase2Wall(thickness_cm=0.1, target_density_g_cm3=2.713)
    ours = {key: getattr(wall, key) for key in published.WALL}
    return pd.DataFrame({"default": ours, "published": published.WALL}).rename_axis("key")


def table_3(study: Study | None = None) -> pd.DataFrame:
    """Events on the cube in a year. The sporadic model stands in for MEM, and is not fitted to
    these. Craters take K_f = 1, from which the paper's own counts follow."""
    cube = sample(CUBE, study)
    ours = {name: _counted(cube, cube.shields[name], "phase") for name in COUNTS}
    found = [
        (orbit, words, ours[name][orbit], BUMPER[name].get(orbit), ESABASE2[name].get(orbit))
        for orbit in ours["single"].index
        for name, words in COUNTS.items()
    ]
    table = pd.DataFrame(found, columns=["orbit", "count", "mmodlab", "Bumper", "ESABASE2"])
    return table.assign(**{"over Bumper": table["mmodlab"] / table["Bumper"]}).set_index("orbit")


def figure_7(study: Study | None = None) -> Figure:
    """Impacts of 0.1 mm or more on each face. The paper prints only the totals, which stand
    beside them with the perforations."""
    cube = sample(CUBE, study)
    ours = _counted(cube, cube.shields["0.1 mm"], "region", "phase")
    flown = {(one.pointing, one.attitude_deg, cube.attitudes) for one in cube.phases}
    if flown == {(orbits.Pointing(), None, ((0, 0, 0),))}:  # or +x need not be ram
        ours = ours.rename(FACES)
    figure = new_figure("Figure 7. Impacts on the faces of the cube", 10, 4.2)
    faces, *wholes = figure.subplots(1, 3, width_ratios=[4.5, 1, 1])
    grouped_bars(faces, list(ours.index), dict(ours.items()))
    totals = {"0.1 mm": ours.sum(), "single": _counted(cube, cube.shields["single"], "phase")}
    for ax, (name, total), words in zip(
        wholes, totals.items(), ("impacts", "perforations"), strict=True
    ):
        places = grouped_bars(ax, [f"all {words}"], {orbit: [one] for orbit, one in total.items()})
        for label, printed, marker in (("Bumper", BUMPER, "D"), ("ESABASE2", ESABASE2, "x")):
            points = np.ravel(places), printed[name].reindex(total.index)
            mark_published(ax, *points, label, marker=marker)
    faces.set_ylabel("Impacts of 0.1 mm or more in a year")
    legend_below(figure, 5)
    return figure


def _relative_flux(sizes_mm: Array | list[float], **law: Any) -> Array:

    given = environment.Isotropic(
        flux_m2_yr=1, mean_speed_km_s=20, density_g_cm3=1, reference_mass_g=1e-6, **law
    )
    return probe(year_in(given)).flux_by_size(list(sizes_mm)).values.ravel()


def equation_5() -> Figure:
    """MEM's law of size, which scales the flux of 1 µg to any diameter, beside Grün's and the
    power law of Hyde et al."""
    sizes_mm = np.geomspace(0.1, 30, 60)
    laws = {
        "Eq. 5": AT_MICROGRAM * _relative_flux(sizes_mm, size_law="bunte"),
        "Grün": _relative_flux(sizes_mm, size_law="grun"),
        "Hyde's Eq. 1": _relative_flux(sizes_mm, mass_index=1.34),
    }
    figure, ax = new_chart("Equation 5. The flux by size")
    for number, (label, flux) in enumerate(laws.items()):
        ax.plot(sizes_mm, flux, ("-", "--", ":")[number], color=colour(number), label=label)
    step = (BUMPER["1 cm"] / BUMPER["0.1 mm"]).iloc[0]
    mark_published(ax, [0.1, 10], [published.CORRECTION, published.CORRECTION * step])
    finish(ax, xscale="log", yscale="log", xlabel="Diameter (mm), at 1 g/cm³")
    ax.set_ylabel("Cumulative flux, over that of 1 µg")
    legend_below(figure, 4)
    return figure


def rows() -> Iterator[Row]:
    yield from _body_rows()
    alloy = ble.Material(
        name="The paper's 6061-T6",
        family="aluminium",
        density_g_cm3=2.713,
        brinell_hardness=95,
        sound_speed_km_s=5.1,
    )
    k_1 = ble.SingleWall(thickness_cm=1, material=alloy).crater_depth_cm(1, 1, 0, 2.713)
    quantity = "K1, from the Cour-Palais equation and the paper's alloy"
    yield Row("Table 2", quantity, published.WALL["k_1"], k_1, EXACT, half_digit(0.5665, 4))
    small, large, reference = _relative_flux([0.1, 10, MICROGRAM_MM], size_law="bunte")
    ours = AT_MICROGRAM * small / reference
    yield Row("Equation 5", "Its value at 0.1 mm", published.CORRECTION, ours, EXACT, 1e-4)
    for orbit, printed in (BUMPER["1 cm"] / BUMPER["0.1 mm"]).items():
        quantity = f"Bumper's impacts of 1 cm over those of 0.1 mm, {orbit}"
        yield Row("Equation 5", quantity, printed, large / small, EXACT, 0.001)
    yield from _table_3_rows()


def _body_rows() -> Iterator[Row]:
    def flux(orbit: Orbit | None, **keys: Any) -> float:
        model = environment.GrunMeteoroids(**keys)
        return probe(year_in(model, orbit=orbit)).flux_by_size(1).item()

    station, moon = Orbit(body="earth", altitude_km=400), Orbit(body="moon", altitude_km=100)
    unfocused: dict[str, Any] = {"focusing": "none", "mean_speed_km_s": SO_FAST_KM_S}
    yield Row(
        "Equation 3",
        "Shielding at 400 km, from Eqs. 2 and 3",
        (1 + 6478 / 6778) / 2,
        flux(station, **unfocused) / flux(None, **unfocused),
        ERRATUM,
        0.01,
        "Its cosine should be a sine, or the Earth would hide less from nearer.",
    )
    yield Row(
        "Equation 1",
        "Focusing at 100 km over the Moon",
        1 + 1738 / 1838,
        flux(moon) / flux(moon, focusing="none"),
        ERRATUM,
        0.01,
        "Eq. 1 holds only for the Earth, whose escape speed is five times the Moon's.",
    )


def _table_3_rows() -> Iterator[Row]:
    for orbit, row in table_3().iterrows():
        is_crater = row["count"] == COUNTS["crater"]
        yield Row(
            "Table 3",
            f"{row['count']}, Bumper, {orbit}",
            row["Bumper"],
            row["mmodlab"],
            CALIBRATED if is_crater else PREDICTED,
            0.15 if row["count"].startswith("Impacts") else 0.3,
            is_crater * "K_f = 1 was chosen because this table follows from it.",
            "MEM's counts rise more near the Earth than the stand-in's speeds can focus. Slower "
            "particles would mend that but spoil the damage, so the cause lies in MEM's speeds or "
            "focusing, which are not public.",
        )
    cube, orbit = sample(CUBE), "lunar orbit"
    stated = replace(cube.shields["crater"], k_f=published.CRATER_K_F)
    yield Row(
        "Table 3",
        f"Craters with the stated K_f of 2.2, {orbit}",
        BUMPER.loc[orbit, "crater"],
        _counted(cube, stated, "phase")[orbit],
        ERRATUM,
        0.3,
        "With 2.2 there would be more craters than perforations. The table has a sixth as many.",
    )
