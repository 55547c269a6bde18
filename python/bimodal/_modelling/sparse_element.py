"""Looking up a SciPy sparse matrix, as the sum of its entries times the truths of their columns."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from bimodal._modelling.expr import ExprArray, as_array, wrap
from bimodal._modelling.sparse_product import sparse_product
from bimodal._support import checks, matrices


def sparse_element(matrix: Any, indices: Sequence[Any]) -> Any:
    """An entry that is not stored is 0, as in SciPy."""
    rows = matrices.summed_rows(matrix, "array")
    keys = [as_array(index, "an index") for index in indices]
    if len(keys) != 2 or keys[0]._terms["var"].any():
        raise IndexError("a sparse matrix takes two indices, and the first must be integers")
    shape = np.broadcast_shapes(keys[0].shape, keys[1].shape)
    checks.array_size(shape)
    columns = ExprArray(keys[1]._pool, np.broadcast_to(keys[1]._terms, shape).ravel())
    # Keeping the column within the matrix would take a look-up as long as a whole row.
    for column in columns.flat:
        low, high = column.bounds
        if low < 0 or high >= rows.shape[1]:
            raise IndexError(
                f"the index {column} ranges over {low}..{high}, but a sparse matrix needs one that "
                f"stays within its columns 0..{rows.shape[1] - 1}"
            )
    chosen = rows[np.broadcast_to(keys[0]._terms["offset"], shape).ravel()]
    truths = columns[np.repeat(np.arange(columns.size), np.diff(chosen.indptr))] == chosen.indices
    weights = type(chosen)(
        (chosen.data, np.arange(chosen.nnz), chosen.indptr), (columns.size, chosen.nnz)
    )
    sums = sparse_product(weights, columns._pool, truths._terms, matrix_first=True)
    return wrap(columns._pool, sums.reshape(shape))
