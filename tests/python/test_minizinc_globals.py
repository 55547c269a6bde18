"""What our MiniZinc library defines, against brute force: plain, negated, reified and implied."""

import itertools
from collections.abc import Callable
from typing import NamedTuple

import pytest
from test_minizinc import minizinc, needs_minizinc

pytestmark = needs_minizinc

ABSENT = -99
COLOUR = "Colour"
PREAMBLE = "enum Colour = {Red, Green, Blue};"
EMPTY, NEGATIVE, OFFSET = range(1, 1), range(-2, 1), range(4, 7)
THREE = range(1, 4)


def numbers(index):
    return THREE if index == COLOUR else index


def spelled(values):
    if isinstance(values, range):
        return f"{values.start}..{values.stop - 1}"
    return values if values == COLOUR else "{" + ", ".join(map(str, values)) + "}"


class Variable(NamedTuple):
    """A variable or an array of them. Each cell is compared through an integer code."""

    kind: str
    values: dict  # by code
    code: str
    index: range | str | None

    def declaration(self, name):
        array = "" if self.index is None else f"array [{spelled(self.index)}] of "
        return f"{array}var {self.kind}: {name};"

    def codes(self, name):
        return f"[{self.code} | v in {f'[{name}]' if self.index is None else name}]"

    def assignments(self):
        """Pairs of the cells' codes and the value in Python."""
        if self.index is None:
            return [((code,), value) for code, value in self.values.items()]
        rows = itertools.product(self.values, repeat=len(numbers(self.index)))
        return [(row, [self.values[code] for code in row]) for row in rows]


def ints(domain, index=None):
    return Variable(spelled(domain), {v: v for v in numbers(domain)}, "v + 0", index)


def optional(domain, index=None):
    values = {ABSENT: None} | {v: v for v in domain}
    code = f"if occurs(v) then deopt(v) else {ABSENT} endif"
    return Variable(f"opt {spelled(domain)}", values, code, index)


def bools(index=None):
    return Variable("bool", {0: False, 1: True}, "bool2int(v)", index)


def sets(universe, index=None):
    bits = {v: 2**k for k, v in enumerate(universe)}
    values = {mask: {v for v in bits if bits[v] & mask} for mask in range(2 ** len(bits))}
    code = " + ".join(["0", *(f"{bit} * bool2int({v} in v)" for v, bit in bits.items())])
    return Variable(f"set of {spelled(universe)}", values, code, index)


class Case(NamedTuple):
    constraint: str
    holds: Callable
    variables: dict

    def contexts(self):
        text, holds, flagged = self.constraint, self.holds, self.variables | {"flag": bools()}
        return [
            self,
            Case(f"not ({text})", lambda **v: not holds(**v), self.variables),
            Case(f"flag <-> ({text})", lambda flag, **v: flag == bool(holds(**v)), flagged),
            Case(f"flag -> ({text})", lambda flag, **v: not flag or holds(**v), flagged),
            # Here MiniZinc learns only after flattening that the reified form must hold.
            Case(f"not (({text}) -> flag)", lambda flag, **v: not flag and holds(**v), flagged),
        ]

    def brute_force(self):
        solutions = []
        for row in itertools.product(*(v.assignments() for v in self.variables.values())):
            values = {name: value for name, (_, value) in zip(self.variables, row, strict=True)}
            if self.holds(**values):
                solutions.append(tuple(code for codes, _ in row for code in codes))
        return solutions

    def item(self, also="true"):
        declarations = " ".join(v.declaration(name) for name, v in self.variables.items())
        codes = " ++ ".join([v.codes(name) for name, v in self.variables.items()] or ["[]"])
        return (
            f"constraint let {{ {declarations} array [int] of var int: codes = {codes}; }} in"
            f" ({self.constraint}) /\\ {also};"
        )


def case(constraint, holds, **variables):
    return Case(constraint, holds, variables)


