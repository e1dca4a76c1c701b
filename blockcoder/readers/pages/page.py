"""Read a page of text: find every matrix, pick one, and account for all the rest."""

import re
from bisect import bisect_left, bisect_right

from blockcoder.model.algebra.gf2 import Matrix
from blockcoder.readers.pages.blocks import Block
from blockcoder.readers.pages.literals import LiteralFinder
from blockcoder.readers.pages.tables import find_tables
from blockcoder.readers.rows import titles
from blockcoder.readers.rows.cells import NUMBER, Row, is_count, split_cells
from blockcoder.readers.rows.expressions import may_be_flat, name_of
from blockcoder.readers.rows.grid import bad_entry, check_neighbour, read_grid
from blockcoder.readers.shared.results import (
    ELIDED,
    Candidate,
    MatrixFile,
    Request,
    changed,
    check_shape,
    choose,
    quote,
    refusal_at,
)
from blockcoder.support.errors import Refusal

_COLUMNS = re.compile(r"\s*Columns? (\d{1,6})(?: (?:through|to|and) (\d{1,6}))?:?\s*")
_LIST_ITEM = re.compile(r"""(?m)^ *- (?=[\["'])""")
_DOTS = re.compile(r"\s*\.{3}[\s,;]*")
_STEP = re.compile(
    r"\s*\[\d*\]:\s*\[\d+, ?\d+|\W*(?i:(?:now |then )?(?:puncture|shorten|extend)(?:ing)? )"
)
_CODE_TITLE = re.compile(r"(?i)\bcode\b(?! ?word)|matrix")
_LONGEST_TITLE = 300
_MOST_NOTES = 20


def read_page(text: str, comments: dict[int, str], request: Request) -> MatrixFile:
    literals = LiteralFinder(_LIST_ITEM.sub("", text))
    tables, prose = find_tables(literals.rest, comments)
    blocks = sorted(literals.blocks + tables, key=lambda block: block.first)
    return _Page(prose, comments).read(blocks, request)


