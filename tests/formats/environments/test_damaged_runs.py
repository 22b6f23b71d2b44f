"""Environment files that are cut, corrupted or saved again: the same flux, or a clear error."""

import re
import warnings
from itertools import product

import numpy as np
import pytest
import run_files as runs
from builders import box, study

import mmodlab as mm
from mmodlab.formats.environments import mem_tables, run_folder
from mmodlab.formats.text import number_rows


def mem(folder, is_igloo=False):
    cells = runs.mem_cells(30, is_igloo)
    runs.write_mem(folder, cells, *runs.mem_fluxes(cells, 8), is_igloo)
    return next(folder.glob("LoDensity/*")), lambda: mm.read_environment(folder)


def igloo(folder):
    return mem(folder, is_igloo=True)


def densities(folder):
    (folder / "hidensity.txt").write_text(runs.density_text(lambda rho: rho**0.0))
    return folder / "hidensity.txt", mem(folder)[1]


def options(folder):
    return folder / "options.txt", mem(folder)[1]


def ordem(folder):
    cells = runs.ordem_cells(60)
    runs.write_ordem(folder, cells, runs.ordem_flux(cells, 3))
    return folder / "IGLOOFLUX_SC.OUT", lambda: mm.read_environment(folder)


def stenvi(folder):
    rng = np.random.default_rng(0)
    fluxes = rng.random((36, 18, 10, 4, 1, 1)) * (rng.random((36, 18, 10, 4, 1, 1)) < 0.005)
    (folder / "run.sei").write_text(runs.stenvi_text(fluxes))
    return folder / "run.sei", lambda: mm.read_environment(folder / "run.sei")


def spectrum(folder):
    edges_m = np.geomspace(1e-4, 10, 21)
    (folder / "run_d.dia").write_text(runs.spectrum_text(edges_m, -np.diff(edges_m**-2)))
    return folder / "run_d.dia", lambda: mm.read_size_spectrum(folder / "run_d.dia")


JUNK = ["nan", "inf", "1e999", "*****", "x", "\0", "é", "1.2.3", ""]
KINDS = [mem, igloo, densities, options, ordem, stenvi, spectrum]


def damaged(text, rng, may_lose_rows):
    """Never one digit for another, which no reader could tell."""
    lines, place = text.splitlines(True), rng.integers(1, len(text))
    row = rng.integers(len(lines) if rng.random() < 0.7 else min(len(lines), 25))
    before, line, after = lines[:row], lines[row], lines[row + 1 :]
    words = line.split()
    word = rng.integers(len(words))
    junk = JUNK[rng.integers(len(JUNK))]
    return "".join(
        [
            [text[:place]],
            before or [line],
            [text[:place], junk, text[place + 1 :]],
            [*before, line, line, *after],
            [*before, line.rstrip(), " ", *after],
            [*before, " ".join([*words[:word], junk, *words[word + 1 :]]), "\n", *after],
            [*before, " ".join(words[:word] + words[word + 1 :]), "\n", *after],
            [*before, *after] if may_lose_rows else lines,
        ][rng.integers(8)]
    )


def essentials(model):
    if not hasattr(model, "run"):
        return model
    run = model.run
    stated = [getattr(run, name, None) for name in ("limiting_mass_g", "frame", "densities")]
    return *(one.tobytes() for one in (run.flux_m2_yr, run.cells_deg, run.speed_edges_km_s)), stated


@pytest.mark.parametrize("kind", KINDS)
def test_damage_gives_the_same_flux_or_a_message_with_a_line(tmp_path, kind):
    file, read = kind(tmp_path)
    text, clean = file.read_text(), essentials(read())
    rng, outcomes = np.random.default_rng(7), set()
    for _ in range(250):
        # STENVI leaves out rows of no flux, so the loss of one in the middle cannot be seen.
        file.write_text(damaged(text, rng, kind is not stenvi), encoding="utf-8")
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            try:
                is_same = essentials(read()) == clean
                assert is_same, set(file.read_text().split("\n")) ^ set(text.split("\n"))
                outcomes.add("same")
            except (mm.InputError, UserWarning) as error:
                # A spectrum that has lost the line of its target or sources asks for them.
                assert re.search(rf"{file.name}: .*(\blines? \d+|master.inp)", str(error)), error
                outcomes.add("refused")
    assert "refused" in outcomes


def data_rows(lines):
    is_row = [re.match(r"\s*(DISTSET|-?\d[\d.]*\s+-?\d)", text) for text in lines]
    return [number for number, found in enumerate(is_row) if found]


