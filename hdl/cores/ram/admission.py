"""Which access enters the RAM on this clock."""

from typing import Any

from amaranth.hdl import Const, Module, Mux, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from blockcoder.hdl.cores.ram.access import Plan
from blockcoder.hdl.cores.ram.sweeper import Sweeper
from blockcoder.hdl.cores.signals import documented


class Admission(wiring.Component):
    """The user's request if there is one, else the sweeper's. None enters unless `is_open` is 1.

    `released` says that an exclusive access leaves the last stage.
    """

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        widths = {"valid": 1, "write": 1, "address": plan.address_width, "data": plan.code.k}
        widths |= {"mask": plan.lanes, "is_open": 1}
        widths |= {"released": 1} if plan.has_exclusive else {}
        widths |= {"injects": 1} if plan.inject else {}
        inputs = {name: In(width) for name, width in widths.items()}
        super().__init__({**inputs, "ready": Out(1), "new": Out(plan.access)})

    def elaborate(self, platform: Any) -> Module:
        m, plan, new = Module(), self._plan, self.new
        is_free, filling, valid = self.is_open, Const(0), new.answers
        address, word = self.address, self.data
        if plan.has_exclusive:
            is_held = documented(1, "is_held", "An exclusive access is on its way.")
            m.d.sync += is_held.eq(new.exclusive | (is_held & ~self.released))
            is_free &= ~is_held
            is_alone = ~new.whole if plan.ports == 1 else self.injects
            m.d.comb += new.exclusive.eq(new.mask.any() & new.answers & is_alone)
        if plan.fill or plan.scrub_every:
            m.submodules.sweep = sweeper = Sweeper(plan.depth, plan.fill, plan.scrub_every)
            m.d.comb += sweeper.taken.eq(sweeper.due & is_free & ~new.answers)
            valid, address = valid | sweeper.taken, Mux(new.answers, address, sweeper.address)
            filling, word = (
                (sweeper.filling, Mux(sweeper.filling, 0, word)) if plan.fill else (filling, word)
            )
        whole = Signal()
        m.d.comb += [
            self.ready.eq(is_free & ~filling if plan.fill else is_free),
            new.answers.eq(self.valid & self.ready),
            new.valid.eq(valid),
            new.address.eq(address),
            new.mask.eq(Mux(new.answers & self.write, self.mask, filling.replicate(plan.lanes))),
            new.data.eq(word),
            whole.eq(new.mask.all()),
            new.whole.eq(whole | new.outside if plan.has_outside else whole),
        ]
        if plan.has_outside:
            m.d.comb += new.outside.eq(new.answers & (self.address >= plan.depth))
        return m
