"""The shields of the reference table of critical diameters, and one of every other kind."""

from dataclasses import MISSING, fields, replace

from mmodlab import ble
from mmodlab.ble.base import BLE
from mmodlab.parameters import named_kinds

FAMILIES = {
    name: kind for name, kind in named_kinds(BLE).items() if kind.__module__.startswith("mmodlab.")
}
SMALL_TABLE = ble.DiameterTable(
    speed_km_s=[1, 3, 7, 16, 2, 6, 14],
    angle_deg=[0, 0, 0, 0, 60, 60, 60],
    density_g_cm3=[2.8] * 7,
    diameter_cm=[0.6, 0.3, 0.7, 0.4, 0.9, 0.5, 0.8],
)


def typical(name, **keys):
    """The shield that the workbench's form starts from."""
    kind = FAMILIES[name]
    starts = {
        one.name: one.metadata.get("typical") or SMALL_TABLE
        for one in fields(kind)
        if one.default is MISSING or one.metadata.get("typical")
    }
    return kind(**starts | keys)


def like(name, **changes):
    return replace(ble.MATERIALS[name], name="changed", **changes)


def _wall(thickness_cm, material, **more):
    return ble.SingleWall(thickness_cm=thickness_cm, material=material, **more)


def whipple(kind, bumper_cm=0.127, **more):
    keys = {"spacing_cm": 10.2, "wall_cm": 0.32, "wall_material": "Al 2219-T87", **more}
    return kind(bumper_cm=bumper_cm, bumper_material="Al 6061-T6", **keys)


def _fabric(wall_fabric):
    return ble.MultiShockFabric(
        bumpers_g_cm2=0.6, spacing_cm=15, wall_g_cm2=0.3, wall_fabric=wall_fabric
    )


def _panel(sheet_cm, core_cm, material):
    return ble.HoneycombPanel(
        bumper_cm=sheet_cm,
        spacing_cm=core_cm,
        wall_cm=sheet_cm,
        bumper_material=material,
        wall_material=material,
    )


ITERATIVE = {
    "whipple_reimerdes": ble.WhippleReimerdes,
    "whipple_jsc2011": ble.WhippleJSC2011,
    "whipple_jsc2024": ble.WhippleJSC2024,
}
CASES = {
    "al_perforate": _wall(0.3, "Al 6061-T6"),
    "al_detached_spall": _wall(0.3, "Al 6061-T6", failure="detached_spall"),
    "al_incipient_spall": _wall(0.3, "Al 6061-T6", failure="incipient_spall"),
    "al_mli": _wall(0.3, "Al 6061-T6", mli_g_cm2=0.05),
    "titanium": _wall(0.15, "Ti-15V-3Cr-3Al-3Sn"),
    "stainless": _wall(0.2, "CRES 15-5PH"),
    "cfrp": _wall(0.38, like("CFRP", density_g_cm3=1.8)),
    "fibreglass": _wall(0.8, "Fibreglass"),
    "silica": _wall(1.42, "Fused silica"),
    "polycarbonate": _wall(0.95, "Polycarbonate"),
    "whipple_1993": whipple(ble.Whipple1993),
    "whipple_1993_inner_mli": whipple(ble.Whipple1993, mli_g_cm2=0.054, mli_behind_bumper_cm=3.8),
    "whipple_1993_iadc_like": whipple(
        ble.Whipple1993, 0.2, spacing_cm=10, wall_cm=0.4, wall_material="Al 2024-T4"
    ),
    "whipple_2001": whipple(ble.Whipple2001),
    "whipple_2001_thin": whipple(ble.Whipple2001, 0.05),
    "whipple_2001_thick": whipple(ble.Whipple2001, 0.2),
    **{name: whipple(kind) for name, kind in ITERATIVE.items()},
    **{f"{name}_thin": whipple(kind, 0.05) for name, kind in ITERATIVE.items()},
    "stuffed": whipple(ble.StuffedWhipple, 0.2, spacing_cm=10.7, wall_cm=0.48, fabric_g_cm2=0.792),
    "multishock_al": ble.MultiShock(
        bumpers_g_cm2=0.172, spacing_cm=10.16, wall_cm=0.0508, wall_material="Al 2024-T3"
    ),
    "multishock_al_large": ble.MultiShock(
        bumpers_g_cm2=0.52, spacing_cm=30, wall_cm=0.14, wall_material="Al 2219-T87"
    ),
    "multishock_nextel": _fabric("nextel"),
    "multishock_kevlar": _fabric("kevlar"),
    "multishock_hybrid": whipple(
        ble.MultiShockHybrid,
        0.041,
        fabric_g_cm2=0.086,
        spacing_cm=7.6,
        wall_cm=0.081,
        wall_material="Al 6061-T6",
    ),
    "mesh_double": whipple(
        ble.MeshDoubleBumper,
        0.03,
        mesh_g_cm2=0.051,
        fabric_g_cm2=0.056,
        spacing_cm=10,
        wall_cm=0.05,
        wall_material="Al 2024-T3",
    ),
    "honeycomb_al": _panel(0.16, 5, like("Al 6061-T6", yield_strength_ksi=63.09)),
    "honeycomb_cfrp": _panel(0.145, 5.06, like("CFRP", density_g_cm3=1.8)),
    "srl_triple_al": ble.TripleWall(
        front_sheet_cm=0.041,
        core_cm=3.5,
        rear_sheet_cm=0.041,
        sheet_material="Al 6061-T6",
        gap_cm=10,
        wall_cm=0.15,
        wall_material=like("Al 6061-T6", yield_strength_ksi=36.26),
        mli_g_cm2=0.0447,
    ),
    "mli_baseline": ble.MLIBlanket(blanket="plain", wall_cm=0.19, wall_material="Al 6061-T6"),
}
