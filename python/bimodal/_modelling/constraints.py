"""The global constraints, but for those of scheduling."""

from __future__ import annotations

import itertools
from collections.abc import Hashable, Iterable, Mapping, Set
from typing import Any

import numpy as np

from bimodal import _core
from bimodal._modelling import labels, pairing
from bimodal._modelling.constraint import Constraint, Lines
from bimodal._modelling.expr import ExprArray, Expressions, as_array, as_list, as_value
from bimodal._support import checks
from bimodal._support.aliases import Numbers

_ALGORITHMS = {name: np.array([own.value]) for name, own in _core.Algorithm.__members__.items()}


def all_different(
    terms: Iterable[Expressions],
    *,
    algorithm: str = "auto",
    except_values: Iterable[int] = (),
    axis: int | None = None,
) -> Constraint:
    """No two terms are equal, unless their value is one of ``except_values``.

    ``terms`` is an array of any shape or any iterable, of variables, expressions and integers. With
    an ``axis`` there is one constraint for each line along it.
    ``algorithm`` is ``"auto"``; one of the paper's ``"classic"``, ``"comp"``, ``"partial"`` and
    ``"tuned"``; ``"regin"`` or ``"zhang"``; or the weaker ``"bounds"`` or ``"forward"``.
    """
    lines = Lines(terms, axis, "terms")
    chosen = checks.choice(algorithm, _ALGORITHMS, "algorithm")
    return lines.each("all_different", checks.integers(except_values, "except_values"), chosen)


def _low_and_high(count: Any) -> tuple[Any, ...]:
    if not checks.is_collection(count):
        return count, count
    # A set or a range of two numbers would mean those two alone.
    if isinstance(count, Set | Mapping | range) or len(pair := tuple(count)) != 2:
        raise ValueError("each of counts must be an integer, a (low, high) pair or an expression")
    return pair


def _check_labels_of_counts(terms: ExprArray, values: checks.Values, counts: Any) -> None:
    if not pairing.has_labels(counts):
        return
    names = pairing.values_of(terms)
    if names is not None and ((values >= 0) & (values < len(names))).all():
        (counted,) = labels.indexed((names,), (values,))
        if hasattr(counts, "iloc"):
            labels.check_ticks(counted, counts.axes[-1], "counts")
        pairing.check_axes([("values", (counted,)), ("counts", pairing.labels_of(counts))])


def global_cardinality(
    terms: Iterable[Expressions],
    values: Iterable[int],
    counts: Expressions,
    *,
    axis: int | None = None,
) -> Constraint:
    """``values[k]`` occurs ``counts[k]`` times among the terms; other values are free.

    A count is an integer, a ``(low, high)`` pair of integers, or an expression. One integer,
    expression or pair in place of ``counts`` serves all values; but with exactly two values, a
    pair is their two counts. With an ``axis`` there is one constraint for each line along it, and
    ``counts`` may be an array with a row for each.
    """
    return _cardinalities(Lines(terms, axis, "terms"), values, counts)


def _cardinalities(lines: Lines, values: Any, counts: Any) -> Constraint:
    counted = checks.integers(as_value(lines.rows, values), "values").ravel()
    _check_labels_of_counts(lines.rows, counted, counts)
    if hasattr(values, "iloc"):
        pairing.check_axes(
            [("values", pairing.labels_of(values)), ("counts", pairing.labels_of(counts))]
        )
    if lines.shape and getattr(counts, "shape", None) == (*lines.shape, counted.size):
        if counts.shape == (2, 2) and not isinstance(counts, ExprArray):
            raise ValueError(
                "counts of shape (2, 2) could be a row for each line, or a (low, high) pair for "
                "each value: give the pairs as a list, or add the lines one by one"
            )
        rows = np.repeat(lines.rows_of(counts, "counts"), 2, axis=1)
        return lines.each("global_cardinality", counted, list(rows))
    is_pair = isinstance(counts, tuple) and len(counts) == 2 != counted.size
    serves_all = is_pair or not checks.is_collection(counts)
    ends = as_list(
        [end for count in ([counts] if serves_all else counts) for end in _low_and_high(count)],
        "counts",
    )
    if serves_all:
        ends = ExprArray(ends._pool, ends._terms.take(np.arange(2 * counted.size) & 1))
    return lines.each("global_cardinality", counted, ends)


def inverse(f: Iterable[Expressions], g: Iterable[Expressions]) -> Constraint:
    """``f[i] == j`` exactly when ``g[j] == i``, counting from 0."""
    forward, backward = as_list(f, "f"), as_list(g, "g")
    pairing.check_values(forward, pairing.single_axis(g), "f", "g")
    pairing.check_values(backward, pairing.single_axis(f), "g", "f")
    return Constraint("inverse", forward, backward)


def _successors(given: Iterable[Any]) -> ExprArray:
    listed = as_list(given, "successors")
    pairing.check_values(listed, pairing.single_axis(given), "successors", "their nodes")
    return listed


def circuit(successors: Iterable[Expressions]) -> Constraint:
    """Going from each node ``i`` to ``successors[i]`` visits all nodes in one cycle."""
    return Constraint("circuit", _successors(successors))


