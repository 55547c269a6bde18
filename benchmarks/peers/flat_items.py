"""Reads FlatZinc as MiniZinc writes it, one item to a line. Annotations are dropped."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Iterator
from typing import Any

ANNOTATION = re.compile(r'\s*::\s*\w+(\((?:"[^"]*"|[^"])*?\)(?=\s*(?:::|=|$)))?')
NAME = re.compile(r"\b(?!true\b|false\b)[A-Za-z_]\w*")
GOAL = re.compile(r"\b(minimize|maximize) (\w+);\s*$")


def expression(text: str) -> Any:
    """By way of JSON, which is fast. A name is a string, and a set `{"ranges": [[low, high]]}`."""

    def listed(members: re.Match[str]) -> str:
        ranges = ",".join(f"[{member},{member}]" for member in members[1].split(",") if member)
        return f'{{"ranges":[{ranges}]}}'

    text = re.sub(r"\{([^}]*)\}", listed, NAME.sub(r'"\g<0>"', text))
    return json.loads(re.sub(r"(-?\d+)\.\.(-?\d+)", r'{"ranges":[[\1,\2]]}', text))


def items(lines: Iterable[str]) -> Iterator[tuple[str, str, Any]]:
    """The kind, name and content of each: a domain, a value, arguments, or whether to maximise."""
    for line in lines:
        if line.startswith("solve") and (goal := GOAL.search(line)):
            yield "objective", goal[2], goal[1] == "maximize"
        if not line.strip() or line.startswith(("%", "predicate", "solve")):
            continue
        item = ANNOTATION.sub("", line.rstrip("; \n"))
        if item.startswith("constraint"):
            name, _, arguments = item.removeprefix("constraint ").partition("(")
            yield "constraint", name, expression(f"[{arguments[:-1]}]")
            continue
        kind, name, *value = map(str.strip, re.split("[:=]", item))
        if kind.startswith("var "):
            domain = {"bool": "0..1", "int": f"{-(2**31)}..{2**31}"}.get(kind[4:], kind[4:])
            yield "variable", name, expression(domain)
            if value:
                yield "constraint", "int_eq", [name, expression(value[0])]
        else:
            yield "value", name, expression(value[0])
