"""Routes for several vehicles, stated as the one tour that the search for routes reads.

The tour's stops are first the start of each vehicle, and then the visits: the nodes at which no
vehicle starts or ends. To arrive at the start of a vehicle means that the one before has reached
its end. A visit that is left out follows itself.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable
from typing import Any, Protocol, SupportsIndex, cast

import numpy as np
from numpy.typing import NDArray

from bimodal._modelling import labels, pairing
from bimodal._modelling.constraints import circuit, subcircuit
from bimodal._modelling.element import element
from bimodal._modelling.expr import Axis, Expr, ExprArray, as_array
from bimodal._modelling.functions import maximum, where
from bimodal._modelling.nodes import Nodes
from bimodal._modelling.pool import Block
from bimodal._support import checks, pickling, public_names
from bimodal._support.aliases import Numbers

#: The tour has a matrix of its stops, and a look-up of each stop by each.
MAX_STOPS = 5000


class _Model(Protocol):
    """What routes need of a `Model`, which lies in a higher layer."""

    _blocks: list[Block]

    def int_vars(
        self, shape: Any = ..., lo: Any = ..., hi: Any = ..., name: str | None = ...
    ) -> ExprArray: ...

    def add(self, *constraints: Any, name: str | None = None) -> None: ...


class Routes:
    """One route for each vehicle, from `Model.routes`.

    ``result[routes]`` is each vehicle's list of nodes, from its start to its end.
    """

    def __init__(
        self,
        model: _Model,
        nodes: int | Iterable[Hashable],
        starts: Iterable[Hashable],
        ends: Iterable[Hashable] | None,
        optional: Numbers,
    ) -> None:
        self._model, self._nodes = model, Nodes.read(nodes)
        self._starts = self._nodes.positions(starts, "starts")
        self._ends = self._starts if ends is None else self._nodes.positions(ends, "ends")
        self._fleet = pairing.single_axis(starts)
        vehicles = len(self._starts)
        if not vehicles:
            raise ValueError("starts is empty: there must be at least one vehicle")
        if len(self._ends) != vehicles:
            raise ValueError(
                f"starts and ends must have the same length, not {vehicles} and {len(self._ends)}"
            )
        pairing.check_operands(("starts", starts), ("ends", ends))
        if vehicles + self._nodes.count - len({*self._starts, *self._ends}) > MAX_STOPS:
            raise ValueError(f"too many vehicles and visits together: the limit is {MAX_STOPS}")
        may_skip = self._nodes.vector(optional, "optional")
        if not np.isin(may_skip, (0, 1)).all():
            raise ValueError("optional must hold truths")
        self._state_tour(may_skip[self._visits] == 1)

    @property
    def vehicle(self) -> ExprArray:
        """By node: the position of its vehicle in ``starts``, or -1 if it is left out.

        A depot has the first vehicle that starts there, or else the first that ends there.
        """
        return self._by_node(self._driver, lambda ending: ending.argmax())

    @property
    def visited(self) -> ExprArray:
        """By node: the truth that it is on a route. A depot always is."""
        return self._by_node(self._is_on_tour, lambda _: 1)

    def length(self, matrix: Numbers) -> ExprArray:
        """By vehicle: the sum of ``matrix[i, j]`` over its legs. The diagonal is not used."""
        legs = self._legs(self._nodes.matrix(matrix, "matrix"))
        total = legs.sum()
        firsts = (legs * (self._driver == np.arange(len(self._starts) - 1)[:, None])).sum(axis=1)
        # The last has what is left, so that however they are added up, presolve sees the total.
        return _Lengths(as_array([*firsts, total - firsts.sum()], "lengths"), self._fleet, total)

    def accumulate(
        self, step: Numbers, low: Numbers, high: Numbers, wait: bool = False
    ) -> ExprArray:
        """By node: an amount, such as a load or a time, that grows along each route.

        It is ``low`` at a start. The leg from ``i`` to ``j`` adds ``step[i, j]``, or ``step[j]`` if
        that is given by node; with ``wait`` it may add more. At each visit and at the end it lies
        within that node's ``low`` and ``high``. A node that is left out has its ``low``, and one
        that is only an end has the most that a vehicle brings.
        """
        nodes, vehicles, following = self._nodes, len(self._starts), self._following
        steps = self._steps(step)
        lows, highs = nodes.vector(low, "low"), nodes.vector(high, "high")
        may_wait = checks.flag(wait, "wait")
        for k in np.flatnonzero(lows > highs).tolist():
            raise ValueError(f"low is {lows[k]} but high is {highs[k]}, at {nodes.label(k)!r}")

        at_visits = self._variables("amount", lows[self._visits], highs[self._visits])
        amount = as_array([lows[self._starts], at_visits], "amounts", flat=True)
        brought, later = amount + self._legs(steps), amount[following]
        goes_on = following >= vehicles
        rules = [goes_on.implies(later >= brought if may_wait else later == brought)]
        rules.append(goes_on | (brought <= self._at_end(highs)))
        if not may_wait:
            rules.append(goes_on | (brought >= self._at_end(lows)))
        rules.append(self._is_on_tour[vehicles:] | (at_visits == lows[self._visits]))
        self._model.add(rules, name="accumulate")

        def at_end(ending: NDArray[np.bool_]) -> object:
            least = lows[self._ends[ending][0]]
            arrives = following.isin((np.flatnonzero(ending) + 1) % vehicles)
            return maximum(where(arrives, brought, least).max(), least)

        return self._by_node(amount, at_end)

    def __repr__(self) -> str:
        return f"Routes({self._nodes.count} nodes, {len(self._starts)} vehicles)"

    def __getstate__(self) -> dict[str, Any]:
        return pickling.stamp(
            model=self._model,
            count=self._nodes.count,
            labels=labels.pack((self._nodes.ticks, self._fleet)),
            starts=self._starts.tolist(),
            ends=self._ends.tolist(),
            arrays=(self._following, self._driver, self._is_on_tour),
        )

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._model = pickling.checked(state)["model"]
        ticks, self._fleet = labels.unpack(state["labels"], declared=[0])
        self._nodes = Nodes(state["count"], ticks)
        self._starts, self._ends = (np.array(state[key], np.int64) for key in ("starts", "ends"))
        self._following, self._driver, self._is_on_tour = state["arrays"]

    @property
    def _visits(self) -> checks.Values:
        return np.setdiff1d(np.arange(self._nodes.count), [self._starts, self._ends])

    def _state_tour(self, may_skip: NDArray[np.bool_]) -> None:
        vehicles, count = len(self._starts), len(self._starts) + len(may_skip)
        stops = np.arange(count)
        following = self._variables("next", np.zeros(count, np.int64), count - 1)
        moves = (following != stops)[vehicles:]
        done = where(may_skip, moves, 1)
        rules = [subcircuit(following) if may_skip.any() else circuit(following), moves[~may_skip]]
        if vehicles == 1:
            driver = done - 1
            # The start follows itself if the route is empty, and then there is no other cycle.
            rules.append(done.implies(following[0] != 0))
        else:
            driver = self._variables("vehicle", -may_skip.astype(np.int64), vehicles - 1)
            rules.append(((driver >= 0) == done)[may_skip])
        self._following = following
        self._is_on_tour = as_array([[1] * vehicles, done], "truths", flat=True)
        self._driver = as_array([stops[:vehicles], driver], "vehicles", flat=True)
        if vehicles > 1:
            # The starts come in their order, so that each plan is one tour and no more.
            goes_on = following >= vehicles
            rules.append(goes_on.implies(self._driver[following] == self._driver))
            rules.append(goes_on | (following == (self._driver + 1) % vehicles))
        self._model.add(rules, name="routes")

    def _variables(self, name: str, lows: checks.Values, highs: Numbers) -> ExprArray:
        """For the last stops. They print with their nodes, but pair up by position."""
        names = [f"start {k}" for k in range(len(self._starts))]
        names += [str(self._nodes.label(node)) for node in self._visits]
        variables = self._model.int_vars(len(lows), lows, highs, name)
        if len(lows):
            ticks = labels.Ticks.unpacked((names[-len(lows) :], (None,), False))
            self._model._blocks[-1] = self._model._blocks[-1]._replace(labels=(ticks,))
        return variables

    def _steps(self, step: Numbers) -> checks.Values:
        nodes = self._nodes
        if np.ndim(cast(Any, step)) >= 2:
            return nodes.matrix(step, "step")
        return np.broadcast_to(nodes.vector(step, "step"), (nodes.count, nodes.count))

    def _legs(self, matrix: checks.Values) -> ExprArray:
        """By stop: the entry for the leg that leaves it."""
        tails = np.concatenate([self._starts, self._visits])[:, None]
        heads = np.concatenate([np.roll(self._ends, 1), self._visits])
        entries = np.where(tails == heads, 0, matrix[tails, heads])
        legs: ExprArray = element(entries, np.arange(len(heads)), self._following)
        return legs

    def _at_end(self, values: checks.Values) -> object:
        """By stop: the value of the end that follows it, if one does."""
        at_ends = values[np.roll(self._ends, 1)]
        if (at_ends == at_ends[0]).all():
            return at_ends[0]
        return element(np.pad(at_ends, (0, len(self._visits)), "edge"), self._following)

    def _by_node(
        self, by_stop: ExprArray, at_end: Callable[[NDArray[np.bool_]], object]
    ) -> ExprArray:
        """A node that is only an end has no stop: `at_end` is told which vehicles end there."""
        places = np.concatenate([self._starts, self._visits]).tolist()
        entries: dict[int, object] = {}
        for node, entry in zip(places, by_stop, strict=True):
            entries.setdefault(node, entry)
        listed = [
            entries[node] if node in entries else at_end(self._ends == node)
            for node in range(self._nodes.count)
        ]
        return ExprArray(self._following._pool, as_array(listed, "nodes")._terms, self._nodes.axes)

    def _lists(self, following: checks.Values) -> list[list[Hashable]]:
        """The routes, given the value of each stop's successor."""
        vehicles, visits = len(self._starts), self._visits.tolist()
        routes = []
        for k, (start, end) in enumerate(zip(self._starts, self._ends, strict=True)):
            route, stop = [int(start)], following[k]
            while stop >= vehicles:
                if len(route) > len(visits):  # a plan that `Model.check` found broken
                    raise ValueError(f"the route of vehicle {k} never ends")
                route.append(visits[stop - vehicles])
                stop = following[stop]
            routes.append([self._nodes.label(node) for node in [*route, int(end)]])
        return routes


class _Lengths(ExprArray):
    """Its sum is the plain sum of the legs, so the share of each vehicle is not worked out."""

    __slots__ = ("_total",)

    def __init__(self, lengths: ExprArray, fleet: labels.Ticks | None, total: Expr) -> None:
        super().__init__(total._pool, lengths._terms, () if fleet is None else (fleet,))
        self._total = total

    def sum(self, axis: Axis = None) -> Any:
        """The total length of all routes."""
        return self._total if axis in (None, 0, -1) else super().sum(axis)

    def __reduce_ex__(self, protocol: SupportsIndex) -> tuple[Any, ...]:
        """As a plain array, since pickles name only public classes."""
        return public_names.restore, (ExprArray.__name__,), self.__getstate__()
