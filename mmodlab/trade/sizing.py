"""The lightest shield that stops a particle, and the strongest of a given mass."""

import math
from collections.abc import Callable
from dataclasses import MISSING, dataclass, fields, replace
from typing import Any

import numpy as np

from mmodlab.arrays import Array
from mmodlab.ble.base import BLE, family_named
from mmodlab.ble.calling import areal_density_g_cm2
from mmodlab.ble.shots import SHOT_RANGES
from mmodlab.ble.spaced import ROUNDING, SpacedShield
from mmodlab.errors import InputError, located, warn
from mmodlab.parameters import Range, built, check_keys, kind_name

WALLS = (1e-3, 1e3)  # the range searched, in cm or g/cm²
DIAMETERS_CM = (1e-3, 1e2)
HEAVIEST_BUMPER = 20.0  # times the rule's
LIGHTEST = 1e-12


def lightest_shield(
    family: str | type,
    *,
    diameter_cm: float,
    speed_km_s: float,
    density_g_cm3: float,
    angle_deg: float = 0.0,
    **keys: Any,
) -> Any:
    """The lightest BLE of a family, such as "multi_shock", that stops one particle.

    `keys` are the family's own: its spacing, its materials, and any bumper that is already
    chosen. The wall is solved for. The other bumpers are as light as the source's rules allow, or
    heavier where a Whipple equation that derates thin bumpers then saves more in the wall.
    """
    sizer = _Sizer.of(family, keys, speed_km_s, angle_deg, density_g_cm3)
    with located("diameter_cm"):
        diameter_cm = SHOT_RANGES["diameter_cm"].clean(diameter_cm)
    shield = sizer.lightest(diameter_cm)
    if sizer.margin(shield, diameter_cm) < 1:
        raise InputError(
            f"no {kind_name(shield)} with a {sizer.wall_key} up to {WALLS[1]:g} stops this "
            "particle. Check the units of its diameter and of the keys."
        )
    return sizer.reviewed(shield, diameter_cm)


def strongest_shield(
    family: str | type,
    *,
    areal_density_g_cm2: float,
    speed_km_s: float,
    density_g_cm3: float,
    angle_deg: float = 0.0,
    **keys: Any,
) -> Any:
    """The BLE of that mass which `lightest_shield` gives for the largest particle it can."""
    sizer = _Sizer.of(family, keys, speed_km_s, angle_deg, density_g_cm3)
    with located("areal_density_g_cm2"):
        allowed_g_cm2 = Range(above=0).clean(areal_density_g_cm2)
        least_g_cm2, most_g_cm2 = (mass_g_cm2(sizer.lightest(one)) for one in DIAMETERS_CM)
        Range(above=float(f"{least_g_cm2:.6g}"), at_most=most_g_cm2).clean(allowed_g_cm2)
    diameter_cm = _least(lambda one: mass_g_cm2(sizer.lightest(one)) / allowed_g_cm2, *DIAMETERS_CM)
    if sizer.given_bumpers:
        outgrown_cm = _least(sizer.demand_on_given_bumpers, *DIAMETERS_CM)
        diameter_cm = min(diameter_cm, outgrown_cm)
    # A bumper rule may step just here. Stay below the step, and put what is left into the wall.
    diameter_cm *= 1 - 1e-8
    at_wall = sizer.by_wall(diameter_cm, sizer.bumper_factor(diameter_cm))
    shield = at_wall(_least(lambda one: mass_g_cm2(at_wall(one)) / allowed_g_cm2, *WALLS))
    return sizer.reviewed(shield, sizer.margin(shield, 1.0))


