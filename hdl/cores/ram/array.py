"""The RAM's connection to its array of words, which is inside it or outside.

`stages` holds the accesses (reads and writes) that are under way. Its `lands` says that the one
whose word is due now did read the array. A `Landing` queues such words while the RAM is stalled.
"""

from typing import NamedTuple

from amaranth.hdl import Module, Value
from amaranth.lib import memory, wiring
from amaranth.lib.wiring import In, Out

from blockcoder.hdl.cores.ram.access import Plan
from blockcoder.hdl.cores.ram.landing import Landing
from blockcoder.hdl.cores.ram.stages import Stages
from blockcoder.hdl.cores.signals import named_wire, word_read


class ArrayUse(NamedTuple):
    """What the RAM asks of its array on one clock. With one port, `write_address` serves both."""

    reading: Value
    read_address: Value
    writing: Value
    write_address: Value
    write_data: Value


def array_signature(plan: Plan) -> wiring.Signature:
    """The pins of an outside array."""
    address = Out(plan.address_width)
    n = plan.code.n
    if plan.ports == 1:
        shared = {"enable": Out(1), "write": Out(1), "address": address}
        return wiring.Signature({**shared, "write_data": Out(n), "read_data": In(n)})
    reading = {"read_enable": Out(1), "read_address": address, "read_data": In(n)}
    writing = {"write_enable": Out(1), "write_address": address, "write_data": Out(n)}
    return wiring.Signature(reading | writing)


def connect_own_array(m: Module, plan: Plan, array: memory.Memory, use: ArrayUse) -> Value:
    """Drive the ports of an array inside the RAM, and return the word that was read."""
    m.submodules.array = array
    reader = array.read_port()
    writer = array.write_port()
    write_data = named_wire(m, "word_to_store", "The codeword for the array.", use.write_data)
    m.d.comb += [
        writer.en.eq(use.writing),
        writer.addr.eq(use.write_address),
        writer.data.eq(write_data),
    ]
    if plan.ports == 1:
        # Spelt out, so that synthesis sees one port.
        m.d.comb += [reader.en.eq(use.reading & ~use.writing), reader.addr.eq(use.write_address)]
    else:
        m.d.comb += [reader.en.eq(use.reading), reader.addr.eq(use.read_address)]
    return word_read(reader)


def connect_outside_array(
    m: Module, plan: Plan, pins: wiring.PureInterface, use: ArrayUse, stages: Stages
) -> Value:
    """Drive the array's pins, and return the word that was read for the access that is due."""
    m.d.comb += pins.write_data.eq(use.write_data)
    if plan.ports == 1:
        m.d.comb += [
            pins.enable.eq(use.reading | use.writing),
            pins.write.eq(use.writing),
            pins.address.eq(use.write_address),
        ]
    else:
        m.d.comb += [
            pins.read_enable.eq(use.reading),
            pins.read_address.eq(use.read_address),
            pins.write_enable.eq(use.writing),
            pins.write_address.eq(use.write_address),
        ]
    array_holds_its_word = plan.ports == 2 and plan.read_latency == 1
    if array_holds_its_word:
        return pins.read_data
    m.submodules.landing = landing = Landing(plan.code.n, plan.read_latency)
    m.d.comb += [
        landing.reading.eq(stages.reads),
        landing.read_data.eq(pins.read_data),
        landing.taken.eq(stages.advance & stages.lands),
    ]
    return landing.word
