"""Splits the text of a puzzle file into rows of cells, however it was saved."""

from __future__ import annotations

import codecs
import csv
import re
from dataclasses import dataclass

BLANK = re.compile(r"[._*]*|-1(\.0+)?")
CELL = re.compile(rf"{BLANK.pattern}|[0-9]{{1,9}}(\.0+)?|[A-Za-z]")
BARS = "|│┃║"
BOX_LINE = re.compile(
    rf"[-+={BARS}\u2500-\u257f\s*:.',;]*[-=\u2500\u2501\u2550]{{2}}[-+={BARS}\u2500-\u257f\s*:.',;]*|[-+{BARS}\s]+"
)
COMMENT = re.compile(r"(^|\s)(#|//|%).*")
ONE_LINE_LENGTHS = (81, 256, 625)


class BadInput(Exception):
    """The message names the line and the cause."""


@dataclass(frozen=True)
class Row:
    line: int
    cells: list[str]

    @property
    def only_separators(self) -> bool:
        return not any(self.cells)


def decode(data: bytes) -> str:
    for mark, encoding in (
        (codecs.BOM_UTF32_LE, "utf-32"),
        (codecs.BOM_UTF32_BE, "utf-32"),
        (codecs.BOM_UTF16_LE, "utf-16"),
        (codecs.BOM_UTF16_BE, "utf-16"),
    ):
        if data.startswith(mark):
            return data.decode(encoding, "replace")
    even, odd = data[:200:2].count(0), data[1:200:2].count(0)
    if abs(even - odd) > len(data[:200]) // 4:
        return data.decode("utf-16-be" if even > odd else "utf-16-le", "replace")
    if b"\0" in data:
        raise BadInput("this is not a text file; save the puzzle as plain text or CSV")
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        return data.decode("latin-1")  # cells are ASCII, so only titles depend on the code page


def rows_of(text: str) -> list[Row]:
    """Leaves out titles, comments, box lines and empty lines."""
    rows = []
    for number, raw in enumerate(re.split(r"\r\n|\r|\n", text), 1):
        line = COMMENT.sub("", re.sub("[\ufeff\u200b\x1a]", "", raw).replace("\u2212", "-"))
        if (not line.strip() and "\t" not in line) or (line.strip() and BOX_LINE.fullmatch(line)):
            continue
        cells = _split(line)
        if _is_title(line, cells):
            continue
        for cell in cells:
            if not CELL.fullmatch(cell):
                raise BadInput(f"line {number}: {cell[:20]!a} is not a number, a letter or a blank")
        rows.append(Row(number, cells))
    return rows


def _split(line: str) -> list[str]:
    first = re.match(r'\s*"?([^\s,;"|]+)"?([\s,;]|$)', line)
    if first and len(first[1]) in ONE_LINE_LENGTHS:
        return _characters(first[1])  # collections put a solution or a rating after the puzzle
    for delimiter in ";,\t":
        if delimiter in (line if line.count("\t") > 1 else line.strip()):
            fields = _fields(
                re.sub(f"{delimiter}? *[{BARS}] *{delimiter}?", delimiter, line.strip(BARS + " ")),
                delimiter,
            )
            filled = [field for field in fields if field]
            if len(filled) != 1 or (CELL.fullmatch(filled[0]) and len(filled[0]) < 4):
                return fields
            line = filled[0]  # a whole row in one column of a spreadsheet
    line = line.strip().strip('"')
    boxed = [
        field.strip() for field in re.split(f"[{BARS}]", re.sub(f"^[{BARS}]|[{BARS}]$", "", line))
    ]
    if len(boxed) >= 4 and "" in boxed and all(len(field) <= 2 for field in boxed):
        return boxed
    words = re.sub(f"[{BARS}]", " ", line).split()
    packed = sum(
        not CELL.fullmatch(word) or len(word) > 3 or len(word) == len(words) for word in words
    )
    in_threes = all(len(word) == 3 for word in words)
    if (
        len(words) == 1
        or in_threes
        or (2 * packed > len(words) and all(len(word) > 1 for word in words))
    ):
        return _characters("".join(words))
    return words


def _characters(text: str) -> list[str]:
    return re.findall("-1|.", text)


def _fields(line: str, delimiter: str) -> list[str]:
    try:
        return [
            field.strip()
            for field in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        ]
    except csv.Error:
        return [line]


def _is_title(line: str, cells: list[str]) -> bool:
    """A line with words in it, or a date, unless it looks more like a row with a slip in it."""
    if re.fullmatch(r"[\s,;]*\d{1,4}[-/]\d\d[-/]\d{2,4}[\s\d:,;]*", line):
        return True
    if not re.search(r"[^\W\d_]{2}|[^\W\d_]\d", line):
        return False
    valid = [bool(CELL.fullmatch(cell)) for cell in cells]
    marks = sum(
        not cell.isalpha() for cell, good in zip(cells, valid, strict=True) if good and cell
    )
    if not all(valid):
        return (
            4 * marks <= 3 * len([cell for cell in cells if cell]) and sum(valid) < 0.8 * len(cells)
        ) or marks < 2
    letters = "".join(cell for cell in cells if cell.isalpha())
    blanks = sum(cell in "._*0" for cell in cells if cell)
    in_range = max(letters.upper(), default="A") < chr(ord("A") + len(cells))
    one_case = letters.isupper() or letters.islower()
    return not (
        2 * marks > len(cells)
        or 4 * blanks >= len(cells)
        or (in_range and (one_case or len(cells) >= 16))
    )
