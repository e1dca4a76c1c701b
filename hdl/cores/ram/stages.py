"""The accesses that wait for the array and the decoder."""

from typing import Any

from amaranth.hdl import Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from blockcoder.hdl.cores.ram.access import Plan, by_byte

Fields = dict[str, Value]


class Stages(wiring.Component):
    """`new` leaves as `old`, having heard of every `write` to its address on the way.

    With two ports it takes that word for its own. With one, all that it needs is in the array when
    it reads, and it only must not write an older word back. `reads`: the new access needs the
    array's word. `lands`, `landing_address`: the same of the one whose word is now due. `kept`: the
    bytes of `old` that are in `write` just now, and so need only stay in its register.
    `meets_write`: `new` has the address of `write`. While `filling`, its data is taken as zero.
    """

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        inputs = {"advance": In(1), "new": In(plan.access), "write": In(plan.write)}
        inputs |= {"filling": In(1)} if plan.fill else {}
        inputs |= {"meets_write": In(1)} if plan.ports == 2 else {}
        outputs = {"reads": Out(1), "lands": Out(1), "landing_address": Out(plan.address_width)}
        outputs |= {"kept": Out(plan.lanes)} if plan.ports == 2 else {}
        super().__init__({**inputs, **outputs, "old": Out(plan.access)})

    def _updated(self, m: Module, name: str, access: Fields) -> Fields:
        plan, write = self._plan, self.write
        if plan.ports == 1 and (name == "new" or not plan.has_stale):
            return access
        same = Signal(name=f"{name}_overtaken")
        meets = self.meets_write if name == "new" else access["address"] == write.address
        m.d.comb += same.eq(write.valid & meets)
        if plan.ports == 1:
            return access | {"stale": access["stale"] | same}
        taken = ~access["mask"] & same.replicate(plan.lanes)
        access = access | {"whole": access["whole"] | same}
        if name == f"stage{plan.stages}":
            m.d.comb += self.kept.eq(taken)
            return access
        newest = Signal(plan.code.k, name=f"{name}_newest")
        m.d.comb += newest.eq(by_byte(taken, write.data, access["data"]))
        return access | {"data": newest}

    def elaborate(self, platform: Any) -> Module:
        m, plan = Module(), self._plan
        access = self._updated(m, "new", {f: getattr(self.new, f) for f in plan.access.members})
        m.d.comb += self.reads.eq(access["valid"] & ~access["whole"])
        access["has_read"] = self.reads
        if plan.fill:
            # Next to the register, this is its reset pin, and not a gate for each bit.
            access["data"] = Mux(self.filling, 0, access["data"])
        for stage in range(1, plan.stages + 1):
            held = {
                field: Signal(
                    len(value),
                    name=f"stage{stage}_{field}",
                    reset_less=field not in ("valid", "has_read"),
                )
                for field, value in access.items()
            }
            with m.If(self.advance):
                m.d.sync += [register.eq(access[field]) for field, register in held.items()]
            if stage == plan.read_latency:
                m.d.comb += [
                    self.lands.eq(held.pop("has_read")),
                    self.landing_address.eq(held["address"]),
                ]
            access = self._updated(m, f"stage{stage}", {**held})
        m.d.comb += [getattr(self.old, field).eq(value) for field, value in access.items()]
        return m
