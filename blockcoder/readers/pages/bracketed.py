"""Find the rows of bits that stand in brackets on a page.

They are read as the rows of a table are, since they may have labels and headers. All that stands
around them in their statement goes to the parser of literals.
"""

import re
from functools import partial

from blockcoder.readers.literals.arrays import WAY_OUT, Array, Shape
from blockcoder.readers.literals.brackets import Brackets, Group
from blockcoder.readers.literals.declarations import downwards_warning, vhdl_side
from blockcoder.readers.literals.statements import (
    PLACEHOLDER,
    ROW_MAKER,
    Statement,
    name_of,
    statement_around,
)
from blockcoder.readers.pages.blocks import Block
from blockcoder.readers.rows.cells import Row, Text, evenly_spaced, read_cell, read_row
from blockcoder.readers.rows.grid import row_order
from blockcoder.readers.rows.identity import check_layout, layout_of
from blockcoder.readers.rows.titles import kind_of_name
from blockcoder.readers.shared.hints import Unclear, transposed
from blockcoder.readers.shared.latex import SOFT_BREAK
from blockcoder.readers.shared.results import (
    ELIDED,
    Request,
    check_pieces,
    check_shape,
    quote,
    refusal_at,
)
from blockcoder.support.errors import Refusal

# Neighbouring pairs of brackets that hold the bits of one matrix: one for each row, or one for all.
Run = list[Group]

_SAMPLE = 400  # characters that show whether brackets hold bits
_WRAPPED_LINE = 56  # numpy and GAP wrap a row no earlier than this
_SIZE = re.compile(r"\s*(?!1(?:, *1)+\s*$)[1-9]\d{0,3}(?:, *[1-9]\d{0,3}){1,2}\s*")
_CONTINUATION = re.compile(r"\.\.\.[ \t]*\n")
_ROW_LABEL = r"(?:assign )?[A-Za-z_]* ?(?:\d+|\[\d+\]|\(\d+(?:, ?:)?\)) *(?:[:.)]|<?=>?)?"
_BETWEEN_ROWS = re.compile(
    rf"[\s,;]*+(?:\[?[-+|]{{3,}}\]?\s*)?(?:({_ROW_LABEL}|[A-Za-z]\w* ?=)\s*)?(?:{ROW_MAKER} ?)?"
)


def find_bracketed(text: str) -> tuple[list[Block], str]:
    """The blocks, and the text with `[]` in the place of each."""
    return _Finder(text).find()


