"""Figures 2 to 4, and Tables 1 to 4: the populations and the wall."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from mmodlab.arrays import Array
from mmodlab.papers.brooks import fluxes, published
from mmodlab.papers.brooks.fluxes import ALUMINIUM_G_CM3, METEOROID_G_CM3, METEOROID_KM_S, OBJECTS
from mmodlab.papers.drawing import finish, legend_below, mark_published, new_chart
from mmodlab.papers.probes import impacts_by_speed
from mmodlab.papers.scoring import CALIBRATED, ERRATUM, EXACT, Row, half_digit
from mmodlab.plots.axes import colour

SPEED_EDGES_KM_S = np.arange(17)
SPEEDS_KM_S = SPEED_EDGES_KM_S[:-1] + 0.5

RESTORED_DIGIT = "Table 1's entry at 1 g was restored from Table 3."


def figure_2(altitude_km: float = 500) -> Figure:
    """The meteoroids of NASA SP-8013, as modelled, and as defocused and shielded in orbit."""
    masses_g = np.geomspace(1e-12, 1, 49)
    figure, ax = new_chart("Figure 2. The flux of meteoroids")
    modelled = fluxes.zenith_flux_m2_s(fluxes.TOP_OF_AIR_KM, masses_g)
    ax.plot(masses_g, modelled, color=colour(0), label="the model")
    in_orbit = fluxes.meteoroid_flux_m2_s(altitude_km, masses_g)
    ax.plot(masses_g, in_orbit, color=colour(1), label=f"at {altitude_km:g} km")
    printed = [flux for (_, km), (flux, _) in published.METEOROIDS.items() if km == 500]
    mark_published(ax, [1e-12, 8.29e-4, 0.1198, 1.198], printed, "Table 5, at 500 km")
    finish(ax, xscale="log", yscale="log", xlabel="Mass (g)")
    ax.set_ylabel("Flux of that mass or more (/m²/s)")
    legend_below(figure)
    return figure


def table_1() -> pd.DataFrame:
    """The manmade objects by mass. This table is the model's input."""
    printed = pd.Series(published.PERCENT_BY_MASS_G, dtype=float).rename_axis("mass_g")
    ours = 100 * fluxes.share_above(printed.index)
    return pd.DataFrame({"percent": ours, "percent, published": printed})


def figure_3(protection: float = 1) -> Figure:
    """The manmade objects by mass, with the band of masses that the wall just stops. It is so flat
    that a stronger wall gains little."""
    masses_g, printed = np.geomspace(1e-4, 2.66e7, 120), table_1()["percent, published"]
    limits_g = fluxes.penetrating_mass_g(SPEEDS_KM_S, ALUMINIUM_G_CM3, protection)
    figure, ax = new_chart("Figure 3. The masses of manmade objects")
    ax.plot(masses_g, 100 * fluxes.share_above(masses_g), color=colour(0), label="the model")
    mark_published(ax, printed.index, printed, "Table 1")
    label = "the wall's limit, from 0.5 to 15.5 km/s"
    ax.axvspan(limits_g.min(), limits_g.max(), color=colour(1), alpha=0.2, lw=0, label=label)
    finish(ax, xscale="log", ylim=(0, 105), xlabel="Mass (g)", ylabel="Of that mass or more (%)")
    legend_below(figure)
    return figure


def figure_4(protection: float = 1) -> Figure:
    """The least mass that goes through the double wall. The curve for aluminium is Table 3
    interpolated, and that for meteoroids is Eq. 1."""
    figure, ax = new_chart("Figure 4. The mass that penetrates the double wall")
    curves = {
        "aluminium": (ALUMINIUM_G_CM3, np.linspace(0.5, 17, 166)),
        "meteoroids": (METEOROID_G_CM3, np.linspace(10, 22, 25)),
    }
    for number, (name, (density_g_cm3, speeds_km_s)) in enumerate(curves.items()):
        masses_g = fluxes.penetrating_mass_g(speeds_km_s, density_g_cm3, protection)
        ax.plot(speeds_km_s, masses_g, color=colour(number), label=name)
    printed_g = [*published.PENETRATING_MASSES_G, 0.1198]
    mark_published(ax, [*SPEEDS_KM_S, METEOROID_KM_S], printed_g, "Table 3, and the text")
    finish(ax, yscale="log", xlim=(0, 22), xlabel="Speed (km/s)", ylabel="Mass (g)")
    legend_below(figure)
    return figure


