"""A limit passes only if all that it covers was assessed."""

import json
import re
import warnings
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from builders import (
    COUNT_ALL,
    HOSTILE,
    box,
    box_triangles,
    isotropic,
    near,
    part,
    plate,
    soup,
    streams,
    study,
)

import mmodlab as mm
from mmodlab.cli import main
from mmodlab.geometry.sky_view import trace_sky_view
from mmodlab.geometry.surface import assemble
from mmodlab.geometry.tracers import TRACERS
from mmodlab.widgets import markup

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

LOSS = "no disposal"
MODE = mm.FailureMode(consequence=LOSS)
STOPS_MOST = mm.ble.FixedDiameter(diameter_cm=0.1)  # 1e-4 of what COUNT_ALL counts
VARIABLES = ["assessed_regions", "unassessed_regions", "understated_regions"]


def tank(name="tank", **more):
    shape = mm.geometry.Box(size_m=(0.3, 0.3, 0.3))
    return mm.Part(name=name, geometry=shape, shield="case", **{"failure_modes": [MODE], **more})


def classed(*parts, wall=COUNT_ALL, environment=None, **more):
    flight = mm.Phase(name="flight", duration_yr=1, environments=[environment or isotropic()])
    shields = {"wall": wall, "case": STOPS_MOST}
    return mm.Study(
        parts=parts, shields=shields, phases=[flight], consequences={LOSS: 0.01}, **more
    )


def tank_in_foil():
    return classed(box(name="bus"), tank())


def under_blanket():
    blanket = box((1.1, 1.1, 1.1), "blanket", shadow_only=True)
    return replace(study([box(name="bus"), blanket], isotropic(), STOPS_MOST), requirement=0.01)


def tub(**more):
    """A deep box with no lid."""
    return box((0.5, 0.5, 1), "tub", only_regions=["+x", "-x", "+y", "-y", "-z"], **more)


def outcome_of(one):
    return mm.verdict(one.run())


def test_a_tank_in_foil_is_not_assessed_and_the_warning_says_why():
    with pytest.warns(UserWarning, match="part 'tank' is hidden by part 'bus'.*To assess it"):
        result = tank_in_foil().run()
    outcome = mm.verdict(result)
    assert outcome.passes is outcome.consequences[LOSS].passes is None
    assert not outcome.is_assessed and not outcome.consequences[LOSS].is_assessed
    assert outcome.not_assessed == ("part 'tank'",)
    assert outcome.warnings == (result.attrs["warnings"],)
    assert "PASS" not in str(outcome) and str(outcome).count("To assess it") == 1


def test_a_bus_under_a_blanket_that_only_casts_shadow_is_not_assessed():
    outcome = outcome_of(under_blanket())
    assert outcome.passes is None and "PASS" not in str(outcome)
    assert outcome.hidden == ("part 'bus' is hidden by shadow_only part 'blanket'",)
    assert re.search("Probability of failure: +not assessed", str(outcome))


def test_a_part_in_the_open_does_not_vouch_for_a_hidden_one():
    both = classed(box(name="bus"), tank(), tank("spare", position_m=(3, 0, 0)))
    ruling = outcome_of(both).consequences[LOSS]
    assert 0 < ruling.probability_of_failure < ruling.requirement and ruling.passes is None


def test_what_was_assessed_can_still_fail():
    both = classed(box(name="bus", failure_modes=[MODE]), tank())
    outcome = outcome_of(both)
    assert outcome.passes is False and not outcome.is_assessed
    assert "FAIL, at least" in str(outcome.consequences[LOSS])


def test_a_hidden_part_with_no_failure_mode_is_only_listed():
    plain = classed(box(name="bus"), tank(failure_modes=[]), tank("spare", position_m=(3, 0, 0)))
    outcome = outcome_of(replace(plain, requirement=0.5).with_shield("wall", STOPS_MOST))
    assert outcome.passes and not outcome.warnings
    assert outcome.hidden == ("part 'tank' is hidden by part 'bus'",)


def test_a_face_that_sees_the_sky_and_meets_no_flux_is_an_honest_zero():
    zenith = box(name="bus", failure_modes=[replace(MODE, regions=["+z"])])
    outcome = outcome_of(classed(zenith, environment=streams(np.arange(0, 360, 10), 0)))
    assert outcome.consequences[LOSS].failures == 0
    assert outcome.passes and not outcome.hidden and not outcome.not_assessed


