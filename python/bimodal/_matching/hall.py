"""Why an assignment is impossible, or why a pair is in no solution."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, overload

import numpy as np
from numpy.typing import NDArray

from bimodal import graph
from bimodal._modelling.format import shorten
from bimodal._support import checks, matrices, pickling
from bimodal._support.aliases import Label, MatrixLike

Positions = NDArray[np.intp]


def _counted(labels: Sequence[Any], noun: str) -> str:
    return f"{len(labels)} {noun}{'' if len(labels) == 1 else 's'} ({shorten(labels)})"


class Infeasible(ValueError):
    """The ``variables`` have only the ``values`` between them, which are too few.

    No variable can be left out of the set: the others then have enough.
    """

    def __init__(self, variables: list[Label], values: list[Label]) -> None:
        super().__init__(variables, values)
        self.variables = variables
        self.values = values

    def __str__(self) -> str:
        if not self.values:
            return f"no solution: variable {self.variables[0]} has no value"
        variables, values = _counted(self.variables, "variable"), _counted(self.values, "value")
        return f"no solution: {variables} have only {values} between them"


@dataclass(frozen=True)
class HallSet:
    """The ``variables`` use up the ``values``: there are as many of each."""

    variables: list[Label]
    values: list[Label]

    def __str__(self) -> str:
        verb = "uses" if len(self.variables) == 1 else "use"
        return f"{_counted(self.variables, 'variable')} {verb} up {_counted(self.values, 'value')}"


class ValueGraph:
    """The pairs of a variable-by-value matrix, its labels, and one largest matching."""

    def __init__(self, allowed: Any, mates: NDArray[Any] | None = None) -> None:
        """`mates` is a largest matching, if one is known."""
        matrix: Any = matrices.read_matrix(allowed, "allowed")
        self.count, self.width = matrix.shape
        if isinstance(matrix, matrices.SparseRows):
            self.rows, self.columns = matrix.tails(), matrix.heads
        else:
            self.rows, self.columns = np.nonzero(matrix)
        labelled = matrices.is_frame(allowed)
        self.variables: Sequence[Any] = allowed.index.tolist() if labelled else range(self.count)
        self.values: Sequence[Any] = allowed.columns.tolist() if labelled else range(self.width)
        self.mates: NDArray[Any] = graph.maximum_matching(matrix) if mates is None else mates
        # Variables are merged with their mates; the one vertex more is the owner of free values.
        self.sink = self.count
        self.owners = np.full(self.width, self.sink)
        self.owners[self.mates[self.mates >= 0]] = np.flatnonzero(self.mates >= 0)
        tails = np.concatenate([self.rows, np.full(self.count, self.sink)])
        heads = np.concatenate([self.owners[self.columns], np.arange(self.count)])
        shape = (self.count + 1, self.count + 1)
        arcs: Any = matrices.SparseRows.from_pairs(tails, heads, shape)
        self.residual = graph.Graph(arcs)

    def labels(self, rows: Positions) -> tuple[list[Any], list[Any]]:
        """Those of the variables and of their mates."""
        mates = np.sort(self.mates[rows])
        values = [self.values[column] for column in mates[mates >= 0].tolist()]
        return [self.variables[row] for row in np.sort(rows).tolist()], values

    def closure(self, row: int) -> tuple[list[Any], list[Any]]:
        return self.labels(graph.bfs(self.residual, row).order)

    def check_feasible(self) -> None:
        """What an unmatched variable reaches is a conflict, and any one of them can stand aside."""
        if (unmatched := np.flatnonzero(self.mates < 0)).size:
            fewest = np.argmin(np.bincount(self.rows, minlength=self.count)[unmatched])
            raise Infeasible(*self.closure(int(unmatched[fewest])))


class HallSets(Sequence[HallSet]):
    """The Dulmage-Mendelsohn structure of a matrix: a sequence of `HallSet`.

    Each uses up its values once those before it have used up theirs. The ``free_variables`` are in
    none, and share the ``free_values``. ``matching`` is one solution, as (variable, value) pairs.
    """

    def __init__(self, pairs: ValueGraph) -> None:
        pairs.check_feasible()
        self._pairs = pairs
        # The search starts anywhere, but the sink reaches all: its component comes last.
        self._block_of: NDArray[np.int32] = graph.strongly_connected_components(pairs.residual)
        order = np.argsort(self._block_of, kind="stable")
        *blocks, free = np.split(order, np.flatnonzero(np.diff(self._block_of[order])) + 1)
        self._sets = [HallSet(*pairs.labels(block)) for block in blocks]
        self.free_variables = [pairs.variables[row] for row in free[:-1].tolist()]
        spare = np.flatnonzero(self._block_of[pairs.owners] == len(blocks))
        self.free_values = [pairs.values[column] for column in spare.tolist()]
        mates = (pairs.values[column] for column in pairs.mates.tolist())
        self.matching = list(zip(pairs.variables, mates, strict=True))

    def why(self, variable: Label, value: Label) -> HallSet | None:
        """Other variables that need ``value``; None if a solution gives it to ``variable``."""
        pairs = self._pairs
        row = _position(pairs.variables, variable, "variable")
        column = _position(pairs.values, value, "value")
        if not (pairs.columns[pairs.rows == row] == column).any():
            raise ValueError(f"variable {variable!r} was never allowed the value {value!r}")
        owner = int(pairs.owners[column])
        if self._block_of[owner] == self._block_of[row]:
            return None
        return HallSet(*pairs.closure(owner))

    @overload
    def __getitem__(self, index: int) -> HallSet: ...
    @overload
    def __getitem__(self, index: slice) -> list[HallSet]: ...
    def __getitem__(self, index: int | slice) -> HallSet | list[HallSet]:
        """The Hall set at a position, or a list of them."""
        return self._sets[index]

    def __len__(self) -> int:
        return len(self._sets)

    def __repr__(self) -> str:
        lines = [str(hall_set) for hall_set in self._sets[:20]]
        if len(self) > len(lines):
            lines.append(f"... and {len(self) - len(lines)} more Hall sets")
        if self.free_variables or not lines:
            variables = _counted(self.free_variables, "variable")
            lines.append(f"{variables} can spread over {_counted(self.free_values, 'value')}")
        return "\n".join(lines)

    def __getstate__(self) -> dict[str, Any]:
        pairs = self._pairs
        shape = (pairs.count, pairs.width)
        return pickling.stamp(
            allowed=matrices.SparseRows.from_pairs(pairs.rows, pairs.columns, shape).packed(),
            labels=None if isinstance(pairs.values, range) else (pairs.variables, pairs.values),
            mates=pickling.pack(pairs.mates),
        )

    def __setstate__(self, state: dict[str, Any]) -> None:
        allowed = matrices.SparseRows.unpacked(pickling.checked(state)["allowed"])
        pairs = ValueGraph(allowed, pickling.unpack(state["mates"]))
        if state["labels"] is not None:
            pairs.variables, pairs.values = state["labels"]
        HallSets.__init__(self, pairs)


def _position(labels: Sequence[Any], label: Any, noun: str) -> int:
    if isinstance(labels, range):
        label = checks.integer(label, noun)
    if (count := labels.count(label)) != 1:
        raise KeyError(f"{count or 'no'} {noun}s have the label {label!r}")
    return labels.index(label)


def hall_sets(allowed: MatrixLike) -> HallSets:
    """Which variables use up which values, in a Boolean variable-by-value matrix.

    A pandas DataFrame gives results in its own labels. Raises `Infeasible` if there is no solution.
    """
    return HallSets(ValueGraph(allowed))
