"""Writes terms and constraints much as the user wrote them, cut short where they are long."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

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
            return self.affine(self.pool._name_of(node), scale, offset)
        if depth > MAX_DEPTH or self.nodes_left < 0:
            return "..."
        op, args, constants = definition
        negated = (scale, offset) == (-1, 1)
        if op.name == "sum":
            scaled = [(n, s * scale, 0) for n, s, _ in args]
            return self.sum(sorted(scaled, key=self.order_in_sum), offset, depth)
        if op.name == "any" and negated:
            return self.joined([(n, -s, 1 - o) for n, s, o in args], " & ", depth)
        if op.name == "maximum" and scale < 0:
            opposites = self.listed([(n, -s, -o) for n, s, o in args], depth)
            return self.affine(f"minimum({opposites})", -scale, offset)
        if op.name in ("is_zero", "at_most_zero") and negated:
            return self.comparison(args, "!=" if op.name == "is_zero" else ">", depth)
        text = self.function(op.name, args, constants, depth)
        return text if (scale, offset) == (1, 0) else self.affine(wrap(text), scale, offset)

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
        if name == "abs":
            return f"abs({self.term(args[0], depth + 1)})"
        return f"{name}({self.listed(args, depth)})"

    def constraint(self, packed: _core.Global) -> str:
        name, arguments = packed.unpack()
        first = arguments[0][2].tolist()
        if name == "holds":
            return self.term(first[0]) if first[0][0] else str(bool(first[0][2]))
        shown = (self.argument(n, takes.name, array, len(first)) for n, takes, array in arguments)
        return f"{name}({', '.join(filter(None, shown))})"

    def argument(self, name: str, takes: str, array: NDArray[Any], width: int) -> str:
        """Empty for one that is not shown. `width` is the length of the first argument."""
        if takes == "rows":
            return f"<{len(array) // width} rows>"
        if takes == "choice" or (takes == "keyword" and not array.size):
            return ""
        items = array.tolist()
        if takes in ("terms", "term"):
            return self.listed(items, 0) if takes == "terms" else self.term(items[0])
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
        return f"[{shorten(self.some(terms, depth))}]"

    def joined(self, terms: Sequence[Term], operator: str, depth: int) -> str:
        return shorten([wrap(text) for text in self.some(terms, depth)], operator)

    def sum(self, terms: Sequence[Term], offset: int, depth: int) -> str:
        parts = [wrap(text, " =", " !", " <", " >", " |", " &") for text in self.some(terms, depth)]
        if offset or not parts:
            parts.append(str(offset))
        return shorten(parts, " + ").replace("+ -", "- ")

    def comparison(self, args: list[Term], operator: str, depth: int) -> str:
        left = [term for term in args if term[0] and term[1] > 0]
        right = [(node, -scale, 0) for node, scale, _ in args if node and scale < 0]
        offset = -sum(term[2] for term in args)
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
