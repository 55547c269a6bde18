"""The nodes of a routing problem, and the data that is given by node."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable
from dataclasses import dataclass, replace
from numbers import Number
from typing import Any

import numpy as np

from bimodal._modelling import labels
from bimodal._modelling.expr import Operators
from bimodal._modelling.square import square_matrix
from bimodal._support import checks


@dataclass(frozen=True)
class Nodes:
    count: int
    ticks: labels.Ticks | None = None

    @staticmethod
    def read(given: Any) -> Nodes:
        """From a count, or from labels."""
        if not checks.is_collection(given):
            if (count := checks.integer(given, "nodes")) < 1:
                raise ValueError(f"nodes must be at least 1, not {count}")
            return Nodes(count)
        if getattr(given, "ndim", 1) != 1:
            raise TypeError("nodes must be a count or a list of labels, such as a table's .index")
        if labels.is_index(given):
            return Nodes(len(given), labels.of_axis(given))
        listed = _listed(given)
        for label, times in Counter(listed).items():
            if times > 1:
                raise ValueError(f"labels must not repeat, but {label!r} does")
        ticks = labels.Ticks.unpacked((listed, (None,), True))
        return Nodes(len(listed), replace(ticks, is_declared=True))

    @property
    def axes(self) -> labels.Labels:
        return () if self.ticks is None else (self.ticks,)

    def label(self, position: int) -> Hashable:
        return position if self.ticks is None else self.ticks.entries[position]

    def positions(self, given: Any, what: str) -> checks.Values:
        """Of a list of nodes. A number is a label if some labels are numbers."""
        if not checks.is_collection(given):
            raise TypeError(f"{what} must list a node for each vehicle, as in [depot] * vehicles")
        return np.array([self._position(node, what) for node in _listed(given)], np.int64)

    def _position(self, node: Any, what: str) -> int:
        if self.ticks is not None and (
            not isinstance(node, Number) or any(isinstance(e, Number) for e in self.ticks.entries)
        ):
            try:
                return int(self.ticks.positions([node])[0])
            except (KeyError, TypeError):
                raise ValueError(f"{what} has {node!r}, which is not among the nodes") from None
        position = checks.integer(node, f"each of {what}")
        if not 0 <= position < self.count:
            raise ValueError(f"{what} has {position}, but the nodes are 0 to {self.count - 1}")
        return position

    def vector(self, given: object, what: str) -> checks.Values:
        """An integer for each node; one serves all."""
        if isinstance(given, Operators):
            raise TypeError(f"{what} must hold integers, not expressions")
        values = checks.integers(given, what)
        if values.shape not in ((), (self.count,)):
            raise ValueError(
                f"{what} must be one value, or one for each of the {self.count} nodes, "
                f"not of shape {values.shape}"
            )
        labels.check_lined_up(self.axes, given, what)
        return checks.spread(values, (self.count,))

    def matrix(self, given: object, what: str) -> checks.Values:
        return square_matrix(given, what, self.count, "node", self.axes)


def _listed(given: Any) -> list[Any]:
    if isinstance(given, set | frozenset):
        raise TypeError("a set has no order: give the nodes as a list")
    return list(given.tolist() if hasattr(given, "tolist") else given)
