"""Decimal expressions: integer ones over a denominator.

They hold no terms of their own, so code that knows only integers cannot mistake them for such.
"""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NoReturn, TypeVar

import numpy as np
from numpy.typing import NDArray

from bimodal._core import MAX_VALUE, Binary
from bimodal._modelling.expr import (
    Expr,
    ExprArray,
    Operators,
    as_array,
    as_scalar,
    holds_expressions,
    joined_items,
    not_whole,
)
from bimodal._modelling.format import wrap
from bimodal._modelling.pool import builder_of, constants
from bimodal._support import checks, matrices, pickling, scales
from bimodal._support.scales import Scale

Shaped = TypeVar("Shaped", Expr, ExprArray)


class _Decimal:
    """What the scalar and the array have in common."""

    __slots__ = ()
    _numerators: Any
    _scale: Any

    def _hold(self, numerators: Any, scale: Scale) -> None:
        if scale.denominator > MAX_VALUE:
            raise OverflowError(scales.too_large("a product of decimals", scale.denominator))
        fields = {"_numerators": numerators, "_scale": scale, "_pool": numerators._pool}
        for name, value in fields.items():
            setattr(self, name, value)

    def __getattr__(self, name: str) -> NoReturn:
        if name in ("_term", "_terms"):
            raise not_whole("a constraint or a term")
        raise AttributeError(f"an expression has no attribute {name!r}")

    def __getstate__(self) -> dict[str, Any]:
        return pickling.stamp(numerators=self._numerators, scale=tuple(self._scale))

    def __setstate__(self, state: dict[str, Any]) -> None:
        numerators = pickling.checked(state)["numerators"]
        type(self).__init__(self, numerators, Scale(*state["scale"]))  # type: ignore[call-arg]


class DecimalExpr(_Decimal, Expr):
    __slots__ = ("_numerators", "_scale")

    def __init__(self, numerators: Expr, scale: Scale) -> None:
        self._hold(numerators, scale)

    def __hash__(self) -> int:
        return hash((self._numerators, self._scale))

    def __bool__(self) -> bool:
        return bool(self._numerators)

    def __repr__(self) -> str:
        node, _, offset = self._numerators._term
        if not node:
            return str(offset / self._scale.denominator)
        text = repr(self._numerators)
        return text if self._scale.denominator == 1 else f"{wrap(text)} / {self._scale.denominator}"

    @property
    def bounds(self) -> tuple[Any, Any]:
        low, high = self._numerators.bounds
        scale = self._scale
        return scales.bound_of(low, scale, upper=False), scales.bound_of(high, scale, upper=True)


class DecimalArray(_Decimal, ExprArray):
    __slots__ = ("_numerators", "_scale")

    def __init__(self, numerators: ExprArray, scale: Scale) -> None:
        self._hold(numerators, scale)
        self._labels = numerators._labels

    @property
    def shape(self) -> tuple[int, ...]:
        return whole(self).shape

    @property
    def ndim(self) -> int:
        return whole(self).ndim

    @property
    def size(self) -> int:
        return whole(self).size

    @property
    def flat(self) -> Iterator[Expr]:
        return (DecimalExpr(entry, self._scale) for entry in self._numerators.flat)

    def _rearranged(self, move: Callable[[NDArray[Any]], NDArray[Any]]) -> ExprArray:
        return DecimalArray(self._numerators._rearranged(move), self._scale)

    def _reordered(self, reorder: Callable[[NDArray[Any]], NDArray[Any]]) -> ExprArray:
        return DecimalArray(self._numerators._reordered(reorder), self._scale)

    def __len__(self) -> int:
        return len(self._numerators)

    def __iter__(self) -> Iterator[Any]:
        return (scaled(part, self._scale) for part in self._numerators)

    def __getitem__(self, key: Any) -> Any:
        return scaled(self._numerators[key], self._scale)

    def __repr__(self) -> str:
        return f"{self._numerators!r} / {self._scale.denominator}"


TYPES = (DecimalExpr, DecimalArray)


def scaled(numerators: Shaped, scale: Scale | None) -> Shaped:
    """What the integers stand for."""
    if scale is None:
        return numerators
    if isinstance(numerators, Expr):
        return DecimalExpr(numerators, scale)
    return DecimalArray(numerators, scale)


def whole(value: Shaped) -> Shaped:
    """The integers that stand for it."""
    numerators: Shaped = value._numerators if isinstance(value, _Decimal) else value
    return numerators