def solutions_of(batch):
    """All solutions of each case, from one run, since starting MiniZinc is the main cost.

    Each case has its own variables. While one is picked the others rest at a known solution,
    so the counts add up instead of multiplying.
    """
    width = max(len(known) for _, known in batch)
    lines = [
        f"{PREAMBLE} var 0..{len(batch) - 1}: pick; array [1..{width}] of var -99..99: shown;",
        "predicate report(int: k, array [int] of var int: codes, array [int] of int: rest) =",
        "  forall (j in index_set(codes))",
        "    ((pick = k -> codes[j] = shown[j]) /\\ (pick != k -> codes[j] = rest[j])) /\\",
        f"  forall (j in length(codes) + 1..{width}) (pick = k -> shown[j] = 0);",
        "solve :: int_search([pick] ++ shown, input_order, indomain_min) satisfy;",
        'output [show([pick] ++ shown) ++ "\\n"];',
        *(c.item(f"report({k}, codes, {list(known)})") for k, (c, known) in enumerate(batch)),
    ]
    output = minizinc("\n".join(lines), "-a")
    assert output.endswith("==========\n"), output[-2000:]
    found = [[] for _ in batch]
    for line in output.splitlines()[:-1:2]:
        pick, *codes = map(int, line.strip("[]").split(","))
        found[pick].append(tuple(codes[: len(batch[pick][1])]))
    return found


def check(cases):
    expected = [(c, c.brute_force()) for plain in cases for c in plain.contexts()]
    solvable = [(c, solutions) for c, solutions in expected if solutions]
    found = solutions_of([(c, solutions[0]) for c, solutions in solvable])
    for (c, solutions), ours in zip(solvable, found, strict=True):
        assert sorted(ours) == sorted(solutions), c.item()
    for c in cases:
        if not c.brute_force():
            assert minizinc(PREAMBLE + c.item()) == "=====UNSATISFIABLE=====\n", c.item()


# What the constraints mean.


def distinct(x, excepted=()):
    kept = [value for value in x if value not in excepted]
    return len(kept) == len(set(kept))


def is_subcircuit(xs, index):
    if sorted(xs) != list(index):
        return False
    successor = {node: x for node, x in zip(index, xs, strict=True) if x != node}
    node = next(iter(successor), None)
    while node in successor:
        node = successor.pop(node)
    return not successor


def is_circuit(xs, index):
    return is_subcircuit(xs, index) and all(x != node for node, x in zip(index, xs, strict=True))


def are_inverse(f, f_index, g, g_index):
    return set(zip(f_index, f, strict=True)) == set(zip(g, g_index, strict=True))


def fits(starts, durations, demands, capacity):
    tasks = [task for task in zip(starts, durations, demands, strict=True) if task[0] is not None]
    loads = (sum(r for s, d, r in tasks if s <= time < s + d) for time in range(-9, 9))
    return not starts or max(loads) <= capacity


def precedes(before, after, xs):
    """In an array of sets; an integer stands for the set of itself."""
    groups = [x if isinstance(x, set) else {x} for x in xs]
    return next((before in g for g in groups if (before in g) != (after in g)), True)


def in_order(order, xs):
    return all(precedes(before, after, xs) for before, after in itertools.pairwise(order))


def costs_of(arcs, start, finals, word):
    """The cost of each accepting run. An arc is (state, symbol, next state, cost)."""
    runs = {(start, 0)}
    for x in word:
        runs = {(r, cost + c) for q, cost in runs for p, s, r, c in arcs if (p, s) == (q, x)}
    return {cost for state, cost in runs if state in finals}


class Subgraph:
    def __init__(self, arcs, index, ns, es, directed):
        self.nodes = set(itertools.compress(index, ns))
        self.edges = list(itertools.compress(arcs, es))
        self.arcs = self.edges + ([] if directed else [(v, u) for u, v in self.edges])
        self.directed = directed

    def after(self, node):
        seen = set()
        while new := {v for u, v in self.arcs if u == node or u in seen} - seen:
            seen |= new
        return seen

    def reachable(self, root):
        closed = all({u, v} <= self.nodes for u, v in self.edges)
        return closed and self.after(root) | {root} == self.nodes

    def connected(self):
        return any(map(self.reachable, self.nodes))

    def tree(self, root):
        return self.reachable(root) and len(self.edges) == len(self.nodes) - 1

    def path(self, source, sink):
        degree = dict.fromkeys(self.nodes, 0)
        for node in itertools.chain([source, sink], *self.edges):
            degree[node] = degree.get(node, 0) + 1
        return self.tree(source) and set(degree.values()) == {2}

    def dag(self):
        # MiniZinc's own `dag` lets a chosen edge leave a node that is not chosen.
        return all(v in self.nodes and v not in self.after(v) for _, v in self.edges)


