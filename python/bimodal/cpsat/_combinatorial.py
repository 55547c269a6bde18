"""Distinct values, look-ups, tables and automata. Each function states all of its kind."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

import bimodal as bm
from bimodal._core import Binary, make_globals
from bimodal._modelling.pool import Terms, constants
from bimodal.cpsat._ragged import Integers, Ragged
from bimodal.cpsat._wire import Messages
from bimodal.cpsat._writer import UNBOUNDED, Writer, is_known


def _batches(rows: Ragged, switches: Terms) -> Iterator[tuple[Terms, Terms]]:
    """Matrices of rows with their switches. Rows that are always enforced stay apart."""
    is_sure = is_known(switches, 1)
    for part in (np.flatnonzero(is_sure), np.flatnonzero(~is_sure)):
        if part.size:
            for chosen, matrix in rows.take(part).by_length():
                yield matrix, switches[part[chosen]]


def _sharing(*columns: Ragged) -> Iterator[Integers]:
    """The numbers of the constraints that agree in all these lists of integers."""
    keys = Ragged.singles(columns[0].lengths).followed_by(columns[0])
    for column in columns[1:]:
        keys = keys.followed_by(Ragged.singles(column.lengths)).followed_by(column)
    return iter(keys.alike())


def all_diff(writer: Writer, messages: Messages, conditions: Ragged) -> None:
    rows = writer.expression_rows(messages, "exprs")
    for matrix, switches in _batches(rows, writer.switches(conditions)):
        writer.post(bm.all_different(writer.array(matrix), axis=1), switches)


def inverse(writer: Writer, messages: Messages, conditions: Ragged) -> None:
    forward, back = (writer.integer_rows(messages, name) for name in ("f_direct", "f_inverse"))
    for f, g, switch in zip(forward, back, writer.switches(conditions), strict=True):
        writer.post(bm.inverse(writer.array(f), writer.array(g)), switch)


def element(writer: Writer, messages: Messages, conditions: Ragged) -> None:
    rows = writer.expression_rows(messages, "exprs", "vars")
    indices, targets = (writer.expression(messages, f"linear_{n}") for n in ("index", "target"))
    older = np.flatnonzero(messages.numbers("vars").lengths)
    indices[older] = writer.integers(messages.number("index")[older])
    targets[older] = writer.integers(messages.number("target")[older])

    # Our look-up keeps its index in range even where it is not enforced, so it gets a clipped one.
    low, high = writer.bounds(indices)
    last = rows.lengths - 1
    is_loose = (conditions.lengths > 0) | (low > last) | (high < 0)
    for strays, keep, clip, limits in [
        (low < 0, Binary.GE, Binary.MAX, np.zeros_like(last)),
        (high > last, Binary.LE, Binary.MIN, last),
    ]:
        risky = np.flatnonzero(strays & is_loose)
        writer.require(writer.combine(keep, indices[risky], limits[risky]), conditions.take(risky))
        indices[risky] = writer.combine(clip, indices[risky], limits[risky])

    entries = np.empty_like(targets)
    for k, row in enumerate(rows):
        entries[k : k + 1] = writer.builder.elements(row, indices[k : k + 1])
    writer.require(writer.combine(Binary.EQ, targets, entries), conditions)


def table(writer: Writer, messages: Messages, conditions: Ragged) -> None:
    rows, switches = writer.expression_rows(messages, "exprs", "vars"), writer.switches(conditions)
    values, is_forbidden = messages.numbers("values"), messages.number("negated")
    values = values.holding(values.flat.clip(-UNBOUNDED, UNBOUNDED))
    for forbids, name in enumerate(["table", "forbidden_rows"]):
        # A table over nothing always holds.
        part = np.flatnonzero((is_forbidden == forbids) & (rows.lengths > 0))
        for chosen, matrix in rows.take(part).by_length():
            # Unlike `bm.table`, this takes other values for each line in one call.
            lines = make_globals(name, matrix, (list(values.take(part[chosen])),))
            own = switches[part[chosen]]
            for k in np.flatnonzero(~is_known(own, 1)).tolist():
                lines[k].condition = own.item(k)
            writer.builder.post(lines)


def automaton(writer: Writer, messages: Messages, conditions: Ragged) -> None:
    rows, switches = writer.expression_rows(messages, "exprs", "vars"), writer.switches(conditions)
    columns = [messages.numbers(f"transition_{part}") for part in ("tail", "label", "head")]
    columns += [messages.numbers("final_states"), Ragged.singles(messages.number("starting_state"))]
    for chosen in _sharing(*columns):
        tails, labels, heads, accepting, (start,) = (c.row(chosen[0]).tolist() for c in columns)
        for matrix, own in _batches(rows.take(chosen), switches[chosen]):
            if matrix.shape[1] and start in tails:
                transitions = zip(tails, labels, heads, strict=True)
                words = writer.array(matrix)
                writer.post(bm.regular(words, transitions, start, accepting, axis=1), own)
            elif matrix.shape[1] or start not in accepting:
                writer.require(constants(np.zeros(len(own), np.int64)), Ragged.singles(own))
