"""The AllDifferent filter by itself."""

from __future__ import annotations

import sys
from typing import Any

import numpy as np

from bimodal._core import Fixpoint
from bimodal._matching.hall import ValueGraph
from bimodal._model import Model
from bimodal._modelling.constraints import all_different
from bimodal._modelling.pool import Terms
from bimodal._support import matrices
from bimodal._support.aliases import MatrixLike, SameKindOfMatrix


def filter_all_different(allowed: MatrixLike, *, algorithm: str = "auto") -> SameKindOfMatrix:
    """Keeps the pairs of a Boolean variable-by-value matrix that occur in some solution.

    The result has the shape and kind of ``allowed``: NumPy, SciPy sparse or a pandas DataFrame.
    Raises `Infeasible` if there is no solution. The algorithms ``"bounds"`` and ``"forward"`` are
    weaker, and may keep more pairs.
    """
    matrix: Any = matrices.read_matrix(allowed, "allowed")
    model = Model()
    variables = model.int_vars(allowed=matrix)
    model.add(all_different(variables, algorithm=algorithm))
    fixpoint = model.propagate()._fixpoint
    if not fixpoint.consistent() or algorithm in ("bounds", "forward"):
        ValueGraph(allowed).check_feasible()
    return _in_kind_of(allowed, fixpoint, variables._terms, matrix.shape)


def _in_kind_of(allowed: Any, fixpoint: Fixpoint, terms: Terms, shape: tuple[int, ...]) -> Any:
    if matrices.is_sparse(allowed):
        sparse = sys.modules["scipy.sparse"]
        pairs = fixpoint.pairs_of(terms)
        kind = sparse.coo_matrix if isinstance(allowed, sparse.spmatrix) else sparse.coo_array
        kept = kind((np.ones(len(pairs[0]), bool), pairs), shape=shape)
        return kept.asformat(allowed.format)
    mask = fixpoint.mask_of(terms, shape[1])
    if matrices.is_frame(allowed):
        return type(allowed)(mask, index=allowed.index, columns=allowed.columns)
    return mask