@pytest.mark.parametrize("kind", [mem, igloo, densities, ordem, stenvi, spectrum])
@pytest.mark.parametrize("mark", ["#", "# ", "## ", "!", "* ", "x"])
def test_a_marked_row_is_refused_or_named_in_a_kept_warning(tmp_path, kind, mark):
    file, read = kind(tmp_path)
    lines = file.read_text().splitlines(True)
    rows = data_rows(lines)
    for row, keeps_original in product((rows[0], rows[len(rows) // 2], rows[-1]), (0, 1)):
        file.write_text(
            "".join([*lines[:row], mark + lines[row], *lines[row + 1 - keeps_original :]])
        )
        try:
            with warnings.catch_warnings(action="ignore"):
                model = read()
        except mm.InputError as error:
            assert re.search(r"\bline \d+", str(error))
        else:
            cautions = getattr(model, "run", model).source.cautions
            assert any(f"line {row + 1}: data after a #" in one for one in cautions), row


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("before", ["#------ ", "#-<EOF>- ", "COMMENT by hand ", "<EOF> "])
def test_a_stenvi_flux_that_has_joined_another_line_does_not_vanish(tmp_path, before):
    file, read = stenvi(tmp_path)
    file.write_text(file.read_text().replace("DISTSET", before + "DISTSET", 1))
    if before.startswith("#"):
        assert "data after a #" in study([box()], read()).run().attrs["warnings"]
    else:
        with pytest.raises(mm.InputError, match=r"line \d+: a DISTSET card follows other text"):
            read()


def test_comments_that_hold_no_data_are_let_pass(tmp_path):
    file, read = stenvi(tmp_path)
    comments = "# 1 2 3 4 5 6 7\n# DISTSET iAzi iEle iVel iDia iLat iDen flux\n# run 3 of 12\n"
    file.write_text(comments + file.read_text())
    assert not read().run.source.cautions


def test_no_comment_of_a_real_file_is_taken_for_data(shared_data):
    files = [*shared_data.glob("mem3/**/*.txt"), *shared_data.glob("master/**/*.dia")]
    assert len(files) > 5
    assert not any(number_rows.rows_in_comments(one.read_text().split("\n")) for one in files)


def test_a_light_first_row_of_densities_does_not_pass_for_a_title(tmp_path):
    file, read = densities(tmp_path)
    text = runs.density_text(lambda rho: rho)  # so that the fractions add up without that row
    file.write_text(text.replace("     100     150", "     lOO     150"))
    with pytest.raises(mm.InputError, match="line 3: 'lOO' is not a number"):
        read()


def test_rows_of_a_cube_file_that_its_header_leaves_out_are_named(tmp_path):
    cells = runs.mem_cells(30)
    runs.write_mem(tmp_path, cells, *runs.mem_fluxes(cells, 8), has_cube=True)
    assert not mm.read_environment(tmp_path).run.source.cautions
    file = tmp_path / "HiDensity" / "cube_avg.txt"
    file.write_text(file.read_text().rstrip() + "\n85.0" + " 1.000000e+00" * 12 + "\n")
    with pytest.warns(UserWarning, match="HiDensity/cube_avg.txt.* line 8: the rows below do not"):
        mm.read_environment(tmp_path)


def test_the_rows_of_the_real_cube_file_add_up(shared_data):
    file = shared_data / "mem3" / "moon-south-pole" / "HiDensity" / "cube_avg.txt"
    lines = file.read_text().split("\n")
    mem_tables.check_cube_rows(lines)
    with pytest.raises(mm.InputError, match="do not add up"):
        mem_tables.check_cube_rows(lines[:20] + lines[21:])


SAVED_AGAIN = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "blank rows": lambda text: text.replace("\n", "\n\n").encode(),
    "no last line end": lambda text: text.rstrip().encode(),
    "upper case": lambda text: text.upper().encode(),
    "tabs": lambda text: re.sub(" +", "\t", text).encode(),
    "decimal commas": lambda text: re.sub(r"(?<=\d)\.(?=\d)", ",", text).encode(),
    "comment in a code page": lambda text: ("# réglage\n" + text).encode("cp1252"),
}


@pytest.mark.parametrize("kind", KINDS)
def test_files_as_people_save_them_read_the_same(tmp_path, kind):
    file, read = kind(tmp_path)
    text, clean = file.read_text(), essentials(read())
    for way, encode in SAVED_AGAIN.items():
        file.write_bytes(encode(text))
        assert essentials(read()) == clean, way


def test_names_may_be_in_any_letter_case(tmp_path):
    file, read = mem(tmp_path)
    clean = read()
    file.rename(file.with_name("FLUX_AVG.TXT"))
    file.parent.rename(tmp_path / "lodensity")
    assert read() == clean


@pytest.mark.parametrize(
    ("module", "limit", "words"),
    [(number_rows, "MOST_VALUES", "over 500 numbers"), (run_folder, "MOST_BYTES", "GB")],
)
def test_files_past_the_limits_are_refused(tmp_path, monkeypatch, module, limit, words):
    monkeypatch.setattr(module, limit, 500)
    with pytest.raises(mm.InputError, match=words):
        ordem(tmp_path)[1]()


def test_a_grid_too_large_to_hold_is_refused_before_it_is_made(tmp_path):
    fine = {"AZIMUTH": np.arange(-180, 181), "ELEVATION": np.arange(-90, 91)}
    text = runs.stenvi_text(np.ones((1,) * 6), VELOCITY=np.arange(301), **fine)
    (tmp_path / "run.sei").write_text(text)
    with pytest.raises(mm.InputError, match="over 50,000,000 bins"):
        mm.read_environment(tmp_path / "run.sei")


REAL_REFUSALS = {
    r"(flux|igloo)_avg\.EXCERPT|IGLOOFLUX_SC\.EXCERPT": r"line \d+: .* \d rows .* cut short",
    r"cube_avg|info|options|HiDensity|south-pole": "has no flux_avg.txt or igloo_avg.txt",
    r"moon-lat": "has no flux_avg.txt or igloo_avg.txt",
    r"_SC|ORDEM\.IN|sso-500": "there is no IGLOOFLUX_SC.OUT here",
    r"input\.EXCERPT": "not a run of MEM 3",
}


def test_every_real_excerpt_and_summary_is_refused_for_its_reason(shared_data):
    places = [*shared_data.glob("mem3/**/*"), *shared_data.glob("ordem3/sso*/**/*")]
    assert len(places) == 18
    for place in places:
        reason = next(why for name, why in REAL_REFUSALS.items() if re.search(name, place.name))
        with pytest.raises(mm.InputError, match=reason):
            mm.read_environment(place)
