"""How much memory is left, so that work which cannot fit is refused before it starts."""

import psutil

from mmodlab.errors import InputError
from mmodlab.notation import rounded

NOTABLE_GB = 0.5


def check_fits(what: str, needed_bytes: float, cure: str) -> None:
    """`what` is plural, such as "10,000 attitudes"."""
    needed_gb = needed_bytes / 1e9
    if needed_gb > NOTABLE_GB and needed_gb > (free_gb := free_memory_gb()):
        raise InputError(
            f"{what} need about {rounded(needed_gb)} GB of memory, and {rounded(free_gb)} GB is "
            f"free. {cure}"
        )


def free_memory_gb() -> float:
    """The machine's, or what a cap on this process leaves, as `ulimit -v` sets on shared hosts."""
    free_bytes = psutil.virtual_memory().available
    if hasattr(psutil, "RLIMIT_AS"):
        process = psutil.Process()
        cap_bytes, _ = process.rlimit(psutil.RLIMIT_AS)
        if cap_bytes != psutil.RLIM_INFINITY:
            free_bytes = min(free_bytes, max(cap_bytes - process.memory_info().vms, 0))
    return free_bytes / 1e9
