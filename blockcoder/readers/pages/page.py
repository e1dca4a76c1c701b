"""Read a page of text: find every matrix, pick one, and account for all the rest."""

import re
from bisect import bisect_left, bisect_right

from blockcoder.model.algebra.gf2 import Matrix
from blockcoder.readers.literals.arrays import WAY_OUT
from blockcoder.readers.literals.statements import changes_variable, name_of
from blockcoder.readers.pages.blocks import Block
from blockcoder.readers.pages.bracketed import find_bracketed
from blockcoder.readers.pages.tables import find_tables
from blockcoder.readers.rows import titles
from blockcoder.readers.rows.cells import NUMBER, Row, is_count, split_cells
from blockcoder.readers.rows.grid import bad_entry, check_neighbour, read_grid
from blockcoder.readers.rows.identity import check_layout, layout_of
from blockcoder.readers.rows.lone import ONE_ROW_WARNING, may_be_flattened, shapes_of
from blockcoder.readers.shared.hints import Hint, Unclear
from blockcoder.readers.shared.results import (
    ELIDED,
    Candidate,
    MatrixFile,
    Request,
    check_shape,
    choose,
    quote,
    refusal_at,
    refuse_change,
)
from blockcoder.support.errors import Refusal
from blockcoder.support.spelling import setting

_COLUMNS = re.compile(r"\s*Columns? (\d{1,6})(?: (?:through|to|and) (\d{1,6}))?:?\s*")
_LIST_ITEM = re.compile(r"""(?m)^ *- (?=[\["'])""")
_DOTS = re.compile(r"\s*\.{3}[\s,;]*")
# A later step of a recipe, as the tables of best codes print them.
_STEP = re.compile(
    r"\s*\[\d*\]:\s*\[\d+, ?\d+|\W*(?i:(?:now |then )?(?:puncture|shorten|extend)(?:ing)? )"
)
_JOIN = r"\b(?:[hv]stack|[hv]cat|horzcat|concat\w*|augment|block\w*|cbind|eye|HorizontalJoin)\("
_OTHER_VECTOR = re.compile(r"(?i)\b(?:data|words?|vectors?|bits|pattern|sent|seed|key|output)\b")
_CODE_TITLE = re.compile(r"(?i)\bcode\b(?! ?word)|matrix")
_LONGEST_TITLE = 300
_MOST_NOTES = 20
_MOST_HEADING_LINES = 3


def read_page(text: str, comments: dict[int, str], request: Request) -> MatrixFile:
    bracketed, rest = find_bracketed(_LIST_ITEM.sub("", text))
    tables, prose = find_tables(rest, comments)
    blocks = sorted(bracketed + tables, key=lambda block: block.first)
    return _Page(prose, comments).read(blocks, request)