class _Page:
    """The text that is no matrix, by line."""

    def __init__(self, prose: dict[int, str], comments: dict[int, str]) -> None:
        self._prose = prose
        self._comments = comments
        self._prose_lines = sorted(prose)
        self._texts = sorted(
            (line, text[:_LONGEST_TITLE]) for line, text in [*prose.items(), *comments.items()]
        )

    def read(self, blocks: list[Block], request: Request) -> MatrixFile:
        if not blocks:
            raise self._nothing_found()
        for line, text in self._prose.items():
            if blocks[0].last < line < blocks[-1].first and _DOTS.fullmatch(text):
                raise refusal_at(line, ELIDED)
        blocks, notes = self._candidates(self._join_column_blocks(blocks), request)
        starts = [0, *(block.last for block in blocks)]
        found = []
        for block, start in zip(blocks, starts, strict=False):
            above = self._between(start + 1, block.first)
            title = next((text for _, text in reversed(above) if re.search(r"\w", text)), "")
            name = block.name or (name_of(title) if title.rstrip().endswith(("=", ":")) else "")
            name = name if block.name or len(title.split()) < 3 or "=" in title else ""
            kind = self._kind(block, above)
            found.append(Candidate((block, above, title, name, kind), name, kind, block.first))
        (block, above, title, name, kind), choice = choose(found, request)
        titles.check_upright(block.first, name, title, request)
        choice += self._check_unchanged(block, name, request)
        rows, bits = self._bits(block, request)
        is_word = name.islower() and not kind and "mat" not in name and "0" in bits[0]
        if len(bits) == 1 and (block.is_vector or is_word):
            self._check_lone_row(block, rows[0], bits[0], kind, request)
        matrix = Matrix(tuple(int(row, 2) for row in bits), len(bits[0]))
        around = self._texts if len(blocks) == 1 else above + self._between(block.last, block.last)
        titles.check_binary(above)
        claim = titles.check_sizes(matrix, kind, around[:200], block.notes, request)
        notes = [*choice, *self._dropped(), *notes, *block.notes]
        return MatrixFile(matrix, kind, tuple(notes), tuple(row.line for row in rows), claim)

    def _between(self, first: int, last: int) -> list[tuple[int, str]]:
        start = bisect_left(self._texts, (first, ""))
        return self._texts[start : bisect_left(self._texts, (last + 1, ""))]

    def _line_above(self, line: int) -> int:
        index = bisect_left(self._prose_lines, line)
        return self._prose_lines[index - 1] if index else 0

    def _nothing_found(self) -> Exception:
        for line, text in self._prose.items():
            words = re.findall(r"[^\s,;&|\[\](){}]+", text[:_LONGEST_TITLE])
            numbers = [word for word in words if NUMBER.fullmatch(word) or word[:2] == "0x"]
            wrong = [number for number in numbers if number not in ("0", "1")]
            if wrong and 2 * len(numbers) > len(words):
                return bad_entry(line, wrong[0])
        return Refusal("no matrix was found. Write one row a line, such as '1 0 1 1'.")

    def _candidates(self, blocks: list[Block], request: Request) -> tuple[list[Block], list[str]]:
        """Without lone vectors that have a name of their own, or that sit in a title."""
        if all(block.is_vector for block in blocks):
            return blocks, []
        kept, notes = [], []
        for block in blocks:
            in_title = not block.rows and re.search(r"\w\w", self._prose.get(block.first, ""))
            is_other = (block.name or in_title) and not titles.kind_of_name(block.name)
            if block.is_vector and is_other and request.name not in (block.name, str(block.first)):
                notes.append(f"line {block.first}: dropped the single row {quote(block.name)}")
            else:
                kept.append(block)
        return kept, notes[:_MOST_NOTES]

    def _check_lone_row(
        self, block: Block, row: Row, bits: str, kind: str | None, request: Request
    ) -> None:
        """One row is more often a count, a message or a flat list than a code."""
        name, others = block.name, [line for line in self._prose if line != block.first]
        is_named = name in ("G", "H") or (
            kind in ("G", "H") and (not name or "mat" in name.lower())
        )
        title = self._prose[others[0]] if len(others) == 1 and others[0] < block.first else ""
        is_header = len(split_cells(title)) == len(bits) > 2 and bool(re.search(r"[\d,]", title))
        is_titled = is_header or (title and is_named) or _CODE_TITLE.search(title)
        is_alone = not others or (is_titled and not titles.NO_CODE.search(title))
        is_flat = block.arrange and "&" not in row.text and may_be_flat(bits)
        is_clear = is_alone and (is_named or name in ("", "A")) and not is_flat
        is_repetition = "0" not in bits and (titles.kind_of_name(name) in ("G", "H") or not name)
        is_stated = request.k == (len(bits) - 1 if request.kind == "H" else 1) or request.name
        if not (is_stated or is_repetition or is_clear):
            raise refusal_at(
                block.first,
                f"no matrix was found, only the single row {quote(block.name or bits, 30)}. Put "
                f"each row on a line, or add --matrix {block.first} if one row is meant.",
            )

    @staticmethod
    def _kind(block: Block, above: list[tuple[int, str]]) -> str | None:
        if kind := titles.kind_of_name(block.name):
            return kind
        for line, text in reversed(above[-20:]):
            if line == block.first and block.name:
                continue
            name = name_of(text) if text.rstrip().endswith(("=", ":")) else ""
            if kind := titles.kind_of_name(name) or titles.kind_of_title(text):
                return kind
        return None

    def _check_unchanged(self, block: Block, name: str, request: Request) -> list[str]:
        """Refuse a script that goes on to build or alter the matrix, or a step of a recipe."""
        for line, text in self._prose.items():
            if line > block.last and _STEP.match(text):
                return [changed(line, text, name, block.first, request)]
        if not name:
            return []
        own = re.escape(name)
        changes = rf"(?<![\w.]){own}(?:\s*(?:[(\[](?:[=<>~!]=|[^=])*[])])?"
        changes += r"\s*(?:[-+*^|&:]?=(?!=)|<-)"
        changes += r"|\.(?:swap|set|add|resc|permute|echelonize|append|insert|pop|reverse|sort))"
        joins = r"\b(?:[hv]stack|[hv]cat|horzcat|concat\w*|augment|block\w*|cbind|eye)\("
        builds = rf"(?:(?<![\w.])[GH]\s*(?::?=|<-)|{joins}).*(?<![\w.]){own}\b"
        for line, text in self._texts:
            is_code = text == self._prose.get(line, "")[:_LONGEST_TITLE]
            later = text.partition("[]")[2] if line == block.first else text * (line >= block.last)
            is_changed = is_code and re.search(changes, later) and "[]" not in later
            is_whole = (
                titles.kind_of_name(name) in ("G", "H") or request.kind == "P" or request.name
            )
            is_part = not is_whole and re.search(builds, text)
            if is_part and line == block.first and "[]" in text:
                is_part = re.search(builds, later)
            if is_changed:
                return [changed(line, text, name, block.first, request)]
            if is_part:
                raise refusal_at(
                    line,
                    f"{quote(text)} builds on {quote(name)}. Pass the file with -P if that is the "
                    f"P of [I | P], or add --matrix {name} to take it as it stands.",
                )
        return []

    def _bits(self, block: Block, request: Request) -> tuple[list[Row], list[str]]:
        if block.problem:
            raise block.problem
        if block.arrange:
            rows, header = block.arrange(request.transpose), ""
            while len(rows) > 1 and rows[0].words and _is_heading(rows[0]):
                header = rows.pop(0).text
                block.notes.append(f"dropped the header {quote(header)}")
            if not rows:
                raise refusal_at(block.first, "the brackets hold no rows.")
        else:
            rows, header = block.rows, self._header(block)
        bits = read_grid(rows, header, block.notes)
        above = self._line_above(block.first)
        below = self._prose_lines[bisect_right(self._prose_lines, block.last) :][:1]
        for line, edge in [(above, rows[0]), *((line, rows[-1]) for line in below)]:
            if line and block.first - 2 <= line <= block.last + 2:
                check_neighbour(line, self._prose[line], edge, len(bits[0]))
        return rows, bits

    def _header(self, block: Block) -> str:
        line = self._line_above(block.first)
        if line and block.first - line <= 3 and not _COLUMNS.fullmatch(self._prose[line]):
            return self._prose[line]
        return ""

    def _join_column_blocks(self, blocks: list[Block]) -> list[Block]:
        """Put MATLAB's `Columns 1 through 13` and the blocks after it side by side."""
        joined: list[Block] = []
        headings = {line for line, text in self._prose.items() if _COLUMNS.fullmatch(text)}
        width = 0
        for block in blocks:
            line = self._line_above(block.first)
            if line not in headings or not (match := _COLUMNS.fullmatch(self._prose[line])):
                joined.append(block)
                width = 0
                continue
            headings.remove(line)
            first, last = int(match[1]), int(match[2] or match[1])
            bits = read_grid(block.rows, "", block.notes)
            is_next = first == width + 1 > 1 and len(bits) == len(joined[-1].rows)
            if len(bits[0]) != last - first + 1 or not (first == 1 or is_next):
                raise refusal_at(line, "this block of columns is incomplete or out of place.")
            check_shape(len(bits), width := last)
            if first == 1:
                rows = [Row(row.line, "", [""]) for row in block.rows]
                joined.append(Block(rows, block.first, block.last))
                cut_short = "only the first block of columns is here. Is the file cut short?"
                joined[-1].problem = refusal_at(line, cut_short)
            else:
                joined[-1].problem = None
            for row, more in zip(joined[-1].rows, bits, strict=True):
                row.cells[0] += more
            joined[-1].last = block.last
        if headings:
            raise refusal_at(min(headings), "no columns follow. Is the file cut short?")
        return joined

    def _dropped(self) -> list[str]:
        wordy = [
            (line, text.replace("[]", "[…]").strip(" ,;\t"))
            for line, text in self._texts
            if re.search(r"[^\s,;.$`(){}\[\]%\\]", text) and not _COLUMNS.fullmatch(text)
        ]
        notes = [f"line {line}: dropped {quote(text)}" for line, text in wordy[:_MOST_NOTES]]
        if len(wordy) > _MOST_NOTES:
            notes.append(f"dropped {len(wordy) - _MOST_NOTES} more lines of text")
        return notes


def _is_heading(row: Row) -> bool:
    """A first row in brackets that is all labels, or column numbers."""
    if row.is_data or any(".." in word for word in row.words):
        return False
    words = [word for word in row.words if not NUMBER.fullmatch(word)]
    is_labels = not row.bit_cells and len(set(words)) == len(row.words)
    return is_count(row.text) or (is_labels and all(w.count("0") + w.count("1") < 4 for w in words))
