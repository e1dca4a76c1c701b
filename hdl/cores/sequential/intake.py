"""The first stage: the power sums of a word, as its beats arrive."""

from typing import Any

from amaranth.hdl import Module, Signal
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from blockcoder.hdl.cores.counter import Counter
from blockcoder.hdl.cores.networks import wire_network
from blockcoder.hdl.cores.sequential.tally import Tally
from blockcoder.hdl.cores.signals import documented, masked, toggled
from blockcoder.hdl.planning.logic.target import Target
from blockcoder.hdl.planning.sequential.shape import Shape
from blockcoder.hdl.planning.sequential.sums import offset_sums, plan_power_sums
from blockcoder.model.algebra.gf2 import parity


class Intake(wiring.Component):
    """`sums`, and `extras` with them, are those of a whole word without its offset.

    Each beat of the message comes out on `message`, without its offset, a clock after it entered.
    """

    def __init__(self, shape: Shape, target: Target) -> None:
        self._shape, self._target = shape, target
        super().__init__(
            {
                "i": In(stream.Signature(shape.width)),
                "message": Out(stream.Signature(shape.width, always_ready=True)),
                "sums": Out(stream.Signature(shape.rounds * shape.m)),
                "extras": Out(len(shape.extras)),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m, shape, code = Module(), self._shape, self._shape.code
        receiving = Signal()
        handing_on = Signal()
        is_complete = Signal()
        place = Counter(m, "place", shape.beats, receiving)
        beat = documented(shape.width, "beat", "The last beat, cut to the body.", reset_less=True)
        is_new = documented(1, "is_new", "The beat has yet to be added.")
        closing = documented(1, "closing", "And it is the last of its word.")
        sums = documented(len(self.sums.payload), "power_sums", "Side by side, the first lowest.")
        following = Signal.like(sums)
        wire_network(
            m,
            plan_power_sums(shape, self._target),
            {"sums": sums, "beat": beat, "following": following},
        )
        offset = list(map(int, code.offset[: code.k]))
        plain = self.i.payload
        if any(offset):
            plain ^= place.beat_of("offset", offset, shape.width, self._target)
        body = masked(self.i.payload, place.lanes_within(shape.zeros.length, shape.lanes))
        in_message, is_last = place.before(shape.message_beats), place.last
        m.d.comb += [
            self.i.ready.eq(~closing & (~self.sums.valid | self.sums.ready)),
            self.sums.valid.eq(is_complete),
            receiving.eq(self.i.valid & self.i.ready),
            handing_on.eq(self.sums.valid & self.sums.ready),
            self.sums.payload.eq(toggled(sums, offset_sums(shape))),
        ]
        message = Signal(shape.width, reset_less=True)
        m.d.comb += self.message.payload.eq(message)
        m.d.sync += [
            beat.eq(body),
            message.eq(plain),
            is_new.eq(receiving),
            closing.eq(receiving & is_last),
            self.message.valid.eq(receiving & in_message),
            is_complete.eq(closing | (is_complete & ~self.sums.ready)),
        ]
        with m.If(handing_on):
            m.d.sync += sums.eq(0)
        with m.Elif(is_new):
            m.d.sync += sums.eq(following)
        if shape.extras:
            m.submodules.tally = tally = Tally(shape, self._target)
            whole_beat = Signal(shape.width, reset_less=True)
            m.d.sync += whole_beat.eq(self.i.payload)
            own = sum(parity(row & int(code.offset, 2)) << i for i, row in enumerate(shape.extras))
            m.d.comb += [
                tally.beat.eq(whole_beat),
                tally.step.eq(is_new),
                tally.clear.eq(handing_on),
                self.extras.eq(toggled(tally.total, own)),
            ]
        return m
