"""Each page gives what its function gives, and never shows an old answer as a current one."""

import html
from dataclasses import replace

import pytest
import xarray as xr
from builders import ABLATOR, HOSTILE, box, near, plate, sporadic, study
from widget_finding import control, everything, field, headline, shown

import mmodlab as mm

STALE = "has changed since"


def small():
    flown = study([box((1, 2, 3))], sporadic(), ABLATOR, "cardinal")
    return replace(flown.with_phase("flight", name=HOSTILE), requirement=1e-6)


@pytest.fixture
def panel():
    panel = mm.widgets.TradePanel(small())
    yield panel
    assert "Unexpected" not in shown(panel) and "<b>$" not in shown(panel)
    panel.close()


def adopt_buttons(panel):
    return [one for one in everything(panel) if getattr(one, "description", "") == "Adopt"]


def test_atlas_is_adopted_at_its_exact_angles():
    app = mm.workbench(small())
    control(app, "Trade studies").click()
    control(app, "Map attitudes").click()
    atlas = app.trades.answers["Atlas"]
    xr.testing.assert_identical(atlas, mm.trade.attitude_atlas(small()))
    assert html.escape(HOSTILE) in shown(app.trades)
    adopt_buttons(app)[0].click()
    assert app.study == mm.trade.adopt(small(), atlas) and len(app.bench.design.attitudes) == 24
    assert headline(app.study) in shown(app) and STALE not in shown(app)
    app.bench.change(attitude=[10.3, 0, 0])
    control(app, "Roll").value = 10.000000000000002  # as a browser echoes it
    assert app.study.attitudes == ((10.3, 0, 0),)
    control(app, "Hold").label = "+z to sun"
    assert STALE in shown(app)
    app.close()


def test_design_is_adopted_only_while_it_is_current(panel):
    field(panel, "wall: thickness (cm)").control.value = "0.5, 19"
    control(panel, "Find the lightest").click()
    design = mm.trade.lightest_design(small(), {"wall": {"thickness_cm": (0.5, 19)}})
    xr.testing.assert_identical(panel.answers["Lightest"], design)
    panel.bench.change(attitude=3)
    adopt_buttons(panel)[1].click()
    assert STALE in shown(panel) and "Not adopted" in shown(panel)
    panel.bench.change(attitude="average")
    adopt_buttons(panel)[1].click()
    assert panel.bench.study == mm.trade.adopt(small(), design) and STALE not in shown(panel)


def test_an_adopted_design_can_be_sized_again_within_the_typed_bounds(panel):
    field(panel, "wall: thickness (cm)").control.value = "0.5, 19"
    for _ in range(2):
        control(panel, "Find the lightest").click()
        assert set(panel.answers["Lightest"]["setting_most"].values) == {19}
        adopt_buttons(panel)[1].click()
        assert "Adopted" in shown(panel) and "unknown shield" not in shown(panel)


def test_error_bars_take_per_cent(panel):
    control(panel, "Sample").click()
    assert "Give a sigma" in shown(panel)
    control(panel, "BLE σ (%)").value = "a tenth"
    control(panel, "Sample").click()
    assert "BLE σ (%): &#39;a tenth&#39; is not a number" in shown(panel)
    control(panel, "BLE σ (%)").value = "10"
    control(panel, "Sample").click()
    expected = mm.trade.uncertainty(small(), ble_sigma=0.1)
    xr.testing.assert_identical(panel.answers["Error bars"], expected)


def test_sweep_reports_its_failed_case(panel):
    control(panel, "Vary").label = f"phases.{HOSTILE}.duration_yr"
    control(panel, "Values").value = "1, 3, -1"
    control(panel, "Run the sweep").click()
    first, second, _ = panel.answers["Sweep"]["total_failures"].values
    assert second == near(3 * first, 1e-12) and "1 of 3 cases failed" in shown(panel)


def test_atlas_takes_a_part_that_tracks_the_sun():
    tracking = study([plate(tracks_sun=True)], sporadic(), ABLATOR)
    panel = mm.widgets.TradePanel(tracking)
    control(panel, "Hold").label = "+x to sun"
    control(panel, "Map attitudes").click()
    atlas = mm.trade.attitude_atlas(tracking, hold=mm.orbits.Pointing(towards="sun", axis="+x"))
    xr.testing.assert_identical(panel.answers["Atlas"], atlas)
    adopt_buttons(panel)[0].click()
    assert panel.bench.study == mm.trade.adopt(tracking, atlas)
    panel.close()
