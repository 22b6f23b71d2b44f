"""The run of ORDEM inside a project of DAS."""

import pytest
import run_files as runs
from builders import STUDY_TOML, write_study

import mmodlab as mm

CELLS = runs.ordem_cells(30)
LOG = "".join(
    f" {'=' * 46}\nYEAR =  {year}, HP = {low:9.2f}, HA = {low + 9:9.2f}\n   done.\n"
    for year, low in ((2029, 520), (2030, 455), (2031, 300))
)

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def write_run(folder):
    header = {"year": 2031, "orbit": (6682.635, 0.000673, 51.6)}
    return runs.write_ordem(folder, CELLS, runs.ordem_flux(CELLS, 2), **header)


@pytest.fixture
def project(tmp_path):
    (write_run(tmp_path / "Sat" / "Req4.5_1") / "ORDEM32.LOG").write_text(LOG)
    for name in ("das.prj", "ActivityLog", "reentry.csv"):
        (tmp_path / "Sat" / name).write_text("not read")
    return tmp_path / "Sat"


@pytest.mark.parametrize("inside", ["", "das.prj", "Req4.5_1", "Req4.5_1/IGLOOFLUX_SC.OUT"])
def test_the_run_is_found_and_the_result_says_which_year_it_is(project, tmp_path, inside):
    keys = f"model = 'ordem3'\npath = 'Sat/{inside}'"
    study = mm.load_study(write_study(tmp_path, STUDY_TOML.partition('model = "table"')[0] + keys))
    assert study.phases[0].environments == (mm.read_environment(write_run(tmp_path / "plain")),)
    for said in (study.run().attrs["warnings"], str(mm.inspect(project / inside))):
        assert "last and lowest year: 2031, on an orbit of 300 by 309 km" in said
        assert "3 years, from 2029 to 2031, and begins at 520 by 529 km" in said


@pytest.mark.parametrize("log", [b"", b"\0\1\2", LOG.encode("utf-16")])
def test_a_log_in_any_state_leaves_the_warning(project, log):
    (project / "Req4.5_1" / "ORDEM32.LOG").write_bytes(log)
    (said,) = mm.read_environment(project).run.source.cautions
    assert "last and lowest year" in said and ("2029" in said) is (len(log) > 3)


def test_a_run_that_is_copied_out_is_known_by_its_log(project, tmp_path):
    folder = (project / "Req4.5_1").rename(tmp_path / "debris")
    assert "made by DAS" in mm.read_environment(folder).run.source.cautions[0]
    (folder / "ORDEM32.LOG").unlink()
    assert not mm.read_environment(folder).run.source.cautions
    with pytest.raises(mm.InputError, match="DAS project has no IGLOOFLUX_SC.OUT.* 4.5-1"):
        mm.read_environment(project)


def test_of_two_runs_neither_is_guessed(project):
    write_run(project / "Req4.5_2")
    with pytest.raises(mm.InputError, match="runs of ORDEM in 'Req4.5_1', 'Req4.5_2'"):
        mm.read_environment(project)
