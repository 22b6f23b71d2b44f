"""A first study file for a mesh, with comments that say what to change."""

from pathlib import Path

from mmodlab.arrays import Source
from mmodlab.errors import InputError, located
from mmodlab.formats.files import PathLike, check_destination, replacing
from mmodlab.formats.text import toml
from mmodlab.geometry import Mesh
from mmodlab.geometry.surface import region_areas_m2
from mmodlab.study import starter
from mmodlab.study.input_files import reads_the_same
from mmodlab.study.writer import STUDY_FORMAT, SavingWriter

TEMPLATE = """\
# A first study. The shield and the mission are placeholders: edit them, then use mmodlab run.
format = {format}
{title}
# requirement = 0.01  # the allowed probability of failure
# The 24 right-angle cases, averaged. Or list roll, pitch and yaw in degrees: [[0, 0, 0]] flies the
# mesh's +X forwards, with its +Z up.
attitudes = "cardinal"
# Every result repeats these. Remove this one once the inputs are yours.
{notes}

# It measures {size}.
[[parts]]
{part}
shield = "wall"  # of any region that is not listed below
# only_regions = [...]  # if it is not to take them all

# Each region's shield, largest first.
[parts.region_shields]
{regions}

# For regions that only cast shadow, such as arrays: take them out of the list above, leave them out
# of that part's only_regions, and name them here.
# [[parts]]
{shadow_part}
# only_regions = [...]
# shadow_only = true

[shields.wall]
ble = "single_wall"
thickness_cm = {wall.thickness_cm}
material = "{wall.material}"

# [shields.whipple]
# ble = "whipple_1993"
# bumper_cm = 0.1
# spacing_cm = 10
# wall_cm = 0.2
# bumper_material = "Al 6061-T6"
# wall_material = "Al 6061-T6"

[[phases]]
name = "mission"
duration_yr = 1
orbit = {{ body = "earth", altitude_km = {orbit.altitude_km:g}, inclination_deg = {orbit.inclination_deg:g} }}
# orbit = {{ file = "ephemeris.oem" }}  # or a Horizons table

# These two models are old. For a design, put the agencies' runs in their place.
[[phases.environments]]
model = "ssp30425_meteoroids"
density_g_cm3 = 1

[[phases.environments]]
model = "nasa90"
year = {year}

# [[phases.environments]]
# model = "mem3"  # or "ordem3", or "stenvi"
# path = "runs/mem"  # the run's folder, from this file, with forward slashes
"""  # noqa: E501


def write_starter_study(mesh: Mesh, path: PathLike) -> None:
    """Write `starter_study(mesh)` as a commented study file that lists the mesh's regions.

    Parameters
    ----------
    mesh : Mesh
        From `read_mesh`. Its file must not have changed since, because the study names that file.
    path : str or path-like
        A name that ends in .toml. An existing file is never replaced.
    """
    with located(path):
        if not isinstance(mesh, Mesh) or mesh.source is None:
            raise InputError("give a mesh from mm.read_mesh, so that the study can name its file.")
        file = Path(path).expanduser()
        if file.suffix.lower() != ".toml":
            raise InputError("end the study's name with .toml.")
        if file.exists():
            raise InputError("this file exists, and is kept. Give another name, or remove it.")
        text = _text(mesh, mesh.source, check_destination(path).parent)
        with replacing(path) as temporary:
            temporary.write_text(text, encoding="utf-8")


def _text(mesh: Mesh, source: Source, folder: Path) -> str:
    if not reads_the_same(mesh, source):
        raise InputError(
            f"{source.path} has changed or gone since it was read. Read it again, or keep the "
            "mesh as it was with mm.save_study(mm.starter_study(mesh), path)."
        )
    study = starter.starter_study(mesh)
    part, areas_m2 = study.parts[0], region_areas_m2(mesh)
    regions = sorted(zip(areas_m2, part._regions(), strict=True), key=lambda one: -one[0])
    keys = SavingWriter(folder)._part(part)
    del keys["shield"]
    return TEMPLATE.format(
        format=STUDY_FORMAT,
        title=_line(title=study.title),
        notes=_line(notes=study.notes),
        size=part._summary(),
        part=_line(**keys),
        shadow_part="# " + _line(**keys | {"name": "shadows"}).replace("\n", "\n# "),
        regions="\n".join(
            f"{toml.dump({name: shield}).strip()}  # {area_m2:.4g} m²"
            for area_m2, (name, shield) in regions
        ),
        wall=study.shields["wall"],
        orbit=study.phases[0].orbit,
        year=starter.PLACEHOLDER_YEAR,
    )


def _line(**keys: object) -> str:
    return toml.dump(keys).strip()
