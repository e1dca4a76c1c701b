"""Images in the syntax of Verilog's `$readmemh`: hex words, or hex bytes as objcopy writes them."""

import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from blockcoder.readers.images.placement import Block, Memory
from blockcoder.readers.shared.source import refusals_of
from blockcoder.support.errors import Refusal
from blockcoder.support.numbers import ceil_div
from blockcoder.support.spelling import option, setting

_TOKEN = re.compile(r"//[^\n]*|/\*.*?\*/|/\*|@?[^\s/@]+|\S|\n", re.DOTALL)
_NUMBER = re.compile(r"@?[0-9a-fA-F][0-9a-fA-F_]*")


class _Number(NamedTuple):
    """A word, or an address such as `@1f`."""

    text: str
    line: int

    @property
    def is_address(self) -> bool:
        return self.text.startswith("@")

    @property
    def value(self) -> int:
        return int(self.text.replace("_", "").removeprefix("@"), 16)

    @property
    def shown(self) -> str:
        return f"line {self.line}: {self.text[:40]!r}"


def _numbers(text: str) -> Iterator[_Number]:
    line = 1
    for match in _TOKEN.finditer(text):
        token = match[0]
        number = _Number(token, line)
        if token == "/*":
            raise Refusal(f"{number.shown} opens a comment that is never closed.")
        if token == "\n" or token.startswith(("//", "/*")):
            line += token.count("\n")
        elif _NUMBER.fullmatch(token):
            yield number
        else:
            raise Refusal(
                f"{number.shown} is no hex number. Write words as 1f, with no 0x, x or z."
            )


def has_addresses(text: str) -> bool:
    return "@" in text and any(number.is_address for number in _numbers(text))


def looks_like_bytes(text: str) -> bool:
    """Whether every word has two digits, and they are too many or too like objcopy's for chance."""
    count = 0
    has_long_address = False
    try:
        for number in _numbers(text):
            if number.is_address:
                has_long_address = has_long_address or len(number.text) > 8
            elif len(number.text) == 2:
                count += 1
            else:
                return False
    except Refusal:
        return False
    return count >= 8 or (count > 0 and has_long_address)


def read_memh(text: str, name: str, width: int, depth: int) -> dict[int, int]:
    r"""The words by their address. As in a simulator, a later word replaces an earlier one.

    >>> read_memh("1_0 // one\n@3 a /* two */ b", "image", 8, 16)
    {0: 16, 3: 10, 4: 11}
    """
    with refusals_of(name):
        return read_words(text, Memory(width, depth))


def read_words(text: str, memory: Memory) -> dict[int, int]:
    """The words by their address in the RAM. The file's addresses count words."""
    first_word = _address_of_word_zero(memory)
    words = {}
    address = 0
    first_outside = None
    for number in _numbers(text):
        if number.is_address:
            address = number.value - first_word
        is_past_the_end = memory.depth is not None and address >= memory.depth
        if first_outside is None and (address < 0 or is_past_the_end):
            first_outside = (number, address)
        if not number.is_address:
            memory.check_width(number.value, number.shown)
            words[address] = number.value
            address += 1
    if first_outside is not None:
        if words and memory.k % 8 == 0:
            # This refusal can name the base at which all the words fit.
            start = memory.base + min(words) * memory.word_bytes
            end = memory.base + (max(words) + 1) * memory.word_bytes
            memory.check_span(start, end)
        number, address = first_outside
        memory.check_address(address, number.shown)
    return words


def _address_of_word_zero(memory: Memory) -> int:
    """The base, counted in words."""
    if memory.base == 0:
        return 0
    if memory.k % 8 != 0:
        raise Refusal(
            f"{option('image_base')} counts bytes, and a word of {memory.k} bits is no whole "
            "number of them. Leave it out, and count the file's addresses from 0."
        )
    if memory.base % memory.word_bytes != 0:
        raise Refusal(
            f"its addresses count words, so {option('image_base')} must be a multiple of "
            f"{memory.word_bytes}, and {memory.base:#x} is none."
        )
    return memory.base // memory.word_bytes


def byte_blocks(text: str, base: int) -> list[Block]:
    """The bytes of a file whose addresses count bytes. Any before an address begin at `base`."""
    runs = [(base, bytearray())]
    for number in _numbers(text):
        if number.is_address:
            runs.append((number.value, bytearray()))
        elif len(number.text) > 2:
            raise Refusal(f"{number.shown} is no byte. For words, give {setting(image='memh')}.")
        else:
            runs[-1][1].append(number.value)
    return [Block(address, bytes(data)) for address, data in runs if data]


def memh_text(words: Mapping[int, int], width: int) -> str:
    """One word a line, with an address wherever they do not follow on."""
    digits = ceil_div(width, 4)
    lines = []
    for address in sorted(words):
        if address > 0 and address - 1 not in words:
            lines.append(f"@{address:x}\n")
        lines.append(f"{words[address]:0{digits}x}\n")
    return "".join(lines)