def test_so_is_a_sensor_at_the_end_of_a_narrow_baffle():
    baffle = box((0.02, 0.02, 1), "baffle", only_regions=["+x", "-x", "+y", "-y", "-z"])
    sensor = plate((0.01, 0.01), "sensor", position_m=(0, 0, -0.49), failure_modes=[MODE])
    ruling = outcome_of(classed(baffle, sensor, environment=streams(0, 0))).consequences[LOSS]
    assert ruling.failures == 0 and ruling.is_assessed


def test_the_face_that_a_box_stands_on_leaves_it_assessed_unless_a_mode_names_it():
    unit = replace(box((0.2, 0.2, 0.2), "unit", position_m=(0, 0, 0.59)), shield="case")
    bus = part(mm.geometry.Box(size_m=(1, 1, 1)), "bus")
    whole = outcome_of(classed(bus, replace(unit, failure_modes=[MODE])))
    assert whole.passes and not whole.warnings
    assert whole.not_assessed == ("region '-z' of part 'unit'",)
    named = replace(unit, failure_modes=[replace(MODE, regions=["+z", "-z"])])
    assert outcome_of(classed(bus, named)).passes is None


@pytest.mark.parametrize(
    ("regions", "passes"), [(["inner"], None), (["inner", "outer"], None), (None, True)]
)
def test_a_hidden_region_of_one_mesh(regions, passes):
    """With no regions named, the mode counts every perforation of the skin around it."""
    triangles = np.concatenate([box_triangles((1, 1, 1)), box_triangles((0.5, 0.5, 0.5))])
    mesh = soup(triangles, ["outer"] * 12 + ["inner"] * 12)
    nested = part(mesh, failure_modes=[replace(MODE, regions=regions)])
    outcome = outcome_of(classed(nested, wall=STOPS_MOST))
    assert outcome.passes is passes
    assert outcome.hidden == ("region 'inner' of part 'body' is hidden by region 'outer'",)


def test_a_face_under_another_in_the_same_plane_is_hidden():
    outcome = outcome_of(classed(plate(name="under", failure_modes=[MODE]), plate(name="over")))
    assert outcome.passes is None
    assert outcome.hidden == ("part 'under' is hidden by another face in the same place",)


@pytest.mark.parametrize(("make", "exposed"), [(tank_in_foil, "tank"), (under_blanket, "bus")])
def test_a_day_in_the_open_does_not_vouch_for_years_under_cover(make, exposed):
    covered = make()
    day = replace(covered.phases[0], name="day", duration_yr=0.003, parts=[exposed])
    longer = replace(covered, phases=[*covered.phases, day])
    result = longer.run()
    assert mm.verdict(result).passes is mm.verdict(result.sum("phase")).passes is None
    assert "in phase 'flight'" in mm.verdict(result).warnings[0]
    in_the_open = mm.verdict(result.sel(phase="day"))
    assert in_the_open.passes and not in_the_open.warnings
    assert outcome_of(longer.with_phase("flight", environments=[])).passes
    assert outcome_of(longer.with_phase("flight", duration_yr=0)).passes


def test_no_class_passes_if_in_some_phase_no_shielded_face_sees_the_sky():
    both = classed(*under_blanket().parts, tank(position_m=(3, 0, 0)))
    stowed = replace(both.phases[0], name="stowed", parts=["bus", "blanket"])
    assert outcome_of(both).passes
    assert outcome_of(replace(both, phases=[*both.phases, stowed])).passes is None


def test_no_selection_or_sum_makes_a_pass_of_a_hidden_part():
    result = replace(tank_in_foil(), requirement=1).run()
    for chosen in (
        result.sel(region="tank"),
        result.sel(region=["tank"], phase="flight", consequence=LOSS),
        result.sel(region="tank", drop=True),
        result.sum("region"),
        result.groupby("shield").sum(),
    ):
        assert mm.verdict(chosen).passes is None
    plain = replace(study([box(name="bus"), part(tank().geometry)], isotropic()), requirement=0.9)
    assert (
        mm.verdict(plain.run()).passes and mm.verdict(plain.run().sel(region="body")).passes is None
    )


def test_a_part_mostly_behind_pierced_walls_passes_with_a_warning_beside_the_verdict():
    outcome = outcome_of(classed(tub(), tank(position_m=(0, 0, -0.3))))
    assert outcome.passes and outcome.consequences[LOSS].failures > 0
    warning, ruling = str(outcome).splitlines()[-2:]
    assert "part 'tank' is mostly hidden by part 'tub'" in warning and "itself pierced" in warning
    assert "PASS" in ruling and "the risk may be higher" in ruling


