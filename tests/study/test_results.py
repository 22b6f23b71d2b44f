"""The cube, the result and the contour: their labels, and that they tell one story."""

from dataclasses import replace

import numpy as np
import pytest
from builders import (
    ABLATOR,
    REFERENCE_MM,
    box,
    by_region,
    isotropic,
    near,
    part,
    plate,
    spiral_sky,
    sporadic,
    streams,
    study,
    total,
)

import mmodlab as mm


def random_study(seed):
    """Three phases that differ in parts, attitude and environments."""
    rng = np.random.default_rng(seed)
    debris = replace(
        streams(rng.uniform(0, 360, 12), 0, rng.uniform(3, 15, 12)), population="debris"
    )
    table = streams(*spiral_sky(700), rng.uniform(10, 70, 700), 0.001)
    parts = [
        box(rng.uniform(0.5, 2, 3), region_shields={"+x": "thick"}),
        plate(name="wing", position_m=rng.uniform(1, 2, 3), rotation_deg=rng.uniform(0, 90, 3)),
        part(mm.geometry.Box(size_m=(1, 1, 1)), "stage", position_m=(-2, 0, 0), shadow_only=True),
    ]
    # Its well sees so little of the sky that it is traced apart.
    well = [[0, 0], [0.05, 0], [0.05, 0.4]]
    parts += [
        part(mm.geometry.Revolved(profile_m=well), "well", position_m=(0, 0, 2), shadow_only=True),
        plate((0.02, 0.02), "sensor", position_m=(0, 0, 2.01)),
    ]
    phases = [
        mm.Phase(name="docked", duration_yr=0.5, environments=[sporadic(), debris, table]),
        mm.Phase(name="idle", duration_yr=1, environments=[]),
        mm.Phase(
            name="free",
            duration_yr=2,
            parts=["wing"],
            attitude_deg=(10, 20, 30),
            environments=[debris, isotropic()],
        ),
    ]
    shields = {"wall": ABLATOR, "thick": mm.ble.SingleWall(thickness_cm=0.2, material="AMg6")}
    attitudes = rng.uniform(-180, 180, (2, 3))
    return mm.Study(
        parts=parts, shields=shields, phases=phases, attitudes=attitudes, requirement=0.5
    )


@pytest.fixture(scope="module", params=range(2))
def mixed(request):
    return random_study(request.param)


def test_everything_is_labelled_and_finite(mixed):
    result, cube, contour = mixed.run(), mixed.flux_cube(), mixed.contour()
    assert result["failures"].dims == ("phase", "attitude", "population", "region")
    assert cube.dims == (*result["failures"].dims, "speed", "angle", "diameter")
    assert list(result.groupby("shield").sum()["shield"]) == ["thick", "wall"]
    assert list(result["duration_yr"]) == [0.5, 1, 2]
    assert list(result["attitude"]) == [1, 2]
    for dataset in (result, cube.to_dataset(), contour):
        for name, variable in dataset.variables.items():
            assert {"units", "long_name"} <= variable.attrs.keys(), name
            assert variable.dtype.kind == "U" or np.isfinite(variable).all(), name


def test_phases_have_their_own_parts_and_attitudes(mixed):
    failures = mixed.run()["failures"]
    assert not failures.sel(phase="idle").any()
    free = failures.sel(phase="free")
    assert not free.where(free["part"] == "body", 0).any()
    assert (free.sel(attitude=1) == free.sel(attitude=2)).all()
    alone = study(mixed.parts[1:2], mixed.phases[2].environments[0], ABLATOR, [[10, 20, 30]])
    assert float(free.sel(attitude=1, population="debris").sum()) == near(2 * total(alone), 1e-9)


def test_cube_adds_up_to_counted_impacts(mixed):
    counting = replace(
        mixed, shields=dict.fromkeys(mixed.shields, mm.ble.FixedDiameter(diameter_cm=0.05))
    )
    cube = mixed.flux_cube([0.5], speed_edges_km_s=[0, 7.3, 21, 80], angle_edges_deg=[0, 33.3, 90])
    impacts = (cube * cube["duration_yr"]).sum(["speed", "angle", "diameter"])
    assert impacts.values == near(counting.run()["failures"].values, 1e-9)


