"""Rewrites nested lists, as Python, JSON and NumPy print them, as lines of cells."""

from __future__ import annotations

import re
from bisect import bisect_right
from itertools import accumulate

from bimodal._cli.cells import MISSING, BadInput, Line

NUMPY_SCALAR = re.compile(r"\b(?:np|numpy)\.\w+\(([^()\[\]\n]*)\)")
INNERMOST_LIST = re.compile(r"\[([^\[\]()]*)\]")
INNERMOST_TUPLE = re.compile(r"\(([^\[\]()]*)\)")
NESTING = re.compile(r"[\[(]\s*[\[(]")
ITEM = re.compile(r""""[^"]*"|'[^']*'|[^\s,]+""")
#: Names, keys, calls and brackets; the rest of what lies round the lists may be another puzzle.
SYNTAX = re.compile(r"[^\W\d_]|[\[\](){}:=]|^[\s,;]*$")


def unlisted(lines: list[Line]) -> list[Line] | None:
    """A line for each innermost list; None if there are no lists."""
    texts = [NUMPY_SCALAR.sub(r"\1", line.text) for line in lines]
    text = "\n".join(texts)
    starts = list(accumulate((len(part) + 1 for part in texts), initial=0))
    lists = _lists_in(text)
    if not lists:
        return None
    if text.count("[") != text.count("]"):
        line = lines[bisect_right(starts, lists[-1].end() - 1) - 1]
        raise BadInput(f"line {line.number}: the brackets do not match; is the file cut short?")

    found: list[Line] = []
    used: set[int] = set()
    for match in lists:
        first, last = (bisect_right(starts, at) - 1 for at in (match.start(), match.end() - 1))
        used.update(range(first, last + 1))
        found += _lines_of(ITEM.findall(match[1]), lines[first].number)
    others = [line for k, line in enumerate(lines) if k not in used]
    found += [line for line in others if not SYNTAX.search(line.text)]
    return sorted(found, key=lambda line: line.number)


def _lists_in(text: str) -> list[re.Match[str]]:
    """A list of one item is more likely a heading or a prompt, as in "[easy]" or "Out[3]"."""
    for pattern in (INNERMOST_LIST, INNERMOST_TUPLE):
        every = list(pattern.finditer(text))
        rows = [match for match in every if _is_a_row(ITEM.findall(match[1]))]
        if rows and (pattern is INNERMOST_LIST or len(rows) > 1):
            return rows
    lone = list(INNERMOST_LIST.finditer(text))
    return lone if NESTING.search(text) else []


def _is_a_row(items: list[str]) -> bool:
    words = [item for item in items if re.match(r"[^\W\d_]{2}", _cell(item))]
    quoted = [item for item in items if item[0] in "\"'"]
    return len(items) > 1 and (len(quoted) == len(items) or 2 * len(words) < len(items))


def _lines_of(items: list[str], number: int) -> list[Line]:
    if "..." in items:
        raise BadInput(f"line {number}: NumPy left cells out at '...'; print array.tolist()")
    cells = [_cell(item) for item in items]
    are_rows = all(item[0] in "\"'" for item in items) and min(map(len, cells), default=0) > 2
    if are_rows and not all(re.fullmatch(r"\d+\.0+", cell) for cell in cells):
        return [Line(number, cell) for cell in cells]  # such as ["53..7....", "6..195...", ...]
    return [Line(number, ",".join(cells))]


def _cell(item: str) -> str:
    cell = item.strip("\"'").strip()
    if not cell or cell == "--" or MISSING.fullmatch(cell):  # NumPy prints -- where it is masked
        return "."
    return cell[:-1] if item == cell and re.fullmatch(r"-?\d+\.", cell) else cell
