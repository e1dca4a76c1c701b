"""The list of a word's marked symbols: how the intake writes it, and how the solver uses it up.

`explain_marks` has the form of its entries.
"""

from functools import reduce
from itertools import pairwise
from math import gcd
from operator import or_
from typing import Any, NamedTuple

from amaranth.hdl import Cat, Const, Module, Mux, Signal, Value

from blockcoder.hdl.cores.networks import wire_network
from blockcoder.hdl.cores.sequential.registers import data_register
from blockcoder.hdl.cores.signals import documented, name_constants, named_wire
from blockcoder.hdl.planning.logic.target import Target
from blockcoder.hdl.planning.sequential.erasures import (
    first_location,
    plan_location_step,
    plan_marked_location,
)
from blockcoder.hdl.planning.sequential.shape import Shape


class Entry(NamedTuple):
    """Bit i of `marks` is for the i-th of some places in a row. `location` is that of the last."""

    marks: Any
    location: Any


class IntakeEvents(NamedTuple):
    """A beat that `is_offered` enters, unless a list `is_whole` and is not `leaving`."""

    is_offered: Value
    receiving: Value
    is_last: Value
    is_whole: Value
    leaving: Value


def _entry_registers(shape: Shape, prefix: str, whose: str, *, reset_less: bool) -> list[Entry]:
    entries = []
    for number in range(shape.erasure_entries):
        name = f"{prefix}entry{number}"
        doc = f"Entry {number} of {whose}: which of its places are marked. An empty entry has none."
        marks = documented(shape.marks_an_entry, f"{name}_marks", doc, reset_less=reset_less)
        doc = f"Entry {number} of {whose}: the location of its last place."
        entries.append(Entry(marks, data_register(shape.m, f"{name}_location", doc)))
    return entries


def _unpacked(shape: Shape, entries: Value) -> list[Entry]:
    size = shape.marks_an_entry
    words = [entries.word_select(n, size + shape.m) for n in range(shape.erasure_entries)]
    return [Entry(word[:size], word[size:]) for word in words]