def aligned(values: Sequence[Shaped], what: str) -> tuple[list[Shaped], Scale | None]:
    """Their numerators over one denominator."""
    if (scale := scales.common(value._scale for value in values)) is None:
        return list(values), None
    return [_over(value, scale.denominator, what) for value in values], scale


def _over(value: Shaped, denominator: int, what: str) -> Shaped:
    factor, numerators = denominator // (value._scale or Scale()).denominator, whole(value)
    if factor == 1:
        return numerators
    try:
        if isinstance(numerators, Expr):
            return numerators._with(Binary.MUL, factor)
        return as_array(numerators * factor, what)  # one without axes must stay an array
    except OverflowError:
        array = as_array(numerators, what)
    sizes = [max(map(abs, entry.bounds)) for entry in array.flat]
    cell = checks.cell_at(None, array.shape, sizes.index(max(sizes))) if sizes else ()
    raise OverflowError(scales.too_large(checks.named(what, cell), denominator))


def check_exact(scale: Scale | None, what: str) -> None:
    """Rounding can turn a truth round, and no bound could allow for that."""
    if scale is not None and scale.rounded:
        raise TypeError(
            f"{what} must be exact, but its data has the float {scale.rounded}, with more than "
            f"{scales.DECIMALS} decimals: round the data first, as in np.round(cost, 2). "
            "Only goals and weights take such floats as they are"
        )


def magnitude(numerators: Expr | ExprArray) -> int:
    """No entry can be further from 0."""
    if isinstance(numerators, Expr):
        return max(map(abs, numerators.bounds))
    terms = numerators._terms
    known, bounds = terms["var"] == 0, builder_of(numerators._pool).bounds
    ends = [abs(end) for term in terms[~known].tolist() for end in bounds(term)]
    return max([int(np.abs(terms["offset"][known]).max(initial=0)), *ends])


def as_number(value: Any, what: str, cell: checks.Cell = ()) -> Expr:
    """As `as_scalar`, but a decimal will do too."""
    if isinstance(value, Expr):
        return value
    if isinstance(value, int | np.integer):
        return as_scalar(value, what, cell)
    if isinstance(value, float | np.floating) and abs(float(value)) < 2**20:
        number, scale = _read_small_float(value)
        return scaled(Expr(None, (0, 1, number)), scale)
    if checks.is_collection(value) and getattr(value, "ndim", None) != 0:
        subject, kind = checks.named(what, cell), checks.kind_of(value)
        raise TypeError(f"{subject} must be a variable, an expression or a number, not {kind}")
    return next(as_numbers(value, what, cell=cell).flat)


@functools.lru_cache(maxsize=4096, typed=True)
def _read_small_float(value: float) -> tuple[int, Scale | None]:
    """A model that is written as loops reads the same few prices again and again."""
    number, scale = scales.read_numbers(value, "a number")
    return int(number), scale


def as_numbers(value: Any, what: str, *, flat: bool = False, cell: checks.Cell = ()) -> ExprArray:
    """As `as_array`, but decimals will do too."""
    if isinstance(value, Operators):
        numerators = value._numerators if isinstance(value, _Decimal) else value
        return scaled(as_array(numerators, what, flat=flat, cell=cell), value._scale)
    if checks.is_collection(value) and not (
        hasattr(value, "__array__") or isinstance(value, Mapping) or matrices.is_sparse(value)
    ):
        value = list(value)
        # An iterator within cannot be read twice, so each part is read by itself.
        one_of_each_type = dict(zip(map(type, value), value, strict=True)).values()
        if any(map(checks.is_collection, one_of_each_type)):
            return _from_parts(value, what, flat, cell)
    elif holds_expressions(value):
        checks.unmasked(value, what)
        return as_numbers(np.asarray(value).tolist(), what, flat=flat, cell=cell)
    try:
        return as_array(value, what, flat=flat, cell=cell)
    except checks.NotWhole:
        pass
    if isinstance(value, list) and any(isinstance(item, Expr) for item in value):
        entries = [as_number(item, what, (*cell, k)) for k, item in enumerate(value)]
        listed, scale = aligned(entries, what)
        return scaled(as_array(listed, what), scale)
    data = value.toarray() if matrices.is_sparse(value) else value
    numbers, scale = scales.read_numbers(data, what, cell)
    return scaled(ExprArray(None, constants(numbers.ravel() if flat else numbers)), scale)


def _from_parts(items: list[Any], what: str, flat: bool, cell: checks.Cell) -> ExprArray:
    parts = [as_numbers(item, what, flat=flat, cell=(*cell, k)) for k, item in enumerate(items)]
    numerators, scale = aligned(parts, what)
    return scaled(joined_items(items, numerators, what, flat, cell), scale)