class _Finder:
    def __init__(self, text: str) -> None:
        self._text = text
        self._brackets = Brackets(text)
        self._line = self._brackets.line
        self._labels: dict[Group, str] = {}

    def find(self) -> tuple[list[Block], str]:
        runs: list[Run] = []
        for group in self._innermost_with_bits():
            if runs and self._continues(runs[-1], group):
                runs[-1].append(group)
            else:
                runs.append([group])
        spans = [self._span(run) for run in runs]
        next_starts = [start for start, _ in spans[1:]] + [len(self._text)]
        blocks = []
        rest = []
        done = 0
        for run, (start, end), next_start in zip(runs, spans, next_starts, strict=False):
            parent = (self._with_wrapping(run[0]) if len(run) > 1 else run[0]).parent
            statement = statement_around(self._brackets, (start, end), parent, (done, next_start))
            blocks.append(self._block(run, statement))
            rest += [self._text[done:start], "[]", "\n" * (self._line(end) - self._line(start))]
            done = end
        return blocks, "".join(rest) + self._text[done:]

    def _innermost_with_bits(self) -> list[Group]:
        """In the order of the text."""
        parents_first = []
        pending = list(self._brackets.root.children)
        while pending:
            parents_first.append(pending.pop())
            pending += parents_first[-1].children
        innermost = []
        holders: set[Group | None] = set()
        for group in reversed(parents_first):
            if group in holders:
                holders.add(group.parent)
            elif self._holds_bits(group):
                holders.add(group.parent)
                innermost.append(group)
        return innermost

    def _holds_bits(self, group: Group) -> bool:
        """Tell `[1 0 1]` from `(15,11)`, `G[10]` and words in brackets."""
        sample = self._text[group.start + 1 : min(group.end - 1, group.start + 4 * _SAMPLE)]
        before = self._text[max(group.start - 1, 0) : group.start]
        is_index = sample.isdigit() and len(sample) < 5 and re.match(r"[\w\])]", before)
        if is_index or _SIZE.fullmatch(sample):
            return False
        if group.end - group.start > 4 * _SAMPLE:  # a long header may come before the bits
            sample = self._text[group.end - _SAMPLE : group.end - 1] + " " + sample[:_SAMPLE]
        cells = [read_cell(word) for word in re.findall(r"[^\s,;&|]+", sample)]
        bits = sum(len(cell) for cell in cells if not isinstance(cell, Text))
        words = len([cell for cell in cells if isinstance(cell, Text)])
        if "&" in sample:  # a table of LaTeX or HTML, which may be rich in labels
            return bits >= 2 and 2 * bits >= words
        is_code = "=" in sample and "=>" not in sample
        return bits >= 2 and bits >= words and not is_code

    def _is_one_row(self, group: Group) -> bool:
        """Whether line ends in this group can only be a long row wrapping."""
        inside = self._brackets.inside(group).strip()
        if ";" in inside:
            return False
        first, _, rest = inside.partition("\n")
        if not rest or first.rstrip().endswith(","):
            return True
        is_uneven = len(first.split()) != len(rest.rpartition("\n")[2].split())
        return len(first) >= _WRAPPED_LINE and (is_uneven or not group.is_outermost)

    def _with_wrapping(self, group: Group) -> Group:
        """A row with its own parentheses, as in `vector([1, 0])` among others."""
        parent = group.parent
        if parent and parent.parent and len(parent.parent.children) > 1:
            is_tight = (parent.start + 1, parent.end - 1) == (group.start, group.end)
            if is_tight and self._text[parent.start] == "(":
                return parent
        return group

    def _continues(self, run: Run, group: Group) -> bool:
        """Whether the group is the next row of the run. If so, its label is noted."""
        previous, this = self._with_wrapping(run[-1]), self._with_wrapping(group)
        if previous.parent is not this.parent:
            return False
        between = self._text[previous.end : this.start]
        match = _BETWEEN_ROWS.fullmatch(between)
        if not match or not self._is_one_row(group):
            return False
        if len(run) == 1 and not self._is_one_row(run[0]):
            return False
        if this.is_outermost and not re.search(r"[\n,;]", between):
            return False
        if this.is_outermost and re.search(r"\n\s*\n", between) and len(run) > 1:
            earlier = self._text[run[-2].end : previous.start]
            if earlier.count("\n") != between.count("\n"):
                return False
        label = match[1]
        if not label:
            return True
        opening = self._before_on_its_line(run[0])
        if re.fullmatch(_ROW_LABEL, label):
            fits = bool(re.search(r"\d", opening))  # the first row has a number too
        else:
            fits = not opening.strip() and between.count("\n") == 1  # `G =` beside a middle row
        if fits:
            self._labels[group] = label
        return fits

    def _before_on_its_line(self, group: Group) -> str:
        return self._text[max(group.start - 80, 0) : group.start].rpartition("\n")[2]

    def _span(self, run: Run) -> tuple[int, int]:
        if len(run) == 1:
            return run[0].start, run[0].end
        return self._with_wrapping(run[0]).start, self._with_wrapping(run[-1]).end

    def _block(self, run: Run, statement: Statement) -> Block:
        block = Block([], self._line(run[0].start), self._line(run[-1].end), statement.name)
        block.read_rows = partial(self._read_rows, run, statement, block)
        labels = [self._labels[group] for group in run if group in self._labels]
        if labels:
            block.notes.append(f"dropped the row labels {quote(' '.join(labels))}")
        if len(labels) == 1 and not block.name:
            block.name = name_of(labels[0])
        if declared := re.search(r":\s*([^;:=]+):=", statement.head):
            side = vhdl_side(declared[1], self._text, lambda _: None)
            is_indexed = labels or "=>" in self._brackets.inside(run[0])
            if side and side.descends and not is_indexed:
                block.notes.append(downwards_warning(side.text))
        is_list = not re.search(r"[;\n]|[01]{2}", self._brackets.inside(run[0]).strip())
        if len(run) == 1 and is_list and f"[{PLACEHOLDER}]" not in statement.wrapped:
            try:
                block.is_vector = _stated(statement, is_flat=True)[0] is None
            except Refusal:
                block.is_vector = True
        return block

    def _read_rows(
        self, run: Run, statement: Statement, block: Block, request: Request
    ) -> list[Row]:
        check_shape(len(run), 1)
        shape = _shape(statement, block, request, is_flat=len(run) == 1)
        if len(run) > 1:
            rows = [self._whole_row(group) for group in run]
            if any(row.packed and row.bit_cells > 1 and "," in row.text for row in rows):
                raise refusal_at(block.first, "these are lists of bit strings, not rows of bits.")
        elif shape and (bits := self._flat_bits(run[0])):
            return [Row(block.first, "", [row]) for row in shape.fold(bits, block.first)]
        else:
            rows = self._split(run[0], statement, block)
        if shape:
            data = [row for row in rows if row.is_data]
            shape.check(len(data), data[0].width if data else 0, block.first)
        if len(run) > 1 and run[1] in self._labels:
            labels = [self._labels.get(group, "") for group in run]
            labels[0] = self._before_on_its_line(run[0])
            rows = [rows[place] for place in row_order(labels, block.first, block.notes)]
        return rows

    def _whole_row(self, group: Group) -> Row:
        return read_row(self._line(group.start), self._brackets.inside(group).replace("\n", " "))

    def _flat_bits(self, group: Group) -> str:
        """The bits of a list of single bits, or nothing."""
        inside = self._brackets.inside(group)
        if bits := evenly_spaced(inside):
            return bits
        # Any other list is slow to read, so its size is limited. 200 characters count as a line.
        check_pieces(len(inside) // 200, "lines in a flat list")
        cells = [read_cell(word) for word in re.split(r"\s*,\s*|\s+", inside.strip().rstrip(","))]
        return "".join(cells) if set(cells) <= {"0", "1"} else ""

    def _split(self, group: Group, statement: Statement, block: Block) -> list[Row]:
        """The rows of a single pair of brackets."""
        inside = self._brackets.inside(group)
        is_nested = bool(re.search(r"[\[{]", statement.wrapped.partition(PLACEHOLDER)[0]))
        if is_nested and self._is_one_row(group) and "\n" in inside:
            rows = [self._whole_row(group)]
        else:
            rows = _rows_by_line(inside, block.first)
        are_words = all(row.packed and "&" not in row.text for row in rows)
        if are_words and ";" not in inside and re.search(r"[,\"']", inside):
            return _bit_strings(rows, statement, block)
        if len(rows) == 1 and "..." in inside:
            raise refusal_at(block.first, "'...' joins all lines into one row. End each with ';'.")
        if len(rows) > 1 and ";" not in inside and rows[0].text.rstrip().endswith(","):
            block.notes.append("warning: the list states no shape; each line was read as a row")
        return rows


def _stated(statement: Statement, is_flat: bool) -> tuple[Shape | None, bool]:
    """The shape that the statement gives its rows, and whether it transposes them."""
    # The parser needs to know only whether the rows are one list or several.
    stand_in = Array([PLACEHOLDER] if is_flat else [Array([PLACEHOLDER])] * 2)
    value = statement.value(stand_in)
    shape = value.shape
    declared = re.search(r"(?<!\])\[(\d{1,9})(?:\] ?\[|, ?| ?\* ?)(\d{1,9})\]", statement.head)
    if declared and (int(declared[1]) or int(declared[2])):
        shape = Shape(int(declared[1]), int(declared[2]))
        if value.shape not in (None, shape):
            raise refusal_at(statement.line, f"the matrix is given two shapes. {WAY_OUT}")
    return shape, value.transposed


def _shape(statement: Statement, block: Block, request: Request, is_flat: bool) -> Shape | None:
    """The stated shape. Refuses a statement that does more than name, type and shape the rows."""
    expression = statement.prefix + " " + statement.wrapped + statement.tail
    kind = kind_of_name(block.name) or ("H" if request.kind == "H" else "G")
    if layout := layout_of(expression, PLACEHOLDER, kind):
        cause = f"line {statement.line}: the matrix stands beside an identity"
        block.notes += check_layout(layout, request, cause, request.name)
        block.is_beside_identity = True
        return None
    shape, is_transposed = _stated(statement, is_flat)
    if is_transposed and not request.transpose:
        cause = f"line {statement.line}: this transposes the matrix as written."
        raise Unclear(cause, [transposed(request, "To do the same")], WAY_OUT)
    return shape


def _bit_strings(rows: list[Row], statement: Statement, block: Block) -> list[Row]:
    """A list of words of several bits has a row for each, however they lie on the lines."""
    words = []
    for row in rows:
        parts = re.split(r",|(?<=[\"'])\s+(?=[\"'])", row.text)
        words += [(row.line, part) for part in parts if part.strip()]
    check_shape(len(words), 1)
    stated = re.search(r"\w ?\[(\d{1,9})\] ?= ?'?$", statement.head)
    if stated and int(stated[1]) != len(words):
        cause = f"{len(words)} rows are not the stated {stated[1]}"
        raise refusal_at(block.first, f"{cause}. Correct one or the other.")
    return [read_row(line, word) for line, word in words]


def _rows_by_line(inside: str, line: int) -> list[Row]:
    """A line end or a semicolon ends a row, but a line end after `...` does not."""
    check_pieces(inside.count("\n") + inside.count(";"), "lines")
    if "..." in inside:
        for offset, part in enumerate(inside.split("\n")[1:], 1):
            if part.strip(" \t,;") == "...":
                raise refusal_at(line + offset, ELIDED)
        inside = _CONTINUATION.sub(SOFT_BREAK, inside)
    rows = []
    for text_line in inside.split("\n"):
        for part in text_line.split(";"):
            if part.strip():
                blank = part[: len(part) - len(part.lstrip())]
                text = part.replace(SOFT_BREAK, " ").strip()
                rows.append(read_row(line + blank.count(SOFT_BREAK), text))
            line += part.count(SOFT_BREAK)
        line += 1
    return rows
