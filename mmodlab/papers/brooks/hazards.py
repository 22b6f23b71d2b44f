"""Table 5 and the Skylab example: meteoroids against manmade objects."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from mmodlab import environment
from mmodlab.orbits.bodies import DAY_S
from mmodlab.papers.brooks import fluxes, published
from mmodlab.papers.brooks.fluxes import METEOROID_G_CM3, METEOROID_KM_S, OBJECTS
from mmodlab.papers.brooks.published import ALL, SMALLEST_OBJECT, TENFOLD, WALL
from mmodlab.papers.drawing import dots_by_row, legend_below, new_chart
from mmodlab.papers.probes import probe, year_in
from mmodlab.papers.scoring import CALIBRATED, ERRATUM, EXACT, PREDICTED, Row, half_digit

SPHERE_M2_S = math.pi * 100**2 * 1000 * DAY_S  # 100 m across, for 1,000 days
SKYLAB_KM, SKYLAB_M2_S = 425, 145 * 365 * DAY_S
FLUX_TOLERANCE = 0.015
AT_REST = "As in the paper, the spacecraft is at rest and the Earth has no air."


def _meteoroid_mass_g(protection: float) -> float:
    return float(fluxes.penetrating_mass_g(METEOROID_KM_S, METEOROID_G_CM3, protection))


def table_5(protection: float = 1, objects: float = OBJECTS) -> pd.DataFrame:
    """A sphere 100 m across, for 1,000 days. The paper's Eq. 2 is the probability of exactly one
    event, so that of one or more stands beside it. Where events are many, the paper counts them."""
    walls = {WALL: protection, TENFOLD: 10 * protection}
    masses_g = {ALL: 1e-12, SMALLEST_OBJECT: 8.29e-4}
    masses_g |= {line: _meteoroid_mass_g(one) for line, one in walls.items()}
    found: list[tuple[object, ...]] = [
        (line, "meteoroids", km, None, fluxes.meteoroid_flux_m2_s(km, masses_g[line])[0], *printed)
        for (line, km), printed in published.METEOROIDS.items()
    ]
    for (line, km, deg), printed in published.MANMADE.items():
        flux_m2_s = fluxes.object_flux_m2_s(fluxes.circle(km, deg), objects, walls.get(line))
        found.append((line, "manmade", km, deg, flux_m2_s, *printed))
    names = ["line", "population", "altitude_km", "inclination_deg", "flux_m2_s"]
    table = pd.DataFrame(found, columns=[*names, "flux_m2_s, published", "published"])
    events = table["flux_m2_s"] * SPHERE_M2_S
    is_many = (table["population"] == "meteoroids") & ~table["line"].isin(list(walls))
    printed = table.pop("published")
    columns = {
        "count": events,
        "count, published": printed.where(is_many),
        "exactly one": (events * np.exp(-events)).mask(is_many),
        "exactly one, published": printed.mask(is_many),
        "one or more": -np.expm1(-events),
    }
    return table.assign(**columns).set_index("line")


def table_5_chart(protection: float = 1, objects: float = OBJECTS) -> Figure:
    """The penetrations of Table 5. A stronger wall stops most of the meteoroids that got through,
    and few of the manmade objects."""
    table = table_5(protection, objects).loc[[WALL, TENFOLD]].reset_index()
    orbits = table["altitude_km"].map("{} km".format) + table["inclination_deg"].map(
        lambda deg: "" if pd.isna(deg) else f", {deg:g}°"
    )
    table["row"] = table["population"] + ", " + orbits
    ours, printed = (
        table.pivot_table(column, "row", "line", sort=False) * SPHERE_M2_S
        for column in ("flux_m2_s", "flux_m2_s, published")
    )
    figure, ax = new_chart("Table 5 as a chart. A 100 m sphere in 1,000 days", 8, 4.4)
    dots_by_row(ax, ours, printed, xlabel="Expected penetrations")
    legend_below(figure)
    return figure


def skylab_example(protection: float = 1) -> pd.DataFrame:
    """Meteoroids through 145 m² of the wall, in a year at 425 km. The paper takes every impact at
    20 km/s. A full run adds the spacecraft's own speed, and the air's shelter."""
    mass_g = _meteoroid_mass_g(protection)
    (flux_m2_s,) = fluxes.meteoroid_flux_m2_s(SKYLAB_KM, mass_g)
    (modelled_m2_s,) = fluxes.zenith_flux_m2_s(fluxes.TOP_OF_AIR_KM, mass_g)
    phase = year_in(environment.SP8013Meteoroids(), orbit=fluxes.circle(SKYLAB_KM, 50))
    flown_m2_s = fluxes.failing_flux_m2_s(probe(phase, shield=fluxes.wall(protection)))
    chance, flown_chance = -np.expm1(-SKYLAB_M2_S * np.array([flux_m2_s, flown_m2_s]))
    columns = {
        "as in the paper": [mass_g, flux_m2_s / modelled_m2_s, flux_m2_s, chance],
        "published": list(published.SKYLAB.values()),
        "a full run": [None, None, flown_m2_s, flown_chance],
    }
    return pd.DataFrame(columns, pd.Index(list(published.SKYLAB), name="quantity"), dtype=float)


def rows() -> Iterator[Row]:
    table = table_5()
    for line, row in table.iterrows():
        yield from _table_5_rows(str(line), row)
    yield Row(
        "Table 5",
        "Probability of one or more meteoroids through the wall, 500 km",
        0.091,
        table.loc[WALL, "one or more"].iloc[0],
        ERRATUM,
        FLUX_TOLERANCE,
        "Eq. 2 is the probability of exactly one penetration, which the text calls that of any.",
    )
    skylab = skylab_example()
    for (quantity, row), digits in zip(skylab.iterrows(), (4, 2, 2, 3), strict=True):
        tolerance = half_digit(row["published"], digits) + FLUX_TOLERANCE * (digits < 4)
        yield Row(
            "Skylab example", quantity, row["published"], row["as in the paper"], EXACT, tolerance
        )
    yield Row(
        "Skylab example",
        "Probability in a year, from a full run",
        skylab["published"].iloc[-1],
        skylab["a full run"].iloc[-1],
        PREDICTED,
        0.15,
        cause="The paper leaves out the spacecraft's 7.7 km/s, which adds to both flux and speed.",
    )


def _table_5_rows(line: str, row: pd.Series) -> Iterator[Row]:
    place = f"{row['population']}, {row['altitude_km']} km"
    basis, note = EXACT, AT_REST
    if row["population"] == "manmade":
        place += f", {row['inclination_deg']:g}°"
        basis, note = CALIBRATED, "The model's flux is this table's."
        if line != SMALLEST_OBJECT and row["inclination_deg"] > 90:
            basis, note = (
                ERRATUM,
                "It takes a share of the probability, where Eq. 3 takes one of the flux.",
            )
    yield Row(
        "Table 5",
        f"{line}: flux (/m²/s), {place}",
        row["flux_m2_s, published"],
        row["flux_m2_s"],
        basis,
        FLUX_TOLERANCE,
        note,
    )
    column = "count" if pd.isna(row["exactly one"]) else "exactly one"
    if pd.notna(printed := row[f"{column}, published"]):
        if printed == 0.0063:
            basis, note = ERRATUM, "Eq. 2 turns the printed flux into 0.0061."
        digits = len(f"{printed:.2e}".partition("e")[0].rstrip("0")) - 1
        yield Row(
            "Table 5",
            f"{line}: {column}, {place}",
            printed,
            row[column],
            basis,
            FLUX_TOLERANCE + half_digit(printed, digits),
            note,
        )
