"""The work of each subcommand of `mmodlab`, and what it prints."""

import argparse
import json
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from mmodlab.errors import InputError, located, warn
from mmodlab.formats.files import check_destination, first_bytes
from mmodlab.formats.meshes.reading import read_mesh
from mmodlab.formats.results.exports import export
from mmodlab.formats.results.netcdf import check_result_destination, save
from mmodlab.inspection.files import inspect
from mmodlab.risk.tables import printed_table
from mmodlab.risk.verdict import verdict
from mmodlab.study.layout import Layout
from mmodlab.study.new_file import write_starter_study
from mmodlab.study.part_slips import size_slips
from mmodlab.study.reader import load_study
from mmodlab.study.starter import starter_part
from mmodlab.study.study import Study

REENTRY_SETTINGS = ("fidelity", "heating", "oxidation_efficiency", "layers", "breakup_altitude_km")


def carry_out(options: argparse.Namespace) -> int:
    """Do the work of one subcommand.

    Parameters
    ----------
    options : argparse.Namespace
        The parsed command line. Its `command` names the subcommand.

    Returns
    -------
    int
        The exit status.
    """
    commands = {
        "run": _run,
        "inspect": _inspect,
        "new": _new,
        "reentry": _reentry,
        "report": _report,
        "reproduce": _reproduce,
    }
    return commands[options.command](options)


def _inspect(options: argparse.Namespace) -> int:
    report = inspect(options.file, options.units, options.regions)
    if options.out is not None:
        report.save_picture(options.out)
    hint = "" if options.out else "\n\nFor a picture, add --out picture.png"
    print(json.dumps(report.facts) if options.json else f"{report}{hint}", flush=True)
    return 0


def _new(options: argparse.Namespace) -> int:
    mesh = read_mesh(options.mesh, options.units, options.regions)
    path = options.out or f"{Path(options.mesh).stem}.toml"
    write_starter_study(mesh, path)
    for doubt in size_slips(mesh):
        warn(f"{options.mesh}: {doubt}")
    told = f"Wrote {path}, for a mesh of {starter_part(mesh)._summary()}. Edit it, then run it."
    print(json.dumps({"study": path}) if options.json else told, flush=True)
    return 0


def _reentry(options: argparse.Namespace) -> int:
    from mmodlab.reentry import load_case, printout  # no other command waits for these

    case = load_case(options.file)
    settings = {key: one for key in REENTRY_SETTINGS if (one := getattr(options, key)) is not None}
    case = case.with_settings(**settings)
    if options.inclination_deg is not None:
        case = case.with_entry(inclination_deg=options.inclination_deg)
    if case.fidelity == "das" and settings.keys() & {"oxidation_efficiency", "layers"}:
        warn("--tau and --layers do nothing at the das fidelity. Add --fidelity orsat.")
    is_table = options.out is not None and _check_reentry_destination(options.out)
    with located(options.file), _leaving_warnings_to_the_verdict(options):
        result = case.run()
    if options.out is not None:
        (export if is_table else save)(result, options.out)
    told = json.dumps(printout.as_json(result)) if options.json else printout.as_text(result)
    print(told, flush=True)
    return 0


@contextmanager
def _leaving_warnings_to_the_verdict(options: argparse.Namespace) -> Iterator[None]:
    """A terminal would show each twice."""
    with warnings.catch_warnings():
        if sys.stdout.isatty() and not options.json:
            warnings.simplefilter("ignore", UserWarning)
        yield


def _check_reentry_destination(out: str) -> bool:
    """Whether it is for the table. That must not take the place of a spreadsheet of parts."""
    with located(out):
        destination = check_destination(out)
        if destination.suffix.lower() not in (".csv", ".nc", ".nc4"):
            raise InputError("give a name that ends in .nc for the result, or .csv for its table.")
        is_table = destination.suffix.lower() == ".csv"
        if is_table and destination.exists() and b",lands_inside," not in first_bytes(destination):
            raise InputError("this file is not an earlier table, and is kept. Give another name.")
    return is_table


