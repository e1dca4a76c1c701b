"""Reading an array's initial words from the Verilog or the VHDL, in the forms that we write.

The array has `depth` rows, each a word of `width` bits. `Words` holds the word of each row that is
given one, or None where that has no definite value.
"""

import re

Words = dict[int, int | None]

_VERILOG_COMMENT = re.compile(r'//[^\n]*|/\*.*?\*/|("[^"\n]*")', re.DOTALL)
_DECLARATION = re.compile(r"\breg \[\d+:0\] array \[0:\d+\];")
_COUNTER = re.compile(r"\s*(?:genvar array_first|integer array_row);")
_LITERAL = r"(?P<size>\d+)'(?P<value>d[0-9]+|h[0-9a-f]+|b[01]+)"
_LOOP = (
    r"\s*for \(array_row = {first}; array_row < {stop}; array_row = array_row \+ 1\)"
    r"\s*array\[array_row\] = " + _LITERAL + ";"
)
# An `initial` block has a loop that writes one word to many rows, or single rows, or both.
_BLOCK_START = re.compile(r"\s*initial begin(?: : \w+)?(?:\s*integer array_row;)?")
_BLOCK_LOOP = re.compile(_LOOP.format(first=r"(?P<first>\d+)", stop=r"(?P<stop>\d+)"))
_BLOCK_ROW = re.compile(rf"\s*array\[(?P<row>\d+)\] = {_LITERAL};")
_BLOCK_END = re.compile(r"\s*end\b")
# A `generate` loop of such blocks, each of which writes one word to `step` rows.
_UNIFORM_BLOCKS = re.compile(
    r"\s*generate\s*for \(array_first = (?P<first>\d+); array_first < (?P<stop>\d+);"
    r" array_first = array_first \+ (?P<step>[1-9]\d*)\)\s*begin : \w+\s*integer array_row;"
    r"\s*initial"
    + _LOOP.format(first="array_first", stop=r"array_first \+ (?P=step)")
    + r"\s*end\s*endgenerate\b"
)

_VHDL_COMMENT = re.compile(r"--[^\n]*|/\*.*?\*/", re.DOTALL)
_VHDL_ARRAY = re.compile(r"\bsignal\s+array_i\s*:\s*array_type\s*(?::=\s*\(([^;]*)\)\s*)?;", re.I)
# A word is all zeros; or binary digits, hex digits, or the first joined to the second.
_VHDL_ROW = re.compile(
    r"""\s*(?P<row>\d+|others)\s*=>\s*(?:(?P<zeros>\(others\s*=>\s*'0'\))|"(?P<binary>[01]+)"|"""
    r"""(?:"(?P<top>[01]+)"\s*&\s*)?x"(?P<hex>[0-9a-f]+)")\s*""",
    re.IGNORECASE,
)


class NotUnderstood(Exception):
    """The text gives its initial words in some form that we do not write."""


def _value(match: re.Match[str], width: int) -> int:
    """The Verilog literal in the match."""
    base = {"d": 10, "h": 16, "b": 2}[match["value"][0]]
    value = int(match["value"][1:], base)
    if int(match["size"]) != width or value.bit_length() > width:
        raise NotUnderstood
    return value


def _rows(first: int, stop: int, depth: int) -> range:
    """The rows that a loop writes. One that runs past the array is not understood."""
    if stop > depth:
        raise NotUnderstood
    return range(first, stop)


def _read_block(text: str, position: int, width: int, depth: int) -> tuple[Words, int]:
    """The words that the block at this position writes, and where it ends."""
    if match := _UNIFORM_BLOCKS.match(text, position):
        first, stop = int(match["first"]), int(match["stop"])
        if (stop - first) % int(match["step"]):
            raise NotUnderstood
        return dict.fromkeys(_rows(first, stop, depth), _value(match, width)), match.end()
    start = _BLOCK_START.match(text, position)
    if start is None:
        raise NotUnderstood
    position = start.end()
    words: Words = {}
    if match := _BLOCK_LOOP.match(text, position):
        rows = _rows(int(match["first"]), int(match["stop"]), depth)
        words = dict.fromkeys(rows, _value(match, width))
        position = match.end()
    while match := _BLOCK_ROW.match(text, position):
        words[int(match["row"])] = _value(match, width)
        position = match.end()
    end = _BLOCK_END.match(text, position)
    if end is None:
        raise NotUnderstood
    return words, end.end()


def _blanked(comment: re.Match[str]) -> str:
    """A string stays, and a comment becomes as many spaces."""
    return comment[1] or " " * len(comment[0])


def take_initial_blocks(verilog: str, width: int, depth: int) -> tuple[Words, str]:
    """The words that the blocks after the array's declaration write, and the text without those.

    It stops before the first block that it does not fully understand, which so stays in the text.
    A word on which two blocks disagree is None, since they may run in any order.
    """
    text = _VERILOG_COMMENT.sub(_blanked, verilog)
    declarations = list(_DECLARATION.finditer(text))
    has_directives = "`" in text or "translate_off" in verilog
    if len(declarations) != 1 or has_directives:
        return {}, verilog
    position = declarations[0].end()
    if counter := _COUNTER.match(text, position):
        position = counter.end()
    start = position
    words: Words = {}
    while True:
        try:
            block, position = _read_block(text, position, width, depth)
        except NotUnderstood:
            break
        for row, word in block.items():
            words[row] = word if words.get(row, word) == word else None
    blank_lines = "\n" * verilog.count("\n", start, position)
    return words, verilog[:start] + blank_lines + verilog[position:]


def has_initial_words(verilog: str) -> bool:
    """Whether the text loads a file, or sets a word of the array with `=`, without a clock."""
    text = _VERILOG_COMMENT.sub(_blanked, verilog)
    return re.search(r"\barray\s*\[[^;]*?\]\s*=[^=]|\$readmem", text) is not None


def _vhdl_value(match: re.Match[str], width: int) -> int | None:
    """The word in a match of `_VHDL_ROW`, or None if it has the wrong width."""
    if match["zeros"]:
        return 0
    digits = match["binary"] or match["top"] or ""
    if match["hex"]:
        digits += format(int(match["hex"], 16), f"0{4 * len(match['hex'])}b")
    return int(digits, 2) if len(digits) == width else None


def vhdl_words(vhdl: str, width: int, depth: int) -> Words:
    """The initial words of the signal `array_i`. One of the wrong width is None."""
    declarations = _VHDL_ARRAY.findall(_VHDL_COMMENT.sub(" ", vhdl))
    if len(declarations) != 1:
        raise NotUnderstood("it does not declare the signal array_i once, as `generate` writes it")
    if not declarations[0]:
        return {}
    words: Words = {}
    for entry in declarations[0].split(","):
        match = _VHDL_ROW.fullmatch(entry)
        if match is None:
            raise NotUnderstood(f"{entry.strip()[:40]!r} is no row with a word in binary or hex")
        row = match["row"]
        word = _vhdl_value(match, width)
        if row.isdigit():
            words[int(row)] = None if int(row) in words else word
        else:
            words = dict.fromkeys(range(depth), word) | words
    return words
