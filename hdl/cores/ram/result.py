"""The last stage: the word after an access, which is answered and stored."""

from typing import Any

from amaranth.hdl import Const, Module, Mux, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from blockcoder.hdl.cores.ram.access import Plan, by_byte
from blockcoder.hdl.cores.signals import documented


class Result(wiring.Component):
    """Joins the `old` access with what the decoder `found`. `store`: the array must get `data`."""

    def __init__(self, plan: Plan) -> None:
        self._plan, code = plan, plan.code
        found = {"message": code.k, "syndrome": code.r, "corrected": 1, "uncorrectable": 1}
        flags = [
            "answers",
            "store",
            "corrected",
            "uncorrectable",
            *["exclusive"] * plan.has_exclusive,
        ]
        words = {"address": plan.address_width, "data": code.k, "syndrome": code.r}
        super().__init__(
            {
                "advance": In(1),
                "old": In(plan.access),
                "found": In(wiring.Signature({name: Out(width) for name, width in found.items()})),
                **{name: Out(width) for name, width in (dict.fromkeys(flags, 1) | words).items()},
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m, plan, old, found = Module(), self._plan, self.old, self.found
        checked = documented(1, "checked", "The decoder's result belongs to a live access.")
        mended = Signal()
        failed = Signal()
        outside = old.valid & old.outside if plan.has_outside else Const(0)
        m.d.comb += [
            checked.eq(old.valid & ~old.whole),
            mended.eq(checked & found.corrected),
            failed.eq((checked & found.uncorrectable) | outside),
        ]
        # With one port, a full write has gone into the array already.
        stores = old.exclusive if plan.ports == 1 else old.mask.any()
        if plan.scrub_every:
            stores |= mended & ~old.stale if plan.has_stale else mended
        with m.If(self.advance):
            m.d.sync += [
                self.answers.eq(old.valid & old.answers),
                self.store.eq(old.valid & stores & ~failed),
                self.corrected.eq(mended),
                self.uncorrectable.eq(failed),
            ]
            if plan.has_exclusive:
                m.d.sync += self.exclusive.eq(old.valid & old.exclusive)
        own = Signal(plan.lanes, name="own_bytes")
        m.d.comb += own.eq(Mux(found.uncorrectable, 0, old.mask) | old.whole.replicate(plan.lanes))
        words = {
            "address": old.address,
            "data": by_byte(own, old.data, found.message),
            "syndrome": Mux(checked, found.syndrome, 0),
        }
        for name, value in words.items():
            register = Signal(len(value), name=f"held_{name}", reset_less=True)
            m.d.comb += getattr(self, name).eq(register)
            with m.If(self.advance & old.valid):
                m.d.sync += register.eq(value)
        return m
