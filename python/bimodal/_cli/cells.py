"""Splits the text of a puzzle file into rows of cells, however it was saved."""

from __future__ import annotations

import codecs
import csv
import re
from collections import Counter
from dataclasses import dataclass

BLANK = re.compile(r"[._*]*|-1(\.0+)?")
CELL = re.compile(rf"{BLANK.pattern}|[0-9]{{1,9}}(\.0+)?|[A-Za-z]")
MISSING = re.compile(r'(?<![^\s,;|"])(nan|NaN|None|null|NA|<NA>)(?![^\s,;|"])')
DASH = re.compile("[-\u2013\u2014]")
BAR = "[|\u2502\u2503\u2551]"
RULE = re.compile(r"[-=\u2500\u2501\u2550]")
FRAME = re.compile(r"[-+=|\u2500-\u257f\s*:.',;]*")
COMMENT = re.compile(r"(^|\s)(#|//|%|```).*")
EXPONENT_FORM = re.compile(r"\b\d(\.\d+)?[eE]\+0[0-2]\b")
DATE = re.compile(r"\d{4}-\d\d-\d\d|\d\d?/\d\d?/\d{2,4}")
# Invisible marks, the typographic minus, and the full-width forms of East Asian keyboards.
PLAIN = {0xFEFF: "", 0x200B: "", 0x1A: "", 0x2212: "-"} | {
    0xFEE0 + k: chr(k) for k in range(33, 127)
}
ONE_LINE_LENGTHS = (81, 256, 625)


class BadInput(Exception):
    """The message names the line and the cause."""


@dataclass(frozen=True)
class Line:
    number: int
    text: str


@dataclass(frozen=True)
class Row:
    line: int
    cells: list[str]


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


def lines_of(text: str) -> list[Line]:
    """Without their comments."""
    texts = re.split(r"\r\n|\r|\n", text.translate(PLAIN))
    return [Line(number, COMMENT.sub("", raw)) for number, raw in enumerate(texts, 1)]


def rows_of(lines: list[Line]) -> list[Row]:
    """Leaves out titles, box lines and empty lines."""
    rows = []
    for line in lines:
        text = _respelled(line.text)
        if not _is_empty(text) and not _is_box_line(text):
            cells = _split(text)
            if not _is_title(text, cells):
                rows.append(Row(line.number, cells))
    return rows


def dashed_rows_of(lines: list[Line]) -> tuple[list[Row], list[Row]]:
    """With a dash as a blank: the rows, and the lines that may be empty rows or box lines."""
    rows, doubtful, like_titles = [], [], set()
    for line in lines:
        text = _respelled(line.text)
        if _is_empty(text) or DATE.search(text):
            continue
        dotted = DASH.sub(".", text)
        row = Row(line.number, _split(dotted))
        if _is_box_line(DASH.sub("-", text)):
            if all(BLANK.fullmatch(cell) for cell in row.cells):
                doubtful.append(row)
        elif not _is_title(text, _split(text)):
            rows.append(row)
        elif not _is_title(dotted, row.cells):
            rows.append(row)
            like_titles.add(row.line)
    # "--- Easy ---" and a row of letters differ in little but their length.
    counts = Counter(len(row.cells) for row in rows or doubtful)
    widths = {len(row.cells) for row in rows if row.line not in like_titles}
    widths |= {width for width, _ in counts.most_common(1)}
    return (
        [row for row in rows if len(row.cells) in widths],
        [row for row in doubtful if len(row.cells) in widths],
    )


def check_cells(rows: list[Row]) -> None:
    for row in rows:
        for cell in row.cells:
            if not CELL.fullmatch(cell):
                raise BadInput(
                    f"line {row.line}: {cell[:20]!a} is not a number, a letter or a blank"
                )


def _is_empty(line: str) -> bool:
    return not line.strip() and line.count("\t") < 2


def _respelled(line: str) -> str:
    """With numbers such as 5.0e+00 in plain digits, and NaN and x as blanks where they must be."""
    dotted, count = MISSING.subn(".", line)
    if count > 1 or (count and re.search("[0-9]", dotted) and not re.search("[A-Za-z]{2}", dotted)):
        line = dotted
    line = EXPONENT_FORM.sub(lambda number: f"{float(number[0]):g}", line)
    only_x = re.fullmatch(r"[0-9xX\s,;|]*", line) and not re.search(r"\b0\b|00", line)
    is_size = re.fullmatch(r"\W*(\d+) ?[xX] ?\1\W*", line)
    return re.sub("[xX]", ".", line) if only_x and not is_size else line


def _is_box_line(line: str) -> bool:
    return bool(FRAME.fullmatch(line)) and 2 * len(RULE.findall(line)) > line.count(".")


def _split(line: str) -> list[str]:
    first = re.match(r'\s*(?:\d{1,9},)?"?([^\s,;"|]+)"?([\s,;]|$)', line)
    if first and len(first[1]) in ONE_LINE_LENGTHS:
        return _characters(first[1])  # collections put a number before it, or a solution after
    line = re.sub(f"^{BAR}|{BAR}$", "", line.strip(" "))
    for delimiter in ";,\t":
        if delimiter not in line:
            continue
        fields = _fields(line, delimiter)
        filled = [field for field in fields if field]
        if len(filled) != 1 or (len(filled[0]) < 4 and CELL.fullmatch(filled[0])):
            return fields
        line = filled[0]  # a whole row in one column of a spreadsheet
    boxed = [field.strip() for field in re.split(BAR, line)]
    if len(boxed) >= 4 and "" in boxed and all(len(field) <= 2 for field in boxed):
        return boxed
    words = re.sub(BAR, " ", line.strip().strip('"')).split()
    return _characters("".join(words)) if _are_packed(words) else words


def _are_packed(words: list[str]) -> bool:
    """Whether each word is several cells, as in "530 070 000", and not one."""
    if len(words) == 1 or {len(word) for word in words} in ({3}, {len(words)}):
        return True
    too_long = sum(len(word) > 3 or not CELL.fullmatch(word) for word in words)
    return 2 * too_long > len(words)


def _characters(text: str) -> list[str]:
    return re.findall("-1|.", text)


def _fields(line: str, delimiter: str) -> list[str]:
    try:
        fields = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return [line]
    boxed = (field for field in fields if not re.fullmatch(BAR, field.strip()))
    return [cell.strip() for field in boxed for cell in re.split(BAR, field)]


def _is_title(line: str, cells: list[str]) -> bool:
    """A line with a word or a date in it, unless it looks more like a row, or a row with a slip."""
    if DATE.search(line):
        return True
    if not re.search(r"[^\W\d_][^\W_]", line):
        return False
    filled = [cell for cell in cells if cell]
    valid = [cell for cell in filled if CELL.fullmatch(cell)]
    letters = "".join(cell for cell in valid if cell.isalpha())
    blanks = sum(bool(BLANK.fullmatch(cell)) or cell == "0" for cell in valid)
    if 3 * (len(valid) - len(letters)) > 2 * len(filled) or 4 * blanks >= len(filled):
        return False
    in_range = max(letters.upper(), default="A") < chr(ord("A") + len(cells))
    one_case = letters.isupper() or letters.islower()
    return not (valid == filled and in_range and (one_case or len(cells) >= 16))
