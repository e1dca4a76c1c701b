"""Find matrices written in brackets: nested lists, `[a; b]`, rows in brackets, flat lists."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from functools import partial

from blockcoder.readers.pages.blocks import Block
from blockcoder.readers.rows.cells import Row, Text, evenly_spaced, read_cell, read_row
from blockcoder.readers.rows.expressions import Call, Statement, name_of, shape_of
from blockcoder.readers.rows.grid import row_order
from blockcoder.readers.shared.latex import SOFT_BREAK
from blockcoder.readers.shared.results import (
    ELIDED,
    check_pieces,
    check_shape,
    quote,
    refusal_at,
)
from blockcoder.support.errors import Refusal

_CLOSERS = {"(": ")", "[": "]", "{": "}"}
_SAMPLE = 400
_WRAPPED_LINE = 56
_SIZE = re.compile(r"\s*(?!1(?:, *1)+\s*$)[1-9]\d{0,3}(?:, *[1-9]\d{0,3}){1,2}\s*")
_CONTINUATION = re.compile(r"\.\.\.[ \t]*\n")
_ROW_MAKER = r"(?:c|[\w.]*(?:[vV]ector|[aA]rray|[lL]ist|Seq)(?:Of|\.of)?|vec!|new \w+ ?\[\]|[&'])"
_ROW_LABEL = r"(?:assign )?[A-Za-z_]* ?(?:\d+|\[\d+\]|\(\d+(?:, ?:)?\)) *(?:[:.)]|<?=>?)?"
_BETWEEN_ROWS = re.compile(
    rf"[\s,;]*+(?:\[?[-+|]{{3,}}\]?\s*)?(?:({_ROW_LABEL}|[A-Za-z]\w* ?=)\s*)?(?:{_ROW_MAKER} ?)?"
)


@dataclass
class Group:
    """A pair of brackets. `end` is one past the closing one."""

    start: int
    end: int
    parent: Group | None = field(repr=False)
    children: list[Group] = field(default_factory=list)


class LiteralFinder:
    """`blocks` are the literals of a text, and `rest` is the text with them blanked out."""

    def __init__(self, text: str) -> None:
        self._text = text
        self._counted = (0, 1)
        self._labels: dict[int, str] = {}
        runs = self._runs(self._leaves(self._parse()))
        self.blocks: list[Block] = []
        spans = [self._span(run) for run in runs]
        pieces, done = [], 0
        for index, (run, (start, end)) in enumerate(zip(runs, spans, strict=True)):
            following = spans[index + 1][0] if index + 1 < len(runs) else len(text)
            block = self._block(run, self._statement(run, done, following))
            self.blocks.append(block)
            pieces += [text[done:start], "[]" + "\n" * (self._line(end) - self._line(start))]
            done = end
        self.rest = "".join(pieces) + text[done:]

    def _line(self, position: int) -> int:
        known, line = self._counted
        low, high = sorted((known, position))
        breaks = self._text.count("\n", low, high) + self._text.count(SOFT_BREAK, low, high)
        self._counted = (position, line + breaks if position > known else line - breaks)
        return self._counted[1]

    def _parse(self) -> Group:
        text = self._text
        present = [sign for sign in "()[]{}" if sign in text]
        check_pieces(sum(map(text.count, present)) // 2, "brackets")
        current = root = Group(-1, len(text) + 1, None)
        for match in re.finditer(r"[][(){}]", text if present else ""):
            at = match.start()
            if match[0] in _CLOSERS:
                current.children.append(Group(at, at, current))
                current = current.children[-1]
            elif current.parent and _CLOSERS[text[current.start]] == match[0]:
                current.end = at + 1
                current = current.parent
            elif not re.search(r"(?:^|\n) *\w{1,4}\)\Z", text[max(at - 12, 0) : at + 1]):
                raise refusal_at(
                    self._line(at), f"this '{match[0]}' closes nothing. Is a part missing?"
                )
        if current.parent:
            raise refusal_at(
                self._line(current.start),
                f"this '{text[current.start]}' is never closed. Is the file cut short?",
            )
        return root

    def _inside(self, group: Group) -> str:
        return self._text[group.start + 1 : group.end - 1]

    def _leaves(self, root: Group) -> list[Group]:
        """The innermost groups that hold bits, in order."""
        order, pending = [], list(root.children)
        while pending:
            order.append(pending.pop())
            pending += order[-1].children
        leaves, holders = [], set()
        for group in reversed(order):
            if id(group) not in holders:
                if not self._holds_bits(group):
                    continue
                leaves.append(group)
            holders.add(id(group.parent))
        return leaves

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
        words = sum(isinstance(cell, Text) for cell in cells)
        is_body = "=" in sample and "=>" not in sample and "&" not in sample
        return bits >= 2 and bits >= words / (2 if "&" in sample else 1) and not is_body

    def _is_one_row(self, group: Group) -> bool:
        """Whether line ends in this group can only be a long row wrapping."""
        inside = self._inside(group).strip()
        if ";" in inside:
            return False
        first, _, rest = inside.partition("\n")
        if not rest or first.rstrip().endswith(","):
            return True
        is_nested = group.parent is not None and group.parent.parent is not None
        is_uneven = len(first.split()) != len(rest.rpartition("\n")[2].split())
        return len(first) >= _WRAPPED_LINE and (is_nested or is_uneven)

    def _row_group(self, leaf: Group) -> Group:
        """The leaf with its own wrapping, as in `vector([1, 0])` among others."""
        parent = leaf.parent
        if parent and parent.parent and len(parent.parent.children) > 1:
            is_tight = (parent.start + 1, parent.end - 1) == (leaf.start, leaf.end)
            if is_tight and self._text[parent.start] == "(":
                return parent
        return leaf

    def _runs(self, leaves: list[Group]) -> list[list[Group]]:
        """Gather the neighbours that are the rows of one matrix."""
        runs: list[list[Group]] = []
        for leaf in leaves:
            if runs and self._continues(runs[-1], leaf):
                runs[-1].append(leaf)
            else:
                runs.append([leaf])
        return runs

    def _continues(self, run: list[Group], leaf: Group) -> bool:
        previous, this = self._row_group(run[-1]), self._row_group(leaf)
        if previous.parent is not this.parent:
            return False
        between = self._text[previous.end : this.start]
        match = _BETWEEN_ROWS.fullmatch(between)
        if not match or not self._is_one_row(leaf):
            return False
        if len(run) == 1 and not self._is_one_row(run[0]):
            return False
        is_outermost = this.parent is not None and this.parent.parent is None
        if is_outermost and not re.search(r"[\n,;]", between):
            return False
        if is_outermost and re.search(r"\n\s*\n", between) and len(run) > 1:
            earlier = self._text[run[-2].end : previous.start]
            if earlier.count("\n") != between.count("\n"):
                return False
        if label := match[1]:
            # `G =` beside the middle row, or row labels that the first row has too.
            line_start = self._text.rfind("\n", 0, run[0].start) + 1
            opening = self._text[max(line_start, run[0].start - 80) : run[0].start]
            is_numbered = re.fullmatch(_ROW_LABEL, label) is not None
            if is_numbered != bool(re.search(r"\d" if is_numbered else r"\S", opening)):
                return False
            if not is_numbered and (opening.strip() or between.count("\n") != 1):
                return False
            self._labels[leaf.start] = label
        return True

    def _span(self, run: list[Group]) -> tuple[int, int]:
        if len(run) == 1:
            return run[0].start, run[0].end
        return self._row_group(run[0]).start, self._row_group(run[-1]).end

    def _statement(self, run: list[Group], earliest: int, latest: int) -> Statement:
        """The text around a literal, out to the ends of its statement."""
        text = self._text
        start, end = self._span(run)
        group = (self._row_group(run[0]) if len(run) > 1 else run[0]).parent
        maker = re.search(rf"(?<![\w.]){_ROW_MAKER} ?\Z", text[max(start - 40, 0) : start])
        start -= len(maker[0]) if maker else 0
        calls = []
        while group and group.parent:
            before = text[max(group.start + 1, start - _SAMPLE) : start]
            if text[group.start] != "(" and name_of(before):
                earliest, latest = max(earliest, group.start + 1), min(latest, group.end - 1)
                break
            after = text[end : min(group.end - 1, end + _SAMPLE)]
            lead = text[max(group.start - 60, 0) : group.start]
            callee = re.search(r"(?:[\w.:]+!?(?:<[^<>]*>)?)?\Z", lead)
            name = callee[0].lstrip(":") if callee else ""
            calls.append(Call(name, text[group.start], before, after))
            start, end, group = group.start - len(name), group.end, group.parent
        head = text[max(min(earliest, start), start - _SAMPLE) : start].rstrip()
        if not head.endswith(("=", ":", "<-", "+", "*", "@", "\\")):
            head = text[max(min(earliest, start), start - _SAMPLE) : start]
        tail = text[end : max(end, min(latest, end + _SAMPLE))]
        tail = re.sub(r"\.\.\.[ \t]*\n|\s+(?=\.[A-Za-z])", " ", tail).partition("\n")[0]
        is_r_vector = maker is not None and maker[0] == "c"
        return Statement(self._line(start), head.rpartition("\n")[2], calls, tail, is_r_vector)

    def _block(self, run: list[Group], statement: Statement) -> Block:
        block = Block([], self._line(run[0].start), self._line(run[-1].end), statement.name)
        block.arrange = partial(self._arrange, run, statement, block)
        labels = [self._labels[leaf.start] for leaf in run if leaf.start in self._labels]
        if labels:
            block.notes.append(f"dropped the row labels {quote(' '.join(labels))}")
            block.name = name_of(labels[0]) if len(labels) == 1 and not block.name else block.name
        inside = self._inside(run[0]).strip()
        is_plain_list = not re.search(r"[;\n]|[01]{2}", inside) and statement.calls[:1] != [
            Call("", "[", "", "")
        ]
        block.is_vector = len(run) == 1 and is_plain_list and not _states_shape(statement)
        return block

    def _arrange(
        self, run: list[Group], statement: Statement, block: Block, is_transposed: bool
    ) -> list[Row]:
        shape = shape_of(statement, is_transposed)
        check_shape(len(run), 1)
        if len(run) > 1:
            rows = [self._whole_row(leaf) for leaf in run]
            if any(row.packed and row.bit_cells > 1 and "," in row.text for row in rows):
                raise refusal_at(block.first, "these are lists of bit strings, not rows of bits.")
        elif shape and (bits := self._flat_bits(run[0])):
            return [Row(block.first, "", [row]) for row in shape.fold(bits, block.first)]
        else:
            rows = self._split(run[0], statement, block)
        if shape:
            data = [row for row in rows if row.is_data]
            shape.check(len(data), data[0].width if data else 0, block.first)
        if len(run) > 1 and run[1].start in self._labels:
            opening = self._text[max(run[0].start - 80, 0) : run[0].start].rpartition("\n")[2]
            labels = [opening, *(self._labels.get(leaf.start, "") for leaf in run[1:])]
            rows = [rows[at] for at in row_order(labels, block.first, block.notes)]
        return rows

    def _whole_row(self, leaf: Group) -> Row:
        return read_row(self._line(leaf.start), self._inside(leaf).replace("\n", " "))

    def _flat_bits(self, leaf: Group) -> str:
        inside = self._inside(leaf)
        if bits := evenly_spaced(inside):
            return bits
        check_pieces(len(inside) // 200, "lines in a flat list")
        cells = [read_cell(word) for word in re.split(r"\s*,\s*|\s+", inside.strip().rstrip(","))]
        return "".join(cells) if set(cells) <= {"0", "1"} else ""

    def _split(self, leaf: Group, statement: Statement, block: Block) -> list[Row]:
        """The rows of a single pair of brackets."""
        inside = self._inside(leaf)
        is_nested = any(call.bracket != "(" for call in statement.calls)
        if is_nested and self._is_one_row(leaf) and "\n" in inside:
            rows = [self._whole_row(leaf)]
        else:
            rows = self._lines(inside, block.first)
        if rows and all(row.packed for row in rows) and not any("&" in r.text for r in rows):
            listed = [row for row in rows if re.search(r"[,\"']", row.text)]
            if listed and (";" not in inside):  # a list of bit strings: one row each
                words = [(row.line, word) for row in rows for word in _strings(row.text)]
                check_shape(len(words), 1)
                stated = re.search(r"\w ?\[(\d{1,9})\] ?= ?'?$", statement.head)
                if stated and int(stated[1]) != len(words):
                    cause = f"{len(words)} rows are not the stated {stated[1]}"
                    raise refusal_at(block.first, f"{cause}. Correct one or the other.")
                return [read_row(line, word) for line, word in words]
        if len(rows) == 1 and "..." in inside:
            raise refusal_at(block.first, "'...' joins all lines into one row. End each with ';'.")
        if len(rows) > 1 and ";" not in inside and rows[0].text.rstrip().endswith(","):
            block.notes.append("warning: the list states no shape; each line was read as a row")
        return rows

    @staticmethod
    def _lines(inside: str, line: int) -> list[Row]:
        check_pieces(inside.count("\n") + inside.count(";"), "lines")
        if "..." in inside:
            lines = inside.split("\n")
            for offset, part in enumerate(lines[1:], 1):
                if part.strip(" \t,;") == "...":
                    raise refusal_at(line + offset, ELIDED)
            inside = _CONTINUATION.sub(SOFT_BREAK, inside)
        rows = []
        for physical in inside.split("\n"):
            for part in physical.split(";"):
                if part.strip():
                    blank = part[: len(part) - len(part.lstrip())]
                    text = part.replace(SOFT_BREAK, " ").strip()
                    rows.append(read_row(line + blank.count(SOFT_BREAK), text))
                line += part.count(SOFT_BREAK)
            line += 1
        return rows


def _strings(text: str) -> list[str]:
    words = re.split(r",|(?<=[\"'])\s+(?=[\"'])", text)
    return [word for word in words if word.strip()]


def _states_shape(statement: Statement) -> bool:
    try:
        return shape_of(statement) is not None
    except Refusal:
        return False