class _Page:
    """The text that is no matrix: `prose` and `comments`, each by its line."""

    def __init__(self, prose: dict[int, str], comments: dict[int, str]) -> None:
        self._prose = prose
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
        found: list[Candidate[int]] = []
        texts_above = []
        previous_end = 0
        for block in blocks:
            above = self._between(previous_end + 1, block.first)
            name = block.name or _name_in_title(_nearest_title(above))
            found.append(Candidate(len(found), name, self._kind(block, above), block.first))
            texts_above.append(above)
            previous_end = block.last
        place, choice = choose(found, request)
        block, above = blocks[place], texts_above[place]
        name, kind = found[place].name, found[place].kind
        titles.check_upright(block.first, name, _nearest_title(above), request)
        choice += self._check_unchanged(block, name, request)
        choice += self._check_use(block, name, request)
        rows, bits = self._bits(block, request)
        if place > 0 and not (request.name or found[place - 1].name or found[place - 1].kind):
            self._check_starts_here(block, blocks[place - 1], len(bits[0]))
        if block.is_beside_identity:
            kind = "P"
        is_plain_word = name.islower() and not kind and "mat" not in name and "0" in bits[0]
        if len(bits) == 1 and (block.is_vector or is_plain_word):
            self._check_lone_row(block, rows[0], bits[0], kind, request)
        matrix = Matrix.of(bits)
        around = self._texts if len(blocks) == 1 else above + self._between(block.last, block.last)
        titles.check_binary(above)
        claim = titles.check_sizes(matrix, kind, around[:200], block.notes, request)
        notes = [*choice, *self._dropped(), *notes, *block.notes]
        return MatrixFile(matrix, kind, tuple(notes), tuple(row.line for row in rows), claim)

    def _check_starts_here(self, block: Block, previous: Block, width: int) -> None:
        """Print puts `G =` beside the middle row, and a copy may then seem to start there."""
        between = " ".join(text for _, text in self._between(previous.last + 1, block.first))
        title = self._prose.get(self._line_above(previous.first + 1), "")
        is_titled = _OTHER_VECTOR.search(title) or titles.NO_CODE.search(title)
        if is_titled or not re.fullmatch(r"\W*(?:[GHP] *=\W*)?", between):
            return
        try:
            rows = previous.read_rows(Request()) if previous.read_rows else previous.rows
        except Refusal:
            return
        if rows and rows[0].width == width:
            raise refusal_at(
                previous.first,
                f"this may be the top of the matrix on line {block.first}. Put its name above all "
                f"its rows, or choose with {setting(matrix='LINE')}.",
            )

    def _between(self, first: int, last: int) -> list[tuple[int, str]]:
        start = bisect_left(self._texts, (first, ""))
        return self._texts[start : bisect_left(self._texts, (last + 1, ""))]

    def _line_above(self, line: int) -> int:
        """The nearest line of prose above, or zero."""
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
        matrix_names = {block.name for block in blocks if not block.is_vector}
        kept, notes = [], []
        for block in blocks:
            in_title = not block.rows and re.search(r"\w\w", self._prose.get(block.first, ""))
            is_other = (block.name or in_title) and not titles.kind_of_name(block.name)
            is_answer = len(block.rows) == 1 and block.rows[0].width == 1  # in a session's log
            is_asked_for = request.name in (block.name, str(block.first))
            sets_a_matrix = bool(block.name) and block.name in matrix_names
            if block.is_vector and (is_other or is_answer) and not (is_asked_for or sets_a_matrix):
                notes.append(f"line {block.first}: dropped the single row {quote(block.name)}")
            else:
                kept.append(block)
        return kept, notes[:_MOST_NOTES]

    def _check_lone_row(
        self, block: Block, row: Row, bits: str, kind: str | None, request: Request
    ) -> None:
        """One row is more often a count, a message or a flat list than a code."""
        name = block.name
        stated_k = len(bits) - 1 if request.kind == "H" else 1
        has_matrix_name = not name or titles.kind_of_name(name) in ("G", "H")
        if request.name or request.k == stated_k or ("0" not in bits and has_matrix_name):
            return
        is_list = block.read_rows is not None and "&" not in row.text
        if is_list and may_be_flattened(bits):
            raise refusal_at(
                block.first,
                f"no matrix was found, only one row of {len(bits)} bits, which may be several end "
                f"to end. Put each row on a line; if one row is meant, give {setting(k=stated_k)}.",
            )
        if not self._is_called_a_matrix(block, row, kind):
            raise Unclear(
                f"line {block.first}: no matrix was found, only the single row "
                f"{quote(name or bits, 30)}.",
                [Hint("If one row is meant", request._replace(name=str(block.first)))],
                "Put each row on a line.",
            )
        if is_list and shapes_of(bits):
            block.notes.append(ONE_ROW_WARNING)

    def _is_called_a_matrix(self, block: Block, row: Row, kind: str | None) -> bool:
        """Whether the name of a lone row, and the text around it, leave it a matrix."""
        name = block.name
        others = {line: text for line, text in self._prose.items() if line != block.first}
        text = " ".join(others.values())
        if name in ("G", "H"):
            return name == "H" or not titles.POLYNOMIAL.search(text)
        is_named = kind in ("G", "H") and (not name or "mat" in name.lower())
        if not is_named and name not in ("", "A"):
            return False
        if not others:
            return True
        is_heading = len(others) <= _MOST_HEADING_LINES and max(others) < block.first
        if not is_heading or titles.NO_CODE.search(text):
            return False
        is_header = len(split_cells(text)) == row.width and bool(re.search(r"[\d,]", text))
        if is_named or is_header or _CODE_TITLE.search(text):
            return True
        return not row.packed and not _OTHER_VECTOR.search(text)

    @staticmethod
    def _kind(block: Block, above: list[tuple[int, str]]) -> str | None:
        """From the block's own name, or else from the nearest title that names a kind."""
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
        """Refuse a matrix that a later statement, or a later step of a recipe, alters."""
        for line, text in self._prose.items():
            if line < block.last and line != block.first:
                continue
            later = text[:_LONGEST_TITLE]
            if line == block.first:
                later = later.partition("[]")[2]
            is_step = line > block.last and _STEP.match(text)
            # A new literal under the same name is a block, and the choice has weighed it.
            is_block = re.search(rf"{re.escape(name)}(?:\s|\[\w+\])*(?::?=|<-).*\[\]", later)
            if is_step or (name and not is_block and changes_variable(later, name)):
                return [refuse_change(line, text, name, block.first, request)]
        return []

    def _check_use(self, block: Block, name: str, request: Request) -> list[str]:
        """Judge a matrix by any G or H that the text builds from it."""
        if not name or name in ("G", "H") or (request.name and request.kind != "P"):
            return []
        own = rf"(?<![\w.]){re.escape(name)}\b"
        for line, text in self._texts:
            if line == block.first and "[]" in text:
                text = text.partition("[]")[2]
            built = re.search(rf"(?:(?<![\w.])([GH])\s*(?::?=|<-)|(?={_JOIN}))(.*{own}.*)", text)
            if not built:
                continue
            cause = f"line {line}: {quote(text)} builds on {quote(name)}"
            if layout := layout_of(built[2], name, built[1]):
                block.is_beside_identity = True
                return check_layout(layout, request, cause, request.name or name)
            if request.kind != "P" and titles.kind_of_name(name) not in ("G", "H"):
                raise Refusal(f"{cause}. {WAY_OUT}")
        return []

    def _bits(self, block: Block, request: Request) -> tuple[list[Row], list[str]]:
        """The block's rows, and the bits of each."""
        if block.problem:
            raise block.problem
        if block.read_rows:
            rows = block.read_rows(request)
            header = ""
            while len(rows) > 1 and rows[0].words and _is_heading(rows[0]):
                header = rows.pop(0).text
                block.notes.append(f"dropped the header {quote(header)}")
            if not rows:
                raise refusal_at(block.first, "the brackets hold no rows.")
        else:
            rows = block.rows
            header = self._header(block)
        bits = read_grid(rows, header, block.notes)
        above = self._line_above(block.first)
        if above and block.first - above <= 2:
            check_neighbour(above, self._prose[above], rows[0], len(bits[0]))
        following = self._prose_lines[bisect_right(self._prose_lines, block.last) :]
        if following and following[0] - block.last <= 2:
            check_neighbour(following[0], self._prose[following[0]], rows[-1], len(bits[0]))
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
            is_next = width > 0 and first == width + 1 and len(bits) == len(joined[-1].rows)
            if len(bits[0]) != last - first + 1 or not (first == 1 or is_next):
                raise refusal_at(line, "this block of columns is incomplete or out of place.")
            width = last
            check_shape(len(bits), width)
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
        """A note on each line of text that is no part of the matrix."""
        wordy = [
            (line, text.replace("[]", "[…]").strip(" ,;\t"))
            for line, text in self._texts
            if re.search(r"[^\s,;.$`(){}\[\]%\\]", text) and not _COLUMNS.fullmatch(text)
        ]
        notes = [f"line {line}: dropped {quote(text)}" for line, text in wordy[:_MOST_NOTES]]
        if len(wordy) > _MOST_NOTES:
            notes.append(f"dropped {len(wordy) - _MOST_NOTES} more lines of text")
        return notes


def _nearest_title(texts: list[tuple[int, str]]) -> str:
    return next((text for _, text in reversed(texts) if re.search(r"\w", text)), "")


def _name_in_title(title: str) -> str:
    """The name in `G =` or `our G:`, but none from a sentence that ends in a colon."""
    is_name = "=" in title or len(title.split()) < 3
    return name_of(title) if is_name and title.rstrip().endswith(("=", ":")) else ""


def _is_heading(row: Row) -> bool:
    """A first row in brackets that is all labels, or column numbers."""
    if row.is_data or any(".." in word for word in row.words):
        return False
    words = [word for word in row.words if not NUMBER.fullmatch(word)]
    is_labels = not row.bit_cells and len(set(words)) == len(row.words)
    has_smudged_bits = any(word.count("0") + word.count("1") >= 4 for word in words)
    return is_count(row.text) or (is_labels and not has_smudged_bits)
