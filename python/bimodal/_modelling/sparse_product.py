"""A SciPy sparse matrix times an array of terms, at a cost that follows the nonzero entries."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from bimodal._core import TERM, Binary, Reduction
from bimodal._modelling.pool import Pool, Terms, builder_of, constants
from bimodal._support import checks, matrices

WHAT = "the sparse matrix"


def sparse_product(matrix: Any, pool: Pool | None, terms: Terms, *, matrix_first: bool) -> Terms:
    """``matrix @ terms`` or ``terms @ matrix``. The caller has checked shapes and entries."""
    is_vector = matrix.ndim == 1
    rows = matrices.summed_rows(matrix.reshape(1, -1) if is_vector else matrix, WHAT)
    if not matrix_first and not is_vector:
        rows = rows.T.tocsr()
    axis = -min(terms.ndim, 2) if matrix_first else -1
    sums = _weighted_sums(rows, pool, terms, axis)
    return sums.squeeze(axis) if is_vector else sums


def _weighted_sums(rows: Any, pool: Pool | None, terms: Terms, axis: int) -> Terms:
    """Each line of the terms along the axis becomes a line with a sum for each of the CSR rows."""
    weights = checks.integers(rows.data, WHAT)
    moved = np.moveaxis(terms, axis, -1)
    lines = moved.reshape(math.prod(moved.shape[:-1]), moved.shape[-1])
    checks.array_size((len(lines), max(rows.shape[0], len(weights))))
    builder = builder_of(pool)
    products = builder.combine_arrays(
        Binary.MUL, np.tile(constants(weights), len(lines)), lines[:, rows.indices].ravel()
    ).reshape(len(lines), len(weights))

    # Rows of one length are added up in one call.
    sums = np.zeros((len(lines), rows.shape[0]), TERM)
    lengths = np.diff(rows.indptr)
    for length in np.unique(lengths).tolist():
        chosen = np.flatnonzero(lengths == length)
        parts = products[:, rows.indptr[chosen, None] + np.arange(length)]
        totals = builder.reduce_rows(Reduction.SUM, parts.reshape(len(lines) * len(chosen), length))
        sums[:, chosen] = totals.reshape(len(lines), len(chosen))
    return np.moveaxis(sums.reshape(*moved.shape[:-1], rows.shape[0]), -1, axis)