@pytest.mark.parametrize(
    "harmless",
    [
        lambda deep: classed(tub(), deep, wall=STOPS_MOST),
        lambda deep: classed(tub(failure_modes=[MODE]), deep),
        lambda deep: classed(plate((9, 9), "deck", position_m=(0, 0, -0.451)), deep),
    ],
    ids=["walls that hold", "walls whose failure is counted", "a deck"],
)
def test_other_neighbours_give_no_warning(harmless):
    assert not outcome_of(harmless(tank(position_m=(0, 0, -0.3)))).warnings


@pytest.mark.parametrize("shadow_only", [False, True])
@pytest.mark.parametrize(
    ("cover", "flux"),
    [
        (mm.geometry.Revolved(profile_m=[[1, -0.4], [1, 0.4]]), streams(np.arange(0, 360, 10), 0)),
        (mm.geometry.Revolved(profile_m=[[0, 0.6], [0.3, 0.6]]), streams(0, 90)),
    ],
    ids=["a tube under planar debris", "a disc in a stream"],
)
def test_a_cover_that_takes_little_of_the_sky_but_all_of_the_flux(cover, flux, shadow_only):
    covered = classed(part(cover, "cover", shadow_only=shadow_only), tank(), environment=flux)
    outcome = outcome_of(covered)
    assert outcome.consequences[LOSS].failures == 0
    assert "the risk may be higher, since part 'tank' is mostly hidden" in outcome._outcome()


def test_a_part_in_the_open_does_not_silence_a_bus_under_a_blanket():
    covered = under_blanket()
    both = replace(covered, parts=[*covered.parts, box(name="dish", position_m=(0, 0, 4))])
    outcome = outcome_of(both)
    assert "since part 'bus' is hidden by shadow_only part 'blanket'" in outcome._outcome()
    assert "dish" not in outcome.warnings[0]


def test_each_body_of_a_region_must_see_the_sky():
    one = box_triangles((0.3, 0.3, 0.3))
    tanks = replace(tank(), geometry=soup(np.concatenate([one, one + np.array([3, 0, 0])])))
    outcome = outcome_of(classed(box(name="bus"), tanks))
    assert outcome.passes is None and "separate bodies by part 'bus'" in outcome._outcome()


def test_the_inner_skin_of_a_hollow_solid_is_no_hidden_body():
    hollow = soup(np.concatenate([box_triangles((size_m,) * 3) for size_m in (0.3, 0.296)]))
    deck = plate((9, 9), "deck", position_m=(0, 0, -0.151))
    mode = replace(MODE, shield="case")
    outcome = outcome_of(classed(deck, part(hollow, failure_modes=[mode])))
    assert outcome.passes and not outcome.warnings


def test_a_named_region_that_is_hidden_is_warned_of_although_it_is_joined_to_an_open_one():
    boom = [[[0.15, 0.15, 0.15], [3, 0, 0], [3, 0.1, 2]]]
    mesh = soup(np.concatenate([box_triangles((0.3, 0.3, 0.3)), boom]), ["shell"] * 12 + ["boom"])
    mode = replace(MODE, regions=["shell", "boom"])
    outcome = outcome_of(
        classed(box(name="bus"), replace(tank(), geometry=mesh, failure_modes=[mode]))
    )
    assert "since region 'shell' of part 'tank' is hidden by part 'bus'" in outcome._outcome()


def test_a_skin_whose_perforations_are_not_counted_does_not_vouch_for_what_is_inside():
    triangles = np.concatenate([box_triangles((1, 1, 1)), box_triangles((0.5, 0.5, 0.5))])
    mesh = soup(triangles, ["outer"] * 12 + ["inner"] * 12)
    outcome = outcome_of(classed(part(mesh, failure_modes=[replace(MODE, shield="case")])))
    assert "may be higher, since region 'inner' of part 'body' is hidden" in outcome._outcome()


def test_a_part_with_a_failure_mode_that_is_never_flown_is_warned_of():
    both = classed(tank(), tank("spare", position_m=(3, 0, 0)))
    (warning,) = outcome_of(both.with_phase("flight", parts=["spare"])).warnings
    assert warning.startswith("part 'tank': it has a failure mode, but is in no phase")


def test_a_hole_in_the_blanket_does_not_silence_the_warning():
    inside = part(tank().geometry, "bus", position_m=(0, 0, -0.3))
    holed = study([inside, tub(shadow_only=True)], isotropic(), STOPS_MOST)
    ruling = outcome_of(replace(holed, requirement=0.01))._outcome()
    assert "PASS" in ruling and "'bus' is mostly hidden by shadow_only part 'tub'" in ruling


