"""The part of a model that its expressions refer to."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bimodal import _core
from bimodal._modelling.labels import Labels, Ticks
from bimodal._support.scales import Scale

#: ``scale * node + offset`` as ``(node, scale, offset)``. Node 0 is the number 0.
Term = tuple[int, int, int]
#: An array of terms, of the dtype ``_core.TERM``.
Terms = NDArray[Any]


class Block(NamedTuple):
    """An array of variables, as it was made."""

    first: int  # its first node
    shape: tuple[int, ...]
    name: str
    labels: Labels = ()
    values: Ticks | None = None  # the label of each value

    def tick(self, axis: int, position: int) -> str:
        ticks = self.labels[axis] if self.labels else None
        return str(position) if ticks is None else ticks.text(position)

    def entry(self, node: int) -> str:
        if not self.shape:
            return self.name
        positions = np.unravel_index(node - self.first, self.shape)
        return f"{self.name}[{', '.join(self.tick(k, int(at)) for k, at in enumerate(positions))}]"

    def part(self, nodes: Sequence[int]) -> str | None:
        """As a subscript, if the nodes are a box of the array, in its own order."""
        places = np.array(nodes) - self.first
        if (
            places.min() < 0
            or places.max() >= math.prod(self.shape)
            or (np.diff(places) <= 0).any()
        ):
            return None
        ends = [(int(at.min()), int(at.max())) for at in np.unravel_index(places, self.shape)]
        if math.prod(high - low + 1 for low, high in ends) != len(nodes):
            return None
        keys = [self._key(axis, low, high) for axis, (low, high) in enumerate(ends)]
        return self.name if set(keys) == {":"} else f"{self.name}[{', '.join(keys)}]"

    def _key(self, axis: int, low: int, high: int) -> str:
        """As in pandas, a slice by labels includes its end."""
        if high - low + 1 == self.shape[axis]:
            return ":"
        if low == high:
            return self.tick(axis, low)
        is_labelled = bool(self.labels) and self.labels[axis] is not None
        return f"{self.tick(axis, low)}:{self.tick(axis, high) if is_labelled else high + 1}"


class Pool:
    """The nodes of a model, the names of its variables, and what its soft constraints cost."""

    def __init__(self) -> None:
        self._builder = _core.Builder()
        self._blocks: list[Block] = []
        self._penalties: list[tuple[str | None, Term]] = []  # it only grows
        self._penalty_scales: list[Scale | None] = []
        self._helpers: list[int] = []  # the nodes that say whether a soft global constraint holds
        self._goals: tuple[Term, ...] = ()  # in order of priority, each with its penalties
        self._goal_scales: tuple[Scale | None, ...] = ()
        self._maximise = False

    def _block_of(self, node: int) -> Block:
        return self._blocks[bisect_right(self._blocks, node, key=lambda block: block.first) - 1]

    def _value_labels(self, terms: Terms) -> Ticks | None:
        """If the terms are plain variables of one array that has them."""
        nodes = terms["var"]
        if (
            not terms.size
            or not nodes.all()
            or (terms["scale"] != 1).any()
            or terms["offset"].any()
        ):
            return None
        block = self._block_of(int(nodes.min()))
        return block.values if nodes.max() < block.first + math.prod(block.shape) else None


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
