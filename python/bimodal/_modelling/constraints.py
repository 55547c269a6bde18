"""The global constraints, and minimum and maximum."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Set
from typing import Any

import numpy as np

from bimodal import _core
from bimodal._modelling.expr import Axis, ExprArray, as_array, as_list, as_scalar
from bimodal._modelling.format import Formatter
from bimodal._modelling.pool import Pool, shared_pool
from bimodal._support import checks, pickling


class Constraint:
    """A global constraint, for `Model.add`. Unlike a comparison, it is not a 0/1 expression."""

    def __init__(self, name: str, *arguments: ExprArray | checks.Values) -> None:
        """`name` and `arguments` are those of the constraint's entry in the C++ library."""
        self._pool: Pool | None = None
        for argument in arguments:
            if isinstance(argument, ExprArray):
                self._pool = shared_pool(self._pool, argument._pool)
        arrays = [a._terms if isinstance(a, ExprArray) else a for a in arguments]
        self._core = _core.make_global(name, arrays)

    def _not_a_truth(self, *_: object) -> Any:
        raise TypeError("a global constraint is not a truth value: pass it to model.add by itself")

    __bool__ = __invert__ = __and__ = __or__ = __xor__ = _not_a_truth

    def __repr__(self) -> str:
        return Formatter(self._pool).constraint(self._core)

    def __getstate__(self) -> dict[str, Any]:
        op, args, constants, option = self._core.parts()
        parts = (op, pickling.pack_terms(args), pickling.pack(constants), option)
        return pickling.stamp(model=self._pool, parts=parts)

    def __setstate__(self, state: dict[str, Any]) -> None:
        op, args, constants, option = pickling.checked(state)["parts"]
        self._core = _core.Global(
            op, pickling.unpack_terms(args), pickling.unpack(constants), option
        )
        self._pool = state["model"]


def all_different(
    terms: Iterable[Any], *, algorithm: str = "auto", except_values: Iterable[int] = ()
) -> Constraint:
    """No two terms are equal, unless their value is one of ``except_values``.

    ``terms`` is an array of any shape or any iterable, of variables, expressions and integers.
    ``algorithm`` is ``"auto"``; one of the paper's ``"classic"``, ``"comp"``, ``"partial"`` and
    ``"tuned"``; ``"regin"`` or ``"zhang"``; or the weaker ``"bounds"`` or ``"forward"``.
    """
    listed = as_list(terms, "terms")
    chosen = checks.choice(algorithm, _core.Algorithm.__members__, "algorithm")
    exceptions = checks.integers(except_values, "except_values")
    return Constraint("all_different", listed, exceptions, np.array([chosen.value]))


def _low_and_high(count: Any) -> tuple[Any, ...]:
    if not checks.is_collection(count):
        return count, count
    # A set or a range of two numbers would mean those two alone.
    if isinstance(count, Set | Mapping | range) or len(pair := tuple(count)) != 2:
        raise ValueError("each of counts must be an integer, a (low, high) pair or an expression")
    return pair


def global_cardinality(terms: Iterable[Any], values: Iterable[int], counts: Any) -> Constraint:
    """``values[k]`` occurs ``counts[k]`` times among the terms; other values are free.

    A count is an integer, a ``(low, high)`` pair of integers, or an expression. One integer or
    expression in place of ``counts`` serves all values.
    """
    listed = as_list(terms, "terms")
    counted = checks.integers(values, "values").ravel()
    if not checks.is_collection(counts):
        counts = [as_scalar(counts, "counts")] * counted.size
    ends = as_list([end for count in counts for end in _low_and_high(count)], "counts")
    return Constraint("global_cardinality", listed, counted, ends)


def inverse(f: Iterable[Any], g: Iterable[Any]) -> Constraint:
    """``f[i] == j`` exactly when ``g[j] == i``, counting from 0."""
    return Constraint("inverse", as_list(f, "f"), as_list(g, "g"))


def circuit(successors: Iterable[Any]) -> Constraint:
    """Going from each node ``i`` to ``successors[i]`` visits all nodes in one cycle."""
    return Constraint("circuit", as_list(successors, "successors"))


def table(terms: Iterable[Any], rows: Iterable[Iterable[int]]) -> Constraint:
    """The terms equal one of the rows."""
    listed = as_list(terms, "terms")
    entries = checks.integers(rows, "rows")
    if entries.shape != (0,) and entries.shape[1:] != (listed.size,):
        raise ValueError(f"rows must have shape (any, {listed.size}), not {entries.shape}")
    if not listed.size and len(entries):
        # Rows of no entries leave no trace, and any constraint that always holds will do.
        return Constraint("table", as_list([0], "terms"), np.zeros(1, np.int64))
    return Constraint("table", listed, entries)


def lex_less_equal(a: Iterable[Any], b: Iterable[Any]) -> Constraint:
    """``tuple(a) <= tuple(b)``"""
    return Constraint("lex_less_equal", as_list(a, "a"), as_list(b, "b"))


def cumulative(starts: Iterable[Any], durations: Any, demands: Any, capacity: Any) -> Constraint:
    """At no time do the running tasks demand more than the capacity.

    A task runs from its start up to, but not at, start plus duration. Durations, demands and the
    capacity may be expressions, and are kept non-negative. One duration or demand serves all tasks.
    """
    begins = as_list(starts, "starts")

    def for_each_task(amount: Any, what: str) -> ExprArray:
        if checks.is_collection(amount):
            return as_list(amount, what)
        single = as_array(amount, what)
        return ExprArray(single._pool, np.repeat(single._terms, begins.size))

    lengths, heights = for_each_task(durations, "durations"), for_each_task(demands, "demands")
    limit = as_list([as_scalar(capacity, "capacity")], "capacity")
    return Constraint("cumulative", begins, lengths, heights, limit)


def _gathered(terms: tuple[Any, ...], axis: Axis) -> tuple[ExprArray, Axis]:
    if len(terms) == 1:
        return as_array(terms[0], "terms", flat=axis is None), axis
    if axis is not None or not terms:
        raise TypeError("give one array, with an axis if you like, or several terms")
    arrays = [as_array(term, "a term") for term in terms]
    shape = np.broadcast_shapes(*(array.shape for array in arrays))
    spread = [ExprArray(array._pool, np.broadcast_to(array._terms, shape)) for array in arrays]
    return as_array(spread, "terms"), 0


def minimum(*terms: Any, axis: Axis = None) -> Any:
    """The least entry of one array or iterable, or of several terms, entry by entry."""
    array, along = _gathered(terms, axis)
    return array.min(along)


def maximum(*terms: Any, axis: Axis = None) -> Any:
    """The greatest entry of one array or iterable, or of several terms, entry by entry."""
    array, along = _gathered(terms, axis)
    return array.max(along)
