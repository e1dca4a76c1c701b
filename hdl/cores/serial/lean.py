"""The serial coder that keeps only the running parity."""

from typing import Any

from amaranth.hdl import Cat, Module, Mux, Signal

from blockcoder.hdl.cores.networks import wire_network
from blockcoder.hdl.cores.serial.beats import SerialComponent, beats, filled, shifted
from blockcoder.hdl.cores.signals import documented, unless_reset
from blockcoder.hdl.planning.logic.target import find_target
from blockcoder.hdl.planning.running_parity import plan_running_parity
from blockcoder.model.arguments import checked
from blockcoder.model.code import Code
from blockcoder.model.errors import Refusal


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
        wire_network(m, plan_running_parity(code, self._target, width), ports | made)

        following = made["sum"]
        if odd_bits:
            joined = filled(Cat(made["final"], beat[-odd_bits:]), width)
            beat = Mux(message_ends, joined[-width:], beat)
            following = Mux(message_ends, shifted(made["final"], width - odd_bits), following)
        sent = Mux(in_parity, filled(parity_register, width)[-width:], beat)
        m.d.comb += [
            message_ends.eq(column == whole_beats - (not odd_bits)),
            self.o.payload.eq(self._ordered(sent ^ offset if "1" in code.offset else sent)),
            self.o.valid.eq(unless_reset(in_parity | self.i.valid)),
            self.i.ready.eq(unless_reset(~in_parity & self.o.ready)),
            sending.eq((in_parity | self.i.valid) & self.o.ready),
            self.last.eq(column == count - 1),
        ]
        with m.If(sending):
            m.d.sync += [
                parity_register.eq(Mux(in_parity, shifted(parity_register, width), following)),
                column.eq(Mux(self.last, 0, column + 1)),
                in_parity.eq((in_parity | message_ends) & ~self.last),
            ]
        return m
