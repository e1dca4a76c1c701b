"""The serial coder that keeps only the running parity."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from amaranth.hdl import Cat, Module, Mux, Signal

from hdl.logic.formula import all_of
from hdl.logic.galois import row_masks
from hdl.logic.linear import multiply
from hdl.logic.network import Network
from hdl.logic.sets import Recogniser
from hdl.logic.target import Target, find_target
from hdl.logic.wiring import wire_network
from hdl.serial.beats import SerialComponent, beats, filled, shifted
from hdl.signals import documented
from model.code import Code
from model.errors import Refusal
from model.gf2 import Span, combine


def _parity_rows(code: Code) -> list[int]:
    return [row & (1 << code.r) - 1 for row in code.G.rows]


def feedback(code: Code) -> list[int] | None:
    """The images of the parity bits under the linear map that takes each row of P to the one
    above, if there is such a map. For a cyclic code it is one step of the LFSR."""
    rows = _parity_rows(code)
    sources = [*rows[:0:-1], *(1 << bit for bit in range(code.r))]
    images = [*rows[-2::-1], *(2 << bit & (1 << code.r) - 1 for bit in range(code.r))]
    span = Span(sources)
    step = [combine(span.express(1 << bit) or 0, images) for bit in range(code.r)]
    follows = all(combine(row, step) == above for above, row in pairwise(rows))
    return step if follows else None


def _plan(code: Code, target: Target, width: int) -> Network:
    """`sum` is the parity after a whole beat, and `final` after a last beat that is not whole."""
    network, rows, step = Network(target), _parity_rows(code), feedback(code)
    count = beats(code.n, width)
    state, beat = network.input("parity", code.r), network.input("beat", width)
    column = network.input("column", max(count - 1, 1).bit_length())
    recogniser = Recogniser(network, "row")

    def by_column(bits: Sequence[int], lane: int) -> int:
        """Of one bit for each codeword column, the one now in this lane."""
        return recogniser.member(
            column, (i for i, b in enumerate(bits[width - 1 - lane :: width]) if b)
        )

    def after(name: str, taken: int) -> list[int]:
        if step is not None:
            images = [1 << bit for bit in range(code.r)]
            for _ in range(taken):
                images = [combine(image, step) for image in images]
            masks = row_masks([*images, *rows[::-1][:taken]], code.r)
            return multiply(network, name, [*state, *beat[-taken:]], masks)
        sums = []
        for bit, literal in enumerate(state):
            feeds = [row >> bit & 1 for row in rows]
            terms = (all_of(beat[lane], by_column(feeds, lane)) for lane in range(width))
            sums.append(
                network.tree(
                    f"{name}{bit}", "^", [literal, *(network.cell("fed", t) for t in terms)]
                )
            )
        return sums

    network.outputs["offset"] = [by_column(list(map(int, code.offset)), i) for i in range(width)]
    network.outputs["sum"] = after("sum", width) if width <= code.k else list(state)
    network.outputs["final"] = after("final", code.k % width) if code.k % width else list(state)
    return network


class LeanEncoder(SerialComponent):
    """Passes the message straight through, keeps r bits of parity, and sends them after it.

    A cyclic code gets an LFSR. Any other looks up the row of G for each message bit. There is no
    latency: `o` follows `i` and `i.ready` follows `o.ready` combinationally.

    Parameters and members are those of `SerialEncoder`. The code must be systematic.
    """

    def __init__(self, code: Code, *, target: str = "generic", width: int = 1) -> None:
        if not code.is_systematic:
            raise Refusal(
                "The lean coder passes the message through, so it needs a code that starts with "
                "its message (G = [I | P]). Use the textbook coder for this one."
            )
        super().__init__(code, width)
        self._target = find_target(target)

    def elaborate(self, platform: Any) -> Module:
        m, code, width = Module(), self.code, self.width
        count, (whole_beats, odd_bits) = beats(code.n, width), divmod(code.k, width)
        parity_register = documented(
            code.r, "parity_register", "The parity so far. After the message it leaves at the top."
        )
        column = documented(range(max(count, 2)), "column", "The beat now on the output.")
        in_parity = documented(1, "in_parity", "The message is out, and parity bits follow.")
        message_ends = Signal()
        sending = Signal()
        beat = self._ordered(self.i.payload)
        made = {name: Signal(code.r, name=f"parity_{name}") for name in ("sum", "final")}
        offset = Signal(width)
        ports = {"parity": parity_register, "beat": beat, "column": column, "offset": offset}
        wire_network(m, _plan(code, self._target, width), ports | made)

        following = made["sum"]
        if odd_bits:
            joined = filled(Cat(made["final"], beat[-odd_bits:]), width)
            beat = Mux(message_ends, joined[-width:], beat)
            following = Mux(message_ends, shifted(made["final"], width - odd_bits), following)
        sent = Mux(in_parity, filled(parity_register, width)[-width:], beat)
        m.d.comb += [
            message_ends.eq(column == whole_beats - (not odd_bits)),
            self.o.payload.eq(self._ordered(sent ^ offset if "1" in code.offset else sent)),
            self.o.valid.eq(in_parity | self.i.valid),
            self.i.ready.eq(~in_parity & self.o.ready),
            sending.eq(self.o.valid & self.o.ready),
            self.last.eq(column == count - 1),
        ]
        with m.If(sending):
            m.d.sync += [
                parity_register.eq(Mux(in_parity, shifted(parity_register, width), following)),
                column.eq(Mux(self.last, 0, column + 1)),
                in_parity.eq((in_parity | message_ends) & ~self.last),
            ]
        return m
