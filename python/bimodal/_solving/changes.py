"""The entries in which a repaired plan differs from the old one."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from bimodal._core import TERM
from bimodal._modelling.expr import Expr
from bimodal._modelling.pool import Pool, Term, Terms
from bimodal._support.aliases import Label
from bimodal._support.checks import Values


class Change(NamedTuple):
    """An entry of a plan that `Model.repair` moved."""

    name: str  #: as `explain` shows it
    labels: tuple[Label, ...]  #: for each axis of its array: the label, or else the position
    old: Label
    new: Label

    def __str__(self) -> str:
        return f"{self.name}: {self.old} -> {self.new}"


def changes_between(pool: Pool, terms: Terms, old: Values, new: Values) -> list[Change]:
    moved = old != new
    return [
        Change(
            str(Expr(pool, term)),
            _labels_of(pool, term),
            shown_value(pool, term, before),
            shown_value(pool, term, after),
        )
        for term, before, after in zip(
            terms[moved].tolist(), old[moved].tolist(), new[moved].tolist(), strict=True
        )
    ]


def shown_value(pool: Pool, term: Term, value: int) -> Any:
    """Its label, for a variable that was made with ``allowed=`` a DataFrame."""
    names = pool._value_labels(np.array([term], TERM))
    return names.entries[value] if names is not None and 0 <= value < len(names) else value


def _labels_of(pool: Pool, term: Term) -> tuple[Any, ...]:
    node = term[0]
    if not node or pool._builder.definition(node) is not None:
        return ()
    block = pool._block_of(node)
    positions = np.unravel_index(node - block.first, block.shape) if block.shape else ()
    axes = block.labels or (None,) * len(positions)
    return tuple(
        int(at) if ticks is None else ticks.entries[at]
        for ticks, at in zip(axes, positions, strict=True)
    )
