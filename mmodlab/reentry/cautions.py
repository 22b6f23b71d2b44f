"""What a result warns of in its case, and what it says of its models."""

from collections.abc import Iterator, Mapping

from mmodlab.errors import listed
from mmodlab.reentry.breakup import Fate
from mmodlab.reentry.definition import USUAL_SPACECRAFT_KG_M3, Definition
from mmodlab.reentry.parts import LAYERED_SHAPES, MOST_LAYERS, Part
from mmodlab.reentry.population import GPW_ROWS, highest_latitude_deg

OVERFULL = 1.05  # rounded sizes and other alloys account for less
LIGHTEST_KG_M2 = 0.02  # of the outer surface: 7 µm of aluminium
EMPTIEST_WALL, EMPTIEST_PLATE = 0.2, 0.01  # of their solid mass; a plate may be honeycomb
AIRY = "is lighter than a foil of its size. Check the units of its mass and sizes."
FASTEST_KM_S = 8.4  # a retrograde decay
SMOOTH_ABOVE_DEG = 55


def cautions(case: Definition, fates: Mapping[str, Fate]) -> list[str]:
    held: dict[str, list[Part]] = {part.name: [] for part in case.parts}
    for part in case.parts:
        if fates[part.name].lands_inside:
            held[case._housings(part)[0].name].append(part)
    of_parts = [
        f"part {part.name!r}: {doubt}"
        for part in case.parts
        for doubt in (*_of_part(case, part), *_of_housing(part, fates[part.name], held[part.name]))
    ]
    return [*input_cautions(case), *_of_flight(case), *of_parts]


def input_cautions(case: Definition) -> list[str]:
    """The warnings that were given as its files were read."""
    source = None if isinstance(case.population, str) else case.population.source
    of_people = [f"{source.path.name}: {one}" for one in source.cautions] if source else []
    return [*case._file_cautions, *of_people]


def _of_flight(case: Definition) -> Iterator[str]:
    if case.entry.inclination_deg is None:
        yield (
            f"there is no inclination, so {case._inclination_deg:g}° is assumed: the orbit with "
            "the most people below. Give the entry's inclination_deg, or --inclination-deg."
        )
    if case.parent is None:
        yield (
            f"there is no parent, so a cube of the parts' {case._parts_mass_kg:.4g} kg at "
            f"{USUAL_SPACECRAFT_KG_M3:g} kg/m³ is assumed. The speed at break-up depends on it: "
            "give [parent], or a spreadsheet row with 0 under 'inside'."
        )
    elif case._parts_mass_kg > OVERFULL * case.parent.mass_kg:
        yield (
            f"the parts weigh {case._parts_mass_kg:.4g} kg, more than the parent's "
            f"{case.parent.mass_kg:g} kg. A part's mass is that of one, without the parts in it."
        )
    if case.parent is not None and _is_airy(case.parent.mass_kg, case.parent._outline.area_m2):
        yield f"parent: it {AIRY}"
    if (case.entry.speed_km_s or 0) > FASTEST_KM_S:
        yield (
            "the entry is faster than any from low orbit. The heating law is extrapolated, and "
            "leaves out the shock layer's radiation."
        )


def _of_part(case: Definition, part: Part) -> Iterator[str]:
    emptiest = EMPTIEST_PLATE if part.shape == "plate" else EMPTIEST_WALL
    for one in case._strata(part):
        if one.mass_kg > OVERFULL * one.full_kg:
            room = "wall" if part.thickness_m and part.shape != "plate" else "shape"
            yield (
                f"{one.mass_kg:.4g} kg of {one.material} cannot fit its {room}, which holds "
                f"{one.full_kg:.3g} kg. The mass is used as given: check it, and the sizes."
            )
        elif part.thickness_m and one.mass_kg < emptiest * one.full_kg:
            yield (
                f"{one.mass_kg:.4g} kg of {one.material} is far too little for its thickness, "
                f"which gives {one.full_kg:.3g} kg. The mass is used as given: check the units."
            )
    if _is_airy(case._mass_kg(part), part._outline.area_m2):
        yield f"it {AIRY}"
    for housing in case._housings(part)[:1]:
        if part.quantity % housing.quantity:
            yield (
                f"its quantity, {part.quantity}, does not go evenly into {housing.quantity} of "
                f"{housing.name!r}. A quantity counts the whole spacecraft, not one housing."
            )


def _of_housing(housing: Part, fate: Fate, held: list[Part]) -> Iterator[str]:
    """What lands inside it adds no area, so any doubt that it could stay there matters."""
    if not held:
        return
    counted = f"{listed((one.name for one in held), 5)}, which land inside it and add no area"
    room = housing._outline if fate.lands_inside else fate.flight.remnant or housing._outline
    held_m3 = sum(one.quantity * one._outline.volume_m3 for one in held) / housing.quantity
    widest_m2 = max(one._outline.section_m2 for one in held)
    if held_m3 > OVERFULL * room.volume_m3 or widest_m2 > OVERFULL * room.largest_section_m2:
        yield f"it has no room for {counted}. Check the sizes, or give them a release_altitude_km."
    history = fate.flight.history
    is_melting = history.surface_k >= fate.body.layers[0].material.melting_point_k - 1e-6
    if is_melting.any() and not fate.lands_inside:
        yield (
            f"it partly melts, yet is taken to hold {counted}. To see them fall out, give them "
            f"release_altitude_km = {history.altitude_m[is_melting][0] / 1000:.1f}."
        )


def _is_airy(mass_kg: float, area_m2: float) -> bool:
    return mass_kg < LIGHTEST_KG_M2 * area_m2


def model_notes(case: Definition, fates: Mapping[str, Fate]) -> Iterator[str]:
    layered = (fates[part.name] for part in case.parts if part.shape in LAYERED_SHAPES)
    if any(len(one.body.layers) < MOST_LAYERS and not one.flight.remnant for one in layered):
        yield (
            "A lump or a layer keeps its melt until all of it has melted, and so stays fast and "
            "hot. With more layers, some spheres and cylinders that demise here may land."
        )
    if case.fidelity == "das":
        yield (
            "These are DAS 1.0's assumptions, but not its heating factors or its materials. Some "
            "parts that DAS lands demise here."
        )
    if case.heating == "empirical":
        yield (
            "The empirical heating rule was chosen to give ORSAT's verdicts on EUVE. It heats flat "
            "and slender parts more than equal_area does, so fewer survive."
        )
    reach_deg = highest_latitude_deg(case._inclination_deg)
    is_listed = any(abs(reach_deg - row[0]) < 0.1 for row in GPW_ROWS)
    is_built_in = isinstance(case.population, str) and case.people_per_km2 is None
    if is_built_in and not is_listed and reach_deg < SMOOTH_ABOVE_DEG:
        yield (
            "The population is interpolated between inclinations 5° apart, and misses peaks of up "
            "to a quarter. A table by latitude is exact."
        )
