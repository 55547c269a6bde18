"""`bimodal.graph` against SciPy and NetworkX."""

import networkx as nx
import numpy as np
import pytest
from scipy import sparse
from scipy.sparse import csgraph

import bimodal as bm
from bimodal import graph

STRATEGIES = ["classic", "comp", "partial", "tuned"]


def untidy_csr(matrix, random):
    """With unsorted 64-bit indices, duplicates and explicit zeros."""
    rows = [random.permutation(np.r_[np.arange(len(row)), np.flatnonzero(row)]) for row in matrix]
    data = [row[heads] for row, heads in zip(matrix, rows, strict=True)]
    result = sparse.csr_array(matrix.shape)
    result.indptr = np.cumsum([0, *map(len, rows)])
    result.indices, result.data = np.concatenate(rows), np.concatenate(data).astype(float)
    return result


FORMS = [
    lambda m, _: m,
    lambda m, _: np.asfortranarray(m),
    lambda m, _: np.repeat(m, 2, axis=1)[:, ::2],
    lambda m, _: m * 2.5,
    lambda m, _: sparse.csr_array(m),
    lambda m, _: sparse.csc_matrix(m),
    lambda m, _: sparse.coo_array(m),
    untidy_csr,
]


def random_matrix(random, shape):
    density = np.full((shape[0], 1), random.choice([0, 0.01, 0.03, 0.1, 0.5, 0.9, 0.98, 1]))
    flipped = random.random((shape[0], 1)) < random.choice([0, 0.05])
    return random.random(shape) < np.where(flipped, 1 - density, density)


def same_partition(a, b):
    return np.array_equal(a[:, None] == a, b[:, None] == b)


def check_dfs(matrix, forest):
    visited, stack = np.zeros(len(matrix), bool), []
    for v in forest.order:
        while stack and stack[-1] != forest.parent[v]:
            assert visited[matrix[stack.pop()]].all()
        assert matrix[stack[-1], v] if stack else forest.parent[v] == -1
        visited[v] = True
        stack.append(v)
    assert sorted(forest.order) == list(range(len(matrix)))


@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize("complement", [False, True])
def test_traversals_agree_with_the_peers(strategy, complement):
    for seed in range(160):
        random = np.random.default_rng(seed)
        matrix = random_matrix(random, (random.integers(1, 70),) * 2)
        given = FORMS[seed % len(FORMS)](matrix, random)
        given = graph.Graph(given) if seed % 3 == 0 else given
        actual = matrix ^ complement
        options = {"strategy": strategy, "complement": complement}
        for connection, ours in (
            ("strong", graph.strongly_connected_components),
            ("weak", graph.connected_components),
        ):
            count, labels = csgraph.connected_components(
                sparse.csr_array(actual), connection=connection
            )
            assert same_partition(found := ours(given, **options), labels), seed
            assert set(found) == set(range(count))
        check_dfs(actual, graph.dfs(given, **options))
        tree = graph.bfs(given, 0, **options)
        depth = nx.single_source_shortest_path_length(nx.DiGraph(actual), 0)
        assert sorted(tree.order) == sorted(depth) == sorted(graph.dfs(given, 0, **options).order)
        for v in tree.order[1:]:
            assert actual[tree.parent[v], v]
            assert depth[v] == depth[tree.parent[v]] + 1


@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize("complement", [False, True])
def test_matchings_are_as_large_as_scipy_s(strategy, complement):
    for seed in range(160):
        random = np.random.default_rng(seed)
        matrix = random_matrix(random, random.integers(1, 70, 2))
        given = FORMS[seed % len(FORMS)](matrix, random)
        mates = graph.maximum_matching(given, strategy=strategy, complement=complement)
        rows = np.flatnonzero(mates >= 0)
        theirs = csgraph.maximum_bipartite_matching(sparse.csr_array(matrix ^ complement))
        assert (matrix ^ complement)[rows, mates[rows]].all()
        assert len(set(mates[rows])) == len(rows) == (theirs >= 0).sum()


@pytest.mark.parametrize("form", ["coo", "csr", "csc"])
@pytest.mark.parametrize("weights", [[-1, 1], [-0.5, 0.5], np.uint8([128]), [True, False]])
def test_duplicates_add_up_as_in_scipy(form, weights):
    random = np.random.default_rng(0)
    tails, heads = np.sort(random.integers(0, 8, 100)), random.integers(0, 8, 100)
    data, starts = random.choice(weights, 100), np.searchsorted(tails, range(9))
    arrays = (data, (tails, heads)) if form == "coo" else (data, heads, starts)
    matrix = getattr(sparse, f"{form}_array")(arrays, (8, 8), copy=True)
    arcs = matrix.toarray() != 0
    assert graph.Graph(matrix).m == arcs.sum()
    model = bm.Model()
    x = model.int_vars(allowed=matrix)
    assert model.propagate()[x] == [set(np.flatnonzero(row)) for row in arcs]
    assert np.array_equal(matrix.data, data)


