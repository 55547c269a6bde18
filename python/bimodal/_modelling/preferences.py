"""What soft constraints cost when they are broken."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from bimodal._core import TERM
from bimodal._modelling import labels
from bimodal._modelling.constraint import Constraint
from bimodal._modelling.decimals import scaled
from bimodal._modelling.expr import Expr, ExprArray, as_array, as_list
from bimodal._modelling.pool import Block, Pool, constants, shared_pool
from bimodal._support import checks, scales

HELPER_NAME = "is_kept"


def penalty_of(pool: Pool, constraints: Sequence[Any], weight: Any) -> Expr:
    """A global constraint among them adds a helper that is true if it holds."""
    weights, scale = scales.read_numbers(weight, "weight")
    if (weights < 0).any():
        cell = tuple(np.argwhere(weights < 0)[0].tolist())
        shown = scales.value_of(int(weights[cell]), scale)
        raise ValueError(f"{checks.named('weight', cell)} must not be negative, but is {shown}")
    items = _listed(pool, constraints)

    def total(truths_of: Callable[[Constraint], ExprArray]) -> Expr:
        parts = [_replaced(item, truths_of) for item in items]
        arrays = [as_array(part, "a preference", flat=not weights.ndim) for part in parts]
        if all(not array.ndim for array in arrays):
            arrays = [as_list(arrays, "the preferences")]
        costs = []
        for array in arrays:
            labels.check_lined_up(array._labels, weight, "weight")
            try:
                own = np.broadcast_to(weights, array.shape)
            except ValueError:
                shapes = f"{weights.shape}, but the constraints have {array.shape}"
                raise ValueError(f"weight has shape {shapes}") from None
            costs.append(~array * own)
        summed: Expr = scaled(as_list(costs, "the penalties"), scale).sum()
        return summed

    # A trial finds any fault before a helper is added.
    total(lambda own: ExprArray(None, constants(np.zeros(own._shape, np.int64)), own._labels))
    return total(lambda own: _reified(pool, own))


def _listed(pool: Pool, items: Any) -> list[Any]:
    listed = []
    for item in items:
        if isinstance(item, Expr | ExprArray | Constraint):
            shared_pool(pool, item._pool)
        elif not (checks.is_collection(item) or isinstance(item, bool | np.bool_)):
            raise TypeError(
                f"expected a constraint, not {checks.kind_of(item)}; "
                "a weight and a name go by keyword"
            )
        is_nested = checks.is_collection(item) and not isinstance(item, ExprArray)
        listed.append(_listed(pool, item) if is_nested else item)
    return listed


def _replaced(item: Any, truths_of: Callable[[Constraint], ExprArray]) -> Any:
    if isinstance(item, list):
        return [_replaced(part, truths_of) for part in item]
    return truths_of(item) if isinstance(item, Constraint) else item


def _reified(pool: Pool, constraint: Constraint) -> ExprArray:
    terms = []
    for line in constraint._lines:
        pool._blocks.append(Block(pool._builder.node_count(), (), HELPER_NAME))
        pool._helpers.append(pool._blocks[-1].first)
        terms.append(pool._builder.reify(line))
    return ExprArray(pool, np.array(terms, TERM).reshape(constraint._shape), constraint._labels)