def subcircuit(successors: Iterable[Expressions]) -> Constraint:
    """The nodes that are not their own successor form one cycle. There may be none."""
    return Constraint("subcircuit", _successors(successors))


def _check_columns(terms: labels.Ticks | None, rows: Any) -> None:
    if terms is None:
        return
    for data in rows if isinstance(rows, list | tuple) else [rows]:
        if not hasattr(data, "iloc"):
            continue
        # Columns may name the roles in a part of an axis, such as "today" and "tomorrow".
        if terms.is_declared or not set(terms.entries).isdisjoint(data.axes[-1]):
            labels.check_ticks(terms, data.axes[-1], "rows")


def table(
    terms: Iterable[Expressions],
    rows: Iterable[Iterable[int]],
    forbidden: bool = False,
    *,
    axis: int | None = None,
) -> Constraint:
    """The terms equal one of the rows; or if those are ``forbidden``, none of them.

    With an ``axis`` there is one constraint for each line along it.
    """
    lines = Lines(terms, axis, "terms")
    entries = checks.integers(rows, "rows")
    name = "forbidden_rows" if checks.flag(forbidden, "forbidden") else "table"
    if entries.shape != (0,) and entries.shape[1:] != (lines.length,):
        raise ValueError(f"rows must have shape (any, {lines.length}), not {entries.shape}")
    _check_columns(lines.along, rows)
    if not lines.length and len(entries):
        # Rows of no entries leave no trace, and any one row that the terms equal will do.
        zeros = as_array(np.zeros((*lines.shape, 1), np.int64), "terms")
        return Lines(zeros, -1, "terms").each(name, np.zeros(1, np.int64))
    return lines.each(name, entries)


def regular(
    terms: Iterable[Expressions],
    transitions: Iterable[tuple[Hashable, int, Hashable]],
    start: Hashable,
    accepting: Iterable[Hashable],
    *,
    axis: int | None = None,
) -> Constraint:
    """The terms spell a word that the automaton accepts.

    ``transitions`` holds ``(state, value, next_state)``; a state is anything hashable, and may
    have several next states for one value. With an ``axis`` there is one constraint for each line.
    """
    lines = Lines(terms, axis, "terms")
    numbers: dict[Hashable, int] = {}

    def number(state: Any) -> int:
        try:
            return numbers.setdefault(state, len(numbers))
        except TypeError:
            raise TypeError(f"a state must be hashable, not {checks.kind_of(state)}") from None

    triples = []
    for transition in _listed_transitions(transitions):
        if not checks.is_collection(transition) or len(parts := tuple(transition)) != 3:
            raise ValueError(f"a transition must be (state, value, next_state), not {transition!r}")
        value = checks.integer(parts[1], "the value of a transition")
        triples += [number(parts[0]), value, number(parts[2])]
    if not checks.is_collection(accepting):
        raise TypeError(
            f"accepting must be a list or a set of states, not {checks.kind_of(accepting)}"
        )
    known = len(numbers)
    first, last = number(start), sorted({number(state) for state in accepting})
    if triples and first >= known and first not in last:
        raise ValueError(f"the start {start!r} is in no transition")
    return lines.each("regular", *(np.array(part, np.int64) for part in (triples, [first], last)))


def _listed_transitions(transitions: Any) -> list[Any]:
    if isinstance(transitions, Mapping) or not checks.is_collection(transitions):
        kind = checks.kind_of(transitions)
        raise TypeError(f"transitions must be a list of (state, value, next_state), not {kind}")
    if hasattr(transitions, "itertuples"):
        transitions = transitions.itertuples(index=False)
    listed = list(itertools.islice(transitions, _core.MAX_TRANSITIONS + 1))
    if len(listed) > _core.MAX_TRANSITIONS:
        raise ValueError(
            f"too many transitions in one automaton: the limit is {_core.MAX_TRANSITIONS}"
        )
    return listed


def run_lengths(
    truths: Iterable[Expressions],
    low: Numbers,
    high: Numbers,
    open_ends: bool = True,
    *,
    axis: int | None = None,
) -> Constraint:
    """Each run of true entries is ``low`` to ``high`` long.

    With ``open_ends``, a run at either end may be shorter. With an ``axis`` there is one constraint
    for each line along it, and ``low`` and ``high`` may have an entry for each.
    """
    lines = Lines(truths, axis, "truths")
    pairing.check_operands(("low", low), ("high", high))
    is_open = np.array([checks.flag(open_ends, "open_ends")], np.int64)
    return lines.each(
        "run_lengths", lines.numbers(low, "low"), lines.numbers(high, "high"), is_open
    )


def lex_less_equal(a: Iterable[Expressions], b: Iterable[Expressions]) -> Constraint:
    """``a`` comes no later than ``b`` in dictionary order: ``tuple(a) <= tuple(b)``."""
    pairing.check_operands(("a", a), ("b", b))
    return Constraint("lex_less_equal", as_list(a, "a"), as_list(b, "b"))
