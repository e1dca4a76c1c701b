"""Dealing the symbols of one word out to several, and gathering them again.

Symbol j belongs to word j mod depth. Both the symbols and the words are counted from the top of
the int. Counting both from the bottom deals the same words, so the bit order does not matter.
"""

from collections.abc import Sequence

from blockcoder.model.algebra.gf2 import to_bits


def _symbols(bits: str, symbol_bits: int) -> list[str]:
    return [bits[start : start + symbol_bits] for start in range(0, len(bits), symbol_bits)]


def split(whole: int, width: int, depth: int, symbol_bits: int) -> list[int]:
    """The `depth` words that are interleaved in `width` bits.

    >>> [hex(word) for word in split(0x1A2B3C, 24, 2, 4)]
    ['0x123', '0xabc']
    """
    if depth == 1:
        return [whole]
    symbols = _symbols(to_bits(whole, width), symbol_bits)
    return [int("".join(symbols[index::depth]), 2) for index in range(depth)]


def join(words: Sequence[int], width: int, symbol_bits: int) -> int:
    """The words, interleaved in `width` bits in all.

    >>> hex(join([0x123, 0xABC], 24, 4))
    '0x1a2b3c'
    """
    depth = len(words)
    symbols = ["0" * symbol_bits] * (width // symbol_bits)
    for index, word in enumerate(words):
        if word:
            symbols[index::depth] = _symbols(to_bits(word, width // depth), symbol_bits)
    return int("".join(symbols), 2)


def repeated(bits: str, depth: int, symbol_bits: int) -> str:
    """The text of `depth` copies of one word, interleaved.

    >>> repeated("0111", 2, 2)
    '01011111'
    """
    return "".join(symbol * depth for symbol in _symbols(bits, symbol_bits))


def interleaved_column(column: int, index: int, depth: int, symbol_bits: int) -> int:
    """Where a column of word number `index` lies in the whole. All count from 0."""
    symbol, bit = divmod(column, symbol_bits)
    return (symbol * depth + index) * symbol_bits + bit