@pytest.mark.parametrize(
    "selection", [{}, {"phase": "free"}, {"attitude": 2, "population": "debris"}], ids=str
)
def test_contour_adds_up_to_the_result(mixed, selection):
    contour = mixed.contour(**selection)
    summed = (contour["failures_per_m2"] * contour["area_m2"]).groupby("region").sum()
    failures = mixed.run()["failures"].sel({name: [value] for name, value in selection.items()})
    expected = failures.mean("attitude").sum(["phase", "population"]).sel(region=summed["region"])
    assert summed.values == near(expected.values, 1e-9)


def test_contour_of_a_box_in_two_streams():
    contour = study([box((1, 2, 3))], streams([0, 60], 0, [10, 30], [1, 4])).contour(
        diameter_mm=REFERENCE_MM
    )
    faces = contour.swap_dims(element="region")
    assert faces["impacts_per_m2"].sel(region=["+x", "+y", "-x"]).values == near(
        [3, 12**0.5, 0], 1e-6
    )
    assert faces["mean_speed_km_s"].sel(region=["+x", "+y", "-x"]).values == near(
        [70 / 3, 30, 0], 1e-6
    )
    assert faces["k_factor"].sel(region="+x").item() == near(3 / (5 / 4), 1e-6)


def test_k_factor_of_a_tumbling_convex_body_is_one():
    assert study([box()], isotropic()).contour()["k_factor"].values == near(1, 0.001)


@pytest.mark.parametrize(
    ("angle_deg", "low_deg"), [(0, 0), (29.9, 20), (30, 30), (30.1, 30), (89.5, 80)]
)
@pytest.mark.parametrize(("speed_km_s", "low_km_s"), [(7, 7), (7.99, 7), (23, 20), (130, 125)])
def test_stream_lands_in_one_bin(angle_deg, low_deg, speed_km_s, low_km_s):
    cube = study([plate()], streams(0, 90 - angle_deg, speed_km_s)).flux_cube(REFERENCE_MM)
    cell = cube.where(cube > 0, drop=True)
    assert (cell["angle_low_deg"].item(), cell["speed_low_km_s"].item()) == (low_deg, low_km_s)
    assert cell.item() == near(np.cos(np.radians(angle_deg)), 1e-5)


def test_changes_make_a_new_study_and_trace_nothing(mixed, no_rays):
    before = mixed.run()
    no_rays()
    thicker = mixed.with_shield("wall", mm.ble.SLA561V(thickness_cm=2)).run()["failures"]
    walls = before["shield"] == "wall"
    assert thicker[..., walls].values == near(
        before["failures"][..., walls].values * 2 ** (-4.02 * 18 / 19), 1e-9
    )
    longer = mixed.with_phase("free", duration_yr=6).run()["failures"].sel(phase="free")
    assert longer.values == near(3 * before["failures"].sel(phase="free").values, 1e-12)
    assert mixed.run().identical(before)


def test_new_attitude_in_a_diffuse_sky_traces_nothing(no_rays):
    cruise = study([box()], sporadic())
    level = total(cruise)
    no_rays()
    assert total(cruise.with_attitudes([[12, 34, 56]])) != level


def test_regions_of_one_name_in_two_parts_stay_apart():
    hits = by_region(
        study([box(name="a"), box((1, 2, 1), "b", position_m=(0, 5, 0))], streams(0, 0))
    )
    assert hits[["a/+x", "b/+x"]].values == near([1, 2], 1e-6)


