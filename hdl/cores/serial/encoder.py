"""The textbook serial coder."""

from typing import Any

from amaranth.hdl import Cat, Const, Module, Mux, Signal, Value

from blockcoder.hdl.cores.encoder import Encoder
from blockcoder.hdl.cores.serial.beats import (
    SerialComponent,
    beats,
    filled,
    is_back_to_back,
    shifted,
)
from blockcoder.hdl.cores.signals import documented, unless_reset
from blockcoder.model.arguments import checked
from blockcoder.model.code import Code


def sends_message_first(code: Code, width: int) -> bool:
    """Whether a codeword starts with at least one beat of the message, unchanged."""
    return code.is_systematic and "1" not in code.offset[: code.k] and width <= code.k


class SerialEncoder(SerialComponent):
    """The textbook coder: a message shift register, r XOR trees and a parity shift register.

    A message enters first bit first. Its codeword starts on the clock after its last bit, and
    the next message enters while this one leaves, so a steady input gives no idle clock. A code
    that does not start with its message has a codeword shift register in place of the parity
    one, and one more clock of latency. No output depends combinationally on an input, except
    `i.ready` on `o.ready` where a codeword takes no more beats than its message.

    Parameters
    ----------
    code : Code
    target : "generic", "lut4", "lut6" or "gates"
    width : int
        Bits in a beat. Each word starts on a new beat, and its last beat is filled up.

    Members
    -------
    i : In(stream.Signature(width))
        Message bits.
    o : Out(stream.Signature(width))
        Codeword bits, in column order.
    last : Out(1)
        The beat on `o` ends its codeword.
    """

    @checked
    def __init__(self, code: Code, *, target: str = "generic", width: int = 1) -> None:
        super().__init__(code, width)
        self._parity_trees = Encoder(code, target=target)
        # The textbook's parts by name, once elaborated, for those who watch them.
        self.parts: dict[str, Value] = {}

    def elaborate(self, platform: Any) -> Module:
        m, code, width = Module(), self.code, self.width
        beats_in, beats_out = beats(code.k, width), beats(code.n, width)
        m.submodules.parity_trees = parity_trees = self._parity_trees
        message_register = documented(
            beats_in * width, "message_register", "The message shift register. Bits enter at bit 0."
        )
        self.parts = {"message_register": message_register}
        held = documented(range(beats_in + 1), "held", "How many beats have entered and wait.")
        column = documented(range(max(beats_out, 2)), "column", "The beat now on the output.")
        full = Signal()
        has_room = Signal()
        receiving = Signal()
        sending = Signal()
        m.d.comb += [
            parity_trees.message.eq(self._ordered(message_register[-code.k :])),
            full.eq(held == beats_in),
            receiving.eq(self.i.valid & has_room),
            sending.eq(self.o.valid & self.o.ready),
            self.last.eq(column == beats_out - 1),
        ]
        with m.If(receiving):
            m.d.sync += message_register.eq(
                shifted(message_register, self._ordered(self.i.payload))
            )
        with m.If(sending):
            m.d.sync += column.eq(Mux(self.last, 0, column + 1))

        codeword = filled(self._ordered(parity_trees.codeword), width)
        if sends_message_first(code, width):
            used = self._send_message_then_parity(
                m, codeword, message_register, held, column, sending
            )
            m.d.comb += self.o.valid.eq(full | (column != 0))
            m.d.sync += held.eq(held + receiving - used)
        else:
            used = self._send_whole_codeword(m, codeword, full, sending)
            m.d.sync += held.eq(Mux(used, 0, held) + receiving)
        m.d.comb += has_room.eq(~full | used if is_back_to_back(code, width) else ~full)
        m.d.comb += self.i.ready.eq(unless_reset(has_room))
        return m

    def _send_message_then_parity(
        self, m: Module, codeword: Value, message: Value, held: Value, column: Value, sending: Value
    ) -> Value:
        """Returns whether a beat of the message register is done with."""
        width = self.width
        whole_beats, odd_bits = divmod(self.code.k, width)
        size = len(codeword) - whole_beats * width
        parity = documented(size, "parity_trees", "The XOR trees: one for each parity bit.")
        parity_register = documented(
            size, "parity_register", "The parity shift register. Bits leave at the top."
        )
        self.parts |= {"parity_trees": parity, "parity_register": parity_register}
        in_parity = documented(1, "in_parity", "The message is out, and parity bits follow.")
        tap = documented(
            len(message) + width, "tap", "The oldest bits held, which each new beat pushes further."
        )
        distance = held if width == 1 else held * width
        m.d.comb += [
            parity.eq(codeword[:size]),
            tap.eq(Cat(Const(0, width), message) >> distance),
            self.o.payload.eq(self._ordered(Mux(in_parity, parity_register[-width:], tap[:width]))),
        ]
        with m.If(column == 0):
            m.d.sync += parity_register.eq(parity)
        with m.Elif(sending & in_parity):
            m.d.sync += parity_register.eq(shifted(parity_register, width))
        with m.If(sending):
            m.d.sync += in_parity.eq(Mux(in_parity, ~self.last, column == whole_beats - 1))
        return sending & (~in_parity | (column == whole_beats) if odd_bits else ~in_parity)

    def _send_whole_codeword(
        self, m: Module, codeword: Value, full: Value, sending: Value
    ) -> Value:
        """Returns whether the whole message register is done with."""
        codeword_register = documented(
            len(codeword),
            "codeword_register",
            "The codeword shift register. Bits leave at the top.",
        )
        self.parts |= {"parity_trees": codeword, "codeword_register": codeword_register}
        busy = Signal()
        load = Signal()
        m.d.comb += [
            load.eq(full & (~busy | (sending & self.last))),
            self.o.valid.eq(busy),
            self.o.payload.eq(self._ordered(codeword_register[-self.width :])),
        ]
        with m.If(load):
            m.d.sync += [codeword_register.eq(codeword), busy.eq(1)]
        with m.Elif(sending):
            m.d.sync += codeword_register.eq(shifted(codeword_register, self.width))
            m.d.sync += busy.eq(~self.last)
        return load
