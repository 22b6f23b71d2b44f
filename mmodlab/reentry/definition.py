"""What a reentry case holds, and the checks that it hangs together."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

from mmodlab.errors import InputError, located, unknown
from mmodlab.parameters import (
    Parameters,
    choice,
    folded,
    instance,
    instances,
    number,
    parameter,
    text,
    texts,
)
from mmodlab.reentry.aerothermal import HEATING_RULES
from mmodlab.reentry.layers import Stratum, strata
from mmodlab.reentry.materials import Material
from mmodlab.reentry.motion import Entry
from mmodlab.reentry.parts import ALTITUDES_KM, MOST_LAYERS, Parent, Part, count
from mmodlab.reentry.population import (
    DENSEST_INCLINATION_DEG,
    PopulationTable,
    clean_population,
    highest_latitude_deg,
    people_per_km2_under,
)

FIDELITIES = ("das", "orsat")
USUAL_SPACECRAFT_KG_M3 = 300.0  # EUVE's, over its envelope


@dataclass(frozen=True, kw_only=True)
class Definition(Parameters):
    """`Case` adds what can be done with it."""

    # What was warned of as its files were read. Not a field, so that no file holds it.
    _file_cautions: ClassVar[tuple[str, ...]] = ()

    title: str = text("What results call it", "Reentry")
    notes: tuple[str, ...] = texts("Remarks that results keep", ())
    fidelity: str = choice("Which of NASA's tools to follow", FIDELITIES, "orsat")
    heating: str = choice("How a shape's heating is found", HEATING_RULES, "equal_area")
    oxidation_efficiency: float = number("τ", 0.0, at_least=0, at_most=1)
    layers: int = count("For spheres and cylinders; 1 is lumped", 10, MOST_LAYERS)
    breakup_altitude_km: float = number("Where the parent lets go", 78.0, **ALTITUDES_KM)
    initial_temperature_k: float = number("Of a part at its release", 300.0, at_least=100)
    energy_threshold_j: float = number("Gentler impacts harm nobody", 15.0, at_least=0)
    population: str | PopulationTable = parameter("Who is below", clean_population, "gpw2020")
    people_per_km2: float | None = number("In place of the population", None, above=0)
    entry: Entry = instance("Where the flight starts", Entry, Entry())
    parent: Parent | None = instance("The whole spacecraft", Parent, None)
    materials: tuple[Material, ...] = instances("Besides the built-in ones", Material, ())
    parts: tuple[Part, ...] = instances("What the spacecraft breaks into", Part)

    def _check_together(self) -> None:
        if not self.parts:
            raise InputError("there are no parts. Add at least one.")
        _check_distinct("material", (one.name for one in self.materials))
        _check_distinct("part", (one.name for one in self.parts))
        with located("breakup_altitude_km"):
            self._check_below_entry(self.breakup_altitude_km)
        for name, made_of in self._strata_by_name.items():
            with located(f"part {name!r}"):
                self._check_part(self._part(name), made_of)
        if self.people_per_km2 is not None and isinstance(self.population, PopulationTable):
            raise InputError("there is both a population table and people_per_km2. Remove one.")
        if abs(self.entry.latitude_deg) > highest_latitude_deg(self._inclination_deg):
            raise InputError(
                f"entry: latitude_deg: an orbit inclined at {self._inclination_deg:g}° does not "
                "get there. Give a lower latitude, or another inclination_deg."
            )
        with located("population"):
            people_per_km2_under(self.population, self._inclination_deg)

    def _check_below_entry(self, altitude_km: float) -> None:
        if altitude_km > self.entry.altitude_km:
            raise InputError(
                f"{altitude_km:g} km is above the entry, at {self.entry.altitude_km:g} km. "
                "Lower it, or raise the entry's altitude_km."
            )

    def _check_part(self, part: Part, made_of: list[Stratum]) -> None:
        for one in made_of:
            if one.material.melting_point_k <= self.initial_temperature_k:
                raise InputError(
                    f"{one.material} is molten at {self.initial_temperature_k:g} K. Lower "
                    "initial_temperature_k."
                )
        with located("release_altitude_km"):
            self._check_below_entry(part.release_altitude_km or 0)
        with located("inside"):
            self._housings(part)

    @cached_property
    def _by_folded_name(self) -> dict[str, Part]:
        return {folded(part.name): part for part in self.parts}

    def _part(self, name: str) -> Part:
        if folded(str(name)) not in self._by_folded_name:
            raise unknown("part", name, (part.name for part in self.parts))
        return self._by_folded_name[folded(str(name))]

    def _housings(self, part: Part) -> list[Part]:
        """From its own outwards."""
        chain = {part.name: part}
        while part.inside is not None:
            part = self._part(part.inside)
            if part.name in chain:
                names = list(chain)
                ring = " inside ".join(map(repr, [*names[names.index(part.name) :], part.name]))
                raise InputError(
                    f"a part is nested in itself: {ring}. Name another housing, or none."
                )
            chain[part.name] = part
        return list(chain.values())[1:]

    @cached_property
    def _strata_by_name(self) -> dict[str, list[Stratum]]:
        found = {}
        for part in self.parts:
            with located(f"part {part.name!r}"):
                found[part.name] = strata(part, self.materials)
        return found

    def _strata(self, part: Part) -> list[Stratum]:
        return self._strata_by_name[part.name]

    def _mass_kg(self, part: Part) -> float:
        return sum(one.mass_kg for one in self._strata(part))

    @property
    def _parts_mass_kg(self) -> float:
        return sum(part.quantity * self._mass_kg(part) for part in self.parts)

    # What is assumed where the case is silent. Its results warn of each.

    @property
    def _inclination_deg(self) -> float:
        given_deg = self.entry.inclination_deg
        return DENSEST_INCLINATION_DEG if given_deg is None else given_deg

    @property
    def _parent(self) -> Parent:
        if self.parent is not None:
            return self.parent
        mass_kg = self._parts_mass_kg
        side_m = (mass_kg / USUAL_SPACECRAFT_KG_M3) ** (1 / 3)
        with located("there is no parent, and none can be made of the parts"):
            return Parent(
                shape="box", length_m=side_m, width_m=side_m, height_m=side_m, mass_kg=mass_kg
            )


def _check_distinct(kind: str, names: Iterable[str]) -> None:
    typed = list(names)
    counts = Counter(map(folded, typed))
    if repeated := [name for name in typed if counts[folded(name)] > 1]:
        raise InputError(f"there is more than one {kind} {repeated[0]!r}. Rename all but one.")
