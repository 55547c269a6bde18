"""Writes arrays of terms and truths into a Bimodal model."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

import bimodal as bm
from bimodal._core import TERM, Binary, Reduction
from bimodal._modelling.pool import Terms, constants
from bimodal.cpsat._ragged import Integers, Ragged, running_totals
from bimodal.cpsat._wire import Messages

#: No sum in a valid CP-SAT model gets this far from 0, so such a bound says nothing.
UNBOUNDED = 2**62


def scaled(terms: Terms, factors: Any, offsets: Any = 0) -> Terms:
    result = np.empty(terms.shape, TERM)
    result["var"] = terms["var"] * (factors != 0)
    result["scale"] = np.where(result["var"] != 0, terms["scale"] * factors, 1)
    result["offset"] = terms["offset"] * factors + offsets
    return result


def negated(truths: Terms) -> Terms:
    return scaled(truths, -1, 1)


def is_known(terms: Terms, value: int) -> NDArray[np.bool_]:
    found: NDArray[np.bool_] = (terms["var"] == 0) & (terms["offset"] == value)
    return found


def _as_terms(operand: Any) -> Terms:
    array = np.asarray(operand)
    return array if array.dtype == TERM else constants(array)


class Writer:
    """Holds the model and its variables. The `conditions` of a constraint are its enforcement
    literals: a row of truths, all of which must hold for it to apply."""

    def __init__(self, domains: Ragged, may_repeat: bool) -> None:
        #: Whether several solutions of ours may stand for one of the source.
        self.may_repeat = may_repeat
        self.model = bm.Model()
        self.builder = self.model._builder
        lows, highs = domains.flat[domains.starts[:-1]], domains.flat[domains.starts[1:] - 1]
        self.variables = self.model.int_vars(len(domains), lows, highs, name="x")
        self.boolean_count = int(((lows == 0) & (highs == 1)).sum())
        # CP-SAT has no constant literals, but only variables with one value.
        self._terms = self.variables._terms.copy()
        self._terms[lows == highs] = constants(lows[lows == highs])
        holed = np.flatnonzero(domains.lengths > 2)
        self.builder.require_all(self.within(self._terms[holed], domains.take(holed)))

    def helpers(self, values: Ragged, name: str) -> Terms:
        """New variables, each over a row of values."""
        return self.model._array(
            self.builder.add_listed(values.starts, values.flat), name, ()
        )._terms

    def integers(self, references: Integers, factors: Any = 1) -> Terms:
        """The reference ``~k`` stands for minus variable ``k``."""
        signs = np.where(references < 0, -1, 1)
        return scaled(self._terms.take(np.maximum(references, ~references)), signs * factors)

    def literals(self, references: Integers) -> Terms:
        """The reference ``~k`` stands for "not variable ``k``"."""
        return scaled(self.integers(references), 1, references < 0)

    def literal_rows(self, messages: Messages, name: str) -> Ragged:
        references = messages.numbers(name)
        return references.holding(self.literals(references.flat))

    def integer_rows(self, messages: Messages, name: str) -> Ragged:
        references = messages.numbers(name)
        return references.holding(self.integers(references.flat))

    def weighted_sums(self, messages: Messages) -> Terms:
        references = messages.numbers("vars")
        terms = self.integers(references.flat, messages.numbers("coeffs").flat)
        return self.reduce(Reduction.SUM, references.holding(terms))

    def expressions(self, messages: Messages) -> Terms:
        return scaled(self.weighted_sums(messages), 1, messages.number("offset"))

    def expression(self, messages: Messages, name: str) -> Terms:
        """One for each message."""
        return self.expressions(messages.message(name))

    def expression_rows(self, messages: Messages, name: str, older_name: str = "") -> Ragged:
        """Older models list plain variables instead, under another name."""
        parts, owners = messages.messages(name)
        starts = running_totals(np.bincount(owners, minlength=len(messages)))
        rows = Ragged(self.expressions(parts), starts)
        return rows.followed_by(self.integer_rows(messages, older_name)) if older_name else rows

    def combine(self, op: Binary, a: Any, b: Any) -> Terms:
        """Terms or integers, which broadcast."""
        left, right = np.broadcast_arrays(_as_terms(a), _as_terms(b))
        return self.builder.combine_arrays(op, left.ravel(), right.ravel()).reshape(left.shape)

    def reduce(self, op: Reduction, rows: Ragged) -> Terms:
        if (rows.lengths == 1).all():
            return rows.flat.copy()
        results = np.empty(len(rows), TERM)
        for chosen, matrix in rows.by_length():
            is_single = matrix.shape[1] == 1
            results[chosen] = matrix[:, 0] if is_single else self.builder.reduce_rows(op, matrix)
        return results

    def fold(self, op: Binary, rows: Ragged, neutral: int) -> Terms:
        """By halves, so that a long row takes few calls and makes a shallow tree."""
        results = constants(np.full(len(rows), neutral))
        for chosen, matrix in rows.by_length():
            left = matrix
            while half := left.shape[1] // 2:
                pairs = self.combine(op, left[:, :half], left[:, half : 2 * half])
                left = np.concatenate([pairs, left[:, 2 * half :]], axis=1, dtype=TERM)
            if left.shape[1]:
                results[chosen] = left[:, 0]
        return results

    def bounds(self, terms: Terms) -> tuple[Integers, Integers]:
        _, firsts, places = np.unique(terms["var"], return_index=True, return_inverse=True)
        nodes = terms["var"][firsts].tolist()
        ends = np.array([self.builder.bounds((node, 1, 0)) for node in nodes], np.int64)
        ends = ends.reshape(-1, 2)[places].T * terms["scale"] + terms["offset"]
        return ends.min(axis=0), ends.max(axis=0)

    def within(self, terms: Terms, domains: Ragged) -> Terms:
        """The truths that the terms are in their domains, which list the ends of ranges."""
        groups = domains.alike()
        distinct = domains.take(groups.flat[groups.starts[:-1]])
        clipped = distinct.holding(distinct.flat.clip(-UNBOUNDED, UNBOUNDED))
        parts = map(self.builder.is_in, groups.holding(terms.take(groups.flat)), clipped)
        truths = np.empty(len(terms), TERM)
        truths[groups.flat] = np.frombuffer(b"".join(part.tobytes() for part in parts), TERM)
        return truths

    def require(self, truths: Terms, conditions: Ragged) -> None:
        """A truth for each row of conditions."""
        self.require_any(Ragged.singles(truths), conditions)

    def require_any(self, truths: Ragged, conditions: Ragged) -> None:
        clauses = conditions.holding(negated(conditions.flat)).followed_by(truths)
        needed = self.reduce(Reduction.ANY, clauses)
        self.builder.require_all(needed[~is_known(needed, 1)])

    def switches(self, conditions: Ragged) -> Terms:
        """For each row of conditions, the truth that all hold."""
        return self.reduce(Reduction.ALL, conditions)

    def array(self, terms: Terms) -> bm.ExprArray:
        return bm.ExprArray(self.model, terms)

    def post(self, constraint: Any, switch: Terms) -> None:
        """Anything that `Model.add` takes, where the switch, which broadcasts, is true."""
        is_sure = is_known(switch, 1).all()
        self.model.add(
            constraint if is_sure else self.array(np.asarray(switch)).implies(constraint)
        )
