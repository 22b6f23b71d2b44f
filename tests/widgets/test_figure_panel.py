import base64

import ipywidgets
import matplotlib.pyplot as plt
import pytest
from builders import HOSTILE
from widget_finding import control, everything, is_stale, shown

import mmodlab as mm


@pytest.fixture
def calls():
    return []


@pytest.fixture
def panel(calls):
    def curve(thickness_cm=1.0, family="SLA561V", top_speed_km_s=20):
        calls.append((thickness_cm, family, top_speed_km_s))
        ble = getattr(mm.ble, family)(thickness_cm=thickness_cm)
        return mm.plots.ballistic_limit(ble, top_speed_km_s=top_speed_km_s)

    return mm.widgets.FigurePanel(
        curve, thickness_cm=(0, 3, 0.5), family=["CarbonPhenolic", "SLA561V", HOSTILE]
    )


def picture(panel):
    return bytes(next(one for one in everything(panel) if isinstance(one, ipywidgets.Image)).value)


def test_controls_start_at_the_defaults_and_each_change_draws_once(panel, calls):
    figures, first = plt.get_fignums(), picture(panel)
    control(panel, "Thickness (cm)").value = 2
    thicker = picture(panel)
    control(panel, "Family").index = 0
    assert calls == [(1, "SLA561V", 20), (2, "SLA561V", 20), (2, "CarbonPhenolic", 20)]
    assert len({first, thicker, picture(panel)}) == 3
    assert plt.get_fignums() == figures
    assert base64.b64decode(panel._repr_mimebundle_()["image/png"]) == picture(panel)


def test_a_value_that_cannot_be_drawn_keeps_the_last_picture_and_says_so(panel):
    first = picture(panel)
    control(panel, "Thickness (cm)").value = 0
    assert is_stale(panel) and "out of range" in shown(panel) and picture(panel) == first
    control(panel, "Thickness (cm)").value = 1.5
    assert not is_stale(panel) and picture(panel) != first
    control(panel, "Family").index = 2
    assert is_stale(panel) and HOSTILE not in shown(panel)


@pytest.mark.parametrize(
    ("controls", "told"),
    [
        ({"size": (1, 2, 1)}, "Did you mean 'size_mm'"),
        ({"size_mm": (2, 3, 1)}, "size_mm: its default, 1, is not among"),
        ({"size_mm": [2, 3]}, "size_mm: its default, 1, is not among"),
        ({"size_mm": (0, 2)}, "list of 3"),
        ({"size_mm": (2, 0, 1)}, "high above low"),
        ({"size_mm": 1}, "for a slider"),
        ({}, "return its figure"),
    ],
)
def test_slips_are_named(controls, told):
    with pytest.raises(mm.InputError, match=told):
        mm.widgets.FigurePanel(lambda size_mm=1: None, **controls)