# The cases of each constraint.

FAMILIES = {}
INDEX_SETS = [EMPTY, range(0, 1), NEGATIVE, COLOUR]


def family(cases):
    FAMILIES[cases.__name__] = cases
    return cases


def over(index, items):
    """An array literal with this index set."""
    return f"array1d({spelled(index)}, [{', '.join(map(str, items))}])"


@family
def all_different():
    for index in INDEX_SETS:
        yield case("all_different(x)", distinct, x=ints(range(-1, 2), index))
    yield case("all_different([x, 1, x])", lambda x: False, x=ints(THREE))
    yield case("all_different(x)", lambda x: distinct(x, [None]), x=optional([0, 1], OFFSET))


@family
def all_different_except():
    for index in INDEX_SETS:
        yield case("alldifferent_except_0(x)", lambda x: distinct(x, [0]), x=ints([0, 1, 5], index))
    for text, excepted in {
        "{}": [],
        "{-1, 1, 7}": [-1, 1],
        "-infinity..0": [-1, 0],
        "1..infinity": [1],
        "-5000000..5000000": [-1, 0, 1],
    }.items():
        yield case(
            f"alldifferent_except(x, {text})",
            lambda x, excepted=excepted: distinct(x, excepted),
            x=ints(range(-1, 2), OFFSET),
        )


@family
def global_cardinality():
    for index in INDEX_SETS:
        yield case(
            f"global_cardinality(x, {over(range(3, 5), [2, -1])}, c)",
            lambda x, c: c == [x.count(2), x.count(-1)],
            x=ints([-1, 0, 2], index),
            c=ints(range(2), range(3, 5)),
        )
    x = ints(THREE, NEGATIVE)
    yield case("global_cardinality(x, [], [])", lambda x: True, x=x)
    yield case(
        "global_cardinality_closed(x, [3, 1], [c, 1])",
        lambda x, c: sorted(x) == [1] + [3] * c,
        x=x,
        c=ints(range(-1, 3)),
    )
    yield case(
        "global_cardinality(x, [2, 2], [c, c])", lambda x, c: x.count(2) == c, x=x, c=ints(THREE)
    )


@family
def global_cardinality_with_bounds():
    for name, index, cover, lows, highs in [
        ("global_cardinality", EMPTY, [1], [0], [2]),
        ("global_cardinality", COLOUR, [3, 1], [1, -1], [2, 1]),
        ("global_cardinality", NEGATIVE, [1, 1, 9], [1, 0, 0], [3, 2, 0]),
        ("global_cardinality", OFFSET, [1], [2], [1]),
        ("global_cardinality_closed", EMPTY, [1], [0], [2]),
        ("global_cardinality_closed", NEGATIVE, [3, 1], [1, 0], [2, 5]),
        ("global_cardinality_closed", OFFSET, [1, 1, 2], [2, 2, 0], [3, 2, 1]),
    ]:
        rows = list(zip(cover, lows, highs, strict=True))
        allowed = set(cover if name.endswith("closed") else THREE)
        yield case(
            f"{name}(x, {cover}, {lows}, {highs})",
            lambda x, rows=rows, allowed=allowed: (
                set(x) <= allowed and all(low <= x.count(v) <= high for v, low, high in rows)
            ),
            x=ints(THREE, index),
        )


@family
def inverse():
    for f_index, g_index, f_domain, g_domain in [
        (EMPTY, EMPTY, THREE, THREE),
        (EMPTY, range(1, 2), THREE, THREE),
        (range(-1, 1), range(5, 7), range(4, 7), range(-1, 1)),
        (range(1, 3), range(1, 2), range(1, 3), range(1, 3)),
        (COLOUR, NEGATIVE, NEGATIVE, COLOUR),
    ]:
        yield case(
            "inverse(f, g)",
            lambda f, g, i=f_index, j=g_index: are_inverse(f, numbers(i), g, j),
            f=ints(f_domain, f_index),
            g=ints(g_domain, g_index),
        )
    yield case("inverse(f, f)", lambda f: are_inverse(f, OFFSET, f, OFFSET), f=ints(OFFSET, OFFSET))


