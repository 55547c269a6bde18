"""Bimodal traversals for any graph: fast on sparse graphs, dense graphs and complements alike.

A graph is a square NumPy matrix, a SciPy sparse array, a NetworkX graph or a `Graph`. A nonzero
entry ``[u, v]`` is an arc from ``u`` to ``v``, and an undirected edge is an arc each way.
Self-loops change no traversal. Where results are arrays over the vertices, a NetworkX graph gets
dicts over its nodes.

Every function takes ``strategy``, which is ``"auto"`` or the paper's ``"classic"``, ``"comp"``,
``"partial"`` or ``"tuned"``; and ``complement=True``, which works on the complement without
building it.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from bimodal import _core
from bimodal._support import checks, matrices, pickling
from bimodal._support.aliases import Label, MatrixLike, Numbers

__all__ = [
    "Forest",
    "Graph",
    "bfs",
    "connected_components",
    "dfs",
    "maximum_matching",
    "strongly_connected_components",
]

_Stored = _core.PartiallyComplemented | NDArray[np.bool_]
_Labels = list[Hashable] | None


class Graph:
    """A graph in its smallest partially complemented form.

    Each vertex stores its successors or its non-successors, whichever are fewer. Convert once with
    ``Graph(x)`` to run several traversals.
    """

    _stored: _core.PartiallyComplemented
    _labels: _Labels
    # The biadjacency matrix, its rows and its columns, if NetworkX gave each node a side.
    _bipartite: tuple[_core.PartiallyComplemented, _Labels, _Labels] | None

    def __init__(self, graph: GraphLike) -> None:
        stored, self._labels = _read_square(graph)
        self._stored = _compact(stored)
        self._bipartite = graph._bipartite if isinstance(graph, Graph) else None
        if _has_sides(graph):
            stored, rows, columns = _read(graph, "the graph", bipartite=True)
            self._bipartite = _compact(stored), rows, columns

    @classmethod
    def from_edges(cls, n: int, edges: Numbers, *, directed: bool = True) -> Graph:
        """The graph on vertices 0 to ``n - 1`` with an arc for each pair ``(u, v)``."""
        if (count := checks.integer(n, "n")) < 0:
            raise ValueError("n must not be negative")
        matrices.check_shape((count, count), "the graph")
        pairs = checks.integers(edges, "edges")
        if pairs.shape != (0,) and pairs.shape[1:] != (2,):
            raise ValueError(f"edges must be pairs, but has shape {pairs.shape}")
        if (outside := pairs[(pairs < 0) | (pairs >= count)]).size:
            raise ValueError(f"edges has the vertex {outside[0]}, outside 0..{count - 1}")
        pairs = pairs.reshape(-1, 2)
        if not directed:
            pairs = np.concatenate([pairs, pairs[:, ::-1]])
        rows: Any = matrices.SparseRows.from_pairs(pairs[:, 0], pairs[:, 1], (count, count))
        return cls(rows)

    @property
    def n(self) -> int:
        """The number of vertices."""
        return self._stored.shape[0]

    @property
    def m(self) -> int:
        """The number of arcs, self-loops included."""
        return self._stored.arc_count()

    @property
    def m_tilde(self) -> int:
        """The number of entries stored: the sum of ``min(degree, n - degree)``."""
        return self._stored.stored_count()

    def __repr__(self) -> str:
        return f"Graph(n={self.n}, m={self.m}, m_tilde={self.m_tilde})"

    def __getstate__(self) -> dict[str, Any]:
        bipartite = self._bipartite and (_packed(self._bipartite[0]), *self._bipartite[1:])
        return pickling.stamp(arcs=_packed(self._stored), labels=self._labels, bipartite=bipartite)

    def __setstate__(self, state: dict[str, Any]) -> None:
        bipartite = pickling.checked(state)["bipartite"]
        self._stored, self._labels = _unpacked(state["arcs"]), state["labels"]
        self._bipartite = bipartite and (_unpacked(bipartite[0]), *bipartite[1:])


#: A `Graph`, a square matrix, or a NetworkX graph, which is an iterable of its nodes.
GraphLike: TypeAlias = Graph | MatrixLike | Iterable[Hashable]
#: An array over the vertices; or for a NetworkX graph, a dict over its nodes.
PerVertex: TypeAlias = Any
#: An array of vertices; or for a NetworkX graph, a list of its nodes.
Vertices: TypeAlias = Any


@dataclass(frozen=True, eq=False)
class Forest:
    """``order`` lists the vertices as they were visited, and ``parent`` has each one's parent.

    The parent of a root, and of a vertex that was not reached, is -1; or None in a NetworkX graph
    that has -1 as a node.
    """

    order: Vertices
    parent: PerVertex


def bfs(
    g: GraphLike, source: Label | None = None, *, strategy: str = "auto", complement: bool = False
) -> Forest:
    """The breadth-first tree from ``source``, or a forest that covers the graph."""
    return _forest(g, source, strategy, complement, depth_first=False)


def dfs(
    g: GraphLike, source: Label | None = None, *, strategy: str = "auto", complement: bool = False
) -> Forest:
    """The depth-first tree from ``source``, or a forest that covers the graph."""
    return _forest(g, source, strategy, complement, depth_first=True)


def strongly_connected_components(
    g: GraphLike, *, strategy: str = "auto", complement: bool = False
) -> PerVertex:
    """Each vertex's component, from 0. Arcs between components lead to the lower number."""
    stored, labels = _read_square(g)
    return _by_vertex(
        _core.strong_components(stored, complement, _strategy(strategy, stored)), labels
    )


