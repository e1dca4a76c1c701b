"""The serial coder that keeps only the running parity."""

from typing import Any

from amaranth.hdl import Cat, Module, Mux, Signal, Value

from blockcoder.hdl.cores.counter import Counter
from blockcoder.hdl.cores.networks import wire_network
from blockcoder.hdl.cores.serial.beats import SerialComponent, beats, filled, shifted
from blockcoder.hdl.cores.signals import documented, unless_reset
from blockcoder.hdl.planning.logic.target import find_target
from blockcoder.hdl.planning.running_parity import (
    feedback,
    is_lfsr,
    lfsr_start,
    plan_lfsr,
    plan_running_parity,
)
from blockcoder.model.code import Code
from blockcoder.support.arguments import checked
from blockcoder.support.errors import Refusal


class LeanEncoder(SerialComponent):
    """Passes the message straight through, keeps r bits of parity, and sends them after it.

    A cyclic code gets an LFSR. Any other looks up the row of G for each message bit. There is no
    latency: `o` follows `i` and `i.ready` follows `o.ready` combinationally.

    Parameters and members are those of `SerialEncoder`. The code must be systematic.
    """

    @checked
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
        sending = Signal()
        in_parity = documented(1, "in_parity", "The message is out, and parity bits follow.")
        message_beats = beats(code.k, width)
        column = Counter(m, "column", beats(code.n, width), sending, binary=not feedback(code))
        is_last, message_ends = column.last, column.at(message_beats - 1)
        if is_lfsr(code, width):
            sent = self._by_lfsr(m, sending, in_parity, is_last)
        else:
            sent = self._by_running_sum(m, sending, in_parity, column)
        m.d.comb += [
            self.o.payload.eq(self._ordered(sent)),
            self.o.valid.eq(unless_reset(in_parity | self.i.valid)),
            self.i.ready.eq(unless_reset(~in_parity & self.o.ready)),
            sending.eq((in_parity | self.i.valid) & self.o.ready),
            self.last.eq(is_last),
        ]
        with m.If(sending):
            m.d.sync += in_parity.eq((in_parity | message_ends) & ~is_last)
        return m

    def _by_lfsr(self, m: Module, sending: Value, in_parity: Value, is_last: Value) -> Value:
        code, width, beat = self.code, self.width, self._ordered(self.i.payload)
        start = lfsr_start(code, width)
        doc = "The last beat, plus the parity bits that it pushed out."
        fed_back = Signal(width, init=start[0], attrs={"doc": doc})
        doc = "The parity so far, without its lowest beat and what fed_back still adds."
        parity_register = Signal(code.r - width, init=start[1], attrs={"doc": doc})
        parity = documented(
            code.r, "parity", "The parity so far. After the message it leaves at the top."
        )
        ports = {"feedback": fed_back, "shifted": parity_register, "parity": parity}
        wire_network(m, plan_lfsr(code, self._target, width), ports)
        following = [
            fed_back.eq(Mux(in_parity, 0, parity[-width:] ^ beat)),
            parity_register.eq(parity[:-width]),
        ]
        # Without an offset, sending the parity has already emptied the registers.
        if any(start):
            with m.If(sending & is_last):
                m.d.sync += [fed_back.eq(start[0]), parity_register.eq(start[1])]
        with (m.Elif if any(start) else m.If)(sending):
            m.d.sync += following
        return Mux(in_parity, parity[-width:], beat)

    def _by_running_sum(
        self, m: Module, sending: Value, in_parity: Value, column: Counter
    ) -> Value:
        code, width, beat = self.code, self.width, self._ordered(self.i.payload)
        parity_register = documented(
            code.r, "parity_register", "The parity so far. After the message it leaves at the top."
        )
        made = {name: Signal(code.r, name=f"parity_{name}") for name in ("sum", "final")}
        ports = {"parity": parity_register, "beat": beat, "column": column.state}
        wire_network(m, plan_running_parity(code, self._target, width), ports | made)
        following = made["sum"]
        if odd_bits := code.k % width:
            message_ends = column.at(code.k // width)
            joined = filled(Cat(made["final"], beat[-odd_bits:]), width)
            beat = Mux(message_ends, joined[-width:], beat)
            following = Mux(message_ends, shifted(made["final"], width - odd_bits), following)
        with m.If(sending):
            m.d.sync += parity_register.eq(
                Mux(in_parity, shifted(parity_register, width), following)
            )
        sent = Mux(in_parity, filled(parity_register, width)[-width:], beat)
        offset = column.beat_of("offset", list(map(int, code.offset)), width, self._target)
        return sent ^ offset if "1" in code.offset else sent
