"""Translates CPMpy's expressions, as they are nested, into ours."""

from __future__ import annotations

import functools
import operator
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from cpmpy.exceptions import NotSupportedError
from cpmpy.expressions.core import BoolVal, Expression
from cpmpy.expressions.variables import _NumVarImpl

import bimodal as bm
from bimodal._core import Binary
from bimodal._modelling.expr import as_array, as_scalar, combine


class IndexOutside(IndexError):
    """No value of an index lies within its axis."""


def _element(array: Any, *indices: bm.Expr) -> Any:
    entries = as_array(array, "array")
    for index, length in zip(indices, entries.shape, strict=False):
        if index.bounds[1] < 0 or index.bounds[0] >= length:
            raise IndexOutside(f"{index} is outside 0..{length - 1}")
    return bm.element(entries, *indices)


def _transitions(regular: Any) -> list[tuple[Any, int, Any]]:
    """Of several next states for one state and value, CPMpy's value() follows the last."""
    following = {(state, value): after for state, value, after in regular.args[1]}
    return [(state, value, after) for (state, value), after in following.items()]


def _is_accepted(word: list[bm.Expr], regular: Any) -> Any:
    """As a truth. CPMpy's own decomposition contradicts its value() on several automata."""
    transitions, (start, accepting) = _transitions(regular), regular.args[2:]
    # Row 0 is the state of a rejected word, and column 0 is for a value with no transition.
    states = dict.fromkeys([start, *(state for own in transitions for state in own[::2])])
    rows = {state: k for k, state in enumerate(states, 1)}
    columns = {value: k for k, value in enumerate(sorted({own[1] for own in transitions}), 1)}
    following = np.zeros((len(rows) + 1, len(columns) + 1), np.int64)
    for state, value, after in transitions:
        following[rows[state], columns[value]] = rows[after]
    row = as_scalar(rows[start], "start")
    for term in word:
        row = bm.element(following, row, (term == list(columns)) @ list(columns.values()))
    return row.isin([rows[state] for state in accepting if state in rows])


FUNCTIONS: dict[str, Callable[..., Any]] = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "and": lambda *truths: as_array(truths, "truths").all(),
    "or": lambda *truths: as_array(truths, "truths").any(),
    "xor": lambda *truths: functools.reduce(operator.xor, truths or [as_scalar(0, "xor")]),
    "not": operator.invert,
    "->": bm.Expr.implies,
    "sum": lambda *terms: as_array(terms, "terms").sum(),
    "wsum": lambda weights, terms: as_array(terms, "terms") @ weights,
    "sub": operator.sub,
    "-": operator.neg,
    "mul": operator.mul,
    "div": functools.partial(combine, Binary.TRUNCDIV),
    "mod": functools.partial(combine, Binary.TRUNCMOD),
    "pow": lambda base, exponent: base ** exponent.bounds[0],
    "abs": abs,
    "min": lambda *terms: bm.minimum(terms),
    "max": lambda *terms: bm.maximum(terms),
    "element": _element,
    "nd_element": _element,
    "count": lambda terms, value: (as_array(terms, "terms") == value).sum(),
    "among": lambda terms, values: as_array(terms, "terms").isin(values).sum(),
    "nvalue": lambda *terms: bm.count_distinct(terms),
}
#: Global functions and constraints that may stand anywhere in an expression.
NESTED = frozenset(
    [
        "xor",
        "mul",
        "div",
        "mod",
        "pow",
        "abs",
        "min",
        "max",
        "element",
        "nd_element",
        "count",
        "among",
        "nvalue",
        "regular",
    ]
)
#: Global constraints that are native when they must hold. Elsewhere CPMpy decomposes most.
TOP_LEVEL = frozenset(
    [
        "alldifferent",
        "alldifferent_except_0",
        "alldifferent_except_n",
        "gcc",
        "inverse",
        "circuit",
        "table",
        "indomain",
        "lex_less",
        "lex_lesseq",
        "cumulative",
        "negative_table",
        "regular",
        "no_overlap",
        "no_overlap_optional",
        "cumulative_optional",
    ]
)


