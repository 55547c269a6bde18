"""A global constraint as an object; with an axis, one for each line of an array."""

from __future__ import annotations

import copy
import math
from typing import Any

import numpy as np

from bimodal import _core
from bimodal._modelling import labels, pairing
from bimodal._modelling.expr import Conditional, Expr, ExprArray, as_array, as_list
from bimodal._modelling.format import Formatter, shorten
from bimodal._modelling.pool import Pool, shared_pool
from bimodal._support import checks, pickling

Argument = ExprArray | checks.Values

_ALWAYS = (0, 1, 1)


class Constraint(Conditional):
    """A global constraint, for `Model.add`, `Model.prefer` and `Expr.implies`.

    Unlike a comparison, it is not a 0/1 expression.
    """

    _pool: Pool | None = None
    _shape: tuple[int, ...] = ()  # of its lines
    _labels: labels.Labels = ()

    def __init__(self, name: str, terms: ExprArray, *others: Argument | list[Argument]) -> None:
        """The arguments are those of the constraint's entry in the C++ library.

        Rows of terms give a line each, and a list among the others has an entry for each row.
        """
        self._pool = terms._pool
        plain = tuple([self._plain(argument) for argument in others])
        self._lines = _core.make_globals(name, terms._terms, plain)

    def _plain(self, argument: Argument | list[Argument]) -> Any:
        if isinstance(argument, ExprArray):
            self._pool = shared_pool(self._pool, argument._pool)
            return argument._terms
        return [self._plain(own) for own in argument] if isinstance(argument, list) else argument

    def _under(self, condition: ExprArray) -> Constraint:
        own = copy.copy(self)
        own._pool = shared_pool(self._pool, condition._pool)
        try:
            own._shape = np.broadcast_shapes(self._shape, condition.shape)
        except ValueError:
            shapes = f"{condition.shape} for constraints of shape {self._shape}"
            raise ValueError(f"there are conditions of shape {shapes}") from None
        pairing.check_operands(("the conditions", condition), ("the constraints", self))
        own._labels = labels.broadcast(own._shape, self._labels, condition._labels)
        places = np.broadcast_to(np.arange(len(self._lines)).reshape(self._shape), own._shape)
        truths = np.broadcast_to(condition._terms, own._shape)
        own._lines = []
        for place, term in zip(places.ravel().tolist(), truths.ravel().tolist(), strict=True):
            line, truth = self._lines[place], Expr(own._pool, term)
            both = ~~truth if line.condition == _ALWAYS else truth & Expr(own._pool, line.condition)
            own._lines.append(_core.Global(*line.parts()))
            own._lines[-1].condition = both._term
        return own

    def _not_a_truth(self, *_: object) -> Any:
        raise TypeError(
            "a global constraint is not a truth value: pass it to model.add, model.prefer or "
            "truth.implies by itself"
        )

    __bool__ = __invert__ = __and__ = __or__ = __xor__ = _not_a_truth

    def __repr__(self) -> str:
        some = self._lines if len(self._lines) <= 9 else [*self._lines[:8], self._lines[-1]]
        shown = [Formatter(self._pool).constraint(line) for line in some]
        return f"[{shorten(shown)}]" if self._shape else shown[0]

    def __copy__(self) -> Constraint:
        twin = Constraint.__new__(Constraint)
        vars(twin).update(vars(self))
        return twin

    def __getstate__(self) -> dict[str, Any]:
        def stored(line: _core.Global) -> tuple[Any, ...]:
            op, args, constants, option = line.parts()
            return op, pickling.pack_terms(args), pickling.pack(constants), option, line.condition

        lines = [stored(line) for line in self._lines]
        return pickling.stamp(
            model=self._pool, lines=lines, shape=self._shape, labels=labels.pack(self._labels)
        )

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._pool, self._shape = pickling.checked(state)["model"], state.get("shape", ())
        self._labels = labels.unpack(state.get("labels", []))
        self._lines = []
        # Format 1 has the parts of one line, which has no condition.
        stored: list[Any] = state["lines"] if "lines" in state else [(*state["parts"], _ALWAYS)]
        for op, args, constants, option, condition in stored:
            line = _core.Global(op, pickling.unpack_terms(args), pickling.unpack(constants), option)
            line.condition = condition
            self._lines.append(line)


class Lines:
    """The terms of one constraint; or with an axis, of one for each line along it."""

    shape: tuple[int, ...] = ()
    axes: labels.Labels = ()
    along: labels.Ticks | None = None  # the labels within a line

    def __init__(self, terms: Any, axis: int | None, what: str) -> None:
        if axis is None:
            self.rows = as_list(terms, what)
            self.length = self.rows._terms.size
            self.along = pairing.single_axis(terms)
            return
        array = as_array(terms, what)
        if not -array.ndim <= (along := checks.integer(axis, "axis")) < array.ndim:
            raise ValueError(f"axis {along} is outside an array of {array.ndim} dimensions")
        moved = (
            array._terms
            if along in (-1, array.ndim - 1)
            else np.rollaxis(array._terms, along % array.ndim, array.ndim)
        )
        self.shape, self.length = moved.shape[:-1], moved.shape[-1]
        self.axes = tuple(t for k, t in enumerate(array._labels) if k != along % array.ndim)
        self.along = array._labels[along] if array._labels else None
        self.rows = ExprArray(array._pool, moved.reshape(math.prod(self.shape), self.length))

    def numbers(self, given: Any, what: str) -> list[Argument]:
        """One for each line."""
        labels.check_lined_up(self.axes, given, what)
        values = checks.integers(given, what)
        try:
            return list(np.broadcast_to(values, self.shape).reshape(-1, 1))
        except ValueError:
            raise ValueError(
                f"{what} has shape {values.shape}, but the lines have {self.shape}"
            ) from None

    def rows_of(self, given: Any, what: str) -> Any:
        """Of an array that has one more axis than the lines."""
        labels.check_lined_up(self.axes and (*self.axes, None), given, what)
        pairing.check_axes([("the terms", (*self.axes, None)), (what, pairing.labels_of(given))])
        array = as_array(given, what)
        return array.reshape(len(self.rows), array.shape[-1])

    def each(self, name: str, *others: Argument | list[Argument]) -> Constraint:
        made = Constraint(name, self.rows, *others)
        made._shape, made._labels = self.shape, self.axes
        return made
