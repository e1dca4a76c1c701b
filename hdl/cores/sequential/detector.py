"""The sequential decoder for t = 0: the remainder of a word, with no buffer."""

from typing import Any

from amaranth.hdl import Cat, Const, Module, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In

from blockcoder.hdl.cores.counter import Counter
from blockcoder.hdl.cores.networks import wire_network
from blockcoder.hdl.cores.sequential.search import result_members
from blockcoder.hdl.cores.signals import documented, masked
from blockcoder.hdl.planning.logic.target import Target
from blockcoder.hdl.planning.running_parity import divided, plan_division
from blockcoder.hdl.planning.sequential.shape import Shape


class Detector(wiring.Component):
    """Takes `beat` on a clock where `advance` and `arrives` are 1. Results are as from `Search`."""

    def __init__(self, shape: Shape, target: Target, gives_message: bool) -> None:
        self._shape, self._target, self._gives_message = shape, target, gives_message
        inputs = {"beat": In(shape.width), "arrives": In(1), "advance": In(1)}
        super().__init__(inputs | result_members(shape))

    def elaborate(self, platform: Any) -> Module:
        m, shape, code = Module(), self._shape, self._shape.code
        receiving = Signal()
        place = Counter(m, "place", shape.beats, receiving)
        remainder = documented(code.r, "remainder", "Of the beats so far.")
        final = documented(code.r, "final_remainder", "Of the last whole word.", reset_less=True)
        following = Signal(code.r)
        message = Signal(shape.width, reset_less=True)
        word = masked(self.beat, place.lanes_within(code.n, shape.width))
        ports = {"dividend": Cat(word, remainder), "remainder": following}
        wire_network(m, plan_division(code, self._target, shape.width), ports)
        offset = place.beat_of(
            "offset", list(map(int, code.offset[: code.k])), shape.width, self._target
        )
        plain = self.beat if isinstance(offset, Const) else self.beat ^ offset
        plain = masked(plain, place.lanes_within(code.k, shape.width))
        is_last, in_message = place.last, place.before(shape.message_beats)
        is_due = is_last | place.before(shape.message_beats - 1)
        with m.If(receiving & is_last):
            m.d.sync += [remainder.eq(0), final.eq(following)]
        with m.Elif(receiving):
            m.d.sync += remainder.eq(following)
        with m.If(receiving & in_message):
            m.d.sync += message.eq(plain)
        with m.If(self.advance):
            m.d.sync += [self.valid.eq(self.arrives & is_due), self.last.eq(self.arrives & is_last)]
        sound = divided(code, int(code.offset, 2) << -code.n % shape.width)
        m.d.comb += [
            receiving.eq(self.arrives & self.advance),
            self.data.eq(message if self._gives_message else 0),
            self.uncorrectable.eq(self.last & (final != sound)),
        ]
        return m
