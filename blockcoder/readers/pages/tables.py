"""Find matrices written without brackets, one row a line."""

import re
from itertools import pairwise

from blockcoder.readers.literals.statements import name_of
from blockcoder.readers.pages.blocks import Block
from blockcoder.readers.rows.cells import Row, has_decimal_commas, read_row
from blockcoder.readers.rows.titles import is_title
from blockcoder.readers.shared.latex import SOFT_BREAK
from blockcoder.readers.shared.results import check_pieces, quote, refusal_at

_RULER = re.compile(r"[\s|+]*+(?::?[-=_~]++:?[\s|+]*+)+")
_FILLER = re.compile(r"[\s,;|\"'`]*")
_ANSWER = re.compile(r"(?i)\s*(?:true|false);?\s*")  # what a session prints, alone on a line
_DATED = re.compile(r"\b(?:19|20)\d\d-\d\d-\d\d\b")
_SIZE_LINE = re.compile(r"\s*[1-9]\d{0,3}[\s,;]+[1-9]\d{0,3}[\s,;]*")


def find_tables(text: str, comments: dict[int, str]) -> tuple[list[Block], dict[int, str]]:
    """The runs of rows, and all other text by line."""
    text = text.replace(SOFT_BREAK, "\n").rstrip()
    check_pieces(text.count("\n"), "lines")
    prose: dict[int, str] = {}
    runs: list[list[Row]] = []
    joined: list[bool] = []  # whether only blank lines part a run from the one before
    gap = "text"  # what has come since the last row: "text", "blank" lines, or nothing
    for number, line in enumerate(text.split("\n"), 1):
        if _FILLER.fullmatch(line):
            if number not in comments and not gap:
                gap = "blank"
            elif is_title(comments.get(number, "")):
                gap = "text"
            continue
        if _RULER.fullmatch(line):
            continue
        rows = _rows_of(number, line)
        if not rows[0].is_data or _DATED.search(line[:300]) or _ANSWER.fullmatch(line):
            prose[number] = line
            gap = "text"
            continue
        if gap or _is_aside(runs[-1], rows[0]):
            runs.append([])
            joined.append(gap == "blank")
        runs[-1] += rows
        gap = ""
    for run in runs:
        while len(run) > 1 and _is_heading(run[0], run[1]):
            heading = run.pop(0)
            prose[heading.line] = heading.label + heading.text
    return [_block(group) for group in _gather(runs, joined)], prose


def _rows_of(number: int, line: str) -> list[Row]:
    """One row, unless the line is `1 0 1; 0 1 1` or `101, 011`."""
    row = read_row(number, line)
    # A semicolon parts rows, and not cells, only where something else parts the cells.
    has_other_separator = row.words and not has_decimal_commas(row.text)
    if row.packed and not row.words and row.bit_cells > 1:
        parts = [part for part in re.split(r"[,;/]", row.text) if part.strip()]
    elif ";" in row.text and (has_other_separator or re.search(r"[01] +[01]", row.text)):
        parts = [part for part in row.text.split(";") if part.strip()]
    else:
        return [row]
    check_pieces(len(parts), "rows")
    rows = [read_row(number, part) for part in parts]
    width = rows[0].width
    if width > 2 and all(part.width == width and not part.words for part in rows):
        rows[0].label = row.label
        return rows
    return [row]


def _is_aside(run: list[Row], row: Row) -> bool:
    """`message: 1011` beside the matrix is no row of it."""
    last = run[-1]
    stems = {re.sub(r"\d", "", label) for label in (last.label, row.label)}
    is_named = any(re.match(r"[^\W\d]", label) for label in stems)
    is_lone = bool(row.label) or (len(run) == 1 and name_of(last.label) not in ("G", "H"))
    return row.width != last.width and len(stems) == 2 and is_named and is_lone


def _is_heading(row: Row, below: Row) -> bool:
    """`11 15`, `ECE 101` and pandas' `,0,1` look like rows, but not like the one below."""
    if re.fullmatch(r'(?:"")?[,;\t]"?0"?[,;\t]"?1"?', row.text):
        return below.cells[0] != ""
    if row.packed and len(row.words) != len(below.words) and row.width != below.width:
        return bool(row.words) and row.bit_cells == 1 and row.width <= 4
    return bool(_SIZE_LINE.fullmatch(row.text)) and len(below.cells) != 2 and below.width > 4


def _gather(runs: list[list[Row]], joined: list[bool]) -> list[list[list[Row]]]:
    """Join double-spaced rows and a stray one. Two runs of several rows stay two matrices."""
    stretches: list[list[list[Row]]] = []
    for run, is_joined in zip(runs, joined, strict=True):
        if is_joined and not (run[0].label and run[0].width != stretches[-1][-1][0].width):
            stretches[-1].append(run)
        else:
            stretches.append([run])
    groups = []
    for stretch in stretches:
        long_runs = [run for run in stretch if len(run) > 1]
        if len(long_runs) <= 1 or _is_numbered(stretch):
            groups.append(stretch)
        else:
            groups += [[run] for run in stretch]
    return groups


def _is_numbered(stretch: list[list[Row]]) -> bool:
    """Whether row labels count on across the blank lines."""
    firsts = [row.label or row.cells[0] for run in stretch for row in run]
    matches = [re.fullmatch(r"\D*(\d{1,5})\D*", first) for first in firsts]
    numbers = [int(match[1]) for match in matches if match]
    is_counting = all(below == above + 1 for above, below in pairwise(numbers))
    return len(numbers) == len(firsts) and is_counting


def _block(runs: list[list[Row]]) -> Block:
    """One matrix from runs of rows that only blank lines part."""
    rows = [row for run in runs for row in run]
    block = Block(rows, rows[0].line, rows[-1].line, is_vector=len(rows) == 1)
    gaps = {below[0].line - above[-1].line for above, below in pairwise(runs)}
    is_evenly_spaced = len(gaps) == 1 and len(runs) == len(rows)
    if len(runs) > 1 and not is_evenly_spaced:
        block.notes.append(f"read across the blank line above line {runs[1][0].line}")
    labelled = [row for row in rows if row.label]
    if len(labelled) == 1:
        row = labelled[0]
        block.name = name_of(row.label)
        if row is rows[0] or (block.name in ("G", "H") and "=" in row.label):
            block.notes.append(f"dropped the name {quote(block.name or row.label)}")
            row.label = ""
    widths = {len(cell) for cell in rows[0].cells if cell}
    is_listed = len(widths) == 1 or re.search("[,;]", rows[0].text.strip(" ,;"))
    if len(rows) == 1 and rows[0].packed and rows[0].bit_cells > 1 and is_listed:
        block.problem = refusal_at(
            block.first, "these groups of bits may be one row or several. Put each row on a line."
        )
    return block
