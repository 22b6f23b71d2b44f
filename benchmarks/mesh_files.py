"""How fast meshes are read, and refused: python benchmarks/mesh_files.py

The mesh is a sheet of quads with about a node for each. Run on an idle machine with 4 GB free.
"""

import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import mmodlab as mm
from mmodlab.formats.meshes.mesh_file import MOST_ELEMENTS
from mmodlab.formats.meshes.nastran_deck import DEEPEST_INCLUDE

ELEMENTS = 150_000
TARGET_S = 3.0
TARGET_RATIO = 13  # for ten times the elements
COLUMNS = 500
# The text before the nodes, a node, the text between, an element, and the text after.
FORMATS = {
    "universal.unv": (
        "    -1\n  2411\n",
        "{:10}         1         1        11\n{:25.16E}{:25.16E}{:25.16E}\n",
        "    -1\n    -1\n  2412\n",
        "{:10}        94{:10}         1         7         4\n{:10}{:10}{:10}{:10}\n",
        "    -1\n",
    ),
    "small-field.bdf": (
        "BEGIN BULK\n",
        "GRID    {:8}        {:8.2f}{:8.2f}{:8.2f}\n",
        "",
        "CQUAD4  {:8}{:8}{:8}{:8}{:8}{:8}\n",
        "ENDDATA\n",
    ),
    "large-field.bdf": (
        "BEGIN BULK\nCORD2R,1,,0.,0.,0.,1.,0.,0.\n,0.,1.,0.\n",
        "GRID*   {:16}               1{:16.8E}{:16.8E}\n*       {:16.8E}\n",
        "",
        "CQUAD4* {:16}{:16}{:16}{:16}\n*       {:16}{:16}\n",
        "ENDDATA\n",
    ),
    "free-field.bdf": (
        "BEGIN BULK\n",
        "GRID,{},,{:.2f},{:.2f},{:.2f}\n",
        "",
        "CQUAD4,{},{},{},{},{},{}\n",
        "ENDDATA\n",
    ),
}


def write_sheet(path, element_count):
    start, node, middle, element, end = FORMATS[path.name]
    width = COLUMNS + 1
    with path.open("w") as file:
        file.write(start)
        for number in range((element_count // COLUMNS + 1) * width):
            file.write(node.format(number + 1, number % width / 2, number // width / 2, 1.5))
        file.write(middle)
        for number in range(element_count):
            first = number + number // COLUMNS + 1
            corners = first, first + 1, first + width + 1, first + width
            file.write(element.format(number + 1, number % 20 + 1, *corners))
        file.write(end)


def read_s(path, element_count):
    write_sheet(path, element_count)
    started = time.perf_counter()
    mesh = mm.read_mesh(path, "m")
    elapsed_s = time.perf_counter() - started
    assert (len(mesh.faces), mesh.area_m2) == (element_count, element_count / 4)
    return elapsed_s


def refusal_s(path, reason):
    started = time.perf_counter()
    try:
        mm.read_mesh(path, "m")
    except mm.InputError as error:
        assert reason in str(error), error
        return time.perf_counter() - started
    raise AssertionError(f"{path.name} was not refused")


def print_refusals(folder):
    for name in ("universal.unv", "small-field.bdf"):
        start, _, middle, element, end = FORMATS[name]
        elements = element.format(1, 1, 1, 2, 3, 4) * (MOST_ELEMENTS + 1)
        (folder / name).write_text(start + middle + elements + end)
        print(f"{MOST_ELEMENTS + 1:,} elements, {name}: {refusal_s(folder / name, 'limit'):.2f} s")
    for level in range(DEEPEST_INCLUDE + 2):
        (folder / f"{level}.bdf").write_text(f"INCLUDE '{level + 1}.bdf'\n")
    print(f"INCLUDEs too deep: {refusal_s(folder / '0.bdf', 'deep'):.2f} s")
    (folder / "9.bdf").write_text("INCLUDE '0.bdf'\n")
    print(f"INCLUDEs in a cycle: {refusal_s(folder / '0.bdf', 'itself'):.2f} s")


def main():
    is_met = True
    with TemporaryDirectory() as folder:
        print(f"{'Elements':18}{ELEMENTS:>10,}{10 * ELEMENTS:>12,}{'ratio':>8}")
        for name in FORMATS:
            path = Path(folder, name)
            # Small reads on both sides of the large one, since a machine's speed drifts.
            times_s = [read_s(path, scale * ELEMENTS) for scale in (1, 1, 10, 1, 1)]
            large_s, small_s = times_s.pop(2), sum(times_s) / 4
            print(f"{name:18}{small_s:8.2f} s{large_s:10.2f} s{large_s / small_s:8.1f}")
            is_met &= small_s < TARGET_S and large_s / small_s < TARGET_RATIO
            path.unlink()
        print(f"Targets: {TARGET_S:g} s, and a ratio under {TARGET_RATIO}. Time to refuse:")
        print_refusals(Path(folder))
    return 0 if is_met else 1


if __name__ == "__main__":
    sys.exit(main())
