"""The part of a model that its expressions refer to."""

from __future__ import annotations

from bisect import bisect_right
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bimodal import _core

#: ``scale * node + offset`` as ``(node, scale, offset)``. Node 0 is the number 0.
Term = tuple[int, int, int]
#: An array of terms, of the dtype ``_core.TERM``.
Terms = NDArray[Any]


class Pool:
    """The nodes of a model, and the names of its variables."""

    def __init__(self) -> None:
        self._builder = _core.Builder()
        # The first node, shape and name of each array of variables.
        self._names: list[tuple[int, tuple[int, ...], str]] = []

    def _name_of(self, node: int) -> str:
        first, shape, name = self._names[bisect_right(self._names, node, key=lambda n: n[0]) - 1]
        if not shape:
            return name
        return f"{name}[{', '.join(map(str, np.unravel_index(node - first, shape)))}]"


def shared_pool(first: Pool | None, second: Pool | None) -> Pool | None:
    """Plain integers have no pool, and go with any."""
    if first is None or first is second:
        return second
    if second is None:
        return first
    raise ValueError(
        "a variable of another model cannot be used here; "
        "to copy a model with its variables, write copy.deepcopy((model, x))"
    )


def constants(values: NDArray[np.int64]) -> Terms:
    terms = np.zeros(values.shape, _core.TERM)
    terms["scale"], terms["offset"] = 1, values
    return terms


def builder_of(pool: Pool | None) -> _core.Builder:
    return _core.Builder() if pool is None else pool._builder