@family
def partial_inverses():
    def agree(f, f_index, g, g_index):
        forward = {(i, j) for i, j in zip(f_index, f, strict=True) if j in g_index}
        return forward == {(i, j) for i, j in zip(g, g_index, strict=True) if i in f_index}

    pair = range(4, 6)
    for index in [EMPTY, range(-1, 1)]:
        yield case(
            "inverse_in_range(f, g)",
            lambda f, g, index=index: agree(f, index, g, pair),
            f=ints(OFFSET, index),
            g=ints([-1, 0], pair),
        )
        yield case(
            "inverse(f, g)",
            lambda f, g, index=index: agree(f, index, g, pair) and set(g) <= {None, *index},
            f=optional(pair, index),
            g=optional([-1, 0], pair),
        )
        yield case(
            "symmetric_all_different(f)",
            lambda f, index=index: are_inverse(f, index, f, index),
            f=ints(range(-2, 2), index),
        )


def tours(name, meaning):
    for index, domain in [
        (EMPTY, THREE),
        (range(1, 2), range(1, 3)),
        (range(0, 2), range(-1, 3)),
        (COLOUR, COLOUR),
        (range(-2, 2), range(-2, 2)),
    ]:
        yield case(f"{name}(x)", lambda x, i=index: meaning(x, numbers(i)), x=ints(domain, index))


@family
def circuit():
    yield from tours("circuit", is_circuit)
    yield case(
        "circuit(x)",
        lambda x: (
            all(v != node for v, node in zip(x, OFFSET, strict=True))
            and is_subcircuit([v or node for v, node in zip(x, OFFSET, strict=True)], OFFSET)
        ),
        x=optional(OFFSET, OFFSET),
    )


@family
def subcircuit():
    yield from tours("subcircuit", is_subcircuit)


@family
def table():
    for kind, x, rows in [
        ("int", ints(THREE, EMPTY), []),
        ("int", ints(THREE, EMPTY), [[], []]),
        ("int", ints(THREE, range(0, 2)), []),
        ("int", ints(THREE, range(0, 1)), [[3], [7], [1]]),
        ("int", ints(THREE, NEGATIVE), [[1, 2, 3], [3, 9, 1], [1, 2, 3], [2, 2, 1]]),
        ("int", ints(THREE, COLOUR), [[3, 2, 1]]),
        ("int", ints([1, 2], range(1, 7)), [[1, 2, 1, 2, 1, 2], [2, 2, 2, 1, 1, 1]]),
        ("bool", bools(EMPTY), [[]]),
        ("bool", bools(OFFSET), []),
        ("bool", bools(NEGATIVE), [[True, False, True], [False, False, False]]),
    ]:
        shape = f"1..{len(rows)}, {spelled(x.index)}"
        cells = str([cell for row in rows for cell in row]).lower()
        yield case(
            f"let {{ array [{shape}] of {kind}: t = array2d({shape}, {cells}) }} in table(x, t)",
            lambda x, rows=rows: x in rows,
            x=x,
        )
    # Too many assignments to list.
    wide = over(range(16), ["x[1]", "x[2]"] * 8)
    yield case(
        f"table({wide}, array2d(1..2, 0..15, {[1, 2] * 8 + [2] * 16}))",
        lambda x: x in ([1, 2], [2, 2]),
        x=ints([1, 2], range(1, 3)),
    )
    yield case(
        "table(x, [| 1, <> | 2, 2 |])",
        lambda x: x[0] != 2 or x[1] != 1,
        x=optional([1, 2], range(1, 3)),
    )


def orders(variable):
    pair = range(-1, 1)
    for name, holds, x_index, y_index in [
        ("lex_less", lambda x, y: x < y, pair, range(4, 6)),
        ("lex_less", lambda x, y: x < y, pair, OFFSET),
        ("lex_less", lambda x, y: x < y, EMPTY, EMPTY),
        ("lex_lesseq", lambda x, y: x <= y, pair, range(4, 6)),
        ("lex_lesseq", lambda x, y: x <= y, COLOUR, pair),
        ("lex_lesseq", lambda x, y: x <= y, EMPTY, pair),
        ("lex_greater", lambda x, y: x > y, NEGATIVE, range(1, 2)),
        ("lex_greatereq", lambda x, y: x >= y, pair, NEGATIVE),
    ]:
        yield case(f"{name}(x, y)", holds, x=variable(x_index), y=variable(y_index))


@family
def lex_of_integers():
    yield from orders(lambda index: ints([-1, 2], index))


