"""Indexing by expressions."""

from __future__ import annotations

from typing import Any

from bimodal._modelling.expr import as_operand, wrap
from bimodal._modelling.look_up import look_up
from bimodal._modelling.sparse_element import sparse_element
from bimodal._support import matrices


def element(array: Any, *indices: Any) -> Any:
    """``array[indices]``, where the entries and the indices may be expressions.

    Indices count from 0 and broadcast against each other. Using the result in a model keeps each
    index within its axis; only a plain integer may be negative. A SciPy sparse matrix takes
    integer rows and an expression for the column, at a cost that follows its stored entries.
    """
    if matrices.is_sparse(array):
        return sparse_element(array, indices)
    entries = as_operand(array, "array")
    return wrap(*look_up(entries, [as_operand(index, "an index") for index in indices]))
