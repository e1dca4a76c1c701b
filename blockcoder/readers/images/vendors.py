"""The FPGA vendors' files of whole words: Intel's .mif, and AMD's .coe and .mif."""

import re
from collections.abc import Iterator

from blockcoder.readers.images.placement import Memory
from blockcoder.readers.shared.results import refusal_at
from blockcoder.support.errors import Refusal

_MIF_COMMENT = r"--[^\n]*|%[^%]*%"
_MIF_KEYS = "WIDTH|DEPTH|ADDRESS_RADIX|DATA_RADIX"
MIF_START = re.compile(rf"(?:\s|{_MIF_COMMENT})*+(?:{_MIF_KEYS})\s*=", re.IGNORECASE)
COE_START = re.compile(r"(?:\s|;[^\n]*)*+memory_initialization_", re.IGNORECASE)
_MIF_RADIXES = {"BIN": 2, "OCT": 8, "DEC": 10, "UNS": 10, "HEX": 16}
_MIF_ENTRY = re.compile(r"(?:(\w+)|\[\s*(\w+)\s*\.\.\s*(\w+)\s*\])\s*:\s*(\S.*)", re.DOTALL)
_MAX_MIF_DEPTH = 1 << 24


def is_binary_lines(text: str, k: int) -> bool:
    """Whether each word is written as k bits, as in AMD's .mif files and for `$readmemb`."""
    words = text.split()
    return bool(words) and all(len(word) == k and not word.strip("01") for word in words)


def _statements(text: str) -> Iterator[tuple[int, str]]:
    """Each stretch of text up to a semicolon, with the line on which it begins."""
    *statements, rest = text.split(";")
    line = 1
    for statement in statements:
        blank = statement[: len(statement) - len(statement.lstrip())]
        if statement.strip():
            yield line + blank.count("\n"), statement.strip()
        line += statement.count("\n")
    if rest.strip():
        raise Refusal("the last statement has no semicolon, so the file may be cut short.")


def _number(text: str, radix: int, line: int) -> int:
    if re.fullmatch(f"[{'0123456789ABCDEF'[:radix]}]{{1,4096}}", text, re.IGNORECASE):
        return int(text, radix)
    raise refusal_at(line, f"{text[:40]!r} is no number in base {radix}, the file's radix.")


def _from_word_zero(values: list[tuple[int, int]], memory: Memory) -> dict[int, int]:
    """Words that follow one another. Each value comes with its line."""
    words = {}
    for address, (line, value) in enumerate(values):
        shown = f"line {line}: word {address:#x}"
        memory.check_width(value, shown)
        memory.check_address(address, shown)
        words[address] = value
    return words


def read_mif(text: str, memory: Memory) -> dict[int, int]:
    """As in Quartus, a later entry replaces an earlier one."""
    if not text.strip() or is_binary_lines(text, memory.k):
        lines = enumerate(text.split("\n"), 1)
        values = [(line, int(word, 2)) for line, words in lines for word in words.split()]
        return _from_word_zero(values, memory)
    text = re.sub(_MIF_COMMENT, lambda comment: " " + "\n" * comment[0].count("\n"), text.upper())
    # With a semicolon, these two words are a statement like the others.
    text = re.sub(r"\bCONTENT(\s+)BEGIN\b", r"BEGIN;\1", text)
    statements = list(_statements(text))
    texts = [statement for _, statement in statements]
    if "BEGIN" not in texts:
        raise Refusal(f"this has neither CONTENT BEGIN nor a word of {memory.k} bits on each line.")
    if texts[-1] != "END":
        raise Refusal("this does not finish with END;, so it may be cut short. Write it again.")
    begin = texts.index("BEGIN")
    header = _mif_header(statements[:begin], memory.k)
    words = {}
    for line, statement in statements[begin + 1 : -1]:
        for address, value in _mif_entry(statement, line, header, memory):
            words[address] = value
    return words