@pytest.mark.parametrize("make", [tank_in_foil, under_blanket])
def test_it_survives_saving_and_a_result_without_the_record_cannot_pass_on_a_zero(make, tmp_path):
    result = make().run()
    mm.save(result, tmp_path / "result.nc")
    assert mm.verdict(mm.load(tmp_path / "result.nc")) == mm.verdict(result)
    newer = [*VARIABLES, *(f"consequence_{one}" for one in VARIABLES), "hidden_by"]
    older = result.drop_vars(newer, errors="ignore")
    if "consequence_modes" in older:
        older["consequence_modes"].loc[{"region": "tank"}] = 1
    assert mm.verdict(older).passes is None and "Run the study again" in str(mm.verdict(older))


@pytest.mark.parametrize("make", [tank_in_foil, under_blanket])
def test_the_command_and_the_report_say_it(make, tmp_path, capsys):
    file, page = str(tmp_path / "study.toml"), tmp_path / "report.html"
    mm.save_study(make(), file)
    main(["run", file])
    text = capsys.readouterr().out
    assert "PASS" not in text and re.search("Verdict: +none, since .* is hidden by", text)
    assert re.search(r"(tank|flight) \(not assessed\) +0", text)
    main(["report", file, "--json", "--out", str(page)])
    facts = json.loads(capsys.readouterr().out)
    assert facts["passes"] is None and not facts["is_assessed"] and facts["hidden"]
    assert "cannot pass" in facts["warnings"][0] and "is not assessed" in facts["verdict"]
    first_section = page.read_text("utf-8").split("<h2")[1]
    assert "ruling open" in first_section and "cannot pass" in first_section


def test_an_exported_row_says_what_hides_it(tmp_path):
    mm.export(tank_in_foil().run(), tmp_path / "rows.csv")
    row = pd.read_csv(tmp_path / "rows.csv").set_index("region").loc["tank"]
    assert (row["hidden_by"], row["assessed_regions"]) == ("part 'bus'", 0)


def shown(panel):
    return " ".join(one.value for one in (panel._cards, panel._classes, panel._blind_spots))


@pytest.mark.parametrize("make", [tank_in_foil, under_blanket])
def test_the_workbench_says_it(make):
    panel = mm.widgets.VerdictPanel(make())
    assert "PASS" not in shown(panel) and "No failures" not in shown(panel)
    assert all(words in shown(panel) for words in ("NOT ASSESSED", "Unknown", "cannot pass"))
    table = markup.comparison_table(panel.bench)
    assert "NOT ASSESSED" in table and "PASS" not in table
    panel.close()


def test_names_in_the_warning_stay_text():
    panel = mm.widgets.VerdictPanel(classed(box(name=HOSTILE), tank(f"{HOSTILE}2")))
    assert HOSTILE[:4] not in shown(panel) and "_&lt;b&gt;" in panel._blind_spots.value
    panel.close()


@pytest.mark.parametrize(("requirement", "badge"), [(None, "PASS"), (0.9, "PASS"), (0.1, "FAIL")])
def test_the_big_number_and_its_badge_are_of_one_limit(requirement, badge):
    apart = classed(box(name="bus"), tank(position_m=(3, 0, 0)), requirement=requirement)
    card = markup.verdict_card(outcome_of(apart))
    number = float(re.search(r'mm-chance">([^<]+)', card)[1])
    ruling, times, allowed = re.search(r">(\w+)</span> (\S+) × the allowed ([\d.]+)", card).groups()
    assert ruling == badge == ("PASS" if number <= float(allowed) else "FAIL")
    assert number / float(allowed) == near(float(times), 0.01)
    assert (LOSS in card) is (requirement is None)


def test_the_lightest_design_meets_no_limit_that_is_not_assessed():
    wall = mm.ble.SingleWall(thickness_cm=0.1, material="Al 6061-T6")
    for hidden, shield in ((tank_in_foil(), "case"), (under_blanket(), "wall")):
        with pytest.warns(UserWarning, match="No design can be shown to meet"):
            design = mm.trade.lightest_design(
                hidden.with_shield(shield, wall), {shield: {"thickness_cm": (0.01, 1)}}
            )
        assert not design["is_met"] and "is hidden by" in design.attrs["finding"]
        assert "Not all is assessed" in mm.plots.mass_and_risk(design).get_title()


