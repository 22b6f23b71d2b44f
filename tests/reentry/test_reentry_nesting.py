"""Who carries whom, and when each part starts to heat."""

import pytest
from builders import near
from reentry_cases import alone, at_altitude, ball, case, run

import mmodlab as mm
from mmodlab.reentry import Case, Entry, InnerMaterial, Part

CAN = ball("can", "Al 7075", 0.3, thickness_m=0.005, mass_kg=3)
VAULT = ball("vault", "Molybdenum", 0.3, thickness_m=0.002, mass_kg=5)


def fates(*parts, **settings):
    result = run(case(*parts, **settings))
    return [result.sel(part=part.name) for part in parts]


def test_a_nested_part_starts_cold_where_its_housing_demises():
    nut, can, box = fates(
        ball("nut", "Steel 316", 0.02, inside="CAN"),
        ball("can", "Al 7075", 0.1, thickness_m=0.005, inside="box"),
        ball("box", "Al 7075", 0.3, thickness_m=0.002),
    )
    for inner, outer in ((nut, can), (can, box)):
        assert inner["release_altitude_km"] == outer["demise_altitude_km"] < 78
        for name in ("time_s", "speed_km_s", "downrange_km"):
            assert inner[name][0] == outer[name][-1]
        assert inner["temperature_k"][0] == 300


def test_contents_add_to_a_housings_weight_and_not_to_its_heat():
    cans = mm.reentry.Part(**{**vars(CAN), "quantity": 2})
    cells = ball("cell", "Steel 316", 0.08, mass_kg=1, quantity=8, inside="can")
    pins = ball("pin", "Steel 316", 0.03, mass_kg=0.1, quantity=16, inside="cell")
    full, cell, _ = fates(cans, cells, pins)
    assert full["mass_kg"][0].item() == near(3 + 4 * 1.2, 1e-12)
    assert cell["mass_kg"][0].item() == near(1.2, 1e-12)
    assert full["needed_heat_j"] == alone(CAN)["needed_heat_j"]


def test_what_lands_inside_a_housing_counts_as_that_housing():
    result = run(case(VAULT, ball("ice", "Lead", mass_kg=2, quantity=3, inside="vault")))
    vault, ice = (result.isel(part=n) for n in (0, 1))
    assert ice["survives"] and ice["lands_inside"] and not vault["lands_inside"]
    assert ice["margin"] == ice["casualty_area_m2"] == 0 and (ice["temperature_k"] == 300).all()
    assert vault["impact_mass_kg"] == 11
    assert result["total_casualty_area_m2"] == vault["piece_area_m2"]
    assert mm.reentry.verdict(result).pieces_landing == 1


@pytest.mark.parametrize("altitude_km", [95, 78, 60])
def test_a_given_altitude_is_a_break_up_for_that_part_alone(altitude_km):
    own, other = fates(ball(release_altitude_km=altitude_km), ball("other"))
    assert own["release_altitude_km"].item() == near(altitude_km, 1e-9)
    expected = alone(ball(), breakup_altitude_km=altitude_km)
    assert own["margin"].item() == near(expected["margin"].item(), 1e-4)
    assert other["margin"].item() == near(alone(ball())["margin"].item(), 1e-4)


def test_a_part_leaves_a_surviving_housing_at_its_altitude_and_lightens_it():
    vault, slug = fates(VAULT, ball("slug", mass_kg=1, inside="vault", release_altitude_km=65))
    assert [at_altitude(vault, "mass_kg", km) for km in (66, 64)] == [6, 5]
    assert slug["speed_km_s"][0].item() == near(at_altitude(vault, "speed_km_s", 65), 1e-3)
    assert not slug["lands_inside"] and vault["impact_mass_kg"] == 5


def test_a_part_falls_unheated_from_an_early_demise_to_its_altitude():
    can, slug = fates(CAN, ball("slug", inside="can", release_altitude_km=60))
    assert slug["altitude_km"][0] == can["demise_altitude_km"] > 65
    assert at_altitude(slug, "temperature_k", 60.5) == 300 < at_altitude(slug, "temperature_k", 59)
    assert slug["release_altitude_km"] == 60


def test_a_part_can_leave_through_housings_that_never_open():
    vault, can, slug, early = fates(
        VAULT,
        Part(**{**vars(CAN), "inside": "vault"}),
        ball("slug", mass_kg=1, inside="can", release_altitude_km=70),
        ball("early", mass_kg=0.5, inside="can", release_altitude_km=90),
    )
    assert can["lands_inside"] and vault["mass_kg"].values[[0, -1]].tolist() == [9, 8]
    assert [one["altitude_km"][0].item() for one in (slug, early)] == near([70, 90], 1e-9)


def test_the_order_of_parts_changes_nothing():
    parts = [CAN, ball(inside="can"), VAULT, ball("bead", "Tungsten", 0.01, inside="ball")]
    forwards, backwards = run(case(*parts)), run(case(*parts[::-1]))
    assert forwards["margin"].equals(backwards["margin"].sel(part=forwards["part"]))


def test_renaming_a_housing_keeps_its_contents():
    assert case(CAN, ball(inside="can")).with_part("can", name="tin").parts[1].inside == "tin"


