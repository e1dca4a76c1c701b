"""The accesses that wait for the array and the decoder, one in each stage.

An access is one read or write of a word, here a dict of its fields. Its `mask` has a bit for each
byte that it writes. An access is `whole` if it needs nothing from the array: it has every byte, or
its address is past the end. It is `stale` once its word was overwritten after it read.
`ACCESS_FIELDS` in access.py describes every field.
"""

from typing import Any

from amaranth.hdl import Module, Mux, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from blockcoder.hdl.cores.ram.access import ACCESS_FIELDS, ADVANCE, Plan, access_comments, by_byte
from blockcoder.hdl.cores.signals import comment_ports, documented, named_wire

Fields = dict[str, Value]

PORTS = {
    "advance": ADVANCE,
    **access_comments("new"),
    "write_valid": "A word is about to be stored.",
    "write_address": "Where that word goes.",
    "write_data": "The message that is about to be stored.",
    "filling": "The new access's data is to be taken as zero.",
    "meets_write": "new_address is the same as write_address.",
    "reads": "The new access needs the array's word.",
    "lands": "The access whose word is due has read the array.",
    "landing_address": "The address of the access whose word is due.",
    "kept": "The oldest access's bytes that write_data has.",
    **access_comments("old"),
}


def register_name(stage: int, field: str) -> str:
    """The register for one field of the access in a stage. The proof looks for these."""
    return f"stage{stage}_{field}"


class Stages(wiring.Component):
    """The access `new` leaves as `old`, having heard of every `write` to its address on the way.

    With two ports it takes that word for its own. With one, all that it needs is in the array when
    it reads, and it only must not write an older word back.
    """

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        members = {"advance": In(1), "new": In(plan.access), "write": In(plan.write)}
        if plan.fill:
            members["filling"] = In(1)
        members |= {"reads": Out(1), "lands": Out(1), "landing_address": Out(plan.address_width)}
        if plan.ports == 2:
            members |= {"meets_write": In(1), "kept": Out(plan.lanes)}
        super().__init__({**members, "old": Out(plan.access)})
        comment_ports(self, PORTS)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        plan = self._plan
        access = {field: getattr(self.new, field) for field in plan.access.members}
        if plan.ports == 2:
            access = self._forwarded(m, 0, access)
        m.d.comb += self.reads.eq(access["valid"] & ~access["whole"])
        access["has_read"] = self.reads
        if plan.fill:
            # Next to the register, this is its reset pin, and not a gate for each bit.
            access["data"] = Mux(self.filling, 0, access["data"])
        for stage in range(1, plan.stages + 1):
            access = self._registered(m, stage, access)
            if stage == plan.read_latency:
                has_read = access.pop("has_read")
                m.d.comb += [self.lands.eq(has_read), self.landing_address.eq(access["address"])]
            if plan.ports == 2:
                access = self._forwarded(m, stage, access)
            elif plan.has_stale:
                access["stale"] |= self._overtaken(m, stage, access)
        m.d.comb += [getattr(self.old, field).eq(value) for field, value in access.items()]
        return m

    def _registered(self, m: Module, stage: int, access: Fields) -> Fields:
        """The registers of a stage, which take `access` on every advance."""
        registers = {}
        for field, value in access.items():
            doc = ACCESS_FIELDS[field].format(_subject(stage))
            is_data = field not in ("valid", "has_read")
            name = register_name(stage, field)
            registers[field] = documented(len(value), name, doc, reset_less=is_data)
            with m.If(self.advance):
                m.d.sync += registers[field].eq(value)
        return registers

    def _overtaken(self, m: Module, stage: int, access: Fields) -> Value:
        """Whether the word of this access is written just now. Stage 0 is the new access."""
        meets = self.meets_write if stage == 0 else access["address"] == self.write.address
        doc = f"A word is stored at the address of {_subject(stage)}."
        return named_wire(m, f"{_prefix(stage)}_overtaken", doc, self.write.valid & meets)

    def _forwarded(self, m: Module, stage: int, access: Fields) -> Fields:
        """The access, with the bytes that it does not write taken from a write to its address."""
        overtaken = self._overtaken(m, stage, access)
        taken = ~access["mask"] & overtaken.replicate(self._plan.lanes)
        access = access | {"whole": access["whole"] | overtaken}
        if stage == self._plan.stages:
            # Those bytes are in the result's register already, and need only stay there.
            m.d.comb += self.kept.eq(taken)
            return access
        doc = f"The data of {_subject(stage)}, with its other bytes from a write to its address."
        newest = by_byte(taken, self.write.data, access["data"])
        return access | {"data": named_wire(m, f"{_prefix(stage)}_newest", doc, newest)}


def _prefix(stage: int) -> str:
    return f"stage{stage}" if stage else "new"


def _subject(stage: int) -> str:
    return f"the access in stage {stage}" if stage else "the new access"
