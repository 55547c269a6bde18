"""Expressions and arrays of them."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, Literal, SupportsIndex, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from bimodal._core import MAX_VALUE, TERM, Binary, Reduction
from bimodal._modelling import foreign_products, labels, pairing
from bimodal._modelling.format import Formatter
from bimodal._modelling.look_up import subscript
from bimodal._modelling.pool import Pool, Term, Terms, builder_of, constants, shared_pool
from bimodal._support import checks, matrices, pickling
from bimodal._support.aliases import Number, Numbers, SparseArray
from bimodal._support.scales import Scale

Axis = int | tuple[int, ...] | None
# A union in place of either of these would make every caller narrow it.
#: `Expr` or `ExprArray`, by the shapes of the arguments.
ExprOrArray: TypeAlias = Any
#: A truth, an array of them or a `Constraint`, as the argument was; or a list of those.
Implication: TypeAlias = Any
Order: TypeAlias = Literal["C", "F", "A"]
Same = TypeVar("Same", bound="Operators")

# What NumPy's ufuncs and functions do with expressions, by name; `numpy_functions` fills these.
UFUNCS: dict[str, Callable[..., Any]] = {}
#: Each takes NumPy's own function, and then its arguments.
FUNCTIONS: dict[str, Callable[..., Any]] = {}
#: Decimals are built on this module, so `decimal_arithmetic` enters its operations here.
ON_DECIMALS: dict[str, Callable[..., Any]] = {}


def _forward(op: Binary) -> Callable[[Operators, Expressions], ExprOrArray]:
    def operator(self: Operators, other: Expressions) -> ExprOrArray:
        return combine(op, self, other)

    return operator


def _reflected(op: Binary) -> Callable[[Operators, Expressions], ExprOrArray]:
    def operator(self: Operators, other: Expressions) -> ExprOrArray:
        return combine(op, other, self)

    return operator


class Conditional:
    """What is not a truth, but can be made to depend on one."""

    def _under(self, condition: ExprArray) -> Any:
        raise NotImplementedError


class Operators:
    """What scalars and arrays have in common. Operands broadcast as in NumPy."""

    __slots__ = ("_pool",)
    _pool: Pool | None
    _scale: Scale | None = None  # only decimals have one
    __pandas_priority__ = 5000  # so that a DataFrame on the left lets us do the operation

    __add__, __radd__ = _forward(Binary.ADD), _reflected(Binary.ADD)
    __sub__, __rsub__ = _forward(Binary.SUB), _reflected(Binary.SUB)
    __mul__, __rmul__ = _forward(Binary.MUL), _reflected(Binary.MUL)
    __floordiv__, __rfloordiv__ = _forward(Binary.FLOORDIV), _reflected(Binary.FLOORDIV)
    __mod__, __rmod__ = _forward(Binary.MOD), _reflected(Binary.MOD)
    __and__, __rand__ = _forward(Binary.AND), _reflected(Binary.AND)
    __or__, __ror__ = _forward(Binary.OR), _reflected(Binary.OR)
    __xor__, __rxor__ = _forward(Binary.XOR), _reflected(Binary.XOR)
    __lt__, __le__ = _forward(Binary.LT), _forward(Binary.LE)
    __gt__, __ge__ = _forward(Binary.GT), _forward(Binary.GE)

    def __eq__(self, other: object) -> Any:
        return combine(Binary.EQ, self, as_value(self, other))

    def __ne__(self, other: object) -> Any:
        return combine(Binary.NE, self, as_value(self, other))

    def __hash__(self) -> int:
        return id(self)

    def __neg__(self: Same) -> Same:
        return self._with(Binary.MUL, -1)

    def __pos__(self: Same) -> Same:
        return self

    def __abs__(self: Same) -> Same:
        return self._with(Binary.ABS)

    def __invert__(self: Same) -> Same:
        return self._with(Binary.NOT)

    def __pow__(self: Same, exponent: int) -> Same:
        if (times := checks.integer(exponent, "an exponent")) < 0:
            raise ValueError("an exponent must not be negative")
        if times <= 1:
            return self if times else self._with(Binary.MUL, 0)._with(Binary.ADD, 1)
        root = self ** (times // 2)
        square = root._with(Binary.MUL, root)
        return square._with(Binary.MUL, self) if times % 2 else square

    def __truediv__(self, other: object) -> Any:
        raise TypeError("write // instead of /, or multiply by a decimal such as 0.25")

    __rtruediv__ = __truediv__

    def __bool__(self) -> bool:
        raise TypeError(
            "an expression has no truth value until the model is solved. Write model.add(x == y) "
            "or result[x == y] instead of `if x == y`; (x < y) & (y < z) instead of x < y < z; "
            "&, | and ~ instead of and, or and not; bm.minimum and bm.maximum for min and max"
        )

    def implies(self, other: Constraints) -> Implication:
        """The truth "if this holds, so does ``other``"; of a global constraint, another such."""
        if isinstance(other, Conditional):
            return other._under(as_array(self, "a condition"))
        if isinstance(other, Iterator):
            other = list(other)
        if isinstance(other, list | tuple) and any(isinstance(part, Conditional) for part in other):
            truths = as_array(self, "a condition")
            if truths.ndim and len(truths) != len(other):
                raise ValueError(f"there are {len(truths)} conditions for {len(other)} constraints")
            return [(truths[k] if truths.ndim else self).implies(c) for k, c in enumerate(other)]
        return combine(Binary.IMPLIES, self, other)

    def isin(self, values: Expressions) -> ExprOrArray:
        """The truth "this has one of the values"."""
        return FUNCTIONS["isin"](np.isin, self, values)

    def _with(self: Same, op: Binary, operand: Any = 0) -> Same:
        result: Same = combine(op, self, operand)
        return result

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        name = ufunc.__name__
        if "out" in options:
            raise TypeError("a NumPy array cannot take expressions in place: write a = a + x")
        if name not in UFUNCS or method != "__call__" or options:
            raise TypeError(f"np.{name} does not take expressions")
        return UFUNCS[name](*inputs)


class Expr(Operators):
    """A variable or an expression. A comparison is an expression that is 0 or 1.

    Make variables with `Model.int_var`, and expressions with Python's operators.
    """

    __slots__ = ("_term",)

    def __init__(self, pool: Pool | None, term: Term) -> None:
        self._pool = pool
        self._term = term

    def __hash__(self) -> int:
        return hash((id(self._pool), self._term))

    def __bool__(self) -> bool:
        # x == x is a known 1, which is how a dict finds a variable among its keys.
        return bool(self._term[2]) if self._term[0] == 0 else super().__bool__()

    def __index__(self) -> int:
        raise TypeError(
            "an expression has no value until the model is solved: write bm.element(array, x) "
            "instead of array[x], or result[x] to read it"
        )

    def __array_function__(self, function: Any, types: Any, args: Any, options: Any) -> Any:
        """Most of NumPy takes a single expression as it does any object."""
        name = function.__name__
        if name in ("where", "isin", "clip") and args and isinstance(args[0], Expr):
            return FUNCTIONS[name](function, *args, **options)
        if any(issubclass(kind, ExprArray) for kind in types):
            return NotImplemented
        return function._implementation(*args, **options)

    def __repr__(self) -> str:
        return Formatter(self._pool).term(self._term)

    @property
    def bounds(self) -> tuple[int, int]:
        """The least and greatest value that it can have, before any constraint is applied.

        They are floats if it has decimals.
        """
        return builder_of(self._pool).bounds(self._term)

    def __getstate__(self) -> dict[str, Any]:
        return pickling.stamp(model=self._pool, term=self._term)

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._pool, self._term = pickling.checked(state)["model"], state["term"]


class ExprArray(Operators):
    """An n-dimensional array of expressions that indexes and broadcasts as NumPy's do.

    Indexing it with an expression gives an `element` expression.
    """

    __slots__ = ("_labels", "_terms")

    def __init__(self, pool: Pool | None, terms: Terms, axes: labels.Labels = ()) -> None:
        self._pool = pool
        self._terms = terms
        self._labels = axes
        if axes:
            foreign_products.check_before_pandas_dot(ExprArray, check_data_on_the_left)

    @property
    def shape(self) -> tuple[int, ...]:
        """The length of each axis."""
        return tuple(self._terms.shape)

    @property
    def ndim(self) -> int:
        """The number of axes."""
        return self._terms.ndim

    @property
    def size(self) -> int:
        """The number of entries."""
        return self._terms.size

    @property
    def T(self) -> ExprArray:
        """The array with its axes reversed."""
        return self.transpose()

    @property
    def flat(self) -> Iterator[Expr]:
        """The entries, in row-major order."""
        return (Expr(self._pool, term) for term in self._terms.ravel().tolist())

    def transpose(self, *axes: int | tuple[int, ...] | list[int] | None) -> ExprArray:
        """The array with its axes in that order, or reversed. Labels go with them."""
        return self._reordered(lambda array: array.transpose(*axes))

    def swapaxes(self, axis1: int, axis2: int) -> ExprArray:
        """The array with two axes exchanged. Labels go with them."""
        return self._reordered(lambda array: array.swapaxes(axis1, axis2))

    def _reordered(self, reorder: Callable[[Any], NDArray[Any]]) -> ExprArray:
        terms = reorder(self._terms)
        # An empty array whose lengths number the axes shows where each has gone.
        order = reorder(np.empty(range(self.ndim))).shape if self._labels else ()
        return ExprArray(self._pool, terms, tuple(self._labels[axis] for axis in order))

    def _rearranged(self, move: Callable[[Any], NDArray[Any]]) -> ExprArray:
        return ExprArray(self._pool, move(self._terms))

    def reshape(self, *shape: int | tuple[int, ...] | list[int], order: Order = "C") -> ExprArray:
        """The same entries in another shape, without labels."""
        return self._rearranged(lambda terms: terms.reshape(*shape, order=order))

    def ravel(self, order: Order = "C") -> ExprArray:
        """The same entries along one axis, without labels."""
        return self._rearranged(lambda terms: terms.ravel(order))

    flatten = ravel

    def diagonal(self, offset: int = 0, axis1: int = 0, axis2: int = 1) -> ExprArray:
        """The entries ``[i, i + offset]`` of two axes, as in NumPy."""
        return self._rearranged(lambda terms: terms.diagonal(offset, axis1, axis2))

    def tolist(self) -> list[ExprOrArray]:
        """The entries as nested lists of `Expr`."""
        return [item.tolist() if isinstance(item, ExprArray) else item for item in self]

    def sum(self, axis: Axis = None) -> ExprOrArray:
        """The sum of all entries, or the sums along an axis."""
        return reduce(Reduction.SUM, self, axis)

    def min(self, axis: Axis = None) -> ExprOrArray:
        """The least of all entries, or the least along an axis."""
        return reduce(Reduction.MIN, self, axis)

    def max(self, axis: Axis = None) -> ExprOrArray:
        """The greatest of all entries, or the greatest along an axis."""
        return reduce(Reduction.MAX, self, axis)

    def any(self, axis: Axis = None) -> ExprOrArray:
        """The truth "one of these truths holds"."""
        return reduce(Reduction.ANY, self, axis)

    def all(self, axis: Axis = None) -> ExprOrArray:
        """The truth "all of these truths hold"."""
        return reduce(Reduction.ALL, self, axis)

    def clip(self, min: Expressions | None = None, max: Expressions | None = None) -> ExprOrArray:
        """Each entry, raised to ``min`` and then lowered to ``max``."""
        return FUNCTIONS["clip"](np.clip, self, min, max)

    def __matmul__(self, other: Expressions) -> ExprOrArray:
        return UFUNCS["matmul"](self, other)

    def __rmatmul__(self, other: Expressions) -> ExprOrArray:
        return UFUNCS["matmul"](other, self)

    def __len__(self) -> int:
        return len(self._terms)

    def __iter__(self) -> Iterator[Any]:
        if self.ndim == 1:
            return self.flat
        return (ExprArray(self._pool, terms, self._labels[1:]) for terms in self._terms)

    def __getitem__(self, key: object) -> ExprOrArray:
        """Takes what NumPy does, and also labels and expressions."""
        if type(key) is int and self._terms.ndim == 1 and -len(self) <= key < len(self):
            return Expr(self._pool, self._terms.item(key))
        keys = key if isinstance(key, tuple) else (key,)
        if len(keys) > 1:
            pairing.check_indices(keys)
        if self._labels or isinstance(key, str):
            keys = labels.as_positions(self._labels, keys)
        if not any(isinstance(part, Operators) for part in keys):
            return wrap(
                self._pool, self._terms[keys], self._labels and labels.indexed(self._labels, keys)
            )
        if any(part is None or part is Ellipsis for part in keys):
            raise IndexError("None and ... cannot be mixed with an expression in one index")
        indices = [k if isinstance(k, slice) else as_array(k, "an index") for k in keys]
        if self._labels:
            pairing.check_look_up(self, indices)
        parts = [k if isinstance(k, slice) else (k._pool, k._terms) for k in indices]
        pool, terms = subscript((self._pool, self._terms), parts)
        axes = key._labels if self.ndim == 1 and isinstance(key, ExprArray) else ()
        return wrap(pool, terms, axes)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[np.object_]:
        if dtype is not None and np.dtype(dtype) != object:
            raise TypeError(
                "expressions have no values until the model is solved: use result[x] to read them, "
                "or bm.element(array, x) to index by them"
            )
        entries = np.fromiter(self.flat, object, self.size).reshape(self.shape)
        return foreign_products.declined_by_scipy(entries) if dtype is None else entries

    def __array_function__(self, function: Any, types: Any, args: Any, options: Any) -> Any:
        if (name := function.__name__) not in FUNCTIONS:
            raise TypeError(
                f"np.{name} does not take expressions; np.array(x) makes an object array"
            )
        return FUNCTIONS[name](function, *args, **options)

    def __repr__(self) -> str:
        entries = np.array2string(
            np.arange(self.size).reshape(self.shape),
            separator=", ",
            prefix="ExprArray(",
            threshold=64,
            formatter={"int": lambda k: Formatter(self._pool).term(self._terms.item(int(k)))},
        )
        return f"ExprArray({entries}, shape={self.shape})"

    def __getstate__(self) -> dict[str, Any]:
        terms = pickling.pack_terms(self._terms)
        return pickling.stamp(
            model=self._pool,
            terms=terms,
            shape=self.shape,
            labels=labels.pack(self._labels),
            declared_axes=labels.declared_axes(self._labels),
        )

    def __setstate__(self, state: dict[str, Any]) -> None:
        pool = pickling.checked(state)["model"]
        terms = pickling.unpack_terms(state["terms"]).reshape(state["shape"])
        axes = labels.unpack(state.get("labels", []), state.get("declared_axes", ()))
        ExprArray.__init__(self, pool, terms, axes)


#: An expression or a number.
Scalar: TypeAlias = Expr | Number
#: An expression or a number, or an array or any nesting of iterables of them.
Expressions: TypeAlias = Expr | ExprArray | Numbers | SparseArray
#: Truths and global constraints, alone or in arrays, lists or generators.
Constraints: TypeAlias = Expr | ExprArray | Conditional | bool | np.bool_ | Iterable[object]


def wrap(pool: Pool | None, terms: Terms, axes: labels.Labels = ()) -> Any:
    return Expr(pool, terms.item()) if terms.ndim == 0 else ExprArray(pool, terms, axes)


def as_value(terms: Any, value: Any) -> Any:
    """The number that a label stands for, among variables made with ``allowed=``."""
    if type(value) is int or isinstance(value, Operators) or not labels.is_label(value):
        return value
    array = as_array(terms, "terms")
    names = array._pool._value_labels(array._terms) if array._pool else None
    if names is None:
        return value
    labels.check_lined_up(array._labels, value, "an operand")
    return names.positions(value)


def not_whole(what: str, cell: checks.Cell = ()) -> checks.NotWhole:
    return checks.NotWhole(
        f"{checks.named(what, cell)} must be an integer expression, not one with decimals: "
        "compare it, or count in smaller units, as in (60 * hours) // 1"
    )


def as_scalar(value: Any, what: str, cell: checks.Cell = ()) -> Expr:
    if isinstance(value, Expr):
        if value._scale is not None:
            raise not_whole(what, cell)
        return value
    if isinstance(value, ExprArray) and value.ndim == 0:
        return Expr(value._pool, value._terms.item())
    # Asking a protocol takes twenty microseconds, so the usual types come first.
    if not isinstance(value, (int, np.integer, np.bool_, float, np.floating, SupportsIndex)):
        subject, kind = checks.named(what, cell), checks.kind_of(value)
        raise TypeError(f"{subject} must be a variable, an expression or an integer, not {kind}")
    return Expr(None, (0, 1, checks.integer(value, what, cell)))


def as_array(value: Any, what: str, *, flat: bool = False, cell: checks.Cell = ()) -> ExprArray:
    """Any nesting of expressions and integers. Unless `flat`, it must have a shape.

    `cell` is where `value` lies, if it is part of a larger array.
    """
    if hasattr(value, "__array__") and not isinstance(value, ExprArray):
        checks.unmasked(value, what)
        if holds_expressions(value):
            value = np.asarray(value).tolist()
        else:
            value = ExprArray(None, constants(checks.integers(value, what, cell)))
    if isinstance(value, ExprArray):
        if value._scale is not None:
            raise not_whole(what, cell)
        return value.ravel() if flat else value
    if matrices.is_from("scipy.sparse", "spmatrix", value):
        raise TypeError(
            f"{what} must not be a SciPy sparse matrix: write matrix @ x for the matrix product, "
            "or use matrix.toarray()"
        )
    if matrices.is_sparse(value):
        checks.array_size(value.shape)
        return as_array(value.toarray(), what, flat=flat, cell=cell)
    if not checks.is_collection(value):
        scalar = as_scalar(value, what, cell)
        return ExprArray(scalar._pool, np.array([scalar._term] if flat else scalar._term, TERM))
    if isinstance(value, Mapping):
        raise TypeError(f"{what} must not be a mapping, which would give its keys: use .values()")
    return _from_items(list(value), what, flat, cell)


def holds_expressions(data: object) -> bool:
    """Whether it is an array of objects, some of which may be expressions."""
    if not hasattr(data, "__array__") or (array := np.asarray(data)).dtype != object:
        return False
    return any(isinstance(item, Expr) or checks.is_collection(item) for item in array.flat)


def _from_items(items: list[Any], what: str, flat: bool, cell: checks.Cell) -> ExprArray:
    pool = None
    if not any(type(item) is not Expr and checks.is_collection(item) for item in items):
        scalars = [
            item if type(item) is Expr else as_scalar(item, what, (*cell, k))
            for k, item in enumerate(items)
        ]
        for scalar in scalars:
            pool = shared_pool(pool, scalar._pool)
        return ExprArray(pool, np.array([scalar._term for scalar in scalars], TERM))
    parts = [as_array(item, what, flat=flat, cell=(*cell, k)) for k, item in enumerate(items)]
    return joined_items(items, parts, what, flat, cell)


def joined_items(
    items: list[Any], parts: list[ExprArray], what: str, flat: bool, cell: checks.Cell
) -> ExprArray:
    """The `parts` are the `items` as arrays."""
    pool = None
    for part in parts:
        pool = shared_pool(pool, part._pool)
    if not flat and len({part.shape for part in parts}) > 1:
        raise ValueError(f"the rows of {what} differ in shape")
    if not flat:
        pairing.check_axes(
            (checks.named(what, (*cell, k)), pairing.labels_of(item))
            for k, item in enumerate(items)
            if pairing.has_labels(item)
        )
    join = np.concatenate if flat else np.stack
    return ExprArray(pool, join([part._terms for part in parts], dtype=TERM))


def as_list(value: Any, what: str) -> ExprArray:
    """An array of any shape, or any iterable, in row-major order."""
    if type(value) is ExprArray and value._terms.ndim == 1:
        return value
    if not checks.is_collection(value):
        kind = checks.kind_of(value)
        raise TypeError(f"{what} must be an array or an iterable of terms, not {kind}")
    return as_array(value, what, flat=True)


def _combined_like(array: ExprArray, op: Binary, left: Terms, right: Terms) -> Any:
    terms = builder_of(array._pool).combine_arrays(op, left.ravel(), right.ravel())
    return wrap(array._pool, terms.reshape(array.shape), array._labels)


def combine(op: Binary, a: Any, b: Any) -> Any:
    # Scalars skip NumPy: a model written as loops makes millions of these.
    if type(a) is Expr:
        if type(b) is Expr and a._pool is b._pool:
            return Expr(a._pool, builder_of(a._pool).combine(op, a._term, b._term))
        if type(b) is int and abs(b) <= MAX_VALUE:
            return Expr(a._pool, builder_of(a._pool).combine(op, a._term, (0, 1, b)))
    elif type(b) is Expr and type(a) is int and abs(a) <= MAX_VALUE:
        return Expr(b._pool, builder_of(b._pool).combine(op, (0, 1, a), b._term))
    elif type(a) is ExprArray and type(b) is int and abs(b) <= MAX_VALUE:
        return _combined_like(a, op, a._terms, constants(np.full(a.shape, b)))
    elif type(b) is ExprArray and type(a) is int and abs(a) <= MAX_VALUE:
        return _combined_like(b, op, constants(np.full(b.shape, a)), b._terms)
    return ON_DECIMALS["combine"](op, a, b)


def combine_arrays(op: Binary, first: ExprArray, second: ExprArray, a: Any, b: Any) -> Any:
    """Of integers. `a` and `b` are the operands as they were given, with their labels."""
    pool = shared_pool(first._pool, second._pool)
    shape = np.broadcast_shapes(first.shape, second.shape)
    checks.array_size(shape)
    left, right = (np.broadcast_to(side._terms, shape).ravel() for side in (first, second))
    pairing.check_operands(("the left operand", a), ("the right operand", b))
    if op in (Binary.EQ, Binary.NE) and first._labels and second._labels:
        pairing.check_values(first, pairing.values_of(second), "one side", "the other")
    axes = labels.broadcast(shape, first._labels, second._labels)
    for operand in (a, b):
        axes = labels.joined_with(axes, operand, shape)
    return wrap(pool, builder_of(pool).combine_arrays(op, left, right).reshape(shape), axes)


def reduce(op: Reduction, array: ExprArray, axis: Axis) -> Any:
    if array._scale is not None:
        return ON_DECIMALS["reduce"](op, array, array._scale, axis)
    axes = list(range(array.ndim)) if axis is None else np.atleast_1d(axis).tolist()
    terms = np.moveaxis(array._terms, axes, range(-len(axes), 0))
    kept, reduced = terms.shape[: array.ndim - len(axes)], terms.shape[array.ndim - len(axes) :]
    rows = terms.reshape(math.prod(kept), math.prod(reduced))
    gone = {k % array.ndim for k in axes}
    left = tuple(ticks for k, ticks in enumerate(array._labels) if k not in gone)
    return wrap(array._pool, builder_of(array._pool).reduce_rows(op, rows).reshape(kept), left)


def check_data_on_the_left(data: Any, array: ExprArray) -> None:
    if array._labels:
        labels.check_ticks(array._labels[-min(array.ndim, 2)], data.axes[-1], "an operand of @")