class ErasureLists:
    """The intake's lists, one for each interleaved word. Entry 0 is the latest."""

    def __init__(self, shape: Shape, target: Target) -> None:
        self._shape = shape
        self._target = target
        doc = "The location for an entry of the beat on the input."
        self.location = documented(shape.m, "location", doc, init=first_location(shape))
        name_constants(self.location, {"LOCATION_FIRST": first_location(shape)})
        # Only every so many words can have a symbol in lane 0.
        self._word_step = gcd(shape.lanes, shape.depth)
        doc = f"Bit i is 1 if lane 0 of the beat on the input is in word {self._word_step} * i."
        self.first_word = documented(shape.depth // self._word_step, "first_word", doc, init=1)
        self.lists = []
        for word in range(shape.depth):
            prefix, whose = "", "the list of marks"
            if shape.depth > 1:
                prefix, whose = f"word{word}_", f"the list of word {word}"
            self.lists.append(_entry_registers(shape, prefix, whose, reset_less=False))

    def follow(self, m: Module, erased: Value, events: IntakeEvents) -> Value:
        """Notes the marks of each beat as it enters. Returns all the lists, side by side.

        They are whole a clock after the last beat, and are emptied as they leave.
        """
        shape = self._shape
        doc = "The marks of the beat on the input. Bit i is for lane i."
        marks = named_wire(m, "lane_marks", doc, erased[::-1])
        if len(self.first_word) > 1:
            moved = [
                Mux(is_first, marks.shift_left(word * self._word_step), 0)
                for word, is_first in enumerate(self.first_word)
            ]
            doc = f"The same marks, moved up so that bit i is for word i mod {shape.depth}."
            marks = named_wire(m, "word_marks", doc, reduce(or_, moved))
        for word in range(shape.depth):
            self._add_entry(m, word, marks[word :: shape.depth], events)
        self._step_location(m, events.receiving, events.is_last)
        return Cat(Cat(entry) for entries in self.lists for entry in entries)

    def _add_entry(self, m: Module, word: int, marks: Value, events: IntakeEvents) -> None:
        entries = self.lists[word]
        prefix = f"word{word}_" if self._shape.depth > 1 else ""
        # This does not wait for `receiving`, which would make it the decoder's longest path.
        doc = "This list moves up now: it leaves, or else a beat enters that has marks for it."
        moves = Mux(events.is_whole, events.leaving, events.is_offered & marks.any())
        moving = named_wire(m, f"{prefix}list_moves", doc, moves)
        # The next word's first beat may enter on the clock on which the list leaves.
        with m.If(moving):
            m.d.sync += [
                entries[0].marks.eq(Mux(events.is_offered, marks, 0)),
                entries[0].location.eq(self.location),
            ]
        for later, entry in pairwise(entries):
            with m.If(events.leaving):
                m.d.sync += entry.marks.eq(0)
            with m.Elif(moving):
                m.d.sync += entry.marks.eq(later.marks)
            with m.If(moving):
                m.d.sync += entry.location.eq(later.location)

    def _moved(self, m: Module, name: str, places: int) -> Value:
        if places == 0:
            return self.location
        moved = documented(self._shape.m, name, f"The location, moved on by {places} in its word.")
        plan = plan_location_step(self._shape, self._target, name, places)
        wire_network(m, plan, {"location": self.location, name: moved})
        return moved

    def _step_location(self, m: Module, receiving: Value, is_last: Value) -> None:
        places, words = divmod(self._shape.lanes, self._shape.depth)
        steps: list[tuple[Signal, Value]] = []
        following = self._moved(m, "location_next", places)
        if words:
            turn = words // self._word_step
            further = self._moved(m, "location_next_wrapped", places + 1)
            doc = "On this step, the word of lane 0 goes round past the last word."
            wraps = named_wire(m, "word_wraps", doc, self.first_word[-turn:].any())
            following = Mux(wraps, further, following)
            steps.append((self.first_word, self.first_word.rotate_left(turn)))
        for register, value in [*steps, (self.location, following)]:
            with m.If(receiving & is_last):
                m.d.sync += register.eq(register.init)
            with m.Elif(receiving):
                m.d.sync += register.eq(value)


class ErasureRounds:
    """The solver's list. Each round takes the lowest mark of entry 0, until none is left."""

    def __init__(self, shape: Shape, target: Target) -> None:
        self._shape = shape
        self._target = target
        self.entries = _entry_registers(shape, "", "the marks still to be used", reset_less=True)
        doc = "A mark is left, so this round is one of an erasure. After the last: too many marks."
        self.erasing = data_register(1, "erasing", doc)
        doc = "All rounds so far were those of erasures, so theta equals delta in this one."
        self.theta_is_delta = documented(1, "theta_is_delta", doc, init=1)
        doc = "How many rounds were those of erasures."
        self.count = data_register(shape.degree_width, "erasure_count", doc)

    def follow(
        self, m: Module, entering: Value, idle: Value, busy: Value, round_ends: Value
    ) -> tuple[Value, Value]:
        """Returns whether the next round is one of an erasure, and that erasure's location."""
        shape = self._shape
        head = self.entries[0]
        loaded = _unpacked(shape, entering)
        shifted = [*self.entries[1:], Entry(Const(0, len(head.marks)), self.entries[-1].location)]
        entry_ends = round_ends
        if len(head.marks) > 1:
            doc = "The marks of entry 0, without the lowest."
            others = (head.marks & (head.marks - 1))[: len(head.marks)]
            others = named_wire(m, "other_marks", doc, others)
            stays = named_wire(m, "entry_stays", "Entry 0 has a further mark.", others.any())
            kept = zip(Entry(others, head.location), shifted[0], strict=True)
            shifted[0] = Entry(*(Mux(stays, own, later) for own, later in kept))
            entry_ends = round_ends & ~stays
        doc = "The list changes now: it moves down if the solver is busy, and else is loaded."
        moving = named_wire(m, "list_moves", doc, idle | entry_ends)
        with m.If(moving):
            for entry, later, first in list(zip(self.entries, shifted, loaded, strict=True))[1:]:
                for register, *choices in zip(entry, later, first, strict=True):
                    m.d.sync += register.eq(Mux(busy, *choices))

        doc = "The marks of entry 0 in the next round."
        marks = named_wire(m, "next_marks", doc, Mux(busy, shifted[0].marks, loaded[0].marks))
        doc = "The location of entry 0 in the next round."
        location = Mux(busy, shifted[0].location, loaded[0].location)
        location = named_wire(m, "next_location", doc, location)
        is_erasure = named_wire(m, "erasing_next", "The next round has a mark.", marks.any())
        with m.If(idle | round_ends):
            m.d.sync += self.erasing.eq(is_erasure)
            # A single mark is all in `erasing` and the discrepancy.
            if len(marks) > 1:
                m.d.sync += [head.marks.eq(marks), head.location.eq(location)]
        if shape.folding.rows > 1:
            with m.If(~busy):
                m.d.sync += self.theta_is_delta.eq(1)
            with m.Elif(round_ends):
                m.d.sync += self.theta_is_delta.eq(self.erasing)
        with m.If(idle):
            m.d.sync += self.count.eq(0)
        with m.Elif(round_ends & self.erasing):
            m.d.sync += self.count.eq(self.count + 1)
        return is_erasure, self._lowest_marked(m, Entry(marks, location))

    def _lowest_marked(self, m: Module, entry: Entry) -> Value:
        """The location of the entry's lowest mark."""
        if len(entry.marks) == 1:
            return entry.location
        lowest = (entry.marks & ~(entry.marks - 1))[: len(entry.marks)]
        mark = named_wire(m, "next_mark", "The lowest of next_marks alone.", lowest)
        doc = "The location of the place that next_mark is for."
        location = documented(self._shape.m, "marked_location", doc)
        ports = {"location": entry.location, "mark": mark, "marked_location": location}
        wire_network(m, plan_marked_location(self._shape, self._target), ports)
        return location

    def is_beyond_reach(self, slack: Value) -> Value:
        """After the last round, when the slack is n − k − f − 2e."""
        shape = self._shape
        beyond = self.erasing | slack[-1]
        if shape.code.t < shape.rounds // 2:
            beyond |= self.count + slack[:-1] < shape.rounds - 2 * shape.code.t
        return beyond