def test_verdict_refuses_selections_that_would_hide_risk(mixed):
    result = mixed.run()
    with pytest.raises(mm.InputError, match="selection is empty"):
        mm.verdict(result.sel(region=result["shield"] == "Wall"))
    with pytest.raises(mm.InputError, match="has gaps"):
        mm.verdict(result.where(result["attitude"] == 1))
    with pytest.raises(mm.InputError, match="attitudes are gone"):
        mm.verdict(result.sum("attitude"))
    cell = result.isel(phase=0, attitude=0, population=0, region=0)
    assert mm.risk_table(cell).loc["Total", "Total"] == cell["failures"].item()


def test_verdict_names_what_was_not_assessed(mixed):
    unassessed = mixed.with_phase("docked", parts=["stage"]).run()
    assert "phase 'docked', phase 'idle', part 'body', part 'sensor'" in str(mm.verdict(unassessed))


def test_requirement_that_looks_like_a_pnp_is_pointed_out(mixed):
    with pytest.warns(UserWarning, match="write 0.01"):
        replace(mixed, requirement=0.99)


def test_verdict_and_table():
    edge_on_or_facing = study(
        [plate()], streams(0, 90, flux_m2_yr=0.01), attitudes=[[90, 0, 0], [0, 0, 0]]
    )
    result = replace(edge_on_or_facing, requirement=0.006).run()
    outcome = mm.verdict(result)
    assert outcome.failures == near(0.005, 1e-6)
    assert (outcome.passes, outcome.worst_attitude.number) == (True, 2)
    assert "0, case 1 (90°, 0°, 0°)" in str(outcome)
    assert "1 in 201" in str(outcome)
    assert "the worst attitude fails" in str(outcome)
    assert mm.verdict(result.sel(attitude=2)).passes is False
    assert mm.verdict(edge_on_or_facing.run()).passes is None
    assert mm.risk_table(result).loc["Total", "Total"] == near(0.005, 1e-6)
    assert mm.risk_table(result, "attitude")["Total"].to_dict() == near(
        {1: 0, 2: 0.01, "Mean": 0.005}, 1e-6
    )


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (
            lambda s: s.flux_cube(
                np.linspace(1, 2, 9000),
                speed_edges_km_s=np.linspace(0, 99, 9000),
                angle_edges_deg=np.linspace(0, 90, 9000),
            ),
            r"needs [\d,.]+ GB.*fewer",
        ),
        (lambda s: s.flux_cube([1, -1]), "diameters_mm: -1"),
        (lambda s: s.flux_cube([]), "one or more diameters"),
        (lambda s: s.flux_cube(speed_edges_km_s=[0, 10]), "would lose some"),
        (lambda s: s.flux_cube(angle_edges_deg=[0, 60, 30, 90]), "rising order"),
        (lambda s: s.contour(phase="fligth"), "Did you mean 'flight'"),
        (lambda s: s.contour(attitude=0), "Give 1 to 1"),
        (lambda s: s.contour(population="debris"), "unknown population"),
        (lambda s: s.with_shield("wal", ABLATOR), "Did you mean 'wall'"),
        (lambda s: s.with_shield("wall", mm.ble.SLA561V), "is not a BLE"),
        (lambda s: s.with_phase("flight", duration=2), "Did you mean 'duration_yr'"),
        (lambda s: s.with_attitudes([0, 20, 0]), r"such as \[\[0, 20, 0\]\]"),
    ],
)
def test_bad_requests_are_refused_before_any_ray(no_rays, call, message):
    no_rays()
    with pytest.raises(mm.InputError, match=message):
        call(study([box((1, 2, 3.45))], isotropic()))


def test_a_phase_or_region_named_total_is_not_taken_for_the_total():
    parts = [plate(name="Total"), plate((1, 2), "Total (region)", position_m=(0, 5, 0))]
    result = study(parts, streams(0, 90)).with_phase("flight", name="Total").run()
    table = mm.risk_table(result, "region", "phase")
    assert list(table) == ["Total (phase)", "Total"]
    assert table["Total"].to_dict() == near(
        {"Total (region) (region)": 1, "Total (region)": 2, "Total": 3}, 1e-6
    )