class Translator:
    def __init__(self, variable: Callable[[Any], bm.Expr], require: Callable[[Any], None]) -> None:
        self.variable = variable
        self.require = require

    def term(self, item: Any) -> Any:
        if isinstance(item, _NumVarImpl):
            return self.variable(item)
        if isinstance(item, np.ndarray) and item.dtype != object:
            return item
        if isinstance(item, list | tuple | np.ndarray):
            return [self.term(entry) for entry in item]
        if isinstance(item, BoolVal):
            item = item.args[0]
        if isinstance(item, float | np.floating) and item % 1 != 0:
            raise NotSupportedError(f"Bimodal takes integers only, not {item}")
        if not isinstance(item, Expression):
            return as_scalar(item, "a constant")
        if item.name == "regular":
            return _is_accepted(self.term(item.args[0]), item)
        if item.name not in FUNCTIONS:
            raise NotSupportedError(f"Bimodal has no expression {item.name!r}: {item}")
        arguments = self.term(item.args)
        result = FUNCTIONS[item.name](*arguments)
        self.require_defined(item, arguments)
        return result

    def require_defined(self, item: Any, arguments: list[Any]) -> None:
        """Even if its value drops out, as in 0 * (x // y). CPMpy has guarded the nested ones."""
        if item.name in ("div", "mod"):
            low, high = arguments[1].bounds
            if low <= 0 <= high:
                self.require(arguments[1] != 0)
        elif item.name in ("element", "nd_element"):
            array = item.args[0]
            shape = array.shape if item.name == "nd_element" else (len(array),)
            for index, length in zip(arguments[1:], shape, strict=True):
                if index.bounds[0] < 0 or index.bounds[1] >= length:
                    self.require([index >= 0, index < length])

    def constraints(self, item: Any) -> Iterator[Any]:
        """What must be added for a top-level constraint to hold."""
        name = "" if isinstance(item, _NumVarImpl) else getattr(item, "name", "")
        if name == "and":
            for part in item.args:
                yield from self.constraints(part)
        elif name in TOP_LEVEL:
            yield from self.global_constraint(name, item)
        else:
            yield self.term(item)

    def global_constraint(self, name: str, item: Any) -> Iterator[Any]:
        if name == "alldifferent":
            yield bm.all_different(self.term(item.args))
        elif name in ("alldifferent_except_0", "alldifferent_except_n"):
            yield bm.all_different(self.term(item.args[0]), except_values=item.args[1])
        elif name == "gcc":
            terms, values = self.term(item.args[0]), item.args[1]
            yield bm.global_cardinality(terms, values, self.term(item.args[2]))
            if item.closed:
                yield (bm.table([term], np.reshape(values, (-1, 1))) for term in terms)
        elif name == "inverse":
            yield bm.inverse(*self.term(item.args))
        elif name == "circuit":
            yield bm.circuit(self.term(item.args))
        elif name in ("table", "negative_table"):
            yield bm.table(self.term(item.args[0]), item.args[1], forbidden=name != "table")
        elif name == "regular":
            transitions, (start, accepting) = _transitions(item), item.args[2:]
            if any(state == start for state, _, _ in transitions):
                yield bm.regular(self.term(item.args[0]), transitions, start, accepting)
            else:
                yield not item.args[0] and start in accepting
        elif name == "indomain":
            yield bm.table([self.term(item.args[0])], np.reshape(list(item.args[1]), (-1, 1)))
        elif name in ("lex_less", "lex_lesseq"):
            first, second = self.term(item.args)
            yield bm.lex_less_equal([first, name == "lex_less"], [second, 0])
        else:
            yield from self.tasks(name, self.term(item.args))

    @staticmethod
    def tasks(name: str, arguments: list[Any]) -> Iterator[Any]:
        """CPMpy asks nothing of an absent task, and a negative duration is false, not an error."""
        present = as_array(arguments.pop(), "is_present") if name.endswith("optional") else None
        resource = [arguments.pop(-2), arguments.pop()] if name.startswith("cumulative") else []
        starts, durations, *ends = (as_array(argument, name) for argument in arguments)

        def if_present(truths: Any) -> Any:
            return truths if present is None else present.implies(truths)

        def kept_non_negative(amounts: Any) -> Any:
            is_safe = all(amount.bounds[0] >= 0 for amount in amounts.flat)
            return amounts if is_safe else bm.maximum(amounts, 0)

        yield (if_present(starts + durations == end) for end in ends)
        if name == "cumulative":
            yield bm.cumulative(starts, durations, *resource)
            return
        yield if_present(durations >= 0)
        if resource:
            demands = as_array(resource[0], "demand")
            yield if_present(demands >= 0)
            amounts = map(kept_non_negative, (durations, demands))
            yield bm.cumulative(starts, next(amounts), next(amounts), resource[1], present)
        else:
            yield bm.no_overlap(starts, kept_non_negative(durations), present)