@family
def lex_of_booleans():
    yield from orders(bools)


@family
def cumulative():
    two = range(-1, 1)
    for index, durations, demands, capacity in [
        (EMPTY, [], [], [-1, 1]),
        (range(0, 1), [0], [2], [0, 2]),
        (NEGATIVE, [2, 0, 1], [1, 5, 2], [-1, 2, 3]),
        (COLOUR, [2, 1, 2], [1, 1, 0], [0, 1, 2]),
        (OFFSET, [0, 0, 0], [1, 1, 1], [0, 3]),
        (OFFSET, [2, 0, 1], [2, 2, 2], [1, 3]),
    ]:
        yield case(
            f"cumulative(s, {over(index, durations)}, {over(index, demands)}, c)",
            lambda s, c, d=durations, r=demands: fits(s, d, r, c),
            s=ints([-1, 0], index),
            c=ints(capacity),
        )
    yield case(
        "cumulative(s, d, r, 2)",
        lambda s, d, r: fits(s, d, r, 2),
        s=ints([0, 1], two),
        d=ints([0, 2], two),
        r=ints([0, 1, 3], two),
    )
    # Over a long horizon MiniZinc's own reified form counts the demand of a task of no duration.
    yield case(
        "cumulative([s, 9000], [d, 1], [r, 1], 2)",
        lambda s, d, r: d == 0 or r <= 2,
        s=ints([0, 1]),
        d=ints([0, 1]),
        r=ints([1, 3]),
    )
    yield case(
        "cumulative(s, [d, 1, 2], [3, 1, 2], 2)",
        lambda s, d: fits(s, [d, 1, 2], [3, 1, 2], 2),
        s=optional([0, 1], THREE),
        d=ints([0, 1]),
    )


@family
def extremes():
    for index in INDEX_SETS[1:]:
        x, m = ints([-1, 2], index), ints(range(-1, 3))
        yield case("maximum(m, x)", lambda x, m: m == max(x), x=x, m=m)
        yield case("minimum(m, x)", lambda x, m: m == min(x), x=x, m=m)
        yield case("max(x) - min(x) = m", lambda x, m: m == max(x) - min(x), x=x, m=m)
    yield case("maximum(m, x)", lambda x, m: False, x=ints(THREE, EMPTY), m=ints(THREE))


@family
def clauses():
    for x_index, y_index in [(EMPTY, EMPTY), (EMPTY, NEGATIVE), (COLOUR, EMPTY), (OFFSET, THREE)]:
        yield case(
            "clause(x, y)", lambda x, y: any(x) or not all(y), x=bools(x_index), y=bools(y_index)
        )


@family
def precedence_of_integers():
    for index in [EMPTY, NEGATIVE]:
        x = ints([-1, 1, 2, 3], index)
        yield case("value_precede(3, -1, x)", lambda x: precedes(3, -1, x), x=x)
        yield case("seq_precede_chain(x)", lambda x: in_order(THREE, x), x=x)
        yield case(
            f"value_precede_chain({over(OFFSET, [2, -1, 3])}, x)",
            lambda x: in_order([2, -1, 3], x),
            x=x,
        )
    x = ints(THREE, range(0, 2))
    yield case("value_precede(2, 2, x)", lambda x: 2 not in x, x=x)
    yield case("value_precede_chain([], x)", lambda x: True, x=x)
    yield case("value_precede_chain([1, 2, 1], x)", lambda x: x == [3, 3], x=x)
    yield case("seq_precede_chain(x)", lambda x: True, x=ints([-2, -1], OFFSET))
    yield case("value_precede_chain([1, 2, 3], x)", lambda x: in_order(THREE, x), x=x)
    for call in ["value_precede({}, {}, x)", "value_precede_chain([{}, {}], x)"]:
        for pair in [(2, 1), (0, 1)]:
            yield case(
                call.format(*pair), lambda x, p=pair: precedes(*p, x), x=optional([1, 2], OFFSET)
            )


@family
def precedence_of_sets():
    for index in [EMPTY, range(-1, 1)]:
        x = sets(THREE, index)
        yield case("value_precede(3, 1, x)", lambda x: precedes(3, 1, x), x=x)
        yield case("value_precede_chain([2, 3, 1], x)", lambda x: in_order([2, 3, 1], x), x=x)
        yield case(
            "seq_precede_chain(x)",
            lambda x: in_order(THREE, [max(group, default=0) for group in x]),
            x=x,
        )


