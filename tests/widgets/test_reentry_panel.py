"""The reentry charts and panel."""

import matplotlib.pyplot as plt
import pytest
from builders import HOSTILE, near
from reentry_cases import ball, case, run
from widget_finding import control, everything, field, is_stale, shown

import mmodlab as mm

EUVE = mm.reentry.load_case("euve")


@pytest.fixture(autouse=True)
def closed_figures():
    yield
    plt.close("all")


@pytest.fixture
def panel():
    made = mm.widgets.ReentryPanel()
    yield made
    made.close()


def choose(panel, description, label):
    control(panel, description).label = label


def picture(panel):
    return bytes(next(one.value for one in everything(panel) if hasattr(one, "format")))


def test_the_charts_draw_the_result():
    result = run(EUVE)
    lines = mm.plots.reentry_temperatures(result).lines
    curves = [one for one in lines if len(one.get_xdata()) > 1]
    assert [one.get_ydata().max() for one in curves] == list(result["temperature_k"].max("step"))
    crosses_km = [one.get_xdata()[0] for one in lines if one not in curves]
    assert crosses_km == near(result["demise_altitude_km"][~result["survives"]].values, 1e-9)
    bars = mm.plots.reentry_margins(result).collections[0].get_paths()
    assert [bar.vertices[:, 0].max() for bar in bars] == list(result["margin"])


@pytest.mark.parametrize("chart", ["reentry_temperatures", "reentry_margins"])
def test_a_long_list_keeps_its_survivors_and_names_stay_text(chart):
    small = [ball(f"ball {n}", diameter_m=0.01 + 0.001 * n) for n in range(30)]
    result = case(*small, ball(HOSTILE, "Tungsten")).run()
    for shown_of, count in ((result, "of 31 parts"), (result.sel(part=HOSTILE), "")):
        ax = getattr(mm.plots, chart)(shown_of)
        ax.figure.canvas.draw()
        names = [one.get_text() for one in (*ax.get_yticklabels(), *ax.get_legend().get_texts())]
        assert HOSTILE in names and count in ax.get_title("left")


def test_each_control_does_what_python_does(panel):
    steps = [
        (
            lambda: setattr(control(panel, "Oxidation τ"), "value", 0.1),
            {"oxidation_efficiency": 0.1},
        ),
        (lambda: setattr(control(panel, "Layers"), "value", "3"), {"layers": 3}),
        (
            lambda: setattr(control(panel, "Break-up (km)"), "value", "70"),
            {"breakup_altitude_km": 70},
        ),
        (lambda: choose(panel, "Heating", "Equal-area sphere"), {"heating": "equal_area"}),
        (lambda: choose(panel, "Fidelity", "As DAS 1.0"), {"fidelity": "das"}),
    ]
    expected = EUVE
    for act, changes in steps:
        before = picture(panel)
        act()
        expected = expected.with_settings(**changes)
        assert panel.case == expected and picture(panel) != before
        assert f"{run(expected)['total_casualty_area_m2'].item():.2f} m²" in shown(panel)
    assert control(panel, "Oxidation τ").disabled


def test_a_material_is_swapped_on_the_chosen_part_and_reset_undoes_it(panel):
    choose(panel, "Part", "Battery Pack")
    assert control(panel, "Material").label == "Steel 304L"
    choose(panel, "Material", "Al 7075")
    assert panel.case == EUVE.with_material("Battery Pack", "Al 7075")
    assert not panel.result["survives"].sel(part="Battery Pack")
    control(panel, "Mass (kg)").value = "20"
    assert panel.case.parts[-1].mass_kg == 20
    control(panel, "Reset").click()
    assert panel.case == EUVE and control(panel, "Material").label == "Steel 304L"


def test_a_bad_value_marks_the_last_result_stale_until_it_is_mended(panel):
    control(panel, "Break-up (km)").value = "200"
    assert is_stale(panel) and panel.case == EUVE
    assert "above the entry" in shown(field(panel, "Break-up (km)"))
    control(panel, "Break-up (km)").value = "75"
    assert not is_stale(panel) and panel.case.breakup_altitude_km == 75


def test_a_field_stays_open_while_it_has_a_fault_to_mend(panel):
    control(panel, "Layers").value = "99"
    choose(panel, "Fidelity", "As DAS 1.0")
    assert is_stale(panel) and not control(panel, "Layers").disabled
    control(panel, "Layers").value = "9"
    assert not is_stale(panel) and control(panel, "Layers").disabled


def test_the_controls_follow_a_case_from_python_whose_names_stay_text(panel):
    odd = mm.reentry.Material(**{**vars(mm.reentry.MATERIALS["Tungsten"]), "name": HOSTILE})
    hostile = case(ball(HOSTILE, odd, mass_kg=99), ball(inside=HOSTILE), notes=[HOSTILE])
    panel.case = hostile.with_settings(oxidation_efficiency=0.33)
    assert control(panel, "Oxidation τ").value == panel.case.oxidation_efficiency == 0.33
    assert control(panel, "Material").label == HOSTILE
    assert "<b>$" not in shown(panel) and "mm-fault" not in shown(panel)