def test_networkx_labels_are_kept():
    g = nx.DiGraph([("a", "b"), ("b", "a"), ("b", (1, 2))])
    g.add_node(7)
    strong = graph.strongly_connected_components(graph.Graph(g))
    assert strong["a"] == strong["b"] != strong[1, 2]
    assert graph.connected_components(g) == {"a": 0, "b": 0, (1, 2): 0, 7: 1}
    tree = graph.bfs(g, "b")
    assert (tree.order, tree.parent) == (
        ["b", "a", (1, 2)],
        {"a": "b", "b": -1, (1, 2): "b", 7: -1},
    )
    assert graph.dfs(nx.Graph([(-1, 0)])).parent == {-1: None, 0: -1}
    assert len(set(graph.strongly_connected_components(nx.path_graph(5)).values())) == 1
    assert graph.maximum_matching(nx.complete_bipartite_graph(["p", "q"], ["r"])) == {
        "p": "r",
        "q": -1,
    }


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("complement", [False, True])
def test_a_converted_bipartite_graph_keeps_its_sides(directed, complement):
    for seed in range(20):
        g = nx.bipartite.random_graph(5, 7, 0.1 + seed / 25, seed, directed)
        mates = graph.maximum_matching(graph.Graph(graph.Graph(g)), complement=complement)
        assert mates == graph.maximum_matching(g, complement=complement)
        edges = nx.complement(g.to_undirected()) if complement else g.to_undirected()
        across = nx.Graph(edge for edge in edges.edges if min(edge) < 5 <= max(edge))
        theirs = nx.max_weight_matching(across)
        assert sum(mate != -1 for mate in mates.values()) == len(theirs)


def test_the_stored_size_is_m_tilde():
    matrix = random_matrix(np.random.default_rng(1), (50, 50)) | np.tri(50, dtype=bool)
    degrees = matrix.sum(axis=1)
    g = graph.Graph(matrix)
    assert (g.n, g.m, g.m_tilde) == (50, degrees.sum(), np.minimum(degrees, 50 - degrees).sum())


def test_empty_graphs_and_self_loops():
    for empty in (np.zeros((0, 0), bool), sparse.csr_array((0, 0)), graph.Graph.from_edges(0, [])):
        assert len(graph.dfs(empty).order) == len(graph.connected_components(empty)) == 0
    assert graph.maximum_matching(np.zeros((2, 0))).tolist() == [-1, -1]
    assert graph.bfs(np.eye(2, dtype=bool)).parent.tolist() == [-1, -1]
    assert graph.dfs(graph.Graph.from_edges(2, [(1, 0)], directed=False)).parent.tolist() == [-1, 0]


def test_a_path_of_a_million_vertices():
    n = 10**6
    path = graph.Graph.from_edges(n, np.column_stack([np.arange(n - 1), np.arange(1, n)]))
    assert np.array_equal(graph.dfs(path).parent, np.arange(-1, n - 1))
    assert graph.strongly_connected_components(path).max() == n - 1
    assert graph.strongly_connected_components(path, complement=True).max() == 0
    assert graph.connected_components(path, complement=True).max() == 0


def broken(**arrays):
    matrix = sparse.csr_array(np.eye(3))
    for name, values in arrays.items():
        setattr(matrix, name, np.array(values))
    return matrix


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: graph.bfs(np.zeros((2, 3))), ValueError, "square"),
        (lambda: graph.bfs(np.zeros(3)), ValueError, "matrix"),
        (lambda: graph.bfs([[1], [0, 1]]), ValueError, "differ in length"),
        (lambda: graph.bfs([["a"]]), TypeError, "Booleans or numbers"),
        (lambda: graph.bfs([[np.nan]]), ValueError, "NaN"),
        (lambda: graph.bfs(None), TypeError, "matrix"),
        (lambda: graph.bfs(np.eye(2), 2), ValueError, "source 2"),
        (lambda: graph.bfs(np.eye(2), strategy="best"), ValueError, "strategy"),
        (lambda: graph.bfs(broken(indices=[0, 1, 9])), ValueError, "malformed"),
        (lambda: graph.bfs(broken(indptr=[0, 2, 1, 3])), ValueError, "malformed"),
        (lambda: graph.bfs(broken(indptr=[0, 1, 2, 7])), ValueError, "malformed"),
        (lambda: graph.Graph.from_edges(2, [(0, 2)]), ValueError, "vertex 2"),
    ],
)
def test_bad_graphs_are_named(call, error, words):
    with pytest.raises(error, match=words):
        call()
