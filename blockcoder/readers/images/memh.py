"""Memory images in the format of Verilog's `$readmemh`."""

import re
from collections.abc import Mapping

from blockcoder.support.errors import Refusal

_TOKEN = re.compile(r"//[^\n]*|/\*.*?\*/|/\*|@?[^\s/@]+|\S|\n", re.DOTALL)
_NUMBER = re.compile(r"@?[0-9a-fA-F][0-9a-fA-F_]*")


def read_memh(text: str, name: str, width: int, depth: int) -> dict[int, int]:
    r"""The words by their address. As in a simulator, a later word replaces an earlier one.

    >>> read_memh("1_0 // one\n@3 a /* two */ b", "image", 8, 16)
    {0: 16, 3: 10, 4: 11}
    """
    words, address, line = {}, 0, 1
    for match in _TOKEN.finditer(text):
        token = match[0]
        if token == "\n" or (token.startswith(("//", "/*")) and token != "/*"):
            line += token.count("\n")
            continue
        place = f"{name}, line {line}: {token[:40]!r}"
        if token == "/*":
            raise Refusal(f"{place} opens a comment that is never closed.")
        if not _NUMBER.fullmatch(token):
            raise Refusal(f"{place} is no hex number. Write words as 1f, with no 0x, x or z.")
        value = int(token.replace("_", "").lstrip("@"), 16)
        address = value if token[0] == "@" else address
        if address >= depth:
            raise Refusal(f"{place} is past the end: the last address is {depth - 1:#x}.")
        if token[0] != "@":
            if value >> width:
                raise Refusal(f"{place} is too wide for a word of {width} bits.")
            words[address], address = value, address + 1
    return words


def memh_text(words: Mapping[int, int], width: int) -> str:
    """One word a line, with an address wherever they do not follow on."""
    lines = []
    for address in sorted(words):
        lines += [f"@{address:x}\n"] * (address > 0 and address - 1 not in words)
        lines.append(f"{words[address]:0{(width + 3) // 4}x}\n")
    return "".join(lines)
