"""The last stage: the word after an access, which is answered and stored."""

from typing import Any

from amaranth.hdl import Const, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from blockcoder.hdl.cores.ram.access import Plan, by_byte
from blockcoder.hdl.cores.signals import documented

OWN_BYTES = "The bytes that the access brings itself. A write that fails brings none."


class Result(wiring.Component):
    """Joins the `old` access with what the decoder `found`. `store`: the array must get `data`.

    The bytes of `data` that are `kept` are the newest of the old access's word too, and stay.
    """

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
                **({"kept": In(plan.lanes)} if plan.ports == 2 else {}),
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
                self.corrected.eq(mended),
                self.uncorrectable.eq(failed),
            ]
            if plan.has_exclusive:
                m.d.sync += self.exclusive.eq(old.valid & old.exclusive)
        # Only an error logs its syndrome, and only one past the end is not the decoder's.
        syndrome = Mux(checked, found.syndrome, 0) if plan.has_outside else found.syndrome
        m.d.comb += [
            self.address.eq(self._held(m, "address", old.address)),
            self.syndrome.eq(self._held(m, "syndrome", syndrome)),
        ]
        if plan.merges_late:
            self._merge_after_register(m, old.valid & stores)
        else:
            self._merge_before_register(m, old.valid & stores & ~failed)
        return m

    def _merge_before_register(self, m: Module, stores: Value) -> None:
        old, found, lanes = self.old, self.found, self._plan.lanes
        own = documented(lanes, "own_bytes", OWN_BYTES)
        m.d.comb += [
            own.eq(Mux(found.uncorrectable, 0, old.mask) | old.whole.replicate(lanes)),
            self.data.eq(self._held_bytes(m, "data", by_byte(own, old.data, found.message))),
        ]
        with m.If(self.advance):
            m.d.sync += self.store.eq(stores)

    def _merge_after_register(self, m: Module, stores: Value) -> None:
        old, lanes = self.old, self._plan.lanes
        own = documented(lanes, "own_bytes", OWN_BYTES)
        would_store = Signal()
        with m.If(self.advance):
            m.d.sync += would_store.eq(stores)
        mask = self._held_bytes(m, "mask", old.mask | old.whole.replicate(lanes), bits_a_byte=1)
        written = self._held_bytes(m, "written", old.data)
        read = self._held_bytes(m, "read", self.found.message)
        is_spoilt = self.uncorrectable
        if self._plan.has_outside:
            is_spoilt &= ~self._held(m, "outside", old.outside)
        m.d.comb += [
            own.eq(Mux(is_spoilt, 0, mask)),
            self.data.eq(by_byte(own, written, read)),
            self.store.eq(would_store & ~self.uncorrectable),
        ]

    def _held(self, m: Module, name: str, value: Value) -> Signal:
        register = Signal(len(value), name=f"held_{name}", reset_less=True)
        with m.If(self.advance & self.old.valid):
            m.d.sync += register.eq(value)
        return register

    def _held_bytes(self, m: Module, name: str, value: Value, bits_a_byte: int = 8) -> Signal:
        if self._plan.ports == 1:
            return self._held(m, name, value)
        register = Signal(len(value), name=f"held_{name}", reset_less=True)
        for byte, is_kept in enumerate(self.kept):
            lane = slice(bits_a_byte * byte, bits_a_byte * (byte + 1))
            with m.If(self.advance & self.old.valid & ~is_kept):
                m.d.sync += register[lane].eq(value[lane])
        return register
