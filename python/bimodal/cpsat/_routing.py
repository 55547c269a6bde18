"""Circuits and routes, as a successor for each node."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

import bimodal as bm
from bimodal._core import Binary, Reduction
from bimodal._modelling.pool import Terms
from bimodal.cpsat._ragged import Integers, Ragged, running_totals
from bimodal.cpsat._wire import Messages
from bimodal.cpsat._writer import Writer, is_known, negated

#: With more, the copies of the depot would outgrow the model.
_MOST_STOPS = 1200


class _Graph:
    """The nodes that have an arc, numbered from 0; and the arcs that may be used, by tail.

    Parallel arcs are one, whose entry in `uses` counts their true literals.
    """

    def __init__(
        self, writer: Writer, tails: Integers, heads: Integers, literals: Terms, switch: Terms
    ) -> None:
        self._writer, self.switch = writer, switch
        nodes, ends = np.unique(np.concatenate([tails, heads]), return_inverse=True)
        self.size = len(nodes)
        possible = np.flatnonzero(~is_known(literals, 0))
        keys = ends[possible] * self.size + ends[len(tails) + possible]
        pairs, places = np.unique(keys, return_inverse=True)
        self.tails, self.heads = np.divmod(pairs, self.size)
        by_pair = Ragged.grouped(literals.take(possible), places, len(pairs))
        self.uses = writer.reduce(Reduction.SUM, by_pair)

    def successors(self, first: int) -> Terms | None:
        """Of the nodes from `first` on. None, and the switch is off, if one of them has none."""
        writer, arcs = self._writer, self.tails >= first
        tails, heads = self.tails[arcs] - first, self.heads[arcs]
        degrees = np.bincount(tails, minlength=self.size - first)
        if not degrees.all():
            writer.post(False, self.switch)
            return None
        starts = running_totals(degrees)
        following = writer.helpers(Ragged(heads, starts), "next")
        taken = writer.combine(Binary.EQ, following.take(tails), heads)
        self.require(writer.combine(Binary.EQ, self.uses[arcs], taken))
        self.park(following, heads[starts[:-1]])
        return following

    def require(self, truths: Terms) -> None:
        self._writer.post(self._writer.array(truths), self.switch)

    def park(self, helpers: Terms, values: Integers | int) -> None:
        """Fixes them while the switch is off, so that no solution is counted twice."""
        if not is_known(self.switch, 1):
            parked = self._writer.combine(Binary.EQ, helpers, values)
            self._writer.post(self._writer.array(parked), negated(np.asarray(self.switch)))


def _graphs(writer: Writer, messages: Messages, conditions: Ragged) -> Iterator[_Graph]:
    for tails, heads, literals, switch in zip(
        messages.numbers("tails"),
        messages.numbers("heads"),
        writer.literal_rows(messages, "literals"),
        writer.switches(conditions),
        strict=True,
    ):
        if len(tails):
            yield _Graph(writer, tails, heads, literals, switch)


def circuit(writer: Writer, messages: Messages, conditions: Ragged) -> None:
    for graph in _graphs(writer, messages, conditions):
        if (following := graph.successors(0)) is not None:
            cycle = bm.subcircuit if (graph.tails == graph.heads).any() else bm.circuit
            writer.post(cycle(writer.array(following)), graph.switch)


def routes(writer: Writer, messages: Messages, conditions: Ragged) -> None:
    """Node 0 is the depot."""
    for graph in _graphs(writer, messages, conditions):
        leaving, coming = _arcs_at_the_depot(graph)
        vehicles = int(min(leaving.sum(), coming.sum()))
        is_plain = is_known(graph.switch, 1) and len(np.unique(graph.tails)) == graph.size
        if writer.may_repeat and is_plain and 1 < vehicles <= _MOST_STOPS - graph.size:
            _one_tour(writer, graph, vehicles)
        else:
            _steps_to_the_depot(writer, graph)


def _arcs_at_the_depot(graph: _Graph) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """Which arcs leave it, and which come to it. A loop does neither."""
    return (graph.tails == 0) & (graph.heads > 0), (graph.heads == 0) & (graph.tails > 0)


def _one_tour(writer: Writer, graph: _Graph, vehicles: int) -> None:
    """With a copy of the depot for each route there may be, as `Model.routes` has it.

    That is the form which the route search and the capacity cuts know.
    """
    tails, heads, shift = graph.tails, graph.heads, vehicles - 1
    leaving, coming = _arcs_at_the_depot(graph)
    inner, copies = (tails > 0) & (heads > 0), np.arange(vehicles)
    allowed = np.zeros((graph.size + shift,) * 2, bool)
    allowed[tails[inner] + shift, heads[inner] + shift] = True
    allowed[:vehicles, heads[leaving] + shift] = allowed[tails[coming] + shift, :vehicles] = True
    allowed[copies, np.roll(copies, -1)] = True  # a vehicle that stays at home
    following = writer.helpers(
        Ragged(np.nonzero(allowed)[1], running_totals(allowed.sum(axis=1))), "next"
    )
    successors = writer.array(following)
    writer.model.add((bm.subcircuit if allowed.diagonal().any() else bm.circuit)(successors))
    is_home = (np.arange(len(allowed)) < vehicles).astype(np.int64)
    for arcs, taken in [
        (inner, successors[tails[inner] + shift] == heads[inner] + shift),
        (leaving, (successors[:vehicles, None] == heads[leaving] + shift).sum(axis=0)),
        (coming, bm.element(is_home, successors[tails[coming] + shift])),
    ]:
        writer.model.add(writer.array(graph.uses[arcs]) == taken)


def _steps_to_the_depot(writer: Writer, graph: _Graph) -> None:
    """The depot has any number of successors, and so no variable."""
    if (following := graph.successors(1)) is None:
        return
    arrivals = writer.reduce(Reduction.SUM, Ragged.grouped(graph.uses, graph.heads, graph.size))
    graph.require(writer.combine(Binary.EQ, arrivals[1:], 1))
    successors = writer.array(following)
    writer.post(bm.all_different(successors, except_values=[0]), graph.switch)

    # Each step brings a node nearer to the depot, so there is no other cycle.
    steps_left = writer.model.int_vars(graph.size - 1, 0, graph.size - 1, name="steps_left")
    onward = bm.element([0, *steps_left], successors) + 1
    is_skipped = successors == np.arange(1, graph.size)
    graph.require(is_skipped.implies(steps_left == 0)._terms)
    graph.require((is_skipped | (steps_left == onward))._terms)
    graph.park(steps_left._terms, 0)
