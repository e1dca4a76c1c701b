"""Dealing the symbols of a vector out to interleaved words, and gathering them. It is only wiring.

The first word has the vector's top symbol. Give these functions signals where the vectors are long,
since Amaranth works out any other value anew for each slice of it.
"""

from collections.abc import Sequence

from amaranth.hdl import Cat, Value


def deal(whole: Value, depth: int, symbol_bits: int) -> list[Value]:
    """The `depth` words that are interleaved in a vector."""
    if depth == 1:
        return [whole]
    symbols = [whole[start : start + symbol_bits] for start in range(0, len(whole), symbol_bits)]
    return [Cat(symbols[index::depth]) for index in reversed(range(depth))]


def gather(words: Sequence[Value], symbol_bits: int) -> Value:
    """The words, interleaved."""
    if len(words) == 1:
        return words[0]
    starts = range(0, len(words[0]), symbol_bits)
    return Cat(word[start : start + symbol_bits] for start in starts for word in reversed(words))
