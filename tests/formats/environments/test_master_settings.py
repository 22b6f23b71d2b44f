"""What a spectrum of MASTER is of: its target and its sources."""

import re
from dataclasses import replace

import numpy as np
import pytest
import run_files as runs
from builders import STUDY_TOML, box, isotropic, near, study, write_study

import mmodlab as mm

EDGES_M = np.geomspace(1e-4, 10, 6)
DEBRIS, METEOROIDS = np.array([5, 2, 0.7, 0.2, 0.1]), np.array([23, 1, 0, 0, 0])

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def write(folder, debris=DEBRIS, has_names=True, **layout):
    text = runs.spectrum_text(EDGES_M, debris, **layout)
    folder.mkdir(exist_ok=True)
    (folder / "run_d.dia").write_text(text if has_names else re.sub("#  Diameter.*\n", "", text))
    return folder / "run_d.dia"


def read(file, **keys):
    """The total, and the warnings that a result keeps."""
    spectrum = mm.read_size_spectrum(file, **keys)
    model = replace(isotropic(), reference_mass_g=None, mass_index=None, size_spectrum=spectrum)
    return spectrum.flux_m2_yr[0], study([box()], model).run().attrs.get("warnings", "")


@pytest.mark.parametrize("told_by", ["header", "beside", "input folder", "argument"])
@pytest.mark.parametrize(
    ("number", "target", "total", "warning"),
    [
        (1, "sphere", 8, "^$"),
        (2, "tumbling plate", 32, "a quarter.* must be 32, and not the file's own 8"),
        (3, "oriented surface", 8, "oriented surface.* Do not use its total"),
    ],
)
def test_the_target(tmp_path, told_by, number, target, total, warning):
    file = write(tmp_path / "output", target=target if told_by == "header" else None)
    is_overruled = told_by in ("header", "argument")
    folder = tmp_path / ("input" if told_by == "input folder" else "output")
    folder.mkdir(exist_ok=True)
    text = runs.master_input_text(number % 3 + 1 if is_overruled else number)
    (folder / "MASTER.INP").write_text(text, newline="\r\n")
    found, said = read(file, **({"target": target} if told_by == "argument" else {}))
    assert found == near(total, 1e-9) and re.search(warning, said)


@pytest.mark.parametrize("inp", [None, "", runs.master_input_text(2, run="another")])
def test_an_unknown_target_is_assumed_and_asked_for(tmp_path, inp):
    if inp is not None:
        (tmp_path / "master.inp").write_text(inp)
    total, said = read(write(tmp_path, target=None))
    assert total == near(8, 1e-9)
    assert re.search('a sphere is assumed.* four times that, 32.* target = "sphere"', said)


@pytest.mark.parametrize("kind", ["differential", "cumulative"])
def test_meteoroids_in_the_total_are_cautioned_and_can_be_parted(tmp_path, kind):
    file = write(tmp_path, meteoroids=METEOROIDS, kind=kind)
    total, said = read(file)
    assert total == near(32, 1e-9)
    assert re.search(r'includes meteoroids \(75 % of it\).* sources = "debris"', said)
    for sources, by_class in {"debris": DEBRIS, "meteoroids": METEOROIDS}.items():
        fluxes = mm.read_size_spectrum(file, sources=sources).flux_m2_yr
        assert -np.diff(fluxes) == near(by_class, 1e-9)
        assert not read(file, sources=sources)[1]
    assert read(file, sources="all") == (total, "")


def test_single_sources_add_up_to_the_debris(tmp_path):
    file = write(tmp_path, meteoroids=METEOROIDS)
    file.write_text(file.read_text().replace("Paint Flks Human-made", "Human-made Cloud 1"))
    assert read(file, sources="debris") == (near(8, 1e-9), "")


def test_without_names_of_columns_the_sources_are_looked_up_or_asked_for(tmp_path):
    file = write(tmp_path, has_names=False, meteoroids=METEOROIDS)
    assert "whether its Total includes meteoroids" in read(file)[1]
    assert not read(file, sources="all")[1]
    (tmp_path / "master.inp").write_text(runs.master_input_text(1, meteoroids=0))
    assert not read(file)[1]
    listed = "# Sources selected:\n#   Human-made Population\n#   Meteoroids\n#------\n"
    file.write_text(listed + file.read_text())
    assert "includes meteoroids as well" in read(file)[1]
    file.write_text(file.read_text().removeprefix(listed))
    (tmp_path / "master.inp").write_text(runs.master_input_text(1, meteoroids=1))
    assert "includes meteoroids as well" in read(file)[1]
    with pytest.raises(mm.InputError, match="do not say how the Total divides"):
        read(file, sources="debris")


def test_a_source_that_the_total_leaves_out_is_named(tmp_path):
    file = write(tmp_path, meteoroids=np.array([0, 0, -0.5, 0, 0]))
    assert re.search(r"line 11: one source has more flux than the last column", read(file)[1])


@pytest.mark.parametrize(
    ("keys", "complaint"),
    [
        ({"target": "tumbling_plate"}, "target: the file says a sphere"),
        ({"target": "cube"}, "unknown target 'cube'"),
        ({"sources": "meteoroids"}, "sources: this spectrum holds debris alone"),
        ({"sources": 3}, "unknown sources 3"),
    ],
)
def test_keys_that_cannot_hold_are_refused(tmp_path, keys, complaint):
    with pytest.raises(mm.InputError, match=complaint):
        mm.read_size_spectrum(write(tmp_path), **keys)


def test_a_study_file_sets_the_keys_and_saving_keeps_their_effect(tmp_path):
    write(tmp_path, target=None, meteoroids=METEOROIDS)
    keys = 'size_spectrum = { file = "run_d.dia", target = "sphere", sources = "debris" }'
    text = STUDY_TOML.partition("reference_mass_g")[0] + keys
    opened = mm.load_study(write_study(tmp_path, text))
    mm.save_study(opened, tmp_path / "again.toml")
    again = mm.load_study(tmp_path / "again.toml")
    spectrum = again.phases[0].environments[0].size_spectrum
    assert again == opened and "warnings" not in again.run().attrs
    assert spectrum.flux_m2_yr[0] == near(8, 1e-9)
    with pytest.raises(mm.InputError, match="Did you mean 'target'"):
        mm.load_study(write_study(tmp_path, text.replace("target", "targt")))


def test_inspect_gives_the_flux_to_copy(tmp_path):
    facts = mm.inspect(write(tmp_path, target="randomly tumbling plate")).facts
    assert (facts["target"], facts["sources"]) == ("tumbling_plate", "debris")
    assert facts["flux_m2_yr"] == near(32, 1e-9)