@family
def order_of_sets():
    for left, universe in [([], [1, 2]), ([2], THREE), ([-1, 2], [-2, -1, 0, 2, 3]), ([5], [4])]:
        x = sets(universe)
        yield case(f"{spelled(left)} < x", lambda x, left=left: left < sorted(x), x=x)
        yield case(f"{spelled(left)} <= x", lambda x, left=left: left <= sorted(x), x=x)
    yield case("x <= y", lambda x, y: sorted(x) <= sorted(y), x=sets([-1, 2]), y=sets([0, 2]))


@family
def sets_from_arrays():
    y = sets(THREE)
    for index in [EMPTY, range(0, 1), range(-1, 1)]:
        x = ints([1, 2], index)
        yield case("{v | v in x where v > 1} = y", lambda x, y: y == set(x) - {1}, x=x, y=y)
        yield case("array_union(x) = y", lambda x, y: y == set().union(*x), x=sets([2], index), y=y)


@family
def sorting():
    for x_index, y_index in [(EMPTY, EMPTY), (NEGATIVE, OFFSET)]:
        x, y = ints([1, 2], x_index), ints([1, 2], y_index)
        yield case("sort(x, y)", lambda x, y: y == sorted(x), x=x, y=y)
    for index in [EMPTY, range(0, 1), NEGATIVE]:
        yield case(
            "strictly_increasing(x)",
            lambda x: [v for v in x if v is not None] == sorted(set(x) - {None}),
            x=optional([-1, 0], index),
        )


@family
def counting():
    for index in INDEX_SETS:
        x = ints([-1, 0, 2], index)
        yield case("nvalue(n, x)", lambda x, n: n == len(set(x)), x=x, n=ints([0, 2]))
    for index in INDEX_SETS[:3]:
        yield case(
            "sliding_sum(0, 1, 2, x)",
            lambda x: all(0 <= a + b <= 1 for a, b in itertools.pairwise(x)),
            x=ints([-1, 0, 2], index),
        )


@family
def spans():
    def covers(a, n, s):
        times = [t + d for t, end in zip(s, [2, 0], strict=True) if t is not None for d in (0, end)]
        return (a, n) == ((min(times), max(times) - min(times)) if times else (None, 0))

    pair = range(-1, 1)
    variables = {"a": optional([0, 1]), "n": ints(range(3)), "s": optional([0, 1], pair)}
    yield case(f"span(a, n, s, {over(pair, [2, 0])})", covers, **variables)
    yield case(
        f"alternative(a, n, s, {over(pair, [2, 0])})",
        lambda a, n, s: covers(a, n, s) and None in s,
        **variables,
    )


@family
def automata():
    table, costs = "[| 2, 1 | 0, 3 | 1, 3 |]", "[| 1, 0 | 9, -1 | 2, 0 |]"
    arcs = [(1, 1, 2, 1), (1, 2, 1, 0), (2, 2, 3, -1), (3, 1, 1, 2), (3, 2, 3, 0)]
    choices = "[| {1, 2}, {1} | {}, {3} | {}, {} |]"
    forks = [(1, 1, 1, 0), (1, 1, 2, 0), (1, 2, 1, 0), (2, 2, 3, 0)]
    for index, final in [(EMPTY, 1), (NEGATIVE, 3)]:
        for alphabet, first in [("2", 1), ("-1..0", -1)]:
            x, shape = ints(range(first, first + 3), index), f"1..3, {first}..{first + 1}"
            for name, d, moves in [("regular", table, arcs), ("regular_nfa", choices, forks)]:
                yield case(
                    f"{name}(x, 3, {alphabet}, array2d({shape}, {d}), 1, {{{final}}})",
                    lambda x, moves=moves, final=final, first=first: costs_of(
                        moves, 1, {final}, [v - first + 1 for v in x]
                    ),
                    x=x,
                )
        yield case(
            f"cost_regular(x, 3, 2, {table}, 1, {{1, 3}}, {costs}, c)",
            lambda x, c: c in costs_of(arcs, 1, {1, 3}, x),
            x=ints(range(3), index),
            c=ints(range(3)),
        )


