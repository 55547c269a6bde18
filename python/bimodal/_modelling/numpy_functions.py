"""Lets NumPy's own functions take expressions: ``np.abs(x)``, ``np.diag(x)``, ``a + x``."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from bimodal._core import TERM, Binary
from bimodal._modelling import functions, pairing
from bimodal._modelling.decimals import aligned, as_numbers, scaled, whole
from bimodal._modelling.expr import FUNCTIONS, UFUNCS, ExprArray, combine, wrap
from bimodal._modelling.labels import Labels
from bimodal._modelling.matmul import matmul
from bimodal._modelling.pool import Pool, shared_pool
from bimodal._support import checks
from bimodal._support.matrices import is_sparse
from bimodal._support.scales import Scale

BINARY = {
    "add": Binary.ADD,
    "subtract": Binary.SUB,
    "multiply": Binary.MUL,
    "floor_divide": Binary.FLOORDIV,
    "remainder": Binary.MOD,
    "equal": Binary.EQ,
    "not_equal": Binary.NE,
    "less": Binary.LT,
    "less_equal": Binary.LE,
    "greater": Binary.GT,
    "greater_equal": Binary.GE,
    "minimum": Binary.MIN,
    "maximum": Binary.MAX,
    "bitwise_and": Binary.AND,
    "logical_and": Binary.AND,
    "bitwise_or": Binary.OR,
    "logical_or": Binary.OR,
    "bitwise_xor": Binary.XOR,
    "logical_xor": Binary.XOR,
}
OTHER_UFUNCS: dict[str, Callable[..., Any]] = {
    "absolute": abs,
    "negative": lambda x: -x,
    "invert": lambda x: ~x,
    "logical_not": lambda x: ~x,
    "square": lambda x: x * x,
    "matmul": matmul,
}

#: Functions that only move the entries of their first argument about, or pad it with zeros.
REARRANGING = frozenset(
    [
        "array_split",
        "atleast_1d",
        "atleast_2d",
        "broadcast_to",
        "delete",
        "diag",
        "diagonal",
        "expand_dims",
        "flip",
        "fliplr",
        "flipud",
        "hsplit",
        "moveaxis",
        "ravel",
        "repeat",
        "reshape",
        "roll",
        "rot90",
        "sliding_window_view",
        "split",
        "squeeze",
        "swapaxes",
        "take",
        "tile",
        "transpose",
        "tril",
        "triu",
        "vsplit",
    ]
)
JOINING = frozenset(["column_stack", "concatenate", "hstack", "stack", "vstack"])


def _difference(a: Any, n: int = 1, axis: int = -1, prepend: Any = None, append: Any = None) -> Any:
    if checks.integer(n, "n") < 0:
        raise ValueError("the order of np.diff must not be negative")
    array = as_numbers(a, "an argument of np.diff").swapaxes(axis, -1)

    def end(value: Any) -> Any:
        own = as_numbers(value, "an end of np.diff")
        return own.swapaxes(axis, -1) if own.ndim else np.broadcast_to(own, (*array.shape[:-1], 1))

    if n > 0 and (prepend is not None or append is not None):
        before, after = ([] if value is None else [end(value)] for value in (prepend, append))
        array = _join(np.concatenate, [*before, array, *after], -1)
    for _ in range(n):
        array = array[..., 1:] - array[..., :-1]
    return array.swapaxes(axis, -1)


def _dot(a: Any, b: Any) -> Any:
    a, b = (
        side if hasattr(side, "iloc") or is_sparse(side) else as_numbers(side, "an operand")
        for side in (a, b)
    )
    if not (1 <= a.ndim <= 2 and 1 <= b.ndim <= 2):
        raise ValueError("np.dot takes vectors and matrices of expressions: use * or @")
    return matmul(a, b)


COMPUTING: dict[str, Callable[..., Any]] = {
    "sum": ExprArray.sum,
    "min": ExprArray.min,
    "amin": ExprArray.min,
    "max": ExprArray.max,
    "amax": ExprArray.max,
    "any": ExprArray.any,
    "all": ExprArray.all,
    "dot": _dot,
    "diff": _difference,
    "cumsum": functions.cumsum,
    "clip": functions.clip,
    "isin": functions.isin,
    "where": functions.where,
    "trace": lambda array, offset=0: array.diagonal(offset).sum(-1),
    "shape": lambda array: array.shape,
    "ndim": lambda array: array.ndim,
    "size": lambda array: array.size,
}


def register() -> None:
    """Enters all of the above in the tables that expressions answer NumPy from."""
    UFUNCS.update({name: partial(combine, op) for name, op in BINARY.items()}, **OTHER_UFUNCS)
    FUNCTIONS.update(dict.fromkeys(COMPUTING, _compute))
    FUNCTIONS.update(dict.fromkeys(REARRANGING, _rearrange))
    FUNCTIONS.update(dict.fromkeys(JOINING, _join))


def _compute(function: Callable[..., Any], /, *args: Any, **options: Any) -> Any:
    return COMPUTING[function.__name__](*args, **options)


def _rearrange(function: Callable[..., Any], array: Any, /, *args: Any, **options: Any) -> Any:
    return _rewrap(array._pool, function(whole(array)._terms, *args, **options), array._scale)


def _join(function: Callable[..., Any], arrays: Any, /, *args: Any, **options: Any) -> Any:
    given, name = list(arrays), function.__name__
    what = f"an argument of np.{name}"
    parts, scale = aligned([as_numbers(part, what) for part in given], what)
    pool = None
    for part in parts:
        pool = shared_pool(pool, part._pool)
    joined = function([part._terms for part in parts], *args, **options)
    axis = args[0] if args else options.get("axis", 0)
    pairing.check_axes(
        (f"array {k} of np.{name}", _side_by_side(name, pairing.labels_of(part), axis))
        for k, part in enumerate(given)
    )
    return _rewrap(pool, joined, scale)


def _side_by_side(join: str, axes: Labels, axis: int | None) -> Labels:
    """The labels that meet those of the other arrays: all but of the axis that is lengthened."""
    if not axes or axis is None:
        return ()
    if join == "stack" or (join == "vstack" and len(axes) == 1):
        return axes
    if join == "column_stack" and len(axes) == 1:
        return (*axes, None)
    lengthened = {"concatenate": axis, "vstack": 0}.get(join, 1) % len(axes)
    return tuple(None if k == lengthened else ticks for k, ticks in enumerate(axes))


def _rewrap(pool: Pool | None, moved: Any, scale: Scale | None) -> Any:
    if isinstance(moved, list):
        return [_rewrap(pool, part, scale) for part in moved]
    terms = np.array(moved, TERM)
    terms["scale"] = np.where(terms["var"] == 0, 1, terms["scale"])  # padding is all zeros
    return scaled(wrap(pool, terms), scale)
