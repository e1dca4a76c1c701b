"""A decoder on one clock, with symbols in its registers."""

import copy
from collections.abc import Collection, Mapping

from blockcoder.hdl.cores.sequential.registers import Count
from blockcoder.sim.proof.algebra import Algebra, Value
from blockcoder.sim.proof.gates import Net, Unreadable
from blockcoder.sim.proof.induction.bits import (
    NO,
    YES,
    Bit,
    Word,
    below,
    number,
    same,
    some,
)
from blockcoder.sim.proof.machine import Machine
from blockcoder.sim.proof.netlist import Netlist
from blockcoder.sim.proof.sequential.decoder import Decoder, Register


def with_only(netlist: Netlist, flip_flops: Collection[Net]) -> Netlist:
    """The netlist with only these flip-flops. Each other one takes any value on each clock."""
    part = copy.copy(netlist)
    part.flip_flops = {net: netlist.flip_flops[net] for net in flip_flops}
    resets = netlist.asynchronous_resets
    part.asynchronous_resets = {net: resets[net] for net in flip_flops if net in resets}
    return part


def flip_flops_behind(netlist: Netlist, nets: list[Net], boundary: Collection[Net]) -> list[Net]:
    """The flip-flops that can reach these nets, on any clock, without passing the boundary."""
    seen = set(boundary)
    found = []
    pending = list(nets)
    while pending:
        net = pending.pop()
        if net in seen:
            continue
        seen.add(net)
        if net in netlist.flip_flops:
            found.append(net)
            pending.append(netlist.flip_flops[net])
        elif net in netlist.gates:
            pending += netlist.gates[net][1:]
    return found


class LazyMachine(Machine):
    """One clock of a run, which works out a flip-flop's value only when something reads it.

    `carried` has the flip-flops that take their value from the clock `earlier`, each with the net
    that it reads. Any other takes any value, unless it is fed one.
    """

    def __init__(
        self,
        netlist: Netlist,
        algebra: Algebra,
        earlier: Machine | None = None,
        carried: Mapping[Net, Net] | None = None,
    ) -> None:
        super().__init__(with_only(netlist, ()), algebra)
        self._earlier = earlier
        self._carried = netlist.flip_flops if carried is None else carried

    def _value(self, net: Net) -> Value:
        if net in self._carried and self._earlier and net not in self._values:
            self._values[net] = self._earlier._value(self._carried[net])
        return Machine._value(self, net)


def constant(value: int, width: int) -> Word:
    """The low `width` bits of a number."""
    return [YES if (value >> bit) & 1 else NO for bit in range(width)]


class State:
    """Reads the registers of a machine, on the clock that it is at.

    A counter is told by its place, as a binary number. Give it one before any logic is read.
    """

    def __init__(self, decoder: Decoder, machine: Machine) -> None:
        self.decoder = decoder
        self.machine = machine
        self.algebra = machine.algebra
        # All that has been read, by its name, for the text of a counterexample.
        self.seen: dict[str, Word] = {}
        self._places: dict[str, Word] = {}

    def free(self, width: int) -> Word:
        """New variables."""
        return [Bit(value, self.algebra) for value in self.algebra.variables(width)]

    def read(self, nets: list[Net]) -> Word:
        return [Bit(value, self.algebra) for value in self.machine.values(nets)]

    def feed(self, nets: list[Net], word: Word) -> None:
        self.machine.feed(nets, [bit.value for bit in word])

    def word(self, register: Register) -> Word:
        word = self.read(self.decoder.nets(register))
        self.seen[self.decoder.name(register)] = word
        return word

    def bit(self, register: Register) -> Bit:
        return self.word(register)[0]

    def port(self, name: str) -> Word:
        self.seen[name] = self.read(self.decoder.port(name))
        return self.seen[name]

    def set(self, register: Register, word: Word) -> None:
        self.feed(self.decoder.nets(register), word)
        self.seen[self.decoder.name(register)] = word

    def next_of(self, flip_flops: list[Net]) -> Word:
        """What these flip-flops take at the end of this clock."""
        return self.read([self.decoder.netlist.flip_flops[net] for net in flip_flops])

    def next_word(self, register: Register) -> Word:
        return self.next_of(self.decoder.nets(register))

    def flags_at(self, count: Count, place: Word) -> Word:
        """What the counter's flags hold at a place."""
        values = []
        for flag in self.decoder.counter(self.decoder.name(count)).flags:
            compare = below if flag.is_below else same
            values.append(compare(place, number(flag.place)))
        return values

    def set_place(self, count: Count, place: Word) -> None:
        """Sets the counter's flags. Its state may still be any."""
        counter = self.decoder.counter(self.decoder.name(count))
        self.feed([flag.net for flag in counter.flags], self.flags_at(count, place))
        self._places[counter.name] = place
        self.seen[f"the count in {counter.name}"] = place

    def place(self, count: Count) -> Word:
        return self._places[self.decoder.name(count)]

    def is_at(self, count: Count, place: int) -> Bit:
        """What the counter's flag for this place holds."""
        if count.length == 1:
            return YES
        counter = self.decoder.counter(self.decoder.name(count))
        for flag in counter.flags:
            if flag.place == place and not flag.is_below:
                return self.read([flag.net])[0]
        raise Unreadable(f"the proof needs a flag for the count {place} of {counter.name}")

    def is_at_last(self, count: Count) -> Bit:
        return self.is_at(count, count.length - 1)

    def is_before(self, count: Count, place: int) -> Bit:
        return below(self.place(count), number(place))

    def one_hot(self, register: Register) -> Word:
        """Gives a register any value with a single 1, unless it has been given one."""
        name = self.decoder.name(register)
        if name not in self.seen:
            size = len(self.decoder.nets(register))
            index = self.free((size - 1).bit_length())
            bits = [same(index, number(place)) for place in range(1, size)]
            self.set(register, [~some(bits), *bits])
        return self.seen[name]

    def in_order(self, beat: Word) -> Word:
        """Turns a beat from the bit order of the ports to first bit at the top, or back."""
        return beat[::-1] if self.decoder.shape.code.bit_order == "lsb" else beat
