"""The AllDifferent filter by itself."""

from __future__ import annotations

import sys
from typing import Any

import numpy as np

from bimodal._matching.hall import ValueGraph
from bimodal._model import Model
from bimodal._modelling.constraints import all_different
from bimodal._support import matrices


def filter_all_different(allowed: Any, *, algorithm: str = "auto") -> Any:
    """Keeps the pairs of a Boolean variable-by-value matrix that occur in some solution.

    The result has the shape and kind of ``allowed``: NumPy, SciPy sparse or a pandas DataFrame.
    Raises `Infeasible` if there is no solution. The algorithms ``"bounds"`` and ``"forward"`` are
    weaker, and may keep more pairs.
    """
    matrix = matrices.read_matrix(allowed, "allowed")
    model = Model()
    variables = model.int_vars(allowed=matrix)
    model.add(all_different(variables, algorithm=algorithm))
    fixpoint = model.propagate()._fixpoint
    if not fixpoint.consistent() or algorithm in ("bounds", "forward"):
        ValueGraph(allowed).check_feasible()

    if matrices.is_sparse(allowed):
        sparse = sys.modules["scipy.sparse"]
        pairs = fixpoint.pairs_of(variables._terms)
        kind = sparse.coo_matrix if isinstance(allowed, sparse.spmatrix) else sparse.coo_array
        kept = kind((np.ones(len(pairs[0]), bool), pairs), shape=matrix.shape)
        return kept.asformat(allowed.format)
    mask = fixpoint.mask_of(variables._terms, matrix.shape[1])
    if matrices.is_frame(allowed):
        return type(allowed)(mask, index=allowed.index, columns=allowed.columns)
    return mask
