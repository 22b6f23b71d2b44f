"""Table 1 and the study of τ: what reaches the ground."""

import warnings
from collections.abc import Iterator
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.figure import Figure

from mmodlab import InputError, reentry
from mmodlab.papers.drawing import finish, holding, legend_below, mark_published, new_figure
from mmodlab.papers.ohara2001 import published
from mmodlab.papers.ohara2001.published import AREAS_M2, RUNS, SURVIVES, TAUS, TOTAL_AREAS_M2
from mmodlab.papers.scoring import CALIBRATED, ERRATUM, EXACT, PREDICTED, Row
from mmodlab.plots.axes import colour
from mmodlab.reentry.report import margin_text

COLLIMATOR, ODD_GRAPPLE = AREAS_M2.index[:2]
HALVED = "The collimator's area is Eq. 1 on half of its face."
CHOSEN_RULE = "The empirical heating rule was chosen with the paper's verdicts in sight."
FLAT_DISC = "Heated as a sphere of equal area, a thin disc radiates too much to melt."
CLOSE_CALL = "NASA's materials and heating factors are not public, and its margin is {}."


@cache
def _sample() -> reentry.Case:
    return reentry.load_case("euve")


def _euve(case: reentry.Case | None) -> reentry.Case:
    if case is None:
        return _sample()
    if not isinstance(case, reentry.Case) or {one.name for one in case.parts} != {*SURVIVES.index}:
        raise InputError("this is of EUVE's ten parts. Give the case 'euve', or a changed copy.")
    return case


def _flown(case: reentry.Case) -> xr.Dataset:
    with warnings.catch_warnings():  # the sample's notes say so
        warnings.filterwarnings("ignore", "part 'CTA': .* cannot fit its wall")
        return case.run()


def _runs(case: reentry.Case | None) -> dict[str, xr.Dataset]:
    return {run: _flown(_euve(case).with_settings(**keys)) for run, keys in RUNS.items()}


def _das_areas_m2(case: reentry.Case) -> pd.Series:
    """With every part on the ground, as in DAS."""
    unmelting = replace(reentry.MATERIALS["Tungsten"], melting_point_k=9000)
    parts = [replace(part, material=unmelting, inner=()) for part in case.parts]
    landed = case.with_settings(fidelity="das", parts=parts)
    with warnings.catch_warnings(action="ignore"):  # of masses that do not suit tungsten
        result = landed.run()
    return (result["piece_area_m2"] * result["quantity"]).to_series()


def _fate(survives: bool) -> str:
    return "lands" if survives else "demises"


def table_1(case: reentry.Case | None = None) -> pd.DataFrame:
    """Each part's fate, and its casualty area at τ = 0.5. The DAS column is by DAS's formula, with
    every part landing as it did there. The sample's heating rule was chosen to give these fates."""
    runs = {run: _flown(_euve(case).with_settings(**RUNS[run])) for run in ("τ = 1", "τ = 0.5")}
    fates = runs["τ = 0.5"]
    columns = {"quantity": fates["quantity"].to_series()}
    for run, result in runs.items():
        columns[run] = result["survives"].to_series().map(_fate)
        columns[f"{run}, published"] = SURVIVES[run].map(_fate)
    columns |= {
        "each_m2": fates["piece_area_m2"].to_series(),
        "each_m2, published": AREAS_M2["ORSAT, each"],
        "all_m2": fates["piece_area_m2"].to_series() * columns["quantity"],
        "all_m2, published": AREAS_M2["ORSAT, each"] * columns["quantity"],
        "das_m2": _das_areas_m2(_euve(case)),
        "das_m2, published": AREAS_M2["DAS, all"],
    }
    table = pd.DataFrame(columns)
    table.loc["Total"] = table.sum(numeric_only=True)
    table.loc["Total", "all_m2, published"] = TOTAL_AREAS_M2["ORSAT"]
    return table


def tau_verdicts(case: reentry.Case | None = None) -> pd.DataFrame:
    """Heat absorbed over heat needed in each of the paper's four runs, marked where the verdict is
    not the paper's. From 1 upwards, a part demises."""
    margins = pd.DataFrame({run: one["margin"].to_series() for run, one in _runs(case).items()})
    agrees = (margins < 1) == SURVIVES.loc[margins.index]
    cells = margins.map(lambda margin: f"{margin_text(margin)} {_fate(margin < 1)}")
    cells = cells.where(agrees, cells + " (MISS)")
    cells.loc["As in the paper"] = agrees.sum().map(lambda count: f"{count} of {len(margins)}")
    return cells