def _speed_shares(altitude_km: float, inclination_deg: float) -> Array:
    study = fluxes.among_objects(fluxes.circle(altitude_km, inclination_deg))
    by_speed = impacts_by_speed(study, 0.01, SPEED_EDGES_KM_S).values
    return by_speed / by_speed.sum()


def table_2() -> pd.DataFrame:
    """The shares of the impact speeds, as the engine meets them. The paper's table is the model's
    input, with damaged digits restored from its column sums."""
    columns = {
        f"{km} km, {deg:g}°": _speed_shares(km, deg) for km, deg in published.PENETRATING_FLUX
    }
    return pd.DataFrame(columns, pd.Index(SPEEDS_KM_S, name="speed_km_s"))


def table_3(protection: float = 1) -> pd.DataFrame:
    """The penetrating share of the flux at 500 km and 28.5°, speed by speed."""
    masses_g = fluxes.penetrating_mass_g(SPEEDS_KM_S, ALUMINIUM_G_CM3, protection)
    of_speed, of_mass = _speed_shares(500, 28.5), fluxes.share_above(masses_g)
    columns = {
        "share of the speeds": of_speed,
        "mass_g": masses_g,
        "mass_g, published": published.PENETRATING_MASSES_G,
        "share of the masses": of_mass,
        "share of the masses, published": published.PENETRATING_SHARES,
        "share that penetrates": of_speed * of_mass,
    }
    table = pd.DataFrame(columns, pd.Index(SPEEDS_KM_S, object, name="speed_km_s"), dtype=float)
    table.loc["Total"] = table[["share of the speeds", "share that penetrates"]].sum()
    return table


def _penetrating_share(altitude_km: float, inclination_deg: float, protection: float) -> float:
    orbit = fluxes.circle(altitude_km, inclination_deg)
    through, on = (fluxes.object_flux_m2_s(orbit, OBJECTS, one) for one in (protection, None))
    return through / on


def table_4(protection: float = 1) -> pd.DataFrame:
    """The share of the flux that penetrates, from a full run in each orbit."""
    shares = {
        f"{km} km, {deg:g}°": (_penetrating_share(km, deg, protection), printed)
        for (km, deg), printed in published.PENETRATING_FLUX.items()
    }
    return pd.DataFrame(shares, ["share", "share, published"]).T.rename_axis("orbit")


def rows() -> Iterator[Row]:
    yield Row(
        "Table 1",
        "Share of 1 g or more (%)",
        76.3,
        table_1().loc[1, "percent"],
        ERRATUM,
        0.001,
        "Table 3's shares need 78.3. It may be the scan that is wrong.",
    )
    table = table_3()
    for speed_km_s, row in table.drop("Total").iterrows():
        yield Row(
            "Table 3",
            f"Penetrating mass (g) at {speed_km_s} km/s",
            row["mass_g, published"],
            row["mass_g"],
            CALIBRATED,
            0.01,
            "The wall's curve is this column, interpolated.",
        )
        if pd.notna(printed := row["share of the masses, published"]):
            quantity = f"Share that has that mass at {speed_km_s} km/s"
            ours = row["share of the masses"]
            cause = "The paper does not say how it interpolates Table 1's decades."
            yield Row("Table 3", quantity, printed, ours, CALIBRATED, 0.005, RESTORED_DIGIT, cause)
    ours = table.loc["Total", "share that penetrates"]
    yield Row("Table 3", "Share that penetrates", 0.82, ours, CALIBRATED, 0.005, RESTORED_DIGIT)
    for number, (orbit, (ours, printed)) in enumerate(table_4().iterrows()):
        basis = EXACT if number else CALIBRATED  # the first is Table 3's own orbit
        yield Row(
            "Table 4",
            f"Share that penetrates, {orbit}",
            printed,
            ours,
            basis,
            0.005,
            RESTORED_DIGIT,
        )
    for (km, deg), printed in published.PENETRATING_FLUX_TENFOLD.items():
        quantity = f"Share that penetrates a tenfold wall, {km} km, {deg:g}°"
        tolerance = 0.005 + half_digit(printed, 2)
        yield Row(
            "Table 4",
            quantity,
            printed,
            _penetrating_share(km, deg, 10),
            EXACT,
            tolerance,
            RESTORED_DIGIT,
        )
