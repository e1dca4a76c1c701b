"""How a coder for one word serves an interleaved code."""

from blockcoder.model.algebra.gf2 import to_bits
from blockcoder.model.algebra.interleaving import repeated, split
from blockcoder.model.code import Code
from blockcoder.support.numbers import ceil_div


def one_word(code: Code) -> tuple[Code, int]:
    """The code of each word, with the first word's offset, and what is left of the whole offset.

    What is left has its first column at the top. It is 0 if all words have the same offset.

    >>> code = Code.from_generator(["111"]).interleaved(2).with_offset("001011")
    >>> word, rest = one_word(code)
    >>> word.offset, bin(rest)
    ('011', '0b100')
    """
    if code.depth == 1:
        return code, 0
    whole = int(code.offset, 2)
    first = to_bits(split(whole, code.n, code.depth, code.symbol_bits)[0], code.component.n)
    rest = whole ^ int(repeated(first, code.depth, code.symbol_bits), 2)
    return code.component.with_offset(first), rest


def decoders_and_turns(code: Code, width: int) -> tuple[int, int]:
    """The fewest decoders that keep up with `width` bits a clock, and the words that each takes.

    >>> code = Code.from_generator(["111"]).interleaved(5)
    >>> decoders_and_turns(code, 1), decoders_and_turns(code, 5), decoders_and_turns(code, 16)
    ((1, 5), (2, 3), (5, 1))
    """
    decoders = ceil_div(code.depth, ceil_div(code.n, width))
    return decoders, ceil_div(code.depth, decoders)