def tau_study(case: reentry.Case | None = None) -> Figure:
    """Each part's margin against τ, the share of oxidation's heat that stays in it, and the
    casualty area. The paper gives verdicts at three values, and the area at two."""
    taus = np.linspace(0, 1, 5)
    flown = _euve(case).with_settings(fidelity="orsat")
    results = [_flown(flown.with_settings(oxidation_efficiency=tau)) for tau in taus]
    margins = pd.DataFrame([one["margin"].to_series() for one in results], taus)
    figure = new_figure(f"The τ study, with {flown.heating.replace('_', '-')} heating", 10, 6.8)
    *axes, area, spare = figure.subplots(3, 4, sharex=True).flat
    spare.set_axis_off()
    lowest, highest = holding((0.125, 4), margins)
    for ax, (part, margin) in zip(axes, margins.items(), strict=True):
        ax.axhspan(1, highest, color="0.93", linewidth=0, label="demises")
        ax.plot(taus, margin, color=colour(0), label="heat absorbed over heat needed")
        for survives, marker, height in ((True, "v", 1.25 * lowest), (False, "^", highest / 1.2)):
            told = [tau for run, tau in TAUS.items() if SURVIVES.loc[part, run] == survives]
            label = f"published: {_fate(survives)}"
            mark_published(ax, told, [height] * len(told), label, marker=marker)
        finish(ax, yscale="log", ylim=(lowest, highest), xlim=(-0.08, 1.08), xticks=[0, 0.5, 1])
        ax.set_title(part.removeprefix("Solar Array "), fontsize="medium")
    areas_m2 = [one["total_casualty_area_m2"].item() for one in results]
    area.plot(taus, areas_m2, "o-", color=colour(1), label="casualty area")
    mark_published(area, [0.5, 1], [TOTAL_AREAS_M2["ORSAT"]] * 2, "published area")
    area.axhline(8, color="black", linestyle="--", linewidth=1, label="allowed: 8 m²")
    finish(area, ylim=(0, max(13, 1.1 * max(areas_m2))), xticks=[0, 0.5, 1])
    area.set_title("Casualty area (m²)", fontsize="medium")
    for ax in axes[::4]:
        ax.set_ylabel("Margin")
    for ax in (*axes[7:], area):
        ax.set_xlabel("τ")
        ax.tick_params(labelbottom=True)
    legend_below(figure, 4)
    return figure


def rows() -> Iterator[Row]:
    yield from _area_rows()
    plain = _runs(_sample().with_settings(heating="equal_area"))
    yield from _verdict_rows(_runs(None), "empirical", CALIBRATED, CHOSEN_RULE)
    yield from _verdict_rows(plain, "equal-area", PREDICTED, "")
    yield Row(
        "Tau study",
        "Casualty area (m²) at τ = 0.5, equal-area heating",
        TOTAL_AREAS_M2["ORSAT"],
        plain["τ = 0.5"]["total_casualty_area_m2"],
        PREDICTED,
        0.15,
        cause=f"Three discs and the torquer bar land as well. {FLAT_DISC}",
    )
    yield from _later_run_rows()


def _area_rows() -> Iterator[Row]:
    item, table = "Table 1", table_1()
    for part, row in table.drop("Total").iterrows():
        if printed_m2 := row["each_m2, published"]:
            basis, note = (ERRATUM, HALVED) if part == COLLIMATOR else (EXACT, "")
            quantity = f"ORSAT's area of one (m²), {part}"
            yield Row(item, quantity, printed_m2, row["each_m2"], basis, 5e-5 / printed_m2, note)
        twin = "The MMS grapple is the same part, and gets 0.67."
        basis, note = (ERRATUM, twin) if part == ODD_GRAPPLE else (EXACT, "")
        printed_m2 = row["das_m2, published"]
        tolerance = 0.005 * row["quantity"] / printed_m2  # each piece is rounded
        yield Row(
            item, f"DAS's area (m²), {part}", printed_m2, row["das_m2"], basis, tolerance, note
        )
    total, (orsat_m2, das_m2) = table.loc["Total"], TOTAL_AREAS_M2.values()
    yield Row(item, "ORSAT's total (m²)", orsat_m2, total["all_m2"], ERRATUM, 1e-4, HALVED)
    tolerance = 0.005 * total["quantity"] / das_m2
    yield Row(item, "DAS's total (m²)", das_m2, total["das_m2"], EXACT, tolerance)
    yield Row(
        "Section 5.10",
        "Length of the battery pack (m)",
        0.44,
        _sample().parts[-1].length_m or 0,
        ERRATUM,
        0.01,
        "Table 1 has 0.40, and its areas follow from that.",
    )
    people_km2 = _flown(_sample().with_settings(population="gpw2005"))["people_per_km2"]
    yield Row(
        "Section 1",
        "Odds of a casualty from DAS's area, 1 in",
        published.DAS_ODDS,
        1e6 / (total["das_m2"] * people_km2),
        PREDICTED,
        0.15,
        "With the population of 2005.",
    )


def _verdict_rows(runs: dict[str, xr.Dataset], rule: str, basis: str, note: str) -> Iterator[Row]:
    for run, result in runs.items():
        for part, printed in SURVIVES[run].items():
            fate = result.sel(part=part)
            is_landed_disc = "Grapple" in part and fate["survives"]
            cause = CLOSE_CALL.format(margin_text(fate["margin"].item()))
            yield Row(
                "Tau study",
                f"Lands (1) or demises (0), {rule} heating, {run}, {part}",
                printed,
                fate["survives"],
                basis,
                0,
                note,
                FLAT_DISC if is_landed_disc else cause,
            )


def _later_run_rows() -> Iterator[Row]:
    for part, altitude_km in published.SHIELDED_UNTIL_KM.items():
        fate = _flown(_sample().with_part(part, release_altitude_km=altitude_km)).sel(part=part)
        yield Row(
            "Section 6",
            f"Lands (1) or demises (0) if sheltered to {altitude_km} km, {part}",
            0,
            fate["survives"],
            CALIBRATED,
            0,
            CHOSEN_RULE,
            "All of its printed 172 kg must melt here, though its wall has room for only 42.",
        )
    layered = _flown(_sample().with_settings(layers=10))
    kept = (layered["impact_mass_kg"] / layered["part_mass_kg"]).to_series()
    for part in SURVIVES.index[SURVIVES["τ = 0.5"]].drop(COLLIMATOR):
        yield Row(
            "Section 6",
            f"Share of its mass that lands with ten layers, {part}",
            1,
            kept[part],
            CALIBRATED,
            0.001,
            CHOSEN_RULE,
            "Its outer layers melt under this rule.",
        )