def connected_components(
    g: GraphLike, *, strategy: str = "auto", complement: bool = False
) -> PerVertex:
    """Each vertex's component, from 0, with the direction of arcs ignored."""
    stored, labels = _read_square(g)
    return _by_vertex(
        _core.weak_components(stored, complement, _strategy(strategy, stored)), labels
    )


def maximum_matching(
    biadjacency: GraphLike, *, strategy: str = "auto", complement: bool = False
) -> PerVertex:
    """Each row's column in a largest matching, or -1. The matrix need not be square.

    If all nodes of a NetworkX graph have the attribute ``bipartite``, the rows are those where it
    is 0, also in a `Graph` made from it. Any other graph is read as its adjacency matrix.
    """
    stored, rows, columns = _read(biadjacency, "biadjacency", bipartite=True)
    mates = _core.matching(stored, complement, _strategy(strategy, stored))
    return _by_vertex(mates, rows, columns)


def _strategy(name: str, stored: _Stored) -> _core.Strategy:
    # Listing successors in a dense matrix reads a whole row, so there the list is taken sooner.
    named = _core.Strategy.__members__
    automatic = named["tuned" if isinstance(stored, np.ndarray) else "partial"]
    return checks.choice(name, {"auto": automatic, **named}, "strategy")


def _by_vertex(numbers: NDArray[np.int32], keys: _Labels, names: _Labels = None) -> Any:
    """`names`, if given, label the vertices that the numbers stand for."""
    if keys is None:
        return numbers
    if names is None:
        return dict(zip(keys, numbers.tolist(), strict=True))
    named = [*names, None if -1 in names else -1]
    return {key: named[number] for key, number in zip(keys, numbers.tolist(), strict=True)}


def _forest(g: Any, source: Any, strategy: str, complement: bool, *, depth_first: bool) -> Forest:
    stored, labels = _read_square(g)
    vertices = range(stored.shape[0]) if labels is None else labels
    if source is not None and labels is None:
        source = checks.integer(source, "source")
    if source is not None and source not in vertices:
        raise ValueError(f"source {source!r} is not a vertex of the graph")
    root = -1 if source is None else vertices.index(source)
    order, parent = _core.forest(stored, complement, _strategy(strategy, stored), depth_first, root)
    visited = order if labels is None else [labels[v] for v in order.tolist()]
    return Forest(visited, _by_vertex(parent, labels, labels))


def _compact(stored: _Stored) -> _core.PartiallyComplemented:
    return _core.PartiallyComplemented(stored) if isinstance(stored, np.ndarray) else stored


def _packed(stored: _core.PartiallyComplemented) -> dict[str, Any]:
    """Still partially complemented, so that a dense graph makes a small pickle."""
    starts, heads, complemented = stored.stored_rows()
    rows = matrices.SparseRows(starts, heads, stored.shape)
    return {"rows": rows.packed(), "complemented": complemented.tobytes()}


def _unpacked(data: dict[str, Any]) -> _core.PartiallyComplemented:
    rows = matrices.SparseRows.unpacked(data["rows"])
    complemented = np.frombuffer(data["complemented"], np.uint8)
    if len(complemented) != rows.shape[0]:
        raise ValueError("the pickled graph is malformed: it needs one flag for each row")
    return _core.PartiallyComplemented(rows.starts, rows.heads, rows.shape[1], complemented)


def _has_sides(graph: Any) -> bool:
    return matrices.is_from("networkx", "Graph", graph) and all(
        side is not None for _, side in graph.nodes(data="bipartite")
    )


def _read_square(graph: Any) -> tuple[_Stored, _Labels]:
    stored, labels, _ = _read(graph, "the graph")
    if stored.shape[0] != stored.shape[1]:
        raise ValueError(f"the graph must be a square matrix, but has shape {stored.shape}")
    return stored, labels


def _read(graph: Any, what: str, *, bipartite: bool = False) -> tuple[_Stored, _Labels, _Labels]:
    if isinstance(graph, Graph):
        if bipartite and graph._bipartite is not None:
            return graph._bipartite
        return graph._stored, graph._labels, graph._labels
    rows = columns = None
    if matrices.is_from("networkx", "Graph", graph):
        graph, rows, columns = _from_networkx(graph, bipartite)
    matrix = matrices.read_matrix(graph, what)
    if isinstance(matrix, np.ndarray):
        return matrix, None, None
    heads = np.ascontiguousarray(matrix.heads, np.int32)
    return _core.PartiallyComplemented(matrix.starts, heads, matrix.shape[1]), rows, columns


def _from_networkx(graph: Any, bipartite: bool) -> tuple[matrices.SparseRows, _Labels, _Labels]:
    rows = columns = list(graph)
    if bipartite and _has_sides(graph):
        sides = dict(graph.nodes(data="bipartite"))
        graph = graph.to_undirected(as_view=True)
        rows = [node for node in sides if not sides[node]]
        columns = [node for node in sides if sides[node]]
    number = {node: k for k, node in enumerate(columns)}
    lists = [[number[head] for head in graph.adj[node] if head in number] for node in rows]
    starts = np.cumsum([0, *map(len, lists)])
    heads = np.array([head for row in lists for head in row], np.int32)
    return matrices.SparseRows(starts, heads, (len(rows), len(columns))), rows, columns
