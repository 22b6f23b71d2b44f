"""CSV files of test shots."""

from collections.abc import Iterator, Sequence
from dataclasses import fields
from typing import Any

import pandas as pd

from mmodlab.ble.base import BLE, HEAVIEST_MLI_G_CM2
from mmodlab.ble.materials import Material, clean_own_materials
from mmodlab.ble.shots import DEPTHS_CM, SHOT_RANGES, clean_outcome
from mmodlab.errors import InputError, located
from mmodlab.formats.files import PathLike, decode, existing_file
from mmodlab.formats.record import Record
from mmodlab.formats.text.csv_columns import CsvTable, Row, column_name, find_table
from mmodlab.notation import label_and_unit
from mmodlab.parameters import Range, folded, named_kinds

# The names in pyBLOSSUM's public databases, whose second row gives the units.
PYBLOSSUM_NAMES = {
    "proj_diam": "diameter_cm",
    "velocity": "speed_km_s",
    "angle": "angle_deg",
    "proj_density": "density_g_cm3",
    "bumper_thick": "bumper_cm",
    "standoff": "spacing_cm",
    "wall_thick": "wall_cm",
    "stuffing_ad": "fabric_g_cm2",
    "mli_ad": "mli_g_cm2",
    "bumper_density": "bumper_density_g_cm3",
    "wall_density": "wall_density_g_cm3",
    "wall_yield": "wall_yield_ksi",
}
PYBLOSSUM_OUTCOME = "perforated_class"


def read_shots(path: PathLike, materials: Sequence[Material] = ()) -> pd.DataFrame:
    """Read a CSV file of impact tests.

    Parameters
    ----------
    path : path
        A file with the columns diameter_cm, speed_km_s, angle_deg and density_g_cm3, and failed
        or depth_cm or both. Other columns are kept: as numbers if they have a unit or are numeric
        keys of a BLE, and otherwise as text.
    materials : sequence of Material, optional
        Materials that the shields may name, besides the built-in ones.

    Returns
    -------
    pandas.DataFrame
        A row for each shot, labelled by its line in the file. If there were warnings, such as of
        rows that were left out, `attrs["warnings"]` has one on each line. Scores and fits show
        them.
    """
    record = Record()
    with located(path):
        text = decode(record.read(path))
        is_pyblossum = PYBLOSSUM_OUTCOME in text.lower()
        table = (
            _pyblossum_table(text, record)
            if is_pyblossum
            else find_table(text, SHOT_RANGES, record)
        )
        if not {"failed", "depth_cm"} & set(table.names):
            raise InputError(
                f"line {table.header_line}: no column says what came of the shots. Add 'failed', "
                "with pass or fail in each row, or 'depth_cm'."
            )
        ranges = {name: Range() for name in table.names if _holds_numbers(name)}
        ranges |= {"depth_cm": DEPTHS_CM} if "depth_cm" in ranges else {}
        numbers = table.numbers(ranges | SHOT_RANGES, optional=ranges.keys() - SHOT_RANGES)
        columns: dict[str, Any] = {
            name: numbers[name] if name in numbers else [one or None for one in table.texts(name)]
            for name in filter(None, table.names)
        }
        if "failed" in columns:
            columns["failed"] = list(_outcomes(table))
        shots = pd.DataFrame(columns, pd.Index(table.lines, name="line"))
        if "mli_g_cm2" in shots and shots["mli_g_cm2"].max() > HEAVIEST_MLI_G_CM2:
            record.cautions.append(
                f"the MLI weighs up to {shots['mli_g_cm2'].max():g} g/cm², where a usual blanket "
                "has 0.05. If the column is in kg/m², divide it by 10."
            )
        if is_pyblossum:
            shots = shots.assign(
                **{f"{x}_material": _materials(shots, x) for x in ("bumper", "wall")}
            )
        source = record.close(existing_file(path))
    with located("materials"):
        own = {folded(one.name): one for one in clean_own_materials(materials)}
    for name in [name for name in shots if own and name.endswith("material")]:
        shots[name] = [own.get(folded(str(one)), one) for one in shots[name]]
    shots.attrs["file"] = str(path)
    if source.cautions:
        shots.attrs["warnings"] = "\n".join(f"{source.path.name}: {one}" for one in source.cautions)
    return shots


def _holds_numbers(name: str) -> bool:
    keys = (one for kind in named_kinds(BLE).values() for one in fields(kind) if one.name == name)
    return bool(label_and_unit(name)[1]) or any(
        one.metadata.get("form") == "number" for one in keys
    )


def _outcomes(table: CsvTable) -> Iterator[bool]:
    for line, cell in zip(table.lines, table.texts("failed"), strict=True):
        with located(f"line {line}, column failed"):
            yield clean_outcome(cell)


def _pyblossum_table(text: str, record: Record) -> CsvTable:
    required = [*list(PYBLOSSUM_NAMES)[:4], PYBLOSSUM_OUTCOME]
    table = find_table(text, required, record)
    for name, ours in PYBLOSSUM_NAMES.items():
        if name in table.names and not ours.endswith(f"_{column_name(table.texts(name)[0])}"):
            raise InputError(
                f"line {table.lines[0]}, column {name}: the unit is {table.texts(name)[0]!r}. Give "
                f"the units in this row, and this column in {label_and_unit(ours)[1]}."
            )
    renamed = {**PYBLOSSUM_NAMES, PYBLOSSUM_OUTCOME: "failed"}
    names = [renamed.get(name, name) for name in table.names]
    needed = [table.texts(name) for name in required]
    results = table.texts("result") if "result" in table.names else ["P"] * len(table.rows)
    rows: list[Row] = []
    skipped: list[Row] = []
    for row, result, *cells in list(zip(table.rows, results, *needed, strict=True))[1:]:
        # A shot with no result has a class of 0, as if it had passed.
        (rows if all(cells) and result.upper() in ("P", "NP") else skipped).append(row)
    if skipped:
        lines = ", ".join(str(line) for line, _ in skipped)
        record.cautions.append(
            f"these lines lack part of the projectile or a result, and are left out: {lines}."
        )
    return CsvTable(table.separator, table.header_line, names, rows)


def _materials(shots: pd.DataFrame, layer: str) -> list[Any]:
    """Aluminium is made from the shot's own numbers. Any other material stays a name."""
    made = []
    for line, shot in zip(shots.index, shots.to_dict("records"), strict=True):
        name, density = shot.get(f"{layer}_mat"), shot.get(f"{layer}_density_g_cm3")
        if pd.isna(name) or pd.isna(density) or not name.lower().startswith(("aa", "al")):
            made.append(name)
            continue
        strength_ksi = shot.get(f"{layer}_yield_ksi")
        with located(f"line {line}"):
            made.append(
                Material(
                    name=name,
                    family="aluminium",
                    density_g_cm3=density,
                    yield_strength_ksi=None if pd.isna(strength_ksi) else strength_ksi,
                )
            )
    return made