def _mif_header(statements: list[tuple[int, str]], k: int) -> dict[str, str]:
    header = {"ADDRESS_RADIX": "HEX", "DATA_RADIX": "HEX"}
    radixes = "|".join(_MIF_RADIXES)
    for line, statement in statements:
        size = re.fullmatch(r"(WIDTH|DEPTH)\s*=\s*(\d{1,20})", statement)
        radix = re.fullmatch(rf"(ADDRESS_RADIX|DATA_RADIX)\s*=\s*({radixes})", statement)
        match = size or radix
        if not match:
            raise refusal_at(line, f"{statement[:40]!r} is no WIDTH, DEPTH or radix of a .mif.")
        header[match[1]] = match[2]
    if "WIDTH" not in header or "DEPTH" not in header:
        raise Refusal("a .mif file must give WIDTH and DEPTH before its content.")
    if int(header["WIDTH"]) != k:
        raise Refusal(
            f"its WIDTH is {header['WIDTH']}, but a message has {k} bits. Write the file with "
            f"WIDTH={k}, or take a code whose k is {header['WIDTH']}."
        )
    if int(header["DEPTH"]) > _MAX_MIF_DEPTH:
        raise Refusal(f"its DEPTH is more than the {_MAX_MIF_DEPTH:,} words that are read.")
    return header


def _mif_entry(
    statement: str, line: int, header: dict[str, str], memory: Memory
) -> list[tuple[int, int]]:
    """The addresses and words of `A : D D ...`, or of `[A..B] : D D ...`, which repeats them."""
    entry = _MIF_ENTRY.fullmatch(statement)
    if not entry:
        raise refusal_at(line, f"{statement[:40]!r} is not of the form ADDRESS : DATA;")
    values = [_mif_word(word, line, header["DATA_RADIX"], memory) for word in entry[4].split()]
    radix = _MIF_RADIXES[header["ADDRESS_RADIX"]]
    if entry[1]:
        first = _number(entry[1], radix, line)
        last = first + len(values) - 1
    else:
        first = _number(entry[2], radix, line)
        last = _number(entry[3], radix, line)
    count = last - first + 1
    if count < len(values):
        raise refusal_at(line, "the range has fewer addresses than there are words after it.")
    if last >= int(header["DEPTH"]):
        raise refusal_at(line, f"address {last:#x} is past the file's DEPTH of {header['DEPTH']}.")
    memory.check_address(last, f"line {line}: address {last:#x}")
    return [(first + index, values[index % len(values)]) for index in range(count)]


def _mif_word(text: str, line: int, radix: str, memory: Memory) -> int:
    shown = f"line {line}: {text[:40]!r}"
    if radix == "DEC" and text.startswith("-"):
        magnitude = _number(text[1:], 10, line)
        if magnitude > 1 << (memory.k - 1):
            raise Refusal(f"{shown} is too wide for a word of {memory.k} bits.")
        return -magnitude % (1 << memory.k)
    value = _number(text, _MIF_RADIXES[radix], line)
    memory.check_width(value, shown)
    return value


def read_coe(text: str, memory: Memory) -> dict[int, int]:
    # A semicolon ends a statement, and the rest of its line is a comment.
    # The first pass keeps a statement that is commented out from being read.
    text = re.sub(r"(?m)^[ \t]*;.*", ";", text)
    text = re.sub(r";(?![ \t]*memory_initialization_\w+\s*=).*", ";", text, flags=re.IGNORECASE)
    radix = None
    values = None
    for line, statement in _statements(text):
        key, _, value = statement.partition("=")
        name = key.strip().lower()
        if name == "memory_initialization_radix" and value.strip() in ("2", "10", "16"):
            radix = int(value)
        elif name == "memory_initialization_vector" and radix and values is None:
            values = []
            for number, words in enumerate(value.split("\n"), line + key.count("\n")):
                for word in words.replace(",", " ").split():
                    values.append((number, _number(word, radix, number)))
        else:
            raise refusal_at(
                line,
                f"{statement[:40]!r} is not understood. A .coe file gives "
                "memory_initialization_radix as 2, 10 or 16, then memory_initialization_vector.",
            )
    if values is None and text.strip():
        raise Refusal("memory_initialization_vector is missing, so the file may be cut short.")
    return _from_word_zero(values or [], memory)