@family
def diagrams():
    def edges(labels):
        return f"x, 3, [1, 2, 2], 4, [1, 1, 2, 3], [{labels}, {{1}}, {{2, 3}}]"

    arcs = [(1, 1, 2, 1), (1, 2, 3, 0), (2, 1, 0, -1), (3, 2, 0, 2), (3, 3, 0, 2)]
    x, to = ints(range(4), range(1, 3)), [2, 3, 0, 0]
    yield case(f"mdd({edges('{1}, {2}')}, {to})", lambda x: costs_of(arcs, 1, {0}, x), x=x)
    yield case(
        f"mdd_nondet({edges('{1}, {1, 2}')}, {to})",
        lambda x: costs_of([*arcs, (1, 1, 3, 0)], 1, {0}, x),
        x=x,
    )
    yield case(
        f"cost_mdd({edges('{1}, {2}')}, [1, 0, -1, 2], {to}, c)",
        lambda x, c: c in costs_of(arcs, 1, {0}, x),
        x=x,
        c=ints(range(3)),
    )


def graph_case(template, meaning, arcs, index, *, directed, **more):
    """`{graph}` in the template stands for the arcs, and `{sized}` for them after their counts."""
    edge_index = range(1, len(arcs) + 1)
    graph = f"{[u for u, _ in arcs]}, {[v for _, v in arcs]}"
    return case(
        template.format(graph=graph, sized=f"{len(index)}, {len(arcs)}, {graph}"),
        lambda ns, es, **v: meaning(Subgraph(arcs, index, ns, es, directed), *v.values()),
        ns=bools(index),
        es=bools(edge_index),
        **more,
    )


ARCS = [(1, 2), (2, 3), (3, 2), (3, 1)]
SHIFTED_ARCS = [(-2, -1), (0, -1), (0, 0)]


def rooted(name, meaning):
    for prefix in ("d", ""):
        for form, arcs, index, roots in [
            ("sized", ARCS, THREE, [2]),
            ("graph", SHIFTED_ARCS, NEGATIVE, [0, 1]),
            ("sized", [], range(1, 3), [1]),
        ]:
            template = f"{prefix}{name}({{{form}}}, r, ns, es)"
            yield graph_case(template, meaning, arcs, index, directed=bool(prefix), r=ints(roots))


@family
def reachable():
    yield from rooted("reachable", Subgraph.reachable)


@family
def tree():
    yield from rooted("tree", Subgraph.tree)


@family
def path():
    for prefix in ("d", ""):
        for form, arcs, index, source, sinks in [
            ("sized", ARCS, THREE, 3, [1, 3]),
            ("graph", SHIFTED_ARCS, NEGATIVE, -2, [-1, 0, 1]),
        ]:
            yield graph_case(
                f"{prefix}path({{{form}}}, {source}, t, ns, es)",
                lambda g, t, source=source: g.path(source, t),
                arcs,
                index,
                directed=bool(prefix),
                t=ints(sinks),
            )


@family
def connected_and_acyclic():
    for arcs, index in [(ARCS, THREE), (SHIFTED_ARCS, NEGATIVE)]:
        for name, meaning, directed in [
            ("connected", Subgraph.connected, False),
            ("dconnected", Subgraph.connected, True),
            ("dag", Subgraph.dag, True),
        ]:
            yield graph_case(f"{name}({{graph}}, ns, es)", meaning, arcs, index, directed=directed)


@family
def weighted_trees():
    weights = {(1, 2): 1, (3, 2): 2, (3, 1): -1}
    for call, directed, spanning in [
        ("steiner({}, ns, es, k)", False, False),
        ("dsteiner({}, 3, ns, es, k)", True, False),
        ("forall(ns) /\\ weighted_spanning_tree({}, es, k)", False, True),
        ("forall(ns) /\\ d_weighted_spanning_tree({}, 3, es, k)", True, True),
    ]:
        yield graph_case(
            call.format(f"{{sized}}, {list(weights.values())}"),
            lambda g, k, spanning=spanning: (
                any(map(g.tree, [3] if g.directed else g.nodes))
                and k == sum(weights[edge] for edge in g.edges)
                and (len(g.nodes) == 3 or not spanning)
            ),
            list(weights),
            THREE,
            directed=directed,
            k=ints([0, 1]),
        )


@pytest.mark.parametrize("name", FAMILIES)
def test_a_constraint_agrees_with_brute_force_in_every_context(name):
    check(list(FAMILIES[name]()))