def test_the_lightest_design_says_when_it_thins_a_shield_that_nothing_reaches():
    wall = mm.ble.SingleWall(thickness_cm=0.1, material="Al 6061-T6")
    nested = replace(
        study([box(name="bus"), part(tank().geometry)], isotropic(), wall), requirement=0.1
    )
    design = mm.trade.lightest_design(nested, {"wall": {"thickness_cm": (0.01, 1)}})
    assert design["is_met"] and "Do not rely on the size of part 'body'" in design.attrs["finding"]


def test_error_bars_give_no_chance_of_meeting_it():
    with pytest.raises(mm.InputError, match="no risk to put error bars on.*is hidden by"):
        mm.trade.uncertainty(under_blanket(), flux_sigma=0.2)
    both = classed(box(name="bus"), tank(), tank("spare", position_m=(3, 0, 0)))
    answer = mm.trade.uncertainty(both, flux_sigma=0.2, consequence=LOSS, samples=100)
    assert "chance_of_meeting" not in answer and "cannot pass" in answer.attrs["finding"]


def test_the_atlas_does_not_say_that_attitude_makes_no_difference():
    atlas = mm.trade.attitude_atlas(tank_in_foil(), consequence=LOSS, step_deg=90)
    assert "cannot pass" in atlas.attrs["finding"] and "no difference" not in atlas.attrs["finding"]
    with pytest.raises(mm.InputError, match="nothing to map, since part 'tank' is hidden"):
        mm.plots.attitude_map(atlas)


def test_a_sweep_that_moves_a_part_out_of_sight_tells_the_cases_apart():
    path = "parts.tank.position_m"
    swept = mm.trade.sweep(tank_in_foil(), {path: {"outside": (3, 0, 0), "inside": (0, 0, 0)}})
    outside, inside = (mm.verdict(swept.sel({path: one})) for one in ("outside", "inside"))
    assert outside.passes and not outside.warnings
    assert inside.passes is None and "is hidden by part 'bus'" in inside.warnings[0]
    assert swept.attrs["finding"].startswith("1 of 2 cases have risk that is not assessed")
    legend = mm.plots.sweep_curves(swept, consequence=LOSS).get_legend()
    assert [one.get_text() for one in legend.get_texts()] == ["not assessed", "allowed"]
    table = mm.trade.compare({one: swept.sel({path: one}) for one in ("outside", "inside")})
    assert table["is_assessed"].tolist() == [True, False]


@pytest.mark.parametrize("tracer", TRACERS)
def test_the_hidden_share_of_the_sky_is_the_view_factor_of_parallel_plates(tracer):
    """Unit squares 1 m apart have a view factor of 0.1998. Each side presents a quarter."""
    plates = [plate()._placed(), plate(position_m=(0, 0, 1), shadow_only=True)._placed()]
    *covered_m2, open_m2 = trace_sky_view(assemble(plates, tracer)).evenly_m2.toarray()[0]
    assert covered_m2 == near([0, 0.1998 / 4, 0], 0.1)
    assert open_m2 == near((2 - 0.1998) / 4, 0.02)


@pytest.mark.parametrize("tracer", TRACERS)
def test_the_outermost_of_several_walls_is_named(tracer):
    nest = [part(mm.geometry.Box(size_m=(size_m,) * 3))._placed() for size_m in (1, 3, 2)]
    covered_m2 = trace_sky_view(assemble(nest, tracer)).evenly_m2.toarray()
    assert covered_m2[0] == near([0, 1.5, 0, 0, 0], 0.02)


@pytest.mark.parametrize("seed", range(6))
def test_whatever_its_size_place_and_turn_an_enclosed_part_never_passes(seed):
    random = np.random.default_rng(seed)
    size_m, place_m = 10 ** random.uniform(-1, 1), random.uniform(-5, 5, 3)
    cover, inner = (
        part(
            mm.geometry.Box(size_m=(share * size_m * random.uniform(1, 2, 3)).tolist()),
            name,
            position_m=place_m.tolist(),
            rotation_deg=random.uniform(0, 360, 3).tolist(),
        )
        for name, share in (("cover", 1), ("inner", 0.28))
    )
    parts = replace(cover, shadow_only=bool(seed % 2)), replace(inner, failure_modes=[MODE])
    with warnings.catch_warnings(record=True, action="always") as caught:
        assert outcome_of(classed(*parts, environment=streams(20 * seed, 10))).passes is None
    assert "'cover'" in str(caught[-1].message)
