"""Writes terms and constraints much as the user wrote them, cut short where they are long."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bimodal import _core
from bimodal._modelling.pool import Pool, Term

MAX_ITEMS = 8
MAX_DEPTH = 6
INFIX = {"times": "*", "floordiv": "//", "mod": "%"}


def shorten(items: Sequence[object], separator: str = ", ") -> str:
    if len(items) > MAX_ITEMS:
        items = [*items[: MAX_ITEMS - 2], "...", items[-1]]
    return separator.join(map(str, items))


class Formatter:
    def __init__(self, pool: Pool | None) -> None:
        self.pool = pool or Pool()
        self.nodes_left = 60

    def term(self, term: Term, depth: int = 0) -> str:
        node, scale, offset = term
        if node == 0:
            return str(offset)
        definition = self.pool._builder.definition(node)
        self.nodes_left -= 1
        if definition is None:
            return self.affine(self.pool._block_of(node).entry(node), scale, offset)
        if depth > MAX_DEPTH or self.nodes_left < 0:
            return "..."
        op, args, constants = definition
        negated = (scale, offset) == (-1, 1)
        if op.name == "sum":
            scaled = [(n, s * scale, 0) for n, s, _ in args]
            return self.sum(sorted(scaled, key=self.order_in_sum), offset, depth)
        if (
            op.name == "any"
            and (scale, offset) == (1, 0)
            and self.pool._builder.is_implication(node)
        ):
            condition = self.term((args[0][0], -args[0][1], 1 - args[0][2]), depth + 1)
            return f"{wrap(condition)}.implies({self.term(args[1], depth + 1)})"
        if op.name == "any" and negated:
            return self.joined([(n, -s, 1 - o) for n, s, o in args], " & ", depth)
        if op.name == "maximum" and scale < 0:
            opposites = self.listed([(n, -s, -o) for n, s, o in args], depth)
            return self.affine(f"minimum({opposites})", -scale, offset)
        if op.name in ("is_zero", "at_most_zero") and negated:
            return self.comparison(args, "!=" if op.name == "is_zero" else ">", depth)
        text = self.function(op.name, args, constants, depth)
        return text if (scale, offset) == (1, 0) else self.affine(wrap(text), scale, offset)

    def place_in_array(self, term: Term) -> int:
        definition = self.pool._builder.definition(term[0])
        return definition[1][0][0] if definition and definition[1] else term[0]

    def order_in_sum(self, term: Term) -> tuple[bool, bool]:
        """Added terms before subtracted ones, and a running total before what was added to it."""
        return term[1] < 0, self.pool._builder.definition(term[0]) is None

    def function(self, name: str, args: list[Term], constants: list[int], depth: int) -> str:
        if name in ("is_zero", "at_most_zero"):
            return self.comparison(args, "==" if name == "is_zero" else "<=", depth)
        if name == "any":
            return self.joined(args, " | ", depth)
        if name in INFIX:
            return self.joined(args, f" {INFIX[name]} ", depth)
        if name == "offset":
            return ", ".join(self.term(arg, depth + 1) for arg in args)
        if name == "element":
            entries = f"[{shorten(constants)}]" if constants else self.listed(args[1:], depth)
            return f"element({entries}, {self.term(args[0], depth + 1)})"
        if name == "isin":
            ends = zip(constants[::2], constants[1::2], strict=True)
            runs = [str(low) if low == high else f"{low}..{high}" for low, high in ends]
            return f"{wrap(self.term(args[0], depth + 1))}.isin([{shorten(runs)}])"
        if name == "load":
            names, place = self.pool._value_labels(np.array(args[1:], _core.TERM)), args[0][2]
            shown = names.text(place) if names is not None and place < len(names) else place
            return f"bin_loads({self.listed(args[1:], depth)}, [{shorten(constants)}])[{shown}]"
        if name == "abs":
            return f"abs({self.term(args[0], depth + 1)})"
        return f"{name}({self.listed(args, depth)})"

    def constraint(self, packed: _core.Global) -> str:
        text = self.unconditional(packed)
        if packed.condition == (0, 1, 1):
            return text
        return f"{wrap(self.term(packed.condition))}.implies({text})"

    def unconditional(self, packed: _core.Global) -> str:
        name, arguments = packed.unpack()
        first = arguments[0][2].tolist()
        if name == "holds":
            return self.term(first[0]) if first[0][0] else str(bool(first[0][2]))
        shown = (self.argument(n, takes.name, array, len(first)) for n, takes, array in arguments)
        listed = ", ".join(filter(None, shown))
        if name == "no_overlap_with_setups":
            return f"no_overlap({listed})"
        return (
            f"table({listed}, forbidden=True)" if name == "forbidden_rows" else f"{name}({listed})"
        )

    def argument(self, name: str, takes: str, array: NDArray[Any], width: int) -> str:
        """Empty for one that is not shown. `width` is the length of the first argument."""
        if takes == "rows":
            return f"<{len(array) // width} rows>"
        if takes == "square":
            return f"{name}=<{width} by {width}>"
        if takes == "triples":
            return f"<{len(array) // 3} transitions>"
        if name in ("start", "accepting"):  # states have lost their names
            return ""
        if name == "open_ends":
            return "" if array[0] else "open_ends=False"
        if takes == "number":
            return str(array[0])
        if takes == "presence":
            return (
                ""
                if set(array.tolist()) <= {(0, 1, 1)}
                else f"present={self.listed(array.tolist(), 0)}"
            )
        if takes == "choice" or (takes == "keyword" and not array.size):
            return ""
        items = array.tolist()
        if takes in ("terms", "truths", "term"):
            return self.term(items[0]) if takes == "term" else self.listed(items, 0)
        if takes == "counts":
            pairs = zip(items[::2], items[1::2], strict=True)
            items = [self.term(low) if low == high else (low[2], high[2]) for low, high in pairs]
        return f"{name}=" * (takes == "keyword") + f"[{shorten(items)}]"

    def some(self, terms: Sequence[Term], depth: int) -> list[str]:
        """The terms that `shorten` shows, and one more to make it cut."""
        if len(terms) > MAX_ITEMS:
            terms = [*terms[:MAX_ITEMS], terms[-1]]
        return [self.term(term, depth + 1) for term in terms]

    def listed(self, terms: Sequence[Term], depth: int) -> str:
        return self.as_array(terms) or f"[{shorten(self.some(terms, depth))}]"

    def as_array(self, terms: Sequence[Term]) -> str | None:
        """A long list as a part of an array, or as one comparison of such a part with a number."""
        if len(terms) <= MAX_ITEMS or len({term[1:] for term in terms}) > 1 or not terms[0][0]:
            return None
        builder, (_, scale, offset) = self.pool._builder, terms[0]
        if (first := builder.definition(terms[0][0])) is None:
            part = self.pool._block_of(terms[0][0]).part([term[0] for term in terms])
            return part and self.affine(part, scale, offset)
        if first[0].name not in ("is_zero", "at_most_zero") or len(first[1]) != 2:
            return None
        compared = []
        for node, _, _ in terms:
            own = builder.definition(node)
            if own is None or own[0] != first[0] or own[1][1:] != first[1][1:]:
                return None
            compared.append(own[1][0])
        if (
            builder.definition(compared[0][0]) is not None
            or (part := self.as_array(compared)) is None
        ):
            return None
        return self.term(terms[0]).replace(self.term(compared[0]), part, 1)

    def joined(self, terms: Sequence[Term], operator: str, depth: int) -> str:
        return shorten([wrap(text) for text in self.some(terms, depth)], operator)

    def sum(self, terms: Sequence[Term], offset: int, depth: int) -> str:
        if whole := self.as_array(sorted(terms, key=self.place_in_array)):
            return self.affine(f"{wrap(whole)}.sum()", 1, offset)
        parts = [wrap(text, " =", " !", " <", " >", " |", " &") for text in self.some(terms, depth)]
        if offset or not parts:
            parts.append(str(offset))
        return shorten(parts, " + ").replace("+ -", "- ")

    def comparison(self, args: list[Term], operator: str, depth: int) -> str:
        left = [term for term in args if term[0] and term[1] > 0]
        right = [(node, -scale, 0) for node, scale, _ in args if node and scale < 0]
        offset = -sum(term[2] for term in args)
        if operator in ("==", "!=") and len(left) == 1 and not right:
            names = self.pool._value_labels(np.array(left, _core.TERM))
            if names is not None and 0 <= offset < len(names):
                return f"{self.term(left[0], depth + 1)} {operator} {names.text(offset)}"
        if operator == ">" and (offset == -1 or not right):
            operator, offset = ">=", offset + 1
        elif operator == "<=" and offset == -1 and right:
            operator, offset = "<", 0
        return f"{self.sum(left, 0, depth)} {operator} {self.sum(right, offset, depth)}"

    @staticmethod
    def affine(text: str, scale: int, offset: int) -> str:
        text = {1: text, -1: f"-{text}"}.get(scale, f"{scale}*{text}")
        return f"{text} {'+' if offset > 0 else '-'} {abs(offset)}" if offset else text


def wrap(text: str, *operators: str) -> str:
    """Puts parentheses round text that has an operator, or one of these, outside all brackets."""
    level = 0
    for at, character in enumerate(text):
        level += (character in "([") - (character in ")]")
        if level == 0 and text.startswith(operators or " ", at):
            return f"({text})"
    return text