def _run(options: argparse.Namespace) -> int:
    study = load_study(options.study)
    if options.out is not None:
        check_result_destination(options.out)
    with located(options.study):
        Layout(study).check_workload()  # its warning would come too late in the verdict
        with _leaving_warnings_to_the_verdict(options):
            result = study.run()
    if options.out is not None:
        save(result, options.out)
    print(json.dumps(_as_json(result)) if options.json else _as_text(study, result), flush=True)
    return 0


def _report(options: argparse.Namespace) -> int:
    from mmodlab.bench import report  # no other command waits for the plots

    study, path = load_study(options.study), options.out or f"{Path(options.study).stem}.html"
    report.check_report_destination(path)
    with located(options.study):
        result = study.run()
    report.write_report(study, path)
    told = f"Wrote {path}. Verdict: {verdict(result)._outcome()}"
    print(json.dumps({"report": path} | _as_json(result)) if options.json else told, flush=True)
    return 0


def _reproduce(options: argparse.Namespace) -> int:
    from mmodlab.papers import index_page, reproduce, scoring  # no other command waits for these

    counts = scoring.counts(reproduce(options.out, options.paper))
    index = str(Path(options.out, index_page.INDEX))
    head, *rows = counts.rename_axis(index=None, columns=None).to_string().splitlines()
    lines = [head, *map("  ".join, zip(rows, scoring.BASES.values(), strict=True))]
    told = "\n".join([*lines, f"\nOpen {index} for the figures, the tables and each miss's cause."])
    facts = {"index": index, "counts": counts.to_dict("index")}
    print(json.dumps(facts) if options.json else told, flush=True)
    return 0


def _as_text(study: Study, result: xr.Dataset) -> str:
    cases = result.sizes["attitude"]
    heading = "Expected failures" + (f", averaged over {cases} attitudes" if cases > 1 else "")
    blocks = [
        result.attrs["title"],
        result.attrs.get("notes"),
        "\n".join(f"Part {part.name}: {part._summary()}" for part in study.parts),
        "\n".join(
            f"Phase {phase.name}: {phase._summary()}"
            for phase in study.phases
            if phase.environments
        ),
        _titled(heading, printed_table(result)),
    ]
    if result.sizes["region"] > 1:
        regions = printed_table(result, "region", "population").iloc[:-1]
        blocks.append(
            _titled("Riskiest regions", regions.iloc[np.argsort(-regions.values[:, -1])[:5]])
        )
    if "consequence" in result.dims:
        blocks.append(_titled("By consequence", printed_table(result, "part", "consequence")))
    return "\n\n".join([*filter(None, blocks), str(verdict(result))])


def _titled(heading: str, table: pd.DataFrame) -> str:
    plain = table.rename_axis(index=None, columns=None)
    return f"{heading}\n{plain.to_string(float_format='{:.3e}'.format)}"


def _as_json(result: xr.Dataset) -> dict[str, Any]:
    outcome = verdict(result)
    cells = result["failures"].to_dataframe().reset_index()
    return {
        "title": result.attrs["title"],
        "failures": outcome.failures,
        "probability_of_failure": outcome.probability_of_failure,
        "requirement": outcome.requirement,
        "passes": outcome.passes,
        "is_assessed": outcome.is_assessed,
        "verdict": outcome._outcome(),
        "untested_speed_share": outcome.untested_speed_share,
        "extrapolated_size_share": outcome.extrapolated_size_share,
        "broken_rule_share": outcome.broken_rule_share,
        "not_assessed": outcome.not_assessed,
        "hidden": outcome.hidden,
        "shield_mass_kg": outcome.shield_mass_kg,
        "area_without_mass_m2": outcome.area_without_mass_m2,
        "notes": result.attrs.get("notes", "").splitlines(),
        "model_notes": outcome.model_notes,
        "warnings": outcome.warnings,
        "consequences": {
            name: {
                key: getattr(one, key)
                for key in (
                    "failures",
                    "probability_of_failure",
                    "requirement",
                    "passes",
                    "is_assessed",
                    "untested_speed_share",
                    "extrapolated_size_share",
                    "broken_rule_share",
                )
            }
            for name, one in outcome.consequences.items()
        },
        "rows": cells[["phase", "attitude", "population", "region", "shield", "failures"]].to_dict(
            "records"
        ),
    }
