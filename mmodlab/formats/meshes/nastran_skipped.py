"""The NASTRAN cards that are not read, by what leaving them out can do to a risk."""

import difflib
import re
from collections import Counter
from collections.abc import Iterable, Mapping
from itertools import takewhile

from mmodlab.errors import InputError
from mmodlab.formats.meshes.mesh_file import MeshFile

WITH_BULK = re.compile(r"CHEXA|CPENTA|CTETRA|CPYRAM?|CBAR|CBEAM3?|CBEND|CROD|CONROD|CTUBE")
WITHOUT_SURFACE = re.compile(
    r"CONM[12]|CMASS[1-4]|CELAS[1-4]|CDAMP[1-5]|CBUSH(?:[12]D)?|CVISC|CGAP|CFAST|CWELD|CSEAM"
    r"|RBE[123]|RBAR1?|RROD|RJOINT|RSPLINE|RSSCON|RTRPLT1?|PLOTEL\w*|CHBDY[EGP]|CAERO[1-5]"
)
# Beginnings of names: properties and materials; constraints; loads; the solution and its output.
WITHOUT_GEOMETRY = re.compile(
    r"PSHE|PCOMP|PLPLANE|PL?SOLID|PBAR|PBEAM|PBEND|PBMSECT|PBRSECT|PROD|PTUBE|PBUSH|PELAS|PDAMP"
    r"|PMASS|PVISC|PGAP|PFAST|PWELD|PSEAM|PHBDY|PCONV|PAERO|PLY|STACK|MAT|NSM|BAROR|BEAMOR|CBARAO"
    r"|SPC|MPC|SUPORT|[ABCQU]SET|OMIT|SPOINT|EPOINT|SET[1-4]|BC|BG|BS|BLSEG|CORD3G|SNORM"
    r"|SE[BCQU]?SET|PANEL|SURF|RSET|EXTRN"
    r"|LOAD|LSEQ|[DPRST]LOAD|FORCE|RFORCE|MOMENT|GRAV|ACCEL|TEMP|DAREA|DELAY|DPHASE|TIC|BOLT"
    r"|QBDY|QVOL|QVECT|CONV|RAD|VIEW|TAB|RAND|AE|SPLINE|TRIM|FLUTTER|FLFACT|MKAERO|GUST"
    r"|PARAM|MDLPRM|EIG|FREQ|TSTEP|NLPARM|NLPCI|NLSTEP|DTI|MONPNT|ECHO|SEQGP"
    r"|DESVAR|DCON|DEQATN|DLINK|DOPTPRM|DRESP|DSCREEN|DTABLE|DV"
)
# These make, copy or move geometry, so the rest would be wrong without them.
GENERATORS = {
    *("CSUPER", "SEBULK", "SELOC", "SEMPLN", "MDBULK", "MDLOC", "MDMOVE", "INSTNCE", "RELOC"),
    *("EGRID", "GRIDG", "CGEN"),
}


def check_can_be_skipped(name: str, read: Iterable[str]) -> None:
    if name in GENERATORS:
        raise InputError(
            "copies, moves or generates geometry, and is not read. "
            "Export the model with every node and element in its place."
        )
    is_known = WITH_BULK.fullmatch(name) or WITHOUT_SURFACE.fullmatch(name) or name == "PSHEAR"
    alike = difflib.get_close_matches(name, [*read, "INCLUDE"], n=1, cutoff=0.82)
    if alike and not is_known and not WITHOUT_GEOMETRY.match(name):
        raise InputError(
            f"is not read, and is too like {alike[0]} to skip. Mend the name, or export the "
            "surface as CQUAD4 and CTRIA3."
        )


def check_is_not_a_shell(name: str, fields: list[str]) -> None:
    """Every element's name starts with C. Another name on a shell's fields is a damaged one."""
    if name[0] != "C" and not WITHOUT_SURFACE.fullmatch(name):
        integer_count = len(list(takewhile(str.isdecimal, " ".join(fields).split())))
        if integer_count in (5, 6, 8, 10):
            raise InputError(
                "is not known, and has the fields of a shell element. Mend the name or, if it is "
                "not an element, put $ before it."
            )


def report_skipped(file: MeshFile, counts: Mapping[str, int]) -> Counter[str]:
    """Returns the counts of the elements among them."""
    bulky, harmless, others, unknown = (Counter[str]() for _ in range(4))
    for name, count in sorted(counts.items()):
        if WITH_BULK.fullmatch(name):
            bulky[name] = count
        elif WITHOUT_SURFACE.fullmatch(name):
            harmless[name] = count
        else:
            (others if WITHOUT_GEOMETRY.match(name) else unknown)[name] = count
    file.caution_skipped("solids and beams", bulky)
    file.caution_skipped("unknown cards, which may be elements", unknown)
    file.note_skipped("elements that have no surface", harmless)
    file.note_skipped("properties, loads and settings", others)
    return bulky + harmless
