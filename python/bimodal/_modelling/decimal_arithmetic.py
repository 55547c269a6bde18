"""The operators on decimals, each as one on their numerators."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from bimodal._core import Binary, Reduction
from bimodal._modelling import expr
from bimodal._modelling.decimals import (
    Shaped,
    aligned,
    as_number,
    as_numbers,
    check_exact,
    magnitude,
    scaled,
    whole,
)
from bimodal._modelling.expr import Axis, Expr, ExprArray
from bimodal._modelling.pool import builder_of, shared_pool
from bimodal._support import scales
from bimodal._support.scales import Scale

SCALARS = (Expr, int, float, np.integer, np.floating)
COMPARISONS = (Binary.EQ, Binary.NE, Binary.LT, Binary.LE, Binary.GT, Binary.GE)


def register() -> None:
    expr.ON_DECIMALS.update(combine=combine, reduce=reduce)


def combine(op: Binary, a: Any, b: Any) -> Any:
    """The general case of `expr.combine`: the operands are any numbers or expressions."""
    what = "an operand"
    if isinstance(a, SCALARS) and isinstance(b, SCALARS):
        return _apply(op, as_number(a, what), as_number(b, what), _combine_scalars)

    def combine_arrays(op: Binary, first: ExprArray, second: ExprArray) -> Any:
        return expr.combine_arrays(op, first, second, a, b)

    return _apply(op, as_numbers(a, what), as_numbers(b, what), combine_arrays)


def _combine_scalars(op: Binary, first: Expr, second: Expr) -> Expr:
    pool = shared_pool(first._pool, second._pool)
    return Expr(pool, builder_of(pool).combine(op, first._term, second._term))


def _apply(
    op: Binary, a: Shaped, b: Shaped, on_integers: Callable[[Binary, Shaped, Shaped], Any]
) -> Any:
    if a._scale is None and b._scale is None:
        return on_integers(op, a, b)
    scale: Scale | None
    if op == Binary.MUL:
        first, second = whole(a), whole(b)
        scale = scale_of_product(
            a._scale, lambda: magnitude(first), b._scale, lambda: magnitude(second)
        )
    else:
        (first, second), scale = aligned([a, b], "an operand")
        assert scale is not None
    denominator = scale.denominator
    if op in (Binary.ADD, Binary.SUB):
        scale = scale._replace(error=sum(side._scale.error for side in (a, b) if side._scale))
    elif op in COMPARISONS:
        check_exact(scale, "a comparison")
        scale = None
    elif op in (Binary.FLOORDIV, Binary.MOD):
        check_exact(scale, "a division")
        scale = scale if op == Binary.MOD else None
    elif op not in (Binary.MUL, Binary.MIN, Binary.MAX, Binary.ABS):
        raise TypeError("&, |, ^, ~ and implies take truths, not decimals or other floats")
    try:
        result = on_integers(op, first, second)
    except OverflowError:
        raise OverflowError(scales.too_large("the expression", denominator)) from None
    return _in_lowest_terms(result, scale) if scale and op == Binary.MUL else scaled(result, scale)


def scale_of_product(
    first: Scale | None,
    first_size: Callable[[], int],
    second: Scale | None,
    second_size: Callable[[], int],
) -> Scale:
    """The sizes are those of the numerators. They are slow to find, and exact data needs none."""
    first, second = first or Scale(), second or Scale()
    error = first.error * second.error
    if first.error:
        error += first.error * second_size() / second.denominator
    if second.error:
        error += second.error * first_size() / first.denominator
    return Scale(first.denominator * second.denominator, error, first.rounded or second.rounded)


def _in_lowest_terms(numerators: Expr | ExprArray, scale: Scale) -> Any:
    """Or each product would multiply the denominator, even in ``0.5 * x * 2``."""
    if isinstance(numerators, Expr):
        node, factor, offset = numerators._term
        shared = math.gcd(scale.denominator, factor if node else 0, offset)
        term = node, factor // shared if node else 1, offset // shared
        lowest = scale._replace(denominator=scale.denominator // shared)
        return scaled(Expr(numerators._pool, term), lowest)
    terms = numerators._terms.copy()
    varies = terms["var"] != 0
    parts = (int(np.gcd.reduce(own, None)) for own in (terms["scale"][varies], terms["offset"]))
    if shared := math.gcd(*parts):
        shared = math.gcd(shared, scale.denominator)
        terms["scale"][varies] //= shared
        terms["offset"] //= shared
    lowest = scale._replace(denominator=scale.denominator // (shared or scale.denominator))
    return scaled(ExprArray(numerators._pool, terms, numerators._labels), lowest)


def reduce(op: Reduction, array: ExprArray, scale: Scale, axis: Axis) -> Any:
    if op not in (Reduction.SUM, Reduction.MIN, Reduction.MAX):
        raise TypeError("any and all take truths, not decimals")
    try:
        result = expr.reduce(op, whole(array), axis)
    except OverflowError:
        raise OverflowError(scales.too_large("the sum", scale.denominator)) from None
    count = array.size // max(1, getattr(result, "size", 1)) if op == Reduction.SUM else 1
    return scaled(result, scale.summed(count))
