"""The run of ORDEM in a project of NASA's Debris Assessment Software (DAS)."""

import re
from pathlib import Path

from mmodlab.environment.imported.runs import RunOrbit
from mmodlab.errors import InputError, listed
from mmodlab.formats.environments.run_folder import RunFiles, contents, member, side_text

FLUX_FILE = "IGLOOFLUX_SC.OUT"
PROJECT_FILE, RUN_FOLDER, LOG_FILE = r"das\.prj", r"req ?4[._-]5[._-][0-9]", r"ordem[0-9]*\.log"
PROJECT_SIGNS = f"{PROJECT_FILE}|{RUN_FOLDER}"
ALTITUDE = r"\s*=\s*([0-9]+(?:\.[0-9]*)?)"
LOGGED_YEAR = rf"(?i)year\s*=\s*([0-9]{{4}})[\s,]+hp{ALTITUDE}[\s,]+ha{ALTITUDE}"


def run_in_project(files: RunFiles) -> Path | None:
    """The run's folder, if the place that was named is a project or its das.prj."""
    is_project_file = _is_named(files.place, PROJECT_FILE)
    project = files.place.parent if is_project_file else files.place
    if member(project, FLUX_FILE):
        return project
    if not any(_is_named(one, PROJECT_SIGNS) for one in contents(project)):
        return None
    found = [one for one in contents(project) if member(one, FLUX_FILE)]
    if not found:
        raise InputError(
            f"this DAS project has no {FLUX_FILE} in any of its folders. Assess requirement 4.5-1 "
            "in DAS, which runs ORDEM and writes that file to Req4.5_1."
        )
    if len(found) > 1:
        raise InputError(
            f"this DAS project has runs of ORDEM in {listed(one.name for one in found)}. Give the "
            "path of one of those folders."
        )
    files.notes.append(f"Of this DAS project, the run of ORDEM in {found[0].name} was read.")
    return found[0]


def decay_cautions(folder: Path, year: int, orbit: RunOrbit) -> list[str]:
    """For a run's folder, if DAS made it."""
    logs = [side_text(one) for one in contents(folder) if _is_named(one, LOG_FILE)]
    logged = [
        (int(own_year), f"{float(low_km):,.0f} by {float(high_km):,.0f} km")
        for own_year, low_km, high_km in re.findall(LOGGED_YEAR, "".join(logs))
    ]
    in_project = _is_named(folder, RUN_FOLDER) or (folder.parent / "das.prj").is_file()
    if not (logged or in_project):
        return []
    said = (
        "this run was made by DAS, which overwrites it for each year of a decay. It holds only "
        f"the last and lowest year: {year}, on an orbit of {orbit}."
    )
    years = sorted({own_year for own_year, _ in logged})
    cure = "For any other year or altitude, make a run of ORDEM and give it a phase of its own."
    if years == [year]:
        said += " Its log lists no other year."
    elif years:
        span = f"{len(years)} years, from {years[0]} to {years[-1]}" if years[1:] else years[0]
        said += (
            f" Its log lists {span}, and begins at {logged[0][1]}. The flux higher up may be many "
            "times this run's."
        )
    return [f"{said} {cure}"]


def _is_named(place: Path, pattern: str) -> bool:
    return bool(re.fullmatch(pattern, place.name, re.IGNORECASE))
