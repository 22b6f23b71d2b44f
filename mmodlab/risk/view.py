"""A trace, as one component of flux meets it at some attitudes."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from scipy import sparse

from mmodlab.risk.exposure import Exposure


@dataclass(frozen=True, eq=False)
class View:
    """An exposure, and how a component's directions fall on its beams at some attitudes."""

    exposure: Exposure
    spreads: dict[int, sparse.csr_array]  # by position in the attitudes: (beam, direction)
    attitude_count: int  # of all the views that go with this one
    is_diffuse: bool
    _last: dict[Hashable, tuple[Any, Any]] = field(default_factory=dict)

    def recall(self, what: Hashable, inputs: Any, compute: Callable[[], Any]) -> Any:
        """Keeps the last of each sum, so that a swap repeats only those whose inputs change."""
        last = self._last.get(what)
        if last is None or last[0] != inputs:
            last = self._last[what] = inputs, compute()
        return last[1]

    @cached_property
    def mean_spread(self) -> sparse.csr_array:
        """This view's part in an average over all of the attitudes."""
        first, *others = self.spreads.values()
        return sum(others, first) / self.attitude_count
