"""Logic and arithmetic. Each function states all the constraints of its kind."""

from __future__ import annotations

import numpy as np

from bimodal._core import Binary, Reduction
from bimodal._modelling.pool import Terms, constants
from bimodal.cpsat._ragged import Ragged
from bimodal.cpsat._wire import Messages
from bimodal.cpsat._writer import UNBOUNDED, Writer


def bool_or(writer: Writer, messages: Messages, conditions: Ragged) -> None:
    writer.require_any(writer.literal_rows(messages, "literals"), conditions)


def bool_and(writer: Writer, messages: Messages, conditions: Ragged) -> None:
    literals = writer.literal_rows(messages, "literals")
    writer.require(literals.flat, conditions.take(literals.owners))


def bool_xor(writer: Writer, messages: Messages, conditions: Ragged) -> None:
    literals = writer.literal_rows(messages, "literals")
    writer.require(writer.fold(Binary.XOR, literals, 0), conditions)


def at_most_one(writer: Writer, messages: Messages, conditions: Ragged) -> None:
    counts = writer.reduce(Reduction.SUM, writer.literal_rows(messages, "literals"))
    writer.require(writer.combine(Binary.LE, counts, 1), conditions)


def exactly_one(writer: Writer, messages: Messages, conditions: Ragged) -> None:
    counts = writer.reduce(Reduction.SUM, writer.literal_rows(messages, "literals"))
    writer.require(writer.combine(Binary.EQ, counts, 1), conditions)


def linear(writer: Writer, messages: Messages, conditions: Ragged) -> None:
    keep_within(writer, writer.weighted_sums(messages), messages.numbers("domain"), conditions)


def keep_within(writer: Writer, sums: Terms, domains: Ragged, conditions: Ragged) -> None:
    """As ``==``, ``<=``, ``>=`` and ``!=`` wherever those say it."""
    ends, lengths = domains.flat.clip(-UNBOUNDED, UNBOUNDED), domains.lengths

    def compare(op: Binary, rows: np.ndarray, values: np.ndarray) -> None:
        if rows.size:
            writer.require(writer.combine(op, sums.take(rows), values), conditions.take(rows))

    single = np.flatnonzero(lengths == 2)
    low, high = (ends[domains.starts[single] + k] for k in range(2))
    for op, chosen, values in [
        (Binary.EQ, low == high, low),
        (Binary.GE, (low != high) & (low > -UNBOUNDED), low),
        (Binary.LE, (low != high) & (high < UNBOUNDED), high),
    ]:
        compare(op, single[chosen], values[chosen])

    double = np.flatnonzero(lengths == 4)
    low, below, above, high = (ends[domains.starts[double] + k] for k in range(4))
    lacks_one = (low == -UNBOUNDED) & (below + 2 == above) & (high == UNBOUNDED)
    compare(Binary.NE, double[lacks_one], below[lacks_one] + 1)

    others = np.concatenate([double[~lacks_one], np.flatnonzero((lengths != 2) & (lengths != 4))])
    if others.size:
        writer.require(writer.within(sums[others], domains.take(others)), conditions.take(others))


def _equate_targets(writer: Writer, messages: Messages, values: Terms, conditions: Ragged) -> None:
    targets = writer.expression(messages, "target")
    writer.require(writer.combine(Binary.EQ, targets, values), conditions)


def lin_max(writer: Writer, messages: Messages, conditions: Ragged) -> None:
    rows, targets = writer.expression_rows(messages, "exprs"), writer.expression(messages, "target")
    truths = constants(np.zeros(len(rows), np.int64))  # nothing is the greatest of no terms
    filled = np.flatnonzero(rows.lengths)
    greatest = writer.reduce(Reduction.MAX, rows.take(filled))
    truths[filled] = writer.combine(Binary.EQ, targets[filled], greatest)
    writer.require(truths, conditions)


def int_prod(writer: Writer, messages: Messages, conditions: Ragged) -> None:
    products = writer.fold(Binary.MUL, writer.expression_rows(messages, "exprs"), 1)
    _equate_targets(writer, messages, products, conditions)


def _divide(op: Binary, writer: Writer, messages: Messages, conditions: Ragged) -> None:
    dividends, divisors = writer.expression_rows(messages, "exprs").flat.reshape(-1, 2).T
    # Our division rules out a divisor of 0 even where it is not enforced, so 1 stands in for that.
    low, high = writer.bounds(divisors)
    risky = np.flatnonzero((low <= 0) & (high >= 0) & ((conditions.lengths > 0) | (low == high)))
    writer.require(writer.combine(Binary.NE, divisors[risky], 0), conditions.take(risky))
    is_zero = writer.combine(Binary.EQ, divisors[risky], 0)
    divisors[risky] = writer.combine(Binary.ADD, divisors[risky], is_zero)
    _equate_targets(writer, messages, writer.combine(op, dividends, divisors), conditions)


def int_div(writer: Writer, messages: Messages, conditions: Ragged) -> None:
    _divide(Binary.TRUNCDIV, writer, messages, conditions)


def int_mod(writer: Writer, messages: Messages, conditions: Ragged) -> None:
    _divide(Binary.TRUNCMOD, writer, messages, conditions)
