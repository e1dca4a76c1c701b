"""Which access enters the RAM on this clock."""

from typing import Any

from amaranth.hdl import Module, Mux, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from blockcoder.hdl.cores.ram.access import Plan
from blockcoder.hdl.cores.ram.sweeper import Sweeper
from blockcoder.hdl.cores.signals import documented


class Admission(wiring.Component):
    """The user's request if there is one, else the sweeper's. None enters unless `is_open` is 1.

    `released` says that an exclusive access leaves the last stage. While `filling`, the data of
    `new` is to be taken as zero. `is_stored_address`: `new` has the `stored_address`.
    """

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        widths = {"valid": 1, "write": 1, "address": plan.address_width, "data": plan.code.k}
        widths |= {"mask": plan.lanes, "is_open": 1}
        widths |= {"released": 1} if plan.has_exclusive else {}
        widths |= {"injects": 1} if plan.inject else {}
        widths |= {"stored_address": plan.address_width} if plan.ports == 2 else {}
        inputs = {name: In(width) for name, width in widths.items()}
        outputs = {"ready": Out(1), **({"filling": Out(1)} if plan.fill else {})}
        outputs |= {"is_stored_address": Out(1)} if plan.ports == 2 else {}
        super().__init__({**inputs, **outputs, "new": Out(plan.access)})

    def elaborate(self, platform: Any) -> Module:
        m, plan, new = Module(), self._plan, self.new
        is_free, valid = self.is_open, new.answers
        address, mask = self.address, Mux(self.write, self.mask, 0)
        if plan.has_exclusive:
            is_held = documented(1, "is_held", "An exclusive access is on its way.")
            m.d.sync += is_held.eq(new.exclusive | (is_held & ~self.released))
            is_free &= ~is_held
            is_alone = ~new.whole if plan.ports == 1 else self.injects
            m.d.comb += new.exclusive.eq(new.mask.any() & new.answers & is_alone)
        if plan.fill or plan.scrub_every:
            m.submodules.sweep = sweeper = Sweeper(plan.depth, plan.fill, plan.scrub_every)
            # The choice does not wait for `is_open`, which comes late: if that is 0, none enters.
            sweeps = self.filling if plan.fill else ~self.valid
            if plan.fill and plan.scrub_every:
                sweeps |= ~self.valid
            m.d.comb += sweeper.taken.eq(sweeper.due & is_free & sweeps)
            valid, address = valid | sweeper.taken, Mux(sweeps, sweeper.address, address)
            mask = Mux(sweeps, self.filling.replicate(plan.lanes) if plan.fill else 0, mask)
            if plan.fill:
                m.d.comb += self.filling.eq(sweeper.filling)
        if plan.ports == 2:
            # Compared before the choice, since the array's enable waits for it. A fill needs none.
            is_same = self.address == self.stored_address
            if plan.scrub_every:
                is_same = Mux(self.valid, is_same, sweeper.address == self.stored_address)
            m.d.comb += self.is_stored_address.eq(is_same)
        whole = Signal()
        m.d.comb += [
            self.ready.eq(is_free & ~self.filling if plan.fill else is_free),
            new.answers.eq(self.valid & self.ready),
            new.valid.eq(valid),
            new.address.eq(address),
            new.mask.eq(mask),
            new.data.eq(self.data),
            whole.eq(new.mask.all()),
            new.whole.eq(whole | new.outside if plan.has_outside else whole),
        ]
        if plan.has_outside:
            m.d.comb += new.outside.eq(address >= plan.depth)
        return m
