"""The textbook serial coder."""

from typing import Any, NamedTuple

from amaranth.hdl import Module, Mux, Signal, Value

from blockcoder.hdl.cores.encoder import Encoder
from blockcoder.hdl.cores.serial.beats import (
    SerialComponent,
    beats,
    filled,
    is_back_to_back,
    shifted,
)
from blockcoder.hdl.cores.serial.progress import Progress, last_beat
from blockcoder.hdl.cores.signals import documented, unless_reset
from blockcoder.model.code import Code
from blockcoder.support.arguments import checked

FULL = "A whole message waits for its turn."


class _Flow(NamedTuple):
    """What moves on this clock."""

    has_room: Signal
    receiving: Signal
    completes: Signal
    sending: Signal
    goes_on: Signal


def sends_message_first(code: Code, width: int) -> bool:
    """Whether a codeword starts with at least one beat of the message, unchanged."""
    return code.is_systematic and "1" not in code.offset[: code.k] and width <= code.k


class SerialEncoder(SerialComponent):
    """The textbook coder: a message shift register, r XOR trees and a parity shift register.

    A message enters first bit first. Its codeword starts on the clock after its last bit, and
    the next message enters while this one leaves, as many beats behind as the parity adds, so a
    steady input gives no idle clock. A code that does not start with its message has a codeword
    shift register in place of the parity one, and one more clock of latency. No output depends
    combinationally on an input, except `i.ready` on `o.ready` where a codeword takes no more
    beats than its message.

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
        m.submodules.parity_trees = parity_trees = self._parity_trees
        message_register = documented(
            beats(code.k, width) * width,
            "message_register",
            "The message shift register. Bits enter at bit 0.",
            reset_less=True,
        )
        self.parts = {"message_register": message_register}
        flow = _Flow(
            has_room=Signal(name="has_room"),
            receiving=Signal(name="receiving"),
            completes=documented(1, "completes", "The last beat of a message enters."),
            sending=Signal(name="sending"),
            goes_on=documented(1, "goes_on", "This codeword is still there on the next clock."),
        )
        is_last_in = last_beat(m, "entered", beats(code.k, width), flow.receiving)
        m.d.comb += [
            parity_trees.message.eq(self._ordered(message_register[-code.k :])),
            self.i.ready.eq(unless_reset(flow.has_room)),
            flow.receiving.eq(self.i.valid & flow.has_room),
            flow.completes.eq(flow.receiving & is_last_in),
            flow.sending.eq(self.o.valid & self.o.ready),
            flow.goes_on.eq(self.o.valid & ~(self.o.ready & self.last)),
        ]
        codeword = filled(self._ordered(parity_trees.codeword), width)
        if sends_message_first(code, width):
            self._send_message_then_parity(m, codeword, flow)
        else:
            self._send_whole_codeword(m, codeword, flow)
        return m

    def _send_message_then_parity(self, m: Module, codeword: Value, flow: _Flow) -> None:
        width, message = self.width, self.parts["message_register"]
        # Message bits that do not fill a beat leave with the parity.
        message_beats = self.code.k // width
        size = len(codeword) - message_beats * width
        parity = documented(size, "parity_trees", "The XOR trees: one for each parity bit.")
        parity_register = documented(
            size,
            "parity_register",
            "The parity shift register. Bits leave at the top.",
            reset_less=True,
        )
        self.parts |= {"parity_trees": parity, "parity_register": parity_register}
        sent = Progress(m, "sent", len(codeword) // width, flow.sending, stride=size // width)
        in_message = documented(1, "in_message", "Message bits are on the output.")
        leaving = Mux(in_message, message[-width:], parity_register[-width:])
        m.d.comb += [
            parity.eq(codeword[:size]),
            self.o.payload.eq(self._ordered(leaving)),
            self.last.eq(sent.last),
        ]
        has_message = self._admit_behind_output(m, sent, flow)
        message_ends = self.o.ready & sent.past(message_beats - 1)
        m.d.sync += [
            self.o.valid.eq(flow.goes_on | has_message),
            in_message.eq(flow.goes_on & in_message & ~message_ends | ~flow.goes_on & has_message),
        ]
        with m.If(~sent.past(1) | self.o.ready & ~in_message):
            m.d.sync += parity_register.eq(
                Mux(sent.past(1), shifted(parity_register, width), parity)
            )
        self._shift_in_sections(m, size // width, sent, in_message, flow)

    def _admit_behind_output(self, m: Module, sent: Progress, flow: _Flow) -> Value:
        """Returns whether a whole message is there on the next clock.

        The input lags by the beats that it can spare, and then follows the output beat for beat.
        """
        code, width = self.code, self.width
        if is_back_to_back(code, width):
            m.d.comb += flow.has_room.eq(~self.o.valid | self.o.ready)
            return flow.completes
        lag = min(beats(code.n, width) - beats(code.k, width), code.k // width)
        full = documented(1, "full", FULL)
        must_wait = documented(1, "must_wait", "No beat has left to make room for the next.")
        has_message = Signal()
        makes_room = ~self.o.valid | self.o.ready & sent.past(lag - 1)
        m.d.comb += [has_message.eq(full | flow.completes), flow.has_room.eq(~must_wait)]
        m.d.sync += [
            full.eq(has_message & flow.goes_on),
            must_wait.eq(has_message | ~makes_room & (must_wait | self.i.valid)),
        ]
        return has_message

    def _shift_in_sections(
        self, m: Module, length: int, sent: Progress, in_message: Value, flow: _Flow
    ) -> None:
        """One message leaves at the top while the next enters below, each at its own pace.

        So the register is cut into sections of `length` beats. Each moves with the output until
        the old message has left it, and from then on with the input.
        """
        width, message = self.width, self.parts["message_register"]
        message_beats, beat = self.code.k // width, self._ordered(self.i.payload)
        odd = len(message) - message_beats * width
        if odd:
            with m.If(flow.receiving):
                m.d.sync += message[:odd].eq(beat)
        # Zeros follow a message out, so that idle input data is never stored.
        following = shifted(message, beat if odd else beat & flow.has_room.replicate(width))
        for start in range(0, message_beats, length):
            end = min(start + length, message_beats)
            is_old = in_message if end == message_beats else in_message & ~sent.past(end)
            moves = Mux(is_old, self.o.ready, flow.receiving)
            if not odd and not start:
                # No beat enters before this section is free, which spares a level of logic.
                moves = Mux(flow.has_room, self.i.valid, self.o.ready & ~sent.past(end))
            section = slice(odd + start * width, odd + end * width)
            with m.If(moves):
                m.d.sync += message[section].eq(following[section])

    def _send_whole_codeword(self, m: Module, codeword: Value, flow: _Flow) -> None:
        width, message = self.width, self.parts["message_register"]
        codeword_register = documented(
            len(codeword),
            "codeword_register",
            "The codeword shift register. Bits leave at the top.",
            reset_less=True,
        )
        self.parts |= {"parity_trees": codeword, "codeword_register": codeword_register}
        full = documented(1, "full", FULL)
        stays_full = full & flow.goes_on
        m.d.comb += [
            flow.has_room.eq(~stays_full if is_back_to_back(self.code, width) else ~full),
            self.o.payload.eq(self._ordered(codeword_register[-width:])),
            self.last.eq(last_beat(m, "sent", len(codeword) // width, flow.sending)),
        ]
        m.d.sync += [full.eq(flow.completes | stays_full), self.o.valid.eq(full | flow.goes_on)]
        with m.If(flow.receiving):
            m.d.sync += message.eq(shifted(message, self._ordered(self.i.payload)))
        with m.If(Mux(self.o.valid, self.o.ready, full)):
            m.d.sync += codeword_register.eq(
                Mux(self.o.valid & ~self.last, shifted(codeword_register, width), codeword)
            )
