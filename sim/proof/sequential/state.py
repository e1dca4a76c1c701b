"""A decoder on one clock, with symbols in its registers."""

import copy
from collections.abc import Collection, Mapping, Sequence

from blockcoder.hdl.cores.sequential.registers import Count
from blockcoder.hdl.cores.sequential.solver_registers import SolverRegisters
from blockcoder.hdl.cores.skid import SPARE_FULL
from blockcoder.hdl.planning.sequential.shape import Shape
from blockcoder.model.algebra.gf2 import parity
from blockcoder.sim.proof.algebra import Algebra, Value
from blockcoder.sim.proof.gates import Net, Unreadable
from blockcoder.sim.proof.induction.bits import (
    NO,
    YES,
    Bit,
    Word,
    below,
    flipped,
    number,
    pick,
    same,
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


def _offset_syndrome(shape: Shape, j: int) -> int:
    """Sj of the code's offset, straight from the definition."""
    zeros = shape.zeros
    body = int(shape.code.offset[: shape.code.n - shape.tail_bits], 2)
    syndrome = 0
    for from_end, element in enumerate(zeros.elements(body)):
        place = zeros.length - 1 - from_end
        syndrome ^= zeros.field.mul(element, zeros.power(j * (shape.centre - place)))
    return syndrome


class State:
    """Reads the registers of a machine, and names the events of the clock that it is at.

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
        self.seen[name] = self.read(self.decoder.netlist.ports[name])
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

    def is_at_last(self, count: Count) -> Bit:
        return same(self.place(count), number(count.length - 1))

    def in_order(self, beat: Word) -> Word:
        """Turns a beat from the bit order of the ports to first bit at the top, or back."""
        return beat[::-1] if self.decoder.shape.code.bit_order == "lsb" else beat

    @property
    def receiving(self) -> Bit:
        """A beat enters the decoder."""
        return self.port("in_valid")[0] & self.port("in_ready")[0]

    @property
    def handing_over(self) -> Bit:
        """The solver takes a word's syndromes."""
        return self.bit(self.decoder.intake.word_complete) & self.solver_ready

    def syndromes_given(self) -> dict[int, Word]:
        """What the intake offers the solver: Sj, less that of the code's offset, for each j."""
        shape = self.decoder.shape
        return {
            j: flipped(self.word(register), constant(_offset_syndrome(shape, j), shape.m))
            for j, register in zip(shape.exponents, self.decoder.intake.syndromes, strict=True)
        }

    def passed_given(self, name: str) -> Word:
        """What the intake offers the solver in one of the fields that only pass through it."""
        shape = self.decoder.shape
        offset = int(shape.code.offset, 2)
        of_offset = [YES if parity(row & offset) else NO for row in shape.extra_checks]
        return flipped(self.word(self.decoder.intake_extra.sums), of_offset)

    def is_at(self, count: Count, place: int) -> Bit:
        """What the counter's flag for this place holds."""
        if count.length == 1:
            return YES
        counter = self.decoder.counter(self.decoder.name(count))
        for flag in counter.flags:
            if flag.place == place and not flag.is_below:
                return self.read([flag.net])[0]
        raise Unreadable(f"the proof needs a flag for the count {place} of {counter.name}")

    def _whose_turn(self, registers: Sequence[Register], *, to_take: bool = False) -> Word:
        """Of a register in each solver, that of the one which gives next, or takes next."""
        chosen = self.word(registers[-1])
        if turns := self.decoder.turns:
            turn = turns.taker if to_take else turns.giver
            for place, register in enumerate(registers[:-1]):
                chosen = pick(self.is_at(turn, place), self.word(register), chosen)
        return chosen

    @property
    def solver_ready(self) -> Bit:
        turns = self.decoder.turns
        (is_idle,) = self._whose_turn([own.idle for own in self.decoder.solvers], to_take=True)
        return is_idle & self.is_at(turns.spacing, 0) if turns else is_idle

    @property
    def solver_offers(self) -> Bit:
        """A solution waits for the search."""
        return self._whose_turn([solver.solved for solver in self.decoder.solvers])[0]

    def solution_cell(self, cell: int) -> Word:
        return self._whose_turn([solver.delta[cell] for solver in self.decoder.solvers])

    def solution_slack(self) -> Word:
        return self._whose_turn([solver.slack for solver in self.decoder.solvers])

    def passed(self, name: str) -> Word:
        """A field that has waited in the solver whose solution is next."""
        return self._whose_turn([solver.passed[name] for solver in self.decoder.solvers])

    @property
    def search_ready(self) -> Bit:
        return self.advancing & ~self.bit(self.decoder.search.running)

    @property
    def solution_taken(self) -> Bit:
        return self.solver_offers & self.search_ready

    def shifting(self, solver: SolverRegisters) -> Bit:
        """The solver's cells move down a row."""
        return self.is_at_last(solver.digit) if solver.digit.length > 1 else self.bit(solver.busy)

    def round_ends(self, solver: SolverRegisters) -> Bit:
        return self.shifting(solver) & self.is_at_last(solver.shift)

    def _solver_counter_steps(self) -> list[tuple[Count, Bit]]:
        steps = []
        for solver in self.decoder.solvers:
            steps.append((solver.digit, self.bit(solver.busy)))
            steps.append((solver.shift, self.shifting(solver)))
            steps.append((solver.round, self.round_ends(solver)))
        if turns := self.decoder.turns:
            steps.append((turns.taker, self.handing_over))
            steps.append((turns.giver, self.solution_taken))
            steps.append((turns.spacing, self.handing_over | ~self.is_at(turns.spacing, 0)))
        return steps

    @property
    def advancing(self) -> Bit:
        """The output has room, so the stages before it move."""
        return ~self.bit(SPARE_FULL)

    @property
    def reading(self) -> Bit:
        """A beat of the message leaves the search, and the buffer with it."""
        search = self.decoder.search
        if search.stages:
            valid = self.bit(search.stages[-1]["valid"])
            in_message = self.bit(search.stages[-1]["in_message"])
        else:
            valid = self.bit(search.running)
            in_message = below(self.place(search.place), number(self.decoder.shape.message_beats))
        return self.advancing & valid & in_message

    @property
    def correcting(self) -> Bit:
        """The corrector uses a beat."""
        return self.advancing & self.bit(self.decoder.corrector.beat_valid)

    @property
    def word_leaves(self) -> Bit:
        """The last beat of a word leaves the corrector."""
        return self.advancing & self.bit(self.decoder.corrector.word_ends)

    def counter_steps(self) -> list[tuple[Count, Bit]]:
        """Each counter, with whether it must step on this clock."""
        decoder = self.decoder
        if decoder.shape.code.t == 0:
            return [(decoder.detector.place, self.receiving)]
        steps = [
            (decoder.intake.place, self.receiving),
            *self._solver_counter_steps(),
            (decoder.search.place, self.advancing & self.bit(decoder.search.running)),
        ]
        if decoder.gives_message:
            writing = self.bit(decoder.intake.message_beat_entered)
            steps.append((decoder.buffer.write_address, writing))
            steps.append((decoder.buffer.read_address, self.reading))
        if decoder.shape.extra_checks:
            steps.append((decoder.intake_extra.place, self.bit(decoder.intake.beat_entered)))
            steps.append((decoder.corrector_extra.place, self.correcting))
        return steps
