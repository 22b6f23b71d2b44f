"""Numbers and units as people read them."""

SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
# The units that end a name. Longer endings come first.
UNITS = {
    "g_cm3": "g/cm³",
    "g_cm2": "g/cm²",
    "kg_m2": "kg/m²",
    "m2_kg": "m²/kg",
    "m2_yr": "/m²/yr",
    "km_s": "km/s",
    "percent": "%",
    "deg": "°",
    "m2": "m²",
    "mpa": "MPa",
    **{
        unit: unit
        for unit in ("mm", "cm", "m", "km", "g", "kg", "s", "h", "days", "yr", "au", "ksi")
    },
}
ACRONYMS = {"mli": "MLI", "pica": "PICA"}


def label_and_unit(name: str) -> tuple[str, str]:
    """("Wall", "cm") from "wall_cm"."""
    ending = next((ending for ending in UNITS if name.endswith(f"_{ending}")), "")
    words = name.removesuffix(ending).replace("_", " ").strip()
    label = " ".join(ACRONYMS.get(word.lower(), word) for word in words.capitalize().split())
    return label, UNITS.get(ending, "")


def labelled(name: str) -> str:
    """Such as "Wall (cm)" from "wall_cm"."""
    words, unit = label_and_unit(name)
    return f"{words} ({unit})" if unit else words


def scientific(value: float, digits: int = 3) -> str:
    """Such as 0.25, 120, 10⁻⁴ and 2.5×10⁻³."""
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    if -2 <= int(exponent) <= 3:
        return f"{float(f'{mantissa}e{exponent}'):g}".replace("-", "−")
    factor = f"{float(mantissa):g}×".replace("-", "−")
    power = "10" + str(int(exponent)).translate(SUPERSCRIPTS)
    return (factor[:-2] if abs(float(mantissa)) == 1 else factor) + power


def rounded(value: float) -> str:
    """Three significant figures, written out where that is short enough."""
    return f"{float(f'{value:.3g}'):,.0f}" if 100 <= value < 1e12 else f"{value:.3g}"


def span(least: float, most: float) -> str:
    """One number, if the two round alike."""
    return " to ".join(dict.fromkeys([rounded(least), rounded(most)]))


def length_of_time(hours: float) -> str:
    if hours < 72:
        return f"{rounded(hours)} h"
    return f"{rounded(hours / 24)} days" if hours < 8760 else f"{rounded(hours / 8766)} yr"


def odds(chance: float) -> str:
    return f"1 in {rounded(1 / chance)}" if chance > 0 else "none"


def angles(attitude_deg: tuple[float, ...]) -> str:
    return ", ".join(f"{angle:g}°" for angle in attitude_deg)


def shortened(name: str, most: int) -> str:
    """Cut in the middle, since names that begin alike differ at the end."""
    return name if len(name) <= most else f"{name[: most // 2]}…{name[1 - most // 2 :]}"
