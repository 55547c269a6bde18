"""The operator ``@``, for dense, sparse and labelled factors."""

from __future__ import annotations

from typing import Any

import numpy as np

from bimodal._modelling import labels, pairing
from bimodal._modelling.decimal_arithmetic import scale_of_product
from bimodal._modelling.decimals import as_numbers, magnitude, scaled, whole
from bimodal._modelling.expr import ExprArray, check_data_on_the_left, wrap
from bimodal._modelling.sparse_product import WHAT, sparse_product
from bimodal._support import matrices, scales


def _is_sparse_factor(value: Any) -> bool:
    return matrices.is_sparse(value) and value.ndim <= 2


def _with_outer_labels(factor: ExprArray, data: Any, outer: int) -> ExprArray:
    """So that the axis that a DataFrame gives to a product is checked in its turn."""
    axes = tuple(ticks if k == outer else None for k, ticks in enumerate(pairing.labels_of(data)))
    labelled = ExprArray(factor._pool, whole(factor)._terms, axes if factor.ndim == 2 else ())
    return scaled(labelled, factor._scale)


def matmul(a: Any, b: Any) -> Any:
    left: Any = a if _is_sparse_factor(a) else as_numbers(a, "an operand of @")
    right: Any = b if _is_sparse_factor(b) else as_numbers(b, "an operand of @")
    if not left.ndim or not right.ndim or left.shape[-1] != right.shape[-min(right.ndim, 2)]:
        raise ValueError(f"shapes {left.shape} and {right.shape} do not fit for @")
    if hasattr(a, "iloc") and isinstance(b, ExprArray) and b._labels:
        check_data_on_the_left(a, b)
        left = _with_outer_labels(left, a, 0)
    if hasattr(b, "iloc") and isinstance(a, ExprArray) and a._labels:
        labels.check_ticks(a._labels[-1], b.axes[0], "an operand of @")
        right = _with_outer_labels(right, b, 1)
    if _is_sparse_factor(left):
        return _sparse_matmul(left, right, matrix_first=True)
    if _is_sparse_factor(right):
        return _sparse_matmul(right, left, matrix_first=False)
    if right.ndim == 1:
        return (left * right).sum(-1)
    if left.ndim == 1:
        return (left[:, None] * right).sum(-2)
    return (left[..., None] * right[..., None, :, :]).sum(-2)


def _sparse_matmul(matrix: Any, array: ExprArray, *, matrix_first: bool) -> Any:
    (weights, own), numerators = scales.read_sparse(matrix, WHAT), whole(array)
    terms = sparse_product(weights, array._pool, numerators._terms, matrix_first=matrix_first)
    product = wrap(array._pool, terms)
    if own is None and array._scale is None:
        return product

    def largest_weight() -> int:
        rows = matrices.summed_rows(weights.reshape(1, -1) if weights.ndim == 1 else weights, WHAT)
        return int(np.abs(rows.data.astype(np.int64)).max(initial=0))

    scale = scale_of_product(own, largest_weight, array._scale, lambda: magnitude(numerators))
    return scaled(product, scale.summed(min(weights.nnz, weights.shape[-1 if matrix_first else 0])))