@dataclass(frozen=True)
class _Sizer:
    """A family, with the keys that were given and the kind of impact."""

    draft: BLE  # the given keys, and next to nothing of the others
    given_bumpers: tuple[str, ...]
    speed_km_s: float | Array
    angle_deg: float
    density_g_cm3: float

    @classmethod
    def of(cls, family: str | type, keys: dict[str, Any], *impact: float) -> "_Sizer":
        kind = family_named(family)
        if kind._wall_key is None:
            raise InputError(f"{vars(kind).get('kind')} has no wall to size. Name another family.")
        check_keys(keys, kind)
        if kind._wall_key in keys:
            raise InputError(f"{kind._wall_key} is what sizing finds. Leave it out.")
        unset = [one for one in fields(kind) if one.default is MISSING and one.name not in keys]
        # Only a whole shield can say which of its fields the rules govern.
        typical = built(kind, {one.name: one.metadata["typical"] for one in unset} | keys)
        sized = [kind._wall_key, *typical._least_bumpers(1.0, 1.0)]
        draft = built(kind, dict.fromkeys(sized, LIGHTEST) | keys)
        cleaned = []
        for name, value in zip(("speed_km_s", "angle_deg", "density_g_cm3"), impact, strict=True):
            with located(name):
                cleaned.append(SHOT_RANGES[name].clean(value))
        return cls(draft, tuple(key for key in sized if key in keys), *cleaned)

    @property
    def wall_key(self) -> str:
        return str(self.draft._wall_key)

    @property
    def cosine(self) -> float:
        return math.cos(math.radians(self.angle_deg))

    def margin(self, shield: BLE, diameter_cm: float) -> float:
        impact = self.speed_km_s, self.angle_deg, self.density_g_cm3
        return float(shield.critical_diameter_cm(*impact).min()) / diameter_cm

    def by_wall(self, diameter_cm: float, bumper_factor: float) -> Callable[[float], BLE]:
        """Shields that differ in their wall. Some rules make the bumpers follow it."""

        def at_wall(wall: float) -> BLE:
            shield = replace(self.draft, **{self.wall_key: wall})
            rules = shield._least_bumpers(diameter_cm, self.density_g_cm3)
            bumpers = {
                key: max(getattr(shield, key), float(least) * bumper_factor)
                for key, least in rules.items()
            }
            return replace(shield, **bumpers)

        return at_wall

    def sized(self, diameter_cm: float, bumper_factor: float) -> BLE:
        at_wall = self.by_wall(diameter_cm, bumper_factor)
        return at_wall(_least(lambda wall: self.margin(at_wall(wall), diameter_cm), *WALLS))

    def bumper_factor(self, diameter_cm: float) -> float:
        """How many times the rule's bumper gives the lightest shield."""
        draft = self.draft
        if not (isinstance(draft, SpacedShield) and draft._rewards_bumper) or self.given_bumpers:
            return 1.0
        from scipy.optimize import minimize_scalar  # slow to import, and seldom needed

        # Against a slow particle, all bumper and no wall would do, and against nothing else. So
        # a heavier bumper must leave wall enough for the same particle in the fast regime too.
        cosine = draft._capped(np.array(self.cosine))
        _, fast_km_s = draft._limits_km_s(cosine, np.array(self.density_g_cm3))
        both = replace(self, speed_km_s=np.maximum(np.array([0, fast_km_s]), self.speed_km_s))
        best = minimize_scalar(
            lambda log_factor: mass_g_cm2(both.sized(diameter_cm, math.exp(log_factor))),
            bounds=(0, math.log(HEAVIEST_BUMPER)),
            options={"xatol": 1e-3},
        )
        return math.exp(best.x) if best.fun < mass_g_cm2(self.sized(diameter_cm, 1)) else 1.0

    def lightest(self, diameter_cm: float) -> BLE:
        return self.sized(diameter_cm, self.bumper_factor(diameter_cm))

    def demand_on_given_bumpers(self, diameter_cm: float) -> float:
        """Above 1 if the rules ask for more of one than was given."""
        rules = self.sized(diameter_cm, 1)._least_bumpers(diameter_cm, self.density_g_cm3)
        return max(float(rules[key]) / getattr(self.draft, key) for key in self.given_bumpers)

    def reviewed(self, shield: BLE, diameter_cm: float) -> BLE:
        for key in self.given_bumpers:
            chosen, needed = getattr(self.draft, key), getattr(shield, key)
            if needed > chosen * (1 + ROUNDING):
                raise InputError(
                    f"{key}: {chosen:g} breaks the source's sizing rule for a particle of "
                    f"{diameter_cm:.3g} cm. Give at least {needed * 1.0005:.4g}, or leave it out."
                )
        impact = self.speed_km_s, self.cosine, self.density_g_cm3, diameter_cm
        if isinstance(shield, SpacedShield) and shield._is_cramped(diameter_cm * (1 - ROUNDING)):
            least = shield._least_spacing_diameters
            warn(
                f"spacing_cm is under {least:g} diameters ({least * diameter_cm:.3g} cm), where "
                f"{kind_name(shield)} flatters a shield."
            )
        elif shield._breaks_rules(*map(np.array, impact)):
            warn(
                f"for a particle of {diameter_cm:.3g} cm, this shield or angle is outside the "
                f"rules of {kind_name(shield)}, which may flatter it."
            )
        if getattr(shield, self.wall_key) == WALLS[0]:
            warn(
                f"this particle needs no wall to speak of, so {self.wall_key} is just "
                f"{WALLS[0]:g}. Size for a faster, larger or more head-on one too."
            )
        return shield


def mass_g_cm2(shield: Any) -> float:
    if (known_g_cm2 := areal_density_g_cm2(shield)) is None:
        wanted = [one.name for one in fields(shield) if one.name.endswith("density_g_cm3")]
        cure = f"Give {wanted[0]}." if wanted else "Name another family."
        raise InputError(f"the mass of this {kind_name(shield)} is not known. {cure}")
    return known_g_cm2


def _least(ratio: Callable[[float], float], low: float, high: float) -> float:
    """The least argument at which a rising `ratio` is 1 or more, or else the nearer end."""
    from scipy.optimize import brentq

    if ratio(low) >= 1:
        return low
    if ratio(high) < 1:
        return high
    log_root = brentq(
        lambda x: math.log(ratio(math.exp(x))), math.log(low), math.log(high), xtol=1e-9
    )
    root, step = math.exp(log_root), 1e-9
    while ratio(root) < 1:  # never on the unsafe side of the root
        root, step = root * (1 + step), 2 * step
    return root
