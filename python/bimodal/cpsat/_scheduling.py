"""Intervals, the constraints on them, and reservoirs."""

from __future__ import annotations

import contextlib
import functools
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

import bimodal as bm
from bimodal._core import TERM, Binary, Reduction
from bimodal._modelling.pool import Terms
from bimodal.cpsat._ragged import Integers, Ragged
from bimodal.cpsat._wire import Messages
from bimodal.cpsat._writer import UNBOUNDED, Writer, is_known, negated

_PROPAGATION_SECONDS = 2.0


class Intervals:
    """All of a model's intervals. Other constraints name them by their place among constraints."""

    def __init__(
        self, writer: Writer, messages: Messages, conditions: Ragged, places: Integers
    ) -> None:
        self._writer, self._places = writer, places
        self._starts, self._sizes, self._ends = (
            writer.expression(messages, name) for name in ("start", "size", "end")
        )
        self._present = writer.switches(conditions)
        reached = writer.combine(Binary.ADD, self._starts, self._sizes)
        writer.require(writer.combine(Binary.EQ, reached, self._ends), conditions)
        least, _ = writer.bounds(self._sizes)
        self._declared_empty = least <= 0
        # An absent interval may have a negative size, which our constraints would rule out.
        risky = np.flatnonzero(least < 0)
        writer.require(writer.combine(Binary.GE, self._sizes[risky], 0), conditions.take(risky))
        self._sizes[risky] = writer.combine(Binary.MAX, self._sizes[risky], 0)

    def no_overlap(self, writer: Writer, messages: Messages, conditions: Ragged) -> None:
        listed = self._listed(messages, "intervals")
        for tasks, switch in zip(listed, writer.switches(conditions), strict=True):
            starts, sizes = writer.array(self._starts[tasks]), writer.array(self._sizes[tasks])
            present = self._both(self._present[tasks], switch)
            writer.model.add(bm.no_overlap(starts, sizes, writer.array(present)))
            self._keep_empty_ones_outside([tasks], present)

    def no_overlap_2d(self, writer: Writer, messages: Messages, conditions: Ragged) -> None:
        across, up = self._listed(messages, "x_intervals"), self._listed(messages, "y_intervals")
        for x, y, switch in zip(across, up, writer.switches(conditions), strict=True):
            present = self._both(self._both(self._present[x], self._present[y]), switch)
            lists = self._starts[x], self._starts[y], self._sizes[x], self._sizes[y], present
            writer.model.add(bm.no_overlap_2d(*map(writer.array, lists)))
            self._keep_empty_ones_outside([x, y], present)

    def cumulative(self, writer: Writer, messages: Messages, conditions: Ragged) -> None:
        for tasks, demands, capacity, switch in zip(
            self._listed(messages, "intervals"),
            writer.expression_rows(messages, "demands"),
            writer.array(writer.expression(messages, "capacity")),
            writer.switches(conditions),
            strict=True,
        ):
            used = writer.combine(Binary.MUL, demands, self._present[tasks])
            starts, sizes, heights = map(
                writer.array, (self._starts[tasks], self._sizes[tasks], used)
            )
            writer.post(bm.cumulative(starts, sizes, heights, capacity), switch)

    @functools.cached_property
    def _may_be_empty(self) -> NDArray[np.bool_]:
        """A size is often declared from 0 and kept above that by other constraints."""
        may_be_empty, writer = self._declared_empty.copy(), self._writer
        # A fixpoint has domains only for variables, and those are the first nodes.
        doubtful = np.flatnonzero(may_be_empty & (self._sizes["var"] <= writer.variables.size))
        if self._sizes["var"][doubtful].any():
            with contextlib.suppress(TimeoutError):
                if not (fixpoint := writer.model.propagate(time_limit=_PROPAGATION_SECONDS)):
                    return np.zeros_like(may_be_empty)
                domains = fixpoint[writer.array(self._sizes[doubtful])]
                may_be_empty[doubtful] = [domain.min <= 0 for domain in domains]
        return may_be_empty

    def _listed(self, messages: Messages, name: str) -> Iterator[Integers]:
        places = messages.numbers(name)
        return iter(places.holding(np.searchsorted(self._places, places.flat)))

    def _both(self, a: Terms, b: Terms) -> Terms:
        a, b = np.broadcast_arrays(a, b)
        both = np.where(is_known(a, 1), b, a).astype(TERM)
        open_ = ~is_known(a, 1) & ~is_known(b, 1) & (a != b)
        both[open_] = self._writer.combine(Binary.AND, a[open_], b[open_])
        return both

    def _keep_empty_ones_outside(self, axes: list[Integers], present: Terms) -> None:
        """To us a task or box of no size overlaps nothing; to CP-SAT it must not be inside one."""
        writer = self._writer
        thin = np.flatnonzero(np.any([self._may_be_empty[axis] for axis in axes], axis=0))
        if not thin.size:
            return
        has_size = writer.builder.reduce_rows(
            Reduction.ALL,
            np.stack(
                [writer.combine(Binary.GE, self._sizes[a[thin]], 1) for a in axes], 1, dtype=TERM
            ),
        )
        k, other = np.nonzero(thin[:, None] != np.arange(len(present)))
        one = thin[k]
        ways = [has_size[k], negated(present[one]), negated(present[other])]
        for axis in axes:
            for first, second in [(one, other), (other, one)]:
                ends, starts = self._ends[axis[first]], self._starts[axis[second]]
                ways.append(writer.combine(Binary.LE, ends, starts))
        clauses = writer.builder.reduce_rows(Reduction.ANY, np.stack(ways, 1, dtype=TERM))
        writer.builder.require_all(clauses)


def reservoir(writer: Writer, messages: Messages, conditions: Ragged) -> None:
    """The level is checked at the time of each event, as it changes at no other."""
    for times, changes, active, low, high, switch in zip(
        writer.expression_rows(messages, "time_exprs"),
        writer.expression_rows(messages, "level_changes"),
        writer.literal_rows(messages, "active_literals"),
        messages.number("min_level").tolist(),
        messages.number("max_level").tolist(),
        writer.switches(conditions),
        strict=True,
    ):
        counted = writer.combine(Binary.LE, times, times[:, None])
        if len(active):
            counted = writer.combine(Binary.AND, counted, active)
        steps = writer.combine(Binary.MUL, counted, changes)
        levels = writer.array(writer.builder.reduce_rows(Reduction.SUM, steps))
        if low > -UNBOUNDED:
            writer.post(levels >= low, switch)
        if high < UNBOUNDED:
            writer.post(levels <= high, switch)