def test_a_new_material_changes_the_mass_with_the_density():
    core = InnerMaterial(material="Iron", mass_kg=1)
    rod = case(ball("rod", "Copper", 0.1, thickness_m=0.015, mass_kg=4, inner=[core]))
    lighter = rod.with_material("rod", "aluminum 6061-T6")
    assert lighter.parts[0].mass_kg == near(1 + 3 * 2700 / 8960, 1e-12)
    assert rod.with_part("rod", material="Iron").parts[0].mass_kg == 4


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: case(ball(material="Titanum")), "part 'ball': material: unkn.*mean 'Titanium'"),
        (lambda: ball(thickness_m=0.051), "0.051 m does not fit within its radius, 0.05 m"),
        (lambda: case(ball(inside="ball")), "nested in itself: 'ball' inside 'ball'"),
        (
            lambda: case(ball("a", inside="b"), ball("b", inside="c"), ball("c", inside="b")),
            "nested in itself: 'b' inside 'c' inside 'b'",
        ),
        (lambda: case(CAN, ball(inside="cann")), "inside: unknown part 'cann'. Did you mean"),
        (lambda: case(ball(), ball("Ball")), "more than one part"),
        (lambda: case(), "there are no parts"),
        (lambda: ball(length_m=1), "length_m does not apply"),
        (lambda: ball(quantity=1.5), "quantity: 1.5 is not a whole number"),
        (lambda: case(ball(), layers=51), "layers: 51 is out of range"),
        (lambda: case(ball(), breakup_altitude_km=130), "above the entry"),
        (lambda: case(ball(material="Lead"), initial_temperature_k=700), "Lead is molten"),
        (lambda: case(ball(), entry=Entry(inclination_deg=10, latitude_deg=20)), "not get there"),
        (lambda: Entry(speed_km_s=7410), "speed_km_s: 7410 is out of range"),
        (lambda: ball(inner=[InnerMaterial(material="Iron")]), "thickness_m is missing"),
        (
            lambda: ball(thickness_m=0.05, inner=[InnerMaterial(material="Iron")]),
            "does not fit",
        ),
        (
            lambda: case(ball(thickness_m=0.01, mass_kg=1, inner=[InnerMaterial(material="Iron")])),
            "no more than its inner materials'",
        ),
        (
            lambda: ball(
                thickness_m=0.01, layers=30, inner=[InnerMaterial(material="Iron", layers=21)]
            ),
            "over 50 layers",
        ),
        (
            lambda: Part(name="p", material="Iron", shape="plate", length_m=1, width_m=1),
            "needs mass_kg or thickness_m",
        ),
        (
            lambda: case(ball(), entry=Entry(inclination_deg=0, speed_km_s=11)).run(),
            "parent: it skips out",
        ),
        (lambda: case(ball()).with_settings(tau=1), "unknown key 'tau'"),
        (lambda: mm.reentry.verdict(run(case(CAN, VAULT)).isel(part=[0])), "not a selection"),
        (lambda: mm.verdict(run(case(CAN))), "Use mm.reentry.verdict"),
        (lambda: mm.plots.reentry_margins(run(case(CAN)).isel(part=[])), "nothing to draw"),
        (lambda: mm.reentry.verdict(None), "not a reentry result"),
    ],
)
def test_bad_input_gets_a_clear_error(make, message):
    with pytest.raises(mm.InputError, match=message):
        make()


def test_a_wall_of_exactly_the_radius_is_solid():
    assert alone(ball(thickness_m=0.05), layers=5)["margin"] == alone(ball(), layers=5)["margin"]


@pytest.mark.parametrize(
    ("doubtful", "message"),
    [
        (case(ball(mass_kg=1.6)), "1.6 kg of Al 7075 cannot fit its shape, which holds 1.47"),
        (case(ball(mass_kg=1, thickness_m=0.001)), "cannot fit its wall"),
        (case(ball(diameter_m=100, mass_kg=1)), "lighter than a foil"),
        (case(ball(mass_kg=0.01, thickness_m=0.002)), "far too little for its thickness"),
        (case(ball(quantity=3000)), "more than the parent's"),
        (case(ball("can", quantity=4), ball(inside="can")), "does not go evenly into 4"),
        (
            case(ball(), entry=Entry(inclination_deg=0, speed_km_s=11, flight_path_deg=-20)),
            "faster",
        ),
        (Case(parts=[ball()], entry=Entry(inclination_deg=0)), "there is no parent"),
        (case(VAULT, ball(quantity=30, inside="vault")), "'vault': it has no room for 'ball'"),
        (
            case(ball("tank", "Al 6061", 0.8, mass_kg=60), ball(inside="tank"), layers=10),
            "'tank': it partly melts, yet is taken to hold 'ball'.*release_altitude_km = ",
        ),
        (case(ball(), entry=Entry()), "no inclination, so 35° is assumed"),
    ],
)
def test_doubtful_input_is_flown_with_one_warning_that_the_result_keeps(doubtful, message):
    with pytest.warns(UserWarning, match=message) as caught:
        result = doubtful.run()
    assert [str(one.message) for one in caught] == list(mm.reentry.verdict(result).warnings)
    assert len(caught) == 1
