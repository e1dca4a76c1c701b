"""How words are cut into beats of W bits.

Every word starts on a new beat, and its last beat is filled up: with zeros on an output, and with
bits that are ignored on an input. Inside the coders the first bit of anything is its top bit.
"""

from typing import Any

from amaranth.hdl import Cat, Const, Value
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from blockcoder.hdl.cores.arguments import beat_width
from blockcoder.model.code import Code


def beats(bits: int, width: int) -> int:
    return -(-bits // width)


def is_back_to_back(code: Code, width: int) -> bool:
    """Whether a codeword takes no more beats than its message, so that no clock is spare."""
    return beats(code.n, width) == beats(code.k, width)


def filled(word: Value, width: int) -> Value:
    return Cat(Const(0, -len(word) % width), word)


def shifted(register: Value, incoming: Value | int) -> Value:
    """Moved up by the width of `incoming`; an int stands for that many zeros."""
    entering = Const(0, incoming) if isinstance(incoming, int) else incoming
    return Cat(entering, register)[: len(register)]


class SerialComponent(wiring.Component):
    def __init__(self, code: Code, width: int, **outputs: int) -> None:
        width = beat_width(code, width)
        self.code, self.width = code, width
        members: dict[str, Any] = {
            "i": In(stream.Signature(width)),
            "o": Out(stream.Signature(width)),
        }
        super().__init__(
            members | {name: Out(size) for name, size in {"last": 1, **outputs}.items()}
        )

    def _ordered(self, vector: Value) -> Value:
        """To and from the order of the ports."""
        return vector[::-1] if self.code.bit_order == "lsb" else vector
