"""A bare list of integers, one for each row, under at most a title."""

import re

from blockcoder.readers.literals.arrays import Array
from blockcoder.readers.programs.program import Definition, Program
from blockcoder.readers.rows.grid import order_note
from blockcoder.readers.shared.numbers import integer
from blockcoder.readers.shared.results import Request, check_shape, quote, refusal_at

_MOST_TEXT = 6_000_000
_HEX = re.compile(r"(?i)(?:0x|\d*'h)?[\da-f][\da-f_]*(?:h|u?l{0,2})")
_HEX_PREFIX = re.compile(r"(?i)0x|\d*'h")
_BITS = re.compile(r"[01]|(?:0b)?[01_]{4,}")
_LIST_OF_LISTS = re.compile(r"[]})][\s,;]*[\[{(]")


def read_integers(text: str, comments: dict[int, str], request: Request) -> Program | None:
    """None for any other text."""
    if len(text) > _MOST_TEXT or not (request.n or re.search("0[xX]", text)):
        return None
    rows = Array()
    labels = []
    title_lines = []
    counts = []  # of the numbers on each line
    for number, line in enumerate(text.split("\n"), 1):
        *before, rest = re.split("[=:]", line)
        words = re.findall(r"[^\s,;\"\[\](){}]+", rest)
        # `n = 7` is a title, but `g1 = 7` and `G = 7` are rows.
        is_setting = before and len(words) == 1 and not re.search(r"\d|^\W*[GHP]\W*$", before[0])
        if words and all(map(_HEX.fullmatch, words)) and not is_setting:
            rows.add(words, number)
            labels += before[:1]
            counts.append(len(words))
        elif words and rows:
            return None
        elif re.search(r"\w\([\s(\[{]*$", line):
            return None  # the list stands in a call
        elif words:
            title_lines.append(line)
    if not _are_integers(rows.words, counts):
        return None
    check_shape(len(rows), 1)
    has_several_on_a_line = max(counts) > 1
    is_grid = len(counts) > 1 and set(counts) == {2} and "," not in text
    if has_several_on_a_line and (len(labels) > 1 or is_grid or _LIST_OF_LISTS.search(text)):
        raise refusal_at(
            rows.lines[0],
            "a row holds several numbers that are no bits. Column numbers and rows packed in "
            "several words are not read. Write each row as bits, or as one integer.",
        )
    rows[:] = _with_base(rows.words, rows.lines[0])
    if any(integer(word) is None for word in rows.words):
        return None
    names = re.findall(r"\w+", re.sub(r"\[.*\]", "", labels[0])) if len(labels) == 1 else []
    found = Definition(names[-1] if names else "", rows.lines[0], rows)
    found.notes = order_note(labels, "rows")
    program = Program.of_data([found])
    program.title = " ".join([*title_lines, *comments.values()])
    return program


def _are_integers(words: list[str], counts: list[int]) -> bool:
    """Not where they are mostly bits, or a table of plain numbers, or only partly marked as hex."""
    marked = [word for word in words if _HEX_PREFIX.match(word) or word[-1] in "hH"]
    bits = [word for word in words if _BITS.fullmatch(word)]
    if len(words) < 2 or 2 * len(bits) >= len(words):
        return False
    if marked:
        return len(marked) >= len(words) - len(bits)
    return len(counts) == 1 or max(counts) == 1


def _with_base(words: list[str], line: int) -> list[str]:
    """All in hex if any is. Otherwise they are decimal."""
    if any(re.search("[a-fhxA-FHX]", word) for word in words):
        return [word if _HEX_PREFIX.match(word) else f"0x{word.rstrip('hH')}" for word in words]
    for word in words:
        if re.match(r"0\d", word):
            cause = f"{quote(word)} may be decimal, octal or hexadecimal. Write 0x or 0o."
            raise refusal_at(line, cause)
    return words
