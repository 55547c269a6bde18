"""Indexing by expressions."""

from __future__ import annotations

from typing import Any

from bimodal._modelling.expr import as_operand, wrap
from bimodal._modelling.look_up import look_up


def element(array: Any, *indices: Any) -> Any:
    """``array[indices]``, where the entries and the indices may be expressions.

    Indices count from 0 and broadcast against each other. Using the result in a model keeps each
    index within its axis; only a plain integer may be negative.
    """
    entries = as_operand(array, "array")
    return wrap(*look_up(entries, [as_operand(index, "an index") for index in indices]))
